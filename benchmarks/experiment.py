"""Compares two settings on the same jobs and seeds, with a confidence interval. It can be resumed.

python -m benchmarks.experiment JOBS... --first . --second '. rect.settings.SAW.blanks_tried=2'

A setting is a checkout, and then any changes to the fields of its engines' settings.
`--figure work` compares the general search's iterations a second in place of utilization.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, stdev

from scipy import stats

# It runs in the setting's checkout, which may be a release that has none of these benchmarks.
RUN = """
import ast, importlib, sys
job, seconds, seed, workers, figure, *changes = sys.argv[1:]
for change in changes:
    name, value = change.split("=")
    module, settings, field = name.rsplit(".", 2)
    module = importlib.import_module("nest." + module)
    changed = getattr(module, settings)._replace(**{field: ast.literal_eval(value)})
    setattr(module, settings, changed)
import nest
layout = nest.solve(nest.read(job), float(seconds), seed=int(seed), workers=int(workers))
assert not nest.check(layout) and not layout.unplaced
run = layout.statistics
print(run.iterations / run.seconds if figure == "work" else 100 * layout.utilization)
"""


def measured(setting: str, job: Path, seed: int, arguments: argparse.Namespace) -> float:
    """From the file of results, or else from a run that is then added to it."""
    checkout, *changes = setting.split()
    run = [str(each) for each in (job.resolve(), arguments.time, seed, arguments.workers)]
    run.append(arguments.figure)
    lines = arguments.results.read_text("utf-8").splitlines() if arguments.results.exists() else []
    for *key, found in map(json.loads, lines):
        if key == [setting, *run]:
            return float(found)
    variables = os.environ | {"PYTHONPATH": str(Path(checkout).resolve())}
    if changes:  # Kernels keep the settings that they were compiled with.
        cache = f"{arguments.results}.{hashlib.sha256(setting.encode()).hexdigest()[:8]}"
        variables["NEST_CACHE_DIR"] = str(Path(cache).resolve())
    command = [sys.executable, "-c", RUN, *run, *changes]
    found = float(subprocess.check_output(command, cwd=checkout, env=variables))
    with arguments.results.open("a", encoding="utf-8") as file:
        print(json.dumps([setting, *run, found]), file=file)
    return found


def interval(differences: Sequence[float]) -> str:
    """The mean, and Student's interval of 95%."""
    if len(differences) < 2:
        return f"{mean(differences):+.2f}"
    half = stats.t.ppf(0.975, len(differences) - 1) * stdev(differences) / len(differences) ** 0.5
    return f"{mean(differences):+.2f} ± {half:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("jobs", nargs="+", type=Path)
    parser.add_argument("--first", required=True)
    parser.add_argument("--second", required=True)
    parser.add_argument("--time", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--figure", choices=["utilization", "work"], default="utilization")
    parser.add_argument("--results", type=Path, default=Path("experiment.jsonl"))
    arguments = parser.parse_args()
    settings, differences = (arguments.first, arguments.second), list[float]()
    print("| job | first | second | difference |\n|---|--:|--:|--:|")
    for job in arguments.jobs:
        seeds = range(1, arguments.seeds + 1)
        pairs = [[measured(each, job, seed, arguments) for each in settings] for seed in seeds]
        own = [second - first for first, second in pairs]
        means = " | ".join(f"{mean(column):.2f}" for column in zip(*pairs, strict=True))
        print(f"| {job.stem} | {means} | {interval(own)} |", flush=True)
        differences += own
    print(f"| **all** | | | {interval(differences)} |")


if __name__ == "__main__":
    main()
