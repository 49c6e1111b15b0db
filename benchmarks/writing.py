"""CPU seconds to write a large layout in each format, beside the estimate that `solve` uses.

python -m benchmarks.writing INPUT [COPIES]
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import nest
from nest.formats.writing_time import seconds_to_write

SUFFIXES = (".json", ".csv", ".svg", ".dxf", ".plt", ".html", ".png", ".pdf", ".nc")
ON_A_SHEET = 6


def spread_out(job: nest.Job) -> nest.Layout:
    """Each part in a square of its own, so that no search is needed."""
    side = 40 + max(max(part.size) for part in job.parts)
    parts = [part for part in job.parts for _ in range(part.needed)]
    stock = nest.Stock("sheet", length=ON_A_SHEET * side, width=ON_A_SHEET * side)
    placements = [
        nest.Placement(
            part.name,
            20 + side * (k % ON_A_SHEET) - part.polygon.bounds[0],
            20 + side * (k // ON_A_SHEET % ON_A_SHEET) - part.polygon.bounds[1],
        )
        for k, part in enumerate(parts)
    ]
    each = ON_A_SHEET**2
    sheets = [
        nest.Sheet("sheet", placements[k * each : (k + 1) * each])
        for k in range(math.ceil(len(parts) / each))
    ]
    return nest.Layout(nest.Job(job.parts, stock, units="mm", spacing=5), sheets)


def main(name: str, copies: str = "1") -> None:
    job = nest.read({name: int(copies)}, assume_units="mm", units="mm", rotations=[0])
    layout = spread_out(job)
    nest.check(layout)
    print(f"{len(layout.placements):,} parts; format, seconds, estimate")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in SUFFIXES:
            path, before = Path(folder, f"a{suffix}"), time.process_time()
            machine = nest.machine("grbl-laser") if suffix == ".nc" else None
            layout.save(path, machine=machine)
            seconds = time.process_time() - before
            print(f"{suffix:6}{seconds:7.2f}{seconds_to_write(job, [path], machine):7.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
