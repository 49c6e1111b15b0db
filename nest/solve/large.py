"""Runs the search for large jobs, and keeps the best checked layout."""

import logging

import numpy as np

from nest.geometry.plan import Plan
from nest.solve.budget import Budget
from nest.solve.crew import Crew
from nest.solve.options import Options
from nest.solve.relay import Callback
from nest.solve.run import CHECK_SHARE, Run
from nest.solve.warm_up import ensure_compiled
from nest.sqp.model import Counts
from nest.strategies.long_run import LongRun, ThreadState
from nest.strategies.repeats.interlock import Repeats
from nest.strategies.windows.improver import SWEEPS
from nest.strategies.worker import Find, Setup


class Large(Run):
    """`repeats` says which sections the layout to go on from is made of, if any."""

    def __init__(
        self,
        options: Options,
        budget: Budget,
        callback: Callback | None,
        repeats: Repeats | None = None,
    ) -> None:
        super().__init__(options, budget, callback)
        self.repeats, self.due = repeats, 0.0
        self.threads: tuple[ThreadState, ...] = ()
        self.shown: Find | None = None

    def _run_workers(self, outfits: list[tuple[Setup, np.random.Generator]]) -> None:
        budget, setup, record = self.budget, outfits[0][0], self.record
        ensure_compiled(budget, "patterns")
        self.crew = Crew(budget, len(outfits), self._poll, lambda: self.search.has_started)
        # A layout that failed the check is no start.
        start = setup.start if setup.start is record.plan else None
        self.search = LongRun(setup.problem, start, self._progress, self.repeats)
        self.threads = tuple(ThreadState.of(*each) for each in outfits)
        if self.options.method == "cluster":
            tasks = [self.search.cluster(thread) for thread in self.threads]
        else:
            tasks = [self.search.work(thread, thread is self.threads[0]) for thread in self.threads]
        self.crew.run(tasks, self._is_done)
        self._show()
        if record.layout is None:
            record.take([Find(Plan.bare(setup.problem), "construct")])
        budget.stop("converged")

    def _progress(self) -> float:
        return 1.0 if self.budget.until_started else self.crew.progress

    def _is_done(self) -> bool:
        self.has_answer |= self.search.has_started
        return self._is_over() or (self.budget.until_started and self.search.has_started)

    def _poll(self) -> None:
        """The check is slow here, so small gains wait. A plan that was laid anew does not."""
        budget, find = self.budget, self.search.best
        is_new = find is not self.shown and find is not None and find.strategy not in SWEEPS
        if is_new or budget.iterations is not None or budget.elapsed > self.due:
            self._show()
            self.due = budget.elapsed + budget.reserve / CHECK_SHARE

    def _show(self) -> None:
        search, find, record = self.search, self.search.best, self.record
        self.iterations = self.crew.iterations
        if find is not None and find is not self.shown and find.plan.beats(record.plan):
            self.shown = find
            if not record.take([find]):
                logging.getLogger("nest").debug("A %s find failed the check.", find.strategy)
                search.best = None
                if search.improver and record.plan:
                    search.improver.restart(record.plan)
        self.has_answer |= search.has_started
        self._review()

    def _efforts(self) -> tuple[int, list[Counts]]:
        poses = sum(
            thread.windows.poses_tried + thread.cells.poses_tried for thread in self.threads
        )
        return poses, [thread.cell_model.counts for thread in self.threads]
