"""Judges the layout of a trial, whichever solver made it."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import nest
from benchmarks.trial import Trace, Trial


@dataclass(frozen=True)
class Result:
    job: str
    solver: str  # with its time limit
    workers: int
    utilization: float
    figure: float | None  # what the job is judged by, where that is not its utilization
    sheets: int
    valid: bool
    trace: Trace


def judged(trial: Trial, referee: Path | None) -> Result:
    layout = nest.read_layout(trial.layout_path)
    valid = not nest.check(layout) and not layout.unplaced
    if referee:
        command = [sys.executable, str(referee), trial.job, str(trial.layout_path)]
        valid &= subprocess.run(command, capture_output=True).returncode == 0
    solver = f"{trial.solver} {trial.seconds:g} s"
    return Result(
        Path(trial.job).stem,
        solver,
        trial.workers,
        layout.utilization,
        _figure(layout),
        sum(sheet.count for sheet in layout.sheets),
        valid,
        trial.trace(),
    )


def _figure(layout: nest.Layout) -> float | None:
    if layout.job.is_bars:
        return sum(sheet.count for sheet in layout.sheets)
    if layout.job.objective == "max-value":
        return layout.value
    return layout.cost if layout.job.is_sawn else layout.kits
