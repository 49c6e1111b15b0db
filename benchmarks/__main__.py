"""Runs solvers in turn on a folder of jobs, checks every layout, and prints a Markdown table.

python -m benchmarks JOBS... --solvers auto sparrow sparrow@60 --time 20 --curve curve.svg
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import nest
from benchmarks.results import Result, judged
from benchmarks.table import draw_curves, table
from benchmarks.trial import Trial


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description=__doc__.split("\n")[0]
    )
    add = parser.add_argument
    add("jobs", nargs="+", type=Path, help="job files, or folders of them")
    add(
        "--solvers",
        nargs="+",
        default=["auto", "sparrow"],
        help="methods, peers, or dask for auto on a local cluster, as NAME[@SECONDS]",
    )
    add("--time", type=float, default=20, help="seconds for a solver without its own")
    add("--copies", type=int, default=1, help="multiply each job's quantities by this")
    add("--seeds", type=int, default=3)
    add("--workers", type=int, default=2)
    add("--results", type=Path, default=Path("benchmark-results"), help="where layouts are kept")
    add("--resume", action="store_true", help="keep the runs that are in --results already")
    add(
        "--referee",
        type=Path,
        help="a script, run as SCRIPT JOB LAYOUT, that must accept each layout",
    )
    add("--published", action="store_true", help="add the figures of Yu's thesis")
    add("--at", type=float, help="add the mean that the runs had reached after these seconds")
    add("--curve", type=Path, help="draw utilization against time into this picture")
    return parser.parse_args()


def _multiplied(path: Path, times: int, results: Path) -> Path:
    job, copy = nest.read(path), results / f"times-{times}" / f"{path.stem}_x{times}.json"
    copy.parent.mkdir(parents=True, exist_ok=True)
    replace(job, parts=tuple(replace(p, quantity=p.needed * times) for p in job.parts)).save(copy)
    return copy


def main() -> None:
    arguments = _arguments()
    jobs = [job for path in arguments.jobs for job in sorted(path.glob("*.json")) or [path]]
    if arguments.copies > 1:
        jobs = [_multiplied(job, arguments.copies, arguments.results) for job in jobs]
    results: list[Result] = []
    for seed in range(1, arguments.seeds + 1):
        for job in jobs:
            folder = arguments.results / job.resolve().parent.name
            folder.mkdir(parents=True, exist_ok=True)
            for entry in arguments.solvers:
                solver, _, seconds = entry.partition("@")
                time = float(seconds or arguments.time)
                if solver == "packingsolver" and seed > 1:  # It takes no seed.
                    continue
                trial = Trial(str(job), solver, time, seed, arguments.workers, str(folder))
                if not (arguments.resume and trial.trace_path.exists()):
                    trial.run()
                results.append(judged(trial, arguments.referee))
                print(f"{trial.layout_path.stem}: {results[-1].utilization:.2%}", file=sys.stderr)
    print(table(results, arguments.published, arguments.at))
    if arguments.curve:
        draw_curves(results, arguments.curve)


main()
