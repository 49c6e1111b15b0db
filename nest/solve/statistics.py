"""The statistics of a run, whichever engines made it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from nest.model.layout import Statistics
from nest.solve.budget import Budget
from nest.solve.options import Options

History = Sequence[tuple[float, float]]


class SqpCounts(Protocol):
    calls: int
    active_constraints: int
    all_constraints: int


def statistics_of(
    options: Options,
    budget: Budget,
    gains: Mapping[str, float],
    history: History,
    iterations: int,
    poses: int = 0,
    counts: Sequence[SqpCounts] = (),
) -> Statistics:
    return Statistics(
        method=options.method,
        seed=options.seed,
        workers=options.workers,
        seconds=budget.elapsed,
        iterations=iterations,
        stopped_by=budget.stopped_by,
        poses=poses,
        sqp_calls=sum(each.calls for each in counts),
        active_constraints=sum(each.active_constraints for each in counts),
        all_constraints=sum(each.all_constraints for each in counts),
        gains={name: gain for name, gain in gains.items() if gain},
        history=tuple(history),
    )


def summed(
    options: Options,
    budget: Budget,
    gains: Mapping[str, float],
    history: History,
    runs: Iterable[Statistics],
) -> Statistics:
    """Of a run that is made of other runs."""
    runs = list(runs)
    iterations = max((run.iterations for run in runs), default=0)
    return replace(
        statistics_of(options, budget, gains, history, iterations, sum(run.poses for run in runs)),
        sqp_calls=sum(run.sqp_calls for run in runs),
        active_constraints=sum(run.active_constraints for run in runs),
        all_constraints=sum(run.all_constraints for run in runs),
    )
