"""The best checked layout of a run, and how the run got there."""

from collections import defaultdict
from collections.abc import Sequence

from nest.check import check
from nest.geometry.problem import Arrangement, Problem
from nest.layout import Layout
from nest.solve.budget import Budget
from nest.strategies.worker import Find


class Record:
    """Nothing gets in here without passing the exact check."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.layout: Layout | None = None
        self.arrangement: Arrangement | None = None
        self.history: list[tuple[float, float]] = []
        self.gains: dict[str, float] = defaultdict(float)

    @property
    def utilization(self) -> float:
        return self.history[-1][1] if self.history else 0.0

    def beaten_by(self, arrangement: Arrangement) -> bool:
        return self.arrangement is None or arrangement.length < self.arrangement.length

    def take(self, finds: Sequence[Find], layout: Layout | None = None) -> bool:
        """Keep the last of these ever better finds, or its `layout`. False if it is not valid."""
        before = self.budget.elapsed
        layout = layout or self.problem.layout(finds[-1].arrangement)
        valid = not check(layout)
        self.budget.reserve = self.budget.elapsed - before
        if valid and layout.utilization > self.utilization:
            reached = self.utilization
            for find in finds[:-1]:
                passed = max(self.problem.utilization(find.arrangement.length), reached)
                self.gains[find.strategy] += passed - reached
                reached = passed
            self.gains[finds[-1].strategy] += layout.utilization - reached
            self.layout, self.arrangement = layout, finds[-1].arrangement
            self.history.append((self.budget.elapsed, layout.utilization))
        return valid
