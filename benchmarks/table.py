"""The results of a benchmark as a table and as curves."""

from collections import defaultdict
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.results import Result

# Table 4-6 of Yu's thesis: the means of Swap 80 and of Insert, and the best of all runs.
PUBLISHED_HEADINGS = ["thesis: swap", "thesis: insert", "thesis: best"]
PUBLISHED = {
    "dagli": [82.77, 80.80, 87.78],
    "swim": [72.67, 69.13, 74.08],
    "albano": [84.02, 80.18, 87.18],
    "shapes2": [77.83, 73.41, 81.98],
}
Grouped = dict[str, dict[str, list[Result]]]


def table(results: list[Result], published: bool, at: float | None) -> str:
    by_job = _grouped(results)
    solvers = list(next(iter(by_job.values())))
    extra = PUBLISHED_HEADINGS if published else []
    rows = [["job", *solvers, *extra], ["---", *["--:"] * (len(solvers) + len(extra))]]
    for job, runs in by_job.items():
        figures = [f"{figure:.2f}" for figure in PUBLISHED.get(job, [])][: len(extra)]
        rows.append([job, *(_job_cell(runs[name]) for name in solvers), *figures])
    everything = [[each for each in results if each.solver == solver] for solver in solvers]
    rows.append(["**mean**", *map(_cell, everything)])
    if at:
        rows.append([f"mean after {at:g} s", *(_reached(runs, at) for runs in everything)])
    rows.append(["million poses a second a thread", *map(_rate, everything)])
    rows.append(["longest run, s", *(f"{max(r.trace.seconds for r in e):.1f}" for e in everything)])
    rows.append(
        ["peak memory, MB", *(f"{max(r.trace.megabytes for r in e):.0f}" for e in everything)]
    )
    return "\n".join(
        "| " + " | ".join(row + [""] * (len(rows[0]) - len(row))) + " |" for row in rows
    )


def _job_cell(runs: list[Result]) -> str:
    """A value, cost or count comes with utilization, and seconds to the last gain and in all."""
    figures = [run.figure for run in runs if run.figure is not None]
    if not any(run.sheets for run in runs):
        return "none"
    if not figures:
        return _cell(runs) + _sheets(runs)
    seconds = f"{mean(run.trace.seconds for run in runs):.1f}"
    if all(run.trace.curve for run in runs):
        seconds = f"{mean(map(_last_gain, runs)):.1f} / {seconds}"
    return f"{mean(figures):.0f}, {_cell(runs)} ({seconds} s)"


def _last_gain(run: Result) -> float:
    return next(time for time, reached in run.trace.curve if reached == run.trace.curve[-1][1])


def _cell(runs: list[Result]) -> str:
    invalid = sum(not run.valid for run in runs)
    return f"{100 * mean(r.utilization for r in runs):.2f}" + f" ({invalid} invalid)" * (
        invalid > 0
    )


def _reached(runs: list[Result], seconds: float) -> str:
    so_far = [[u for time, u in run.trace.curve if time <= seconds] for run in runs]
    return f"{100 * mean(each[-1] for each in so_far):.2f}" if all(so_far) else ""


def _sheets(runs: list[Result]) -> str:
    least, most = min(run.sheets for run in runs), max(run.sheets for run in runs)
    return "" if most == 1 else f" on {most}" if least == most else f" on {least}-{most}"


def _rate(runs: list[Result]) -> str:
    rate = mean(run.trace.poses / run.trace.seconds / run.workers for run in runs)
    return f"{rate / 1e6:.2f}" if rate else ""


def _grouped(results: list[Result]) -> Grouped:
    by_job: Grouped = defaultdict(lambda: defaultdict(list))
    for result in results:
        by_job[result.job][result.solver].append(result)
    return by_job


def draw_curves(results: list[Result], path: Path) -> None:
    """For each solver, the mean over jobs and seeds of the best utilization so far."""
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    ax = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="mean utilization, %")
    for solver in dict.fromkeys(result.solver for result in results):
        traces = [result.trace for result in results if result.solver == solver]
        curves = [np.array(trace.curve).T for trace in traces if trace.curve]
        if curves:
            start, end = (
                max(1.0, *(times[0] for times, _ in curves)),
                max(t.seconds for t in traces),
            )
            grid = np.geomspace(start, end, 80)
            best = [
                np.maximum.accumulate(u)[np.searchsorted(t, grid, "right") - 1] for t, u in curves
            ]
            ax.plot(grid, 100 * np.mean(best, axis=0), label=solver)
    ticks = [tick for tick in (1, 2, 5, 10, 20, 60, 120) if tick < ax.get_xlim()[1]]
    ax.set_xticks(ticks, map(str, ticks))
    ax.grid(alpha=0.3)
    ax.legend()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)
