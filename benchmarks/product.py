"""One run of nest on a job file."""

import nest
from benchmarks.trial import Trace, Trial


def run(trial: Trial) -> Trace:
    """Nest the trial's job and save the layout."""
    return measured(trial, trial.solver, trial.workers)


def measured(trial: Trial, method: str, workers: int, client: object = None) -> Trace:
    job = nest.read(trial.job)
    layout = nest.solve(
        job, trial.seconds, seed=trial.seed, workers=workers, method=method, client=client
    )
    layout.save(trial.layout_path)
    statistics = layout.statistics
    assert statistics is not None
    return Trace(statistics.seconds, statistics.poses, list(statistics.history))
