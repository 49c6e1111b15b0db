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
        sum(sheet.count for sheet in layout.sheets),
        valid,
        trial.trace(),
    )
