"""Runs a method's workers in rounds, one thread each, and keeps the best checked layout."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import cycle

import numpy as np
from threadpoolctl import threadpool_limits

from nest.check import check
from nest.compiled import Task
from nest.geometry.layouts import locks_in, plan_of
from nest.geometry.plan import Plan
from nest.geometry.problem import Problem
from nest.geometry.variants import variant_sets
from nest.model.errors import Interrupted, InvalidLayoutError
from nest.model.job import Job
from nest.model.layout import Layout, with_statistics
from nest.solve.budget import Budget
from nest.solve.options import Options
from nest.solve.record import Record
from nest.solve.statistics import statistics_of
from nest.solve.warm_up import ensure_compiled
from nest.sqp.model import ConvexPartsCache, Counts
from nest.strategies.search.default import Search
from nest.strategies.search.polishing import Polishing
from nest.strategies.shelves import shelves
from nest.strategies.thesis.methods import Insert, Swap, WholeInsert, WholeSwap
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
    """Nests a job of one material."""

    def __init__(
        self, options: Options, budget: Budget, callback: Callable[[Layout], object] | None
    ) -> None:
        self.options, self.budget, self.callback = options, budget, callback
        self.record = Record(budget)
        self.workers: list[Worker] = []
        self.iterations = self.reported = 0
        # Until every part has been tried, a layout that leaves some out is no answer.
        self.has_answer = False

    def solve(self, job: Job, saved: Layout | None) -> Layout:
        problem = Problem(job, locks_in(saved) if saved else ())
        try:
            start = self._put_on_record(problem, saved)
            if problem.kinds:
                self._search(problem, start)
            else:
                self.budget.stop("optimum")
        except KeyboardInterrupt:
            self.budget.stop("interrupt")
            if self.record.layout is None or not self.has_answer:
                raise
            raise Interrupted(self._with_statistics(self.record.layout)) from None
        if self.record.layout is None:
            fault = f": {check(saved)[0]}" if saved else ""
            raise InvalidLayoutError(
                f"the polish could not repair the layout{fault}. The auto method nests it anew."
            )
        layout = self.record.layout
        if self.options.method == "polish":
            layout = _with_reasons_of_polish(layout, saved)
        return self._with_statistics(layout)

    def _put_on_record(self, problem: Problem, saved: Layout | None) -> Plan | None:
        """Start with the saved layout, or what the job keeps of it, if that is valid."""
        start = plan_of(problem, saved) if saved else None
        if start is not None:
            finds = [Find(start, "start")]
            if self.record.take(finds, saved):
                self.has_answer = True
            elif not self.record.take(finds) and self.options.method != "polish":
                logging.getLogger("nest").warning(
                    "The layout to continue from is not valid, so the result may use more stock."
                )
        if self.record.layout is None and not problem.kinds:
            self.record.take([Find(Plan.bare(problem), "construct")])
        return start

    def _is_over(self) -> bool:
        return self.budget.spent() if self.has_answer else self.budget.stopped_by is not None

    def _search(self, problem: Problem, start: Plan | None) -> None:
        budget, polishing = self.budget, self.options.method == "polish"
        variants = variant_sets(problem)
        if self.record.plan is None and not polishing and problem.kit is None:
            self.record.take([Find(shelves(problem, variants[0]), "construct")])
        plan = self.record.plan
        if (
            polishing
            or (plan and not plan.missing.any())
            or (plan and plan.counts.any() and problem.job.objective == "max-value")
        ):
            self.has_answer = True
        self._review()
        if budget.stopped_by:
            return
        ensure_compiled(budget)
        convex_parts, workers = ConvexPartsCache(), self.options.workers
        setups = [
            Setup(problem, each, convex_parts, start, workers, self._is_over) for each in variants
        ]
        count = 1 if polishing else workers
        streams = np.random.default_rng(self.options.seed).spawn(count)
        # BLAS threads would only take cores from the workers.
        with threadpool_limits(1, "blas"):
            self._run_workers(list(zip(cycle(setups), streams)))

    def _run_workers(self, outfits: list[tuple[Setup, np.random.Generator]]) -> None:
        budget = self.budget
        self.workers = [WORKERS[self.options.method](*each) for each in outfits]
        running = {worker: worker.run() for worker in self.workers}
        with ThreadPoolExecutor(len(running), "nest") as pool:
            try:
                while running and not self._is_over():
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
            worker.leader = self.record.plan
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
        while worker.iterations < iterations and budget.elapsed < until and not self._is_over():
            if budget.until_started and worker.has_started:
                return False
            worker.progress = budget.progress(worker.iterations)
            if next(steps, True):
                return False
        return True

    def _collect(self) -> None:
        finders = [worker for worker in self.workers if worker.finds]
        for worker in sorted(finders, key=lambda each: each.finds[-1].plan.score):
            finds, worker.finds = worker.finds, []
            if finds[-1].plan.beats(self.record.plan) and not self.record.take(finds):
                logging.getLogger("nest").debug("A %s find failed the check.", finds[-1].strategy)
                worker.forget_finds()
        self.has_answer |= any(worker.has_started for worker in self.workers)

    def _review(self) -> None:
        """Report an improvement, and stop if a goal is reached."""
        layout, plan, history = self.record.layout, self.record.plan, self.record.history
        if layout is None or plan is None or not self.has_answer:
            return
        if len(history) > self.reported:
            self.reported = len(history)
            if self.callback and self.callback(self._with_statistics(layout)) is True:
                self.budget.stop("callback")
            if plan.is_optimal():
                self.budget.stop("optimum")
        self.budget.note(
            self.iterations, 0.0 if layout.unplaced and plan.missing.any() else layout.utilization
        )

    def _efforts(self) -> tuple[int, list[Counts]]:
        poses = sum(worker.placer.poses_tried for worker in self.workers)
        return poses, [worker.counts for worker in self.workers]

    def _with_statistics(self, layout: Layout) -> Layout:
        record, (poses, counts) = self.record, self._efforts()
        statistics = statistics_of(
            self.options, self.budget, record.gains, record.history, self.iterations, poses, counts
        )
        return with_statistics(layout, statistics)


def _with_reasons_of_polish(layout: Layout, saved: Layout | None) -> Layout:
    """It has not looked for room for the parts that the saved layout lacks."""
    known = {entry.part: entry.reason for entry in saved.unplaced} if saved else {}
    lacking = "the layout lacks it, and only the auto method adds parts"
    unplaced = [replace(each, reason=known.get(each.part, lacking)) for each in layout.unplaced]
    return replace(layout, unplaced=tuple(unplaced)) if unplaced else layout
