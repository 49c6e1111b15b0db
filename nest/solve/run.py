"""Runs a method's workers in rounds, one thread each, and keeps the best checked layout."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from threadpoolctl import threadpool_limits

from nest.check import check
from nest.errors import InputError, Interrupted, InvalidLayoutError
from nest.geometry.problem import Problem
from nest.geometry.variants import prepare_variants
from nest.layout import Layout, Statistics
from nest.solve.budget import Budget
from nest.solve.options import Options
from nest.solve.record import Record
from nest.solve.warm_up import compile_kernels, is_compiled
from nest.sqp.model import Task
from nest.strategies.polishing import Polishing
from nest.strategies.search import Search
from nest.strategies.shelves import shelves
from nest.strategies.thesis import Insert, Swap, WholeInsert, WholeSwap
from nest.strategies.worker import Find, Setup, Worker

WORKERS: dict[str, type[Worker]] = {
    "auto": Search,
    "polish": Polishing,
    "sqp-swap": Swap,
    "sqp-insert": Insert,
    "slsqp-swap": WholeSwap,
    "slsqp-insert": WholeInsert,
}
ROUND_SECONDS = 0.2
# The exact check may take about this share of a run.
CHECK_SHARE = 0.04


class Run:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        callback: Callable[[Layout], object] | None,
    ) -> None:
        self.problem, self.options, self.budget, self.callback = problem, options, budget, callback
        self.record = Record(problem, budget)
        self.workers: list[Worker] = []
        self.iterations = self.reported = 0

    def solve(self, saved: Layout | None) -> Layout:
        if not self.problem.kinds:
            self.budget.stop("optimum")
            return self._with_statistics(self.problem.layout(None))
        try:
            self._search(self._set_up(saved))
        except KeyboardInterrupt:
            self.budget.stop("interrupt")
            if self.record.layout is None:
                raise
            raise Interrupted(self._with_statistics(self.record.layout)) from None
        if self.record.layout is None:
            raise InvalidLayoutError(
                "the polish could not repair the layout in the time given: "
                f"{check(saved)[0] if saved else ''}. The auto method nests it anew."
            )
        return self._with_statistics(self.record.layout)

    def _set_up(self, saved: Layout | None) -> Setup:
        """Prepare the outlines, and put a first valid layout on record."""
        problem, polishing = self.problem, self.options.method == "polish"
        start = problem.arrangement(saved) if saved else None
        if start is not None:
            self.record.take([Find(start, "start")], saved)
        elif polishing:
            raise InputError(
                "the polish needs a layout with every part that fits on one roll. "
                "Give a layout file, or use the auto method."
            )
        if saved and not polishing and self.record.layout is None:
            logging.getLogger("nest").warning(
                "The layout to continue from is %s, so the result may be longer.",
                "not valid" if start else "not the whole job on one roll",
            )
        variants = prepare_variants(problem)
        if self.record.layout is None and not polishing:
            self.record.take([Find(shelves(problem, variants), "construct")])
        return Setup(problem, variants, start, self.options.workers, self.budget.spent)

    def _search(self, setup: Setup) -> None:
        budget = self.budget
        self._review()
        if budget.stopped_by:
            return
        if not is_compiled():
            with budget.paused():
                compile_kernels()
        count = 1 if self.options.method == "polish" else self.options.workers
        streams = np.random.default_rng(self.options.seed).spawn(count)
        self.workers = [WORKERS[self.options.method](setup, rng) for rng in streams]
        running = {worker: worker.run() for worker in self.workers}
        # BLAS threads would only take cores from the workers.
        with threadpool_limits(1, "blas"), ThreadPoolExecutor(count, "nest") as pool:
            try:
                while running and not budget.spent():
                    running = self._round(pool, running)
                    self._collect()
                    self._review()
            except KeyboardInterrupt:
                budget.stop("interrupt")
                raise
            finally:
                budget.stop("converged")

    def _round(
        self, pool: ThreadPoolExecutor, running: dict[Worker, Task[None]]
    ) -> dict[Worker, Task[None]]:
        """Advance all workers. Returns those that have more to do."""
        budget = self.budget
        if budget.iterations is None:
            seconds = max(
                min(ROUND_SECONDS, 0.02 + budget.elapsed / 4), budget.reserve / CHECK_SHARE
            )
            until, iterations = budget.elapsed + seconds, math.inf
        else:
            until, iterations = math.inf, self.iterations + 1
        for worker in running:
            worker.leader = self.record.arrangement
        futures = {
            worker: pool.submit(self._advance, worker, steps, until, iterations)
            for worker, steps in running.items()
        }
        while wait(futures.values(), 0.1).not_done:
            pass  # On Windows, only a wait that times out lets Ctrl-C in.
        running = {worker: running[worker] for worker, future in futures.items() if future.result()}
        self.iterations = min(worker.iterations for worker in running or self.workers)
        if budget.iterations is not None:
            self.iterations = min(self.iterations, int(iterations))
        return running

    def _advance(self, worker: Worker, steps: Task[None], until: float, iterations: float) -> bool:
        budget = self.budget
        while worker.iterations < iterations and budget.elapsed < until and not budget.spent():
            worker.progress = budget.progress(worker.iterations)
            if next(steps, True):
                return False
        return True

    def _collect(self) -> None:
        finders = [worker for worker in self.workers if worker.finds]
        for worker in sorted(finders, key=lambda each: each.finds[-1].arrangement.length):
            finds, worker.finds = worker.finds, []
            if self.record.beaten_by(finds[-1].arrangement) and not self.record.take(finds):
                logging.getLogger("nest").debug(
                    "A find of %s failed the check.", finds[-1].strategy
                )
                worker.forget_finds()

    def _review(self) -> None:
        """Report an improvement, and stop if a goal is reached."""
        record = self.record
        if record.layout is None or record.arrangement is None:
            return
        if self.callback and len(record.history) > self.reported:
            self.reported = len(record.history)
            if self.callback(self._with_statistics(record.layout)) is True:
                self.budget.stop("callback")
        if record.arrangement.length <= self.problem.least_length * (1 + 1e-6):
            self.budget.stop("optimum")
        self.budget.note(self.iterations, record.utilization)

    def _with_statistics(self, layout: Layout) -> Layout:
        counts = [worker.counts for worker in self.workers]
        statistics = Statistics(
            method=self.options.method,
            seed=self.options.seed,
            workers=self.options.workers,
            seconds=self.budget.elapsed,
            iterations=self.iterations,
            stopped_by=self.budget.stopped_by,
            poses=sum(worker.poses_tried for worker in self.workers),
            sqp_calls=sum(each.calls for each in counts),
            active_constraints=sum(each.active_constraints for each in counts),
            all_constraints=sum(each.all_constraints for each in counts),
            gains={name: gain for name, gain in self.record.gains.items() if gain > 0},
            history=tuple(self.record.history),
        )
        return layout.with_statistics(statistics)
