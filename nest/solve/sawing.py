"""Runs the searches of a saw's job side by side, and keeps the best checked layout."""

import logging
import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count

import numpy as np

from nest.check import check
from nest.compiled import Task
from nest.errors import Interrupted
from nest.job import Job
from nest.layout import Layout, Notes, Statistics, with_notes, with_statistics
from nest.rect.bars import methods as bars
from nest.rect.desk import Desk
from nest.rect.layouts import layout_of, plan_of
from nest.rect.order import Order
from nest.rect.panels import methods as panels
from nest.rect.plan import Plan
from nest.rect.rounding import completed
from nest.solve.budget import Budget
from nest.solve.options import Options
from nest.solve.ranking import is_better
from nest.solve.warm_up import ensure_compiled

STEPS_AN_ITERATION = 20
POLL_SECONDS, CHECK_SHARE = 0.02, 0.05


class Sawing:
    """Plans a job of one material, of bars or for guillotine cuts."""

    def __init__(
        self, options: Options, budget: Budget, callback: Callable[[Layout], object] | None
    ) -> None:
        self.options, self.budget, self.callback = options, budget, callback
        self.layout: Layout | None = None
        self.shown: Plan | None = None
        self.history: list[tuple[float, float]] = []
        self.gains: dict[str, float] = defaultdict(float)
        self.steps = 0

    def solve(self, job: Job, saved: Layout | None) -> Layout:
        order, budget = Order(job), self.budget
        timed = budget.iterations is None
        self.desk = desk = Desk(
            order, lambda: budget.seconds - budget.elapsed if timed else math.inf
        )
        start = completed(plan_of(order, saved) if saved else Plan(order, []))
        if saved and not check(saved):
            self._keep(saved, "start")
        try:
            if self.options.method == "auto":
                desk.offer(start, "construct")
                self._show()
            if order.parts and not budget.until_started and not budget.spent():
                self._search()
        except KeyboardInterrupt:
            budget.stop("interrupt")
            raise Interrupted(self._result(start)) from None
        return self._result(start)

    def _search(self) -> None:
        desk, budget, options = self.desk, self.budget, self.options
        methods = bars if desk.order.job.is_bars else panels
        ensure_compiled(budget, "bars" if methods is bars else "panels")
        rngs = (np.random.default_rng([options.seed, number]) for number in count())
        if options.method == "auto":
            searches = methods.auto(desk, rngs, options.workers)
        else:
            searches = [methods.named(options.method, desk, next(rngs))]
        if budget.iterations is None:
            self._side_by_side(dict.fromkeys(searches, 0.0))
        else:
            self._in_turns(searches, budget.iterations)

    def _in_turns(self, searches: list[Task[None]], iterations: int) -> None:
        """In one thread, so that the run repeats exactly."""
        while searches and not self.budget.spent():
            searches = [each for each in searches if not next(each, True)]
            self.steps += 1
            if self.steps % STEPS_AN_ITERATION == 0 and self.desk.has_answer:
                self._show()
                if self.steps >= iterations * STEPS_AN_ITERATION:
                    self.budget.stop("iterations")

    def _side_by_side(self, waiting: dict[Task[None], float]) -> None:
        """Each thread takes a step of the search that has had the least time."""
        budget, lock = self.budget, threading.Lock()

        def serve() -> None:
            while not budget.spent():
                with lock:
                    if not waiting:
                        return
                    spent = waiting.pop(search := min(waiting, key=waiting.__getitem__))
                before = time.perf_counter()
                if not next(search, True):
                    with lock:
                        waiting[search] = spent + time.perf_counter() - before
                        self.steps += 1

        threads = min(self.options.workers, len(waiting))
        with ThreadPoolExecutor(threads, "nest") as pool:
            running = [pool.submit(serve) for _ in range(threads)]
            try:
                while wait(running, max(POLL_SECONDS, budget.reserve / CHECK_SHARE)).not_done:
                    self._show()
            except BaseException:
                budget.stop("interrupt")
                raise
            for each in running:
                each.result()

    def _show(self) -> None:
        plan, strategy, before = self.desk.plan, self.desk.strategy, self.budget.elapsed
        if plan is self.shown or (self.options.method != "auto" and not self.desk.has_answer):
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
            0, 0.0 if self.desk.plan.missing.any() and layout.unplaced else layout.utilization
        )

    def _result(self, start: Plan) -> Layout:
        """A method that has not placed all it could in time falls back on the first plan."""
        desk = self.desk
        if desk.plan.missing.any() and not (desk.order.by_value and desk.plan.rows):
            desk.offer(completed(desk.plan) if desk.plan.rows else start, "construct")
        desk.has_answer = True
        self._show()
        assert self.layout is not None
        proven = (desk.is_proven and self.layout.job.is_sawn) or not desk.order.parts
        self.budget.stop("optimum" if proven else "converged")
        return self._annotated(self.layout)

    def _annotated(self, layout: Layout) -> Layout:
        desk, options = self.desk, self.options
        statistics = Statistics(
            method=options.method,
            seed=options.seed,
            workers=options.workers,
            seconds=self.budget.elapsed,
            iterations=self.steps // STEPS_AN_ITERATION,
            stopped_by=self.budget.stopped_by,
            poses=0,
            sqp_calls=0,
            active_constraints=0,
            all_constraints=0,
            gains={name: gain for name, gain in self.gains.items() if gain},
            history=tuple(self.history),
        )
        # The bound holds for saw cuts alone, and for plans that place all that fits.
        holds = (
            layout.job.is_sawn
            and desk.order.parts
            and (desk.order.by_value or not desk.plan.missing.any())
        )
        return with_statistics(with_notes(layout, Notes(desk.bound if holds else None)), statistics)
