"""The searches for bars and for guillotine cuts."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import numpy as np

from nest.model.layout import Layout
from nest.rect.bars import methods as bars
from nest.rect.grid_job import GridJob
from nest.rect.layouts import layout_of, plan_of
from nest.rect.panels import methods as panels
from nest.rect.plan import CutPlan
from nest.rect.rounding import completed
from nest.rect.standing import Standing
from nest.solve.core.run import Run
from nest.solve.core.threads import Scheduler
from nest.solve.runners.warm_up import ensure_compiled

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


def by_saw(run: Run, saved: Layout | None) -> None:
    _Sawing(run).solve(saved)


class _Sawing:
    def __init__(self, run: Run) -> None:
        self.run, self.order, self.effort = run, GridJob(run.job), run.journal.new_effort()
        is_timed = run.budget.iterations is None
        self.standing = Standing(self.order, lambda: run.budget.left if is_timed else math.inf)
        self.scheduler = Scheduler(run, self._show)
        self.shown: CutPlan | None = None

    def solve(self, saved: Layout | None) -> None:
        run, order, standing = self.run, self.order, self.standing
        start = completed(plan_of(order, saved) if saved else CutPlan(order, []))
        if saved:
            run.best.offer(saved, "start")
        try:
            if run.options.method == "auto":
                standing.offer(start, "construct")
                self._show()
            if order.parts and run.wants_more():
                self._search()
        finally:
            # A method that has not placed all it could in time falls back on the first plan.
            plan = standing.plan
            if plan.missing.any() and not (order.by_value and plan.rows):
                standing.offer(completed(plan) if plan.rows else start, "construct")
            standing.has_answer = True
            self._show()
        # A proof holds for saw cuts alone.
        if run.job.is_sawn and (standing.is_proven or not order.parts):
            run.budget.stop("optimum")

    def _search(self) -> None:
        standing, budget, options = self.standing, self.run.budget, self.run.options
        methods = bars if self.run.job.is_bars else panels
        ensure_compiled(budget, "bars" if methods is bars else "panels")
        rngs = (np.random.default_rng([options.seed, number]) for number in count())
        if options.method == "auto":
            searches = methods.auto(standing, rngs, options.workers)
        else:
            searches = [methods.named(options.method, standing, next(rngs))]
        with _quick_thread_switches():
            self.scheduler.together(searches, budget.spent, lambda: standing.has_answer)

    def _show(self) -> None:
        run, order, standing = self.run, self.order, self.standing
        plan, strategy = standing.plan, standing.strategy
        self.effort["iterations"] = self.scheduler.iterations
        # The bound holds for saw cuts alone, and for plans that place all that fits.
        holds = run.job.is_sawn and order.parts and (order.by_value or not plan.missing.any())
        run.best.bound = standing.bound if holds else None
        if plan is not self.shown and (run.options.method == "auto" or standing.has_answer):
            self.shown, is_bars = plan, run.job.is_bars
            run.best.offer(
                lambda: layout_of(bars.with_fillers(plan) if is_bars else plan), strategy
            )
