"""The best checked layout of a run, and how the run got there."""

from collections import defaultdict
from collections.abc import Sequence

from nest.check import check
from nest.geometry.layouts import layout_of
from nest.geometry.plan import Plan
from nest.model.layout import Layout
from nest.solve.budget import Budget
from nest.strategies.worker import Find


class Record:
    """Nothing gets in here without passing the exact check."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.layout: Layout | None = None
        self.plan: Plan | None = None
        self.history: list[tuple[float, float]] = []
        self.gains: dict[str, float] = defaultdict(float)

    def take(self, finds: Sequence[Find], layout: Layout | None = None) -> bool:
        """Keep the last of these ever better finds, or its `layout`. False if it is not valid."""
        before = self.budget.elapsed
        layout = layout or layout_of(finds[-1].plan)
        valid = not check(layout)
        self.budget.reserve = self.budget.elapsed - before
        if valid:
            reached = self.history[-1][1] if self.history else 0.0
            for plan, strategy in finds[:-1]:
                if plan.beats(self.plan):
                    self.gains[strategy] += plan.utilization - reached
                    reached = plan.utilization
            self.gains[finds[-1].strategy] += layout.utilization - reached
            self.layout, self.plan = layout, finds[-1].plan
            self.history.append((self.budget.elapsed, layout.utilization))
        return valid
