"""Runs the searches of a saw's job side by side, and keeps the best checked layout."""

import logging
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

import numpy as np

from nest.check import check
from nest.model.errors import Interrupted
from nest.model.job import Job
from nest.model.layout import Layout, Notes, with_notes, with_statistics
from nest.rect.bars import methods as bars
from nest.rect.grid_job import GridJob
from nest.rect.layouts import layout_of, plan_of
from nest.rect.panels import methods as panels
from nest.rect.plan import CutPlan
from nest.rect.rounding import completed
from nest.rect.standing import Standing
from nest.solve.budget import Budget
from nest.solve.crew import Crew
from nest.solve.options import Options
from nest.solve.ranking import is_better
from nest.solve.statistics import statistics_of
from nest.solve.warm_up import ensure_compiled

SWITCH_SECONDS = 1e-4


@contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """Column generation gives up the interpreter's lock in thousands of short calls.

    Beside a search that runs Python, it would wait 5 ms after each, and take 30 times as long.
    """
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        yield
    finally:
        if usual > 2 * SWITCH_SECONDS:  # Otherwise another solve is under way, and restores it.
            sys.setswitchinterval(usual)


class Sawing:
    """Plans a job of one material, of bars or for guillotine cuts."""

    def __init__(
        self, options: Options, budget: Budget, callback: Callable[[Layout], object] | None
    ) -> None:
        self.options, self.budget, self.callback = options, budget, callback
        self.layout: Layout | None = None
        self.shown: CutPlan | None = None
        self.history: list[tuple[float, float]] = []
        self.gains: dict[str, float] = defaultdict(float)
        self.crew = Crew(budget, options.workers, self._show, lambda: self.standing.has_answer)

    def solve(self, job: Job, saved: Layout | None) -> Layout:
        order, budget = GridJob(job), self.budget
        timed = budget.iterations is None
        self.standing = standing = Standing(
            order, lambda: budget.seconds - budget.elapsed if timed else math.inf
        )
        start = completed(plan_of(order, saved) if saved else CutPlan(order, []))
        if saved and not check(saved):
            self._keep(saved, "start")
        try:
            if self.options.method == "auto":
                standing.offer(start, "construct")
                self._show()
            if order.parts and not budget.until_started and not budget.spent():
                self._search()
        except KeyboardInterrupt:
            budget.stop("interrupt")
            raise Interrupted(self._result(start)) from None
        return self._result(start)

    def _search(self) -> None:
        standing, budget, options = self.standing, self.budget, self.options
        methods = bars if standing.order.job.is_bars else panels
        ensure_compiled(budget, "bars" if methods is bars else "panels")
        rngs = (np.random.default_rng([options.seed, number]) for number in count())
        if options.method == "auto":
            searches = methods.auto(standing, rngs, options.workers)
        else:
            searches = [methods.named(options.method, standing, next(rngs))]
        with _quick_thread_switches():
            self.crew.run(searches, budget.spent)

    def _show(self) -> None:
        plan, strategy, before = self.standing.plan, self.standing.strategy, self.budget.elapsed
        if plan is self.shown or (self.options.method != "auto" and not self.standing.has_answer):
            return
        self.shown = plan
        layout = layout_of(bars.with_fillers(plan) if plan.order.job.is_bars else plan)
        faults = check(layout)
        self.budget.reserve = self.budget.elapsed - before
        if faults:
            logging.getLogger("nest").debug("A %s plan failed the check: %s", strategy, faults[0])
        elif self.layout is None or not is_better(self.layout, layout):
            self._keep(layout, strategy)

    def _keep(self, layout: Layout, strategy: str) -> None:
        self.gains[strategy] += layout.utilization - (self.layout.utilization if self.layout else 0)
        self.layout = layout
        self.history.append((self.budget.elapsed, layout.utilization))
        if self.callback and self.callback(self._annotated(layout)) is True:
            self.budget.stop("callback")
        self.budget.note(
            0, 0.0 if self.standing.plan.missing.any() and layout.unplaced else layout.utilization
        )

    def _result(self, start: CutPlan) -> Layout:
        """A method that has not placed all it could in time falls back on the first plan."""
        standing = self.standing
        if standing.plan.missing.any() and not (standing.order.by_value and standing.plan.rows):
            standing.offer(completed(standing.plan) if standing.plan.rows else start, "construct")
        standing.has_answer = True
        self._show()
        assert self.layout is not None
        proven = (standing.is_proven and self.layout.job.is_sawn) or not standing.order.parts
        self.budget.stop("optimum" if proven else "converged")
        return self._annotated(self.layout)

    def _annotated(self, layout: Layout) -> Layout:
        standing = self.standing
        statistics = statistics_of(
            self.options, self.budget, self.gains, self.history, self.crew.iterations
        )
        # The bound holds for saw cuts alone, and for plans that place all that fits.
        holds = (
            layout.job.is_sawn
            and standing.order.parts
            and (standing.order.by_value or not standing.plan.missing.any())
        )
        return with_statistics(
            with_notes(layout, Notes(standing.bound if holds else None)), statistics
        )
