"""Several runs in a row, which look like one to the caller."""

from collections import defaultdict
from collections.abc import Callable
from typing import Protocol

from nest.check import check
from nest.model.errors import Interrupted
from nest.model.job import Job
from nest.model.layout import Layout, Statistics, with_statistics
from nest.solve.budget import Budget
from nest.solve.options import Options
from nest.solve.ranking import is_better
from nest.solve.statistics import summed

Callback = Callable[[Layout], object]


class Runner(Protocol):
    def solve(self, job: Job, saved: Layout | None) -> Layout: ...


Engine = Callable[[Options, Budget, Callback | None], Runner]


class Relay:
    """Keeps the best of the checked layouts that it is given."""

    def __init__(self, options: Options, budget: Budget, callback: Callback | None) -> None:
        self.options, self.budget, self.callback = options, budget, callback
        self.best: Layout | None = None
        self.runs: list[Statistics] = []
        self.history: list[tuple[float, float]] = []
        self.gains: dict[str, float] = defaultdict(float)

    def solve(self, job: Job, saved: Layout | None) -> Layout:
        try:
            self.run_all(job, saved)
        except KeyboardInterrupt as interrupt:
            self.budget.stop("interrupt")
            if self.best is None:
                raise KeyboardInterrupt from interrupt
            raise Interrupted(self._annotated(self.best)) from None
        assert self.best is not None
        self.budget.stop((self.runs[-1].stopped_by if self.runs else None) or "converged")
        return self._annotated(self.best)

    def run_all(self, job: Job, saved: Layout | None) -> None:
        raise NotImplementedError

    def leg(
        self,
        engine: Engine,
        job: Job,
        start: Layout | None,
        budget: Budget,
        on_find: Callback | None = None,
        options: Options | None = None,
    ) -> Layout:
        """One run. Its layouts are taken as they come, unless `on_find` is to have them."""
        layout = engine(options or self.options, budget, on_find or self.take).solve(job, start)
        assert layout.statistics is not None
        self.runs.append(layout.statistics)
        if on_find is None:
            self.take(layout)
        return layout

    def wants_more(self) -> bool:
        """Whether another leg is in order."""
        proven = (
            self.best is not None
            and self.runs[-1].stopped_by == "optimum"
            and self.runs[-1] is self.best.statistics
        )
        return not (proven or self.budget.until_started or self.budget.spent())

    def take_if_valid(self, layout: Layout, strategy: str) -> None:
        """For a layout that was put together from others."""
        if self.best is None or is_better(layout, self.best):
            before, faults = self.budget.elapsed, check(layout)
            self.budget.reserve = self.budget.elapsed - before
            if not faults:
                self.take(layout, strategy)

    def take(self, layout: Layout, strategy: str | None = None) -> None:
        if self.best is not None and not is_better(layout, self.best):
            self.best = self.best if is_better(self.best, layout) else layout
            return
        if strategy is None:
            strategy = next(reversed(layout.statistics.gains), None) if layout.statistics else None
        self.gains[strategy or "start"] += layout.utilization - (
            self.best.utilization if self.best else 0
        )
        self.best = layout
        self.history.append((self.budget.elapsed, layout.utilization))
        if self.callback and self.callback(self._annotated(layout)) is True:
            self.budget.stop("callback")
        self.budget.note(0, 0.0 if layout.unplaced else layout.utilization)

    def _annotated(self, layout: Layout) -> Layout:
        return with_statistics(
            layout, summed(self.options, self.budget, self.gains, self.history, self.runs)
        )
