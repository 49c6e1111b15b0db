"""Travel against the nearest contour next, and the time and memory that a program takes.

python -m benchmarks.toolpaths travel JOB.json... [--time SECONDS] [--keep FOLDER]
python -m benchmarks.toolpaths scaling [PARTS...] [--kinds N] [--machine NAME]
"""

import argparse
import logging
import math
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import nest
from nest.model.layout import polygons_on


def nearest_next(layout: nest.Layout, sheet: nest.Sheet) -> float:
    """From the origin, to the nearest point of the nearest contour with nothing uncut inside."""
    rings = shapely.get_rings(np.array(polygons_on(layout, sheet), object))
    inside: Any = shapely.contains_properly(shapely.polygons(rings)[:, None], rings)  # type: ignore[index]
    is_left, here, travel = np.ones(len(rings), bool), shapely.Point(0, 0), 0.0
    while is_left.any():
        ready = np.flatnonzero(is_left & ~(inside & is_left).any(axis=1))
        index = ready[shapely.distance(here, rings[ready]).argmin()]
        move = shapely.shortest_line(here, rings[index])
        here, travel, is_left[index] = shapely.Point(move.coords[1]), travel + move.length, False
    return travel


def over_loose_parts(layout: nest.Layout, sheet: nest.Sheet, program: Any) -> int:
    """How many moves between cuts cross a part whose outline has been cut."""
    solids: Any = shapely.polygons(shapely.get_exterior_ring(polygons_on(layout, sheet)))
    is_loose, count = np.zeros(len(solids), bool), 0
    for piece in program.paths:
        line = shapely.LineString(piece.points)
        if piece.kind == "travel":
            count += bool(shapely.intersects(solids[is_loose], line).any())
        elif piece.kind == "cut":
            is_loose |= shapely.contains(shapely.Polygon(piece.points), solids)
    return count


def travel(jobs: list[Path], seconds: float, keep: Path | None) -> None:
    machine, gains = nest.machine("grbl-laser"), []
    print("| job | pierces | nearest next, m | ours, m | shorter by | moves over loose parts |")
    for path in jobs:
        saved = keep and keep / path.name
        if saved and saved.exists():
            layout = nest.read_layout(saved)
        else:
            job = machine.prepare(replace(nest.read(path), units="mm"))
            layout = nest.solve(job, time_limit=seconds, seed=1, workers=1)
            if saved:
                layout.save(saved)
        pairs = list(zip(layout.sheets, machine.programs(layout), strict=True))
        theirs = sum(sheet.count * nearest_next(layout, sheet) for sheet, _ in pairs)
        ours = sum(sheet.count * program.figures.travel for sheet, program in pairs)
        pierces = sum(sheet.count * program.figures.pierces for sheet, program in pairs)
        over = sum(s.count * over_loose_parts(layout, s, program) for s, program in pairs)
        gains.append(1 - ours / theirs)
        row = f"{pierces} | {theirs / 1e3:.2f} | {ours / 1e3:.2f} | {gains[-1]:.1%} | {over}"
        print(f"| {path.stem} | {row} |")
    print(f"mean: {np.mean(gains):.1%} shorter")


def plates(count: int, kinds: int) -> nest.Layout:
    """Plates with rounded corners, two round holes and a square one, in a grid."""
    parts, across = [], math.ceil(math.sqrt(count))
    for kind in range(kinds):
        shape: Any = shapely.box(5, 5, 75 - 10 * kind / kinds, 45).buffer(5, quad_segs=8)
        holes = [shapely.Point(x, 25).buffer(5, quad_segs=8) for x in (12, 56)]
        shape -= shapely.union_all([*holes, shapely.box(26, 15, 42, 35)])
        parts.append(nest.Part(f"plate {kind}", shape, quantity=len(range(kind, count, kinds))))
    placements = [
        nest.Placement(f"plate {k % kinds}", 15 + 95 * (k % across), 15 + 65 * (k // across))
        for k in range(count)
    ]
    stock = nest.Stock("sheet", length=15 + 95 * across, width=15 + 65 * across)
    return nest.Layout(nest.Job(parts, stock, units="mm"), [nest.Sheet("sheet", placements)])


def timed(count: int, kinds: int, machine: str) -> tuple[float, float, float]:
    """Seconds, CPU seconds and peak megabytes of a new process's save, imports included."""
    layout = plates(count, min(kinds, count))
    with tempfile.TemporaryDirectory() as folder:
        wall, cpu = time.perf_counter(), time.process_time()
        layout.save(Path(folder, "cut.nc"), machine=machine)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    return wall, cpu, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scaling(counts: list[int], kinds: int, machine: str) -> None:
    print("| parts | seconds | CPU seconds | MB |")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(timed, 4, 1, machine).result()  # The one-off compile.
        for count in counts:
            wall, cpu, megabytes = pool.submit(timed, count, kinds, machine).result()
            print(f"| {count} | {wall:.1f} | {cpu:.1f} | {megabytes:.0f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["travel", "scaling"])
    parser.add_argument("inputs", nargs="*")
    parser.add_argument("--time", type=float, default=5.0)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the layouts between runs")
    parser.add_argument("--kinds", type=int, default=10)
    parser.add_argument("--machine", default="grbl-laser")
    given = parser.parse_args()
    logging.getLogger("nest").setLevel(logging.ERROR)
    if given.what == "travel":
        travel([Path(each) for each in given.inputs], given.time, given.keep)
    else:
        scaling([int(each) for each in given.inputs] or [500, 5000], given.kinds, given.machine)
