"""One run of nest on a job file."""

import nest
from benchmarks.trial import Trace, Trial


def run(trial: Trial) -> Trace:
    """Nest the trial's job and save the layout."""
    layout = nest.solve(
        nest.read(trial.job),
        trial.seconds,
        seed=trial.seed,
        workers=trial.workers,
        method=trial.solver,
    )
    layout.save(trial.layout_path)
    statistics = layout.statistics
    assert statistics is not None
    return Trace(statistics.seconds, statistics.poses, list(statistics.history))
