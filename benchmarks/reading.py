"""Measures the reading of drawings of growing size: python -m benchmarks.reading [ENTITIES]...

Each file is read in a new process. Seconds are CPU time, and leave out the imports. Memory is
what reading adds to the process's peak.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import ezdxf

import nest


def places(entities: int) -> list[tuple[float, float, float]]:
    """Where each slot of five entities lies, and its length, one of a thousand."""
    return [(200 * (n % 100), 50 * (n // 100), 50 + n % 1000 / 10) for n in range(entities // 5)]


def write_dxf(file: Path, entities: int) -> None:
    document = ezdxf.new(units=4)
    space = document.modelspace()
    for x, y, length in places(entities):
        for side in (-1, 1):
            space.add_line((x, y + 20 * side), (x + length, y + 20 * side))
            space.add_arc((x + length * (side > 0), y), 20, -90 * side, 90 * side)
        space.add_circle((x, y), 5)
    document.saveas(file)


def write_svg(file: Path, entities: int) -> None:
    """Each slot has two holes, an engraved shape and a score line."""
    slots = (
        f'<g transform="translate({x},{y})">'
        f'<path class="c" d="M0-20h{length}a20 20 0 0 1 0 40H0a20 20 0 0 1 0-40z"/>'
        '<circle class="c" r="5"/><rect class="c" x="30" width="9" height="9"/>'
        '<path d="M10 0c3-9 9-9 12 0z"/><path d="M10 9h9" stroke="blue" fill="none"/></g>'
        for x, y, length in places(entities)
    )
    file.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="20000mm" viewBox="0 0 20000 5000">'
        f"<style>.c{{fill:none;stroke:red}}</style>{''.join(slots)}</svg>"
    )


def measure(small: Path, file: Path) -> tuple[int, float, float]:
    nest.read(small)
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    parts = sum(part.needed for part in nest.read(file).parts)
    seconds = time.process_time() - started
    return parts, seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def main() -> None:
    print("| format | entities | parts | seconds | MB |\n| --- | --: | --: | --: | --: |")
    for kind, write in (("dxf", write_dxf), ("svg", write_svg)):
        for entities in map(int, sys.argv[1:] or (5_000, 50_000)):
            with (
                tempfile.TemporaryDirectory() as folder,
                ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
            ):
                files = [Path(folder, f"{name}.{kind}") for name in ("small", "slots")]
                for file, count in zip(files, (5, entities), strict=True):
                    pool.submit(write, file, count).result()
                parts, seconds, memory = pool.submit(measure, *files).result()
            print(f"| {kind.upper()} | {entities:,} | {parts:,} | {seconds:.1f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
