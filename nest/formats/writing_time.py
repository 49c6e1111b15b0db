"""About how long a layout takes to write, so that a time limit can include it."""

from collections.abc import Iterable
from pathlib import Path

import shapely

from nest.model.job import Job
from nest.toolpaths.machine import Machine

# Seconds once, for each part and for each of its curves, from benchmarks/writing.py.
_DRAWN = (0.0, 1e-4, 4e-5)
SECONDS = {
    ".json": (0.0, 3e-5, 0.0),
    ".csv": (0.0, 3e-5, 0.0),
    ".dxf": (0.3, 5e-4, 4e-5),
    ".png": (0.9, 3e-4, 5e-5),
    ".pdf": (0.6, 2e-4, 5e-5),
}
_TOOLPATHS = (0.2, 4e-3, 1e-4)
# A saw's plan shows each pattern once, and a part is in few of them.
MOST_SAWN_COPIES = 10


def seconds_to_write(job: Job, paths: Iterable[Path], machine: Machine | None = None) -> float:
    parts = curves = 0
    for part in job.parts:
        copies = min(part.needed, MOST_SAWN_COPIES) if job.is_sawn else part.needed
        drawn = part.drawing and sum(1 for _ in part.drawing)
        parts += copies
        curves += copies * (drawn or int(shapely.get_num_coordinates(part.polygon)))
    costs = [SECONDS.get(path.suffix.lower(), _DRAWN) for path in paths]
    costs += [_TOOLPATHS] if machine else []
    return sum(once + parts * a_part + curves * a_curve for once, a_part, a_curve in costs)
