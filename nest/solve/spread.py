"""One search on a Dask cluster: in each round, every worker goes on from the best layout so far."""

import logging
import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from nest.model import limits
from nest.model.errors import NestError
from nest.model.job import Job
from nest.model.layout import Layout, with_statistics
from nest.solve.budget import Budget
from nest.solve.options import Options
from nest.solve.ranking import is_better
from nest.solve.relay import Callback, Relay
from nest.solve.routes import engine_for
from nest.solve.scheduler import threads_by_worker

warn = logging.getLogger("nest").warning
# Each round takes this share of the time left, within these bounds in seconds.
ROUND_SHARE, SHORTEST, LONGEST = 0.55, 4.0, 300.0
# The opening round gives a first layout, and lets the workers compile. It may wait this long.
OPENING_SHARE, OPENING_SECONDS, OPENING_WAIT = 0.02, 1.0, 180.0
# Workers end this share of a round early. One that is late by as much sits the next one out.
GRACE = 0.03
ROUNDS_OF_ITERATIONS, POLL_SECONDS = 3, 0.02


def solved(job: Job, saved: Layout | None, options: Options) -> Layout:
    """What a worker runs."""
    budget = Budget(options.time_limit, options.iterations, options.target)
    return engine_for(job, options.method, saved)(options, budget, None).solve(job, saved)


class Spread(Relay):
    """`threads` is for each worker; without it, each uses as many as it has."""

    def __init__(
        self,
        options: Options,
        budget: Budget,
        callback: Callback | None,
        client: Any,
        threads: int | None,
    ) -> None:
        super().__init__(options, budget, callback)
        self.client, self.threads = client, threads
        self.seeds = np.random.default_rng(options.seed)
        self.running: dict[str, Any] = {}  # futures, by their workers' addresses
        self.failed: set[str] = set()
        self.most_threads = 0

    def run_all(self, job: Job, saved: Layout | None) -> None:
        budget, rounds, iterations = self.budget, 0, self.options.iterations
        try:
            self._open(job, saved)
            while not budget.spent():
                left = budget.seconds - budget.elapsed
                seconds = min(max(ROUND_SHARE * left, SHORTEST), LONGEST)
                seconds = left if left < seconds + SHORTEST or iterations else seconds
                some = iterations and math.ceil(iterations / max(ROUNDS_OF_ITERATIONS - rounds, 1))
                # The opening layout is hasty, and would tie all workers to one start.
                before = len(self.runs)
                self._round(job, self.best if rounds else saved, seconds, some, seconds)
                rounds, iterations = rounds + 1, iterations and iterations - (some or 0)
                if iterations == 0:
                    budget.stop("iterations")
                if {run.stopped_by for run in self.runs[before:]} == {"converged"}:
                    budget.stop("converged")
        finally:
            self.running.clear()

    def _open(self, job: Job, saved: Layout | None) -> None:
        budget, counted = self.budget, self.options.iterations and 1
        seconds = math.inf if counted else min(OPENING_SHARE * budget.seconds, OPENING_SECONDS)
        with budget.paused():
            while self.best is None:
                self._round(job, saved, seconds, counted, OPENING_WAIT, opening=True)
        budget.started -= max(run.seconds for run in self.runs)
        first, self.best = self.best, None
        self.take(first, "construct")

    def _round(
        self,
        job: Job,
        start: Layout | None,
        seconds: float,
        iterations: int | None,
        patience: float,
        opening: bool = False,
    ) -> None:
        end = time.perf_counter() + (math.inf if iterations and opening else patience)
        limit = None if math.isinf(seconds) else max((1 - GRACE) * seconds, 1e-3)
        options = self.options.but(time_limit=limit, iterations=iterations)
        for address, threads in threads_by_worker(self.client).items():
            if address not in self.running and address not in self.failed:
                own = options.but(
                    workers=self.threads or min(threads, limits.WORKERS),
                    seed=int(self.seeds.integers(2**31)),
                )
                self.running[address] = self.client.submit(
                    solved, job, start, own, workers=[address], pure=False
                )
        if not self.running:
            warn("The cluster has no worker left, so this round runs here.")
            self._note(
                solved(job, start, options.but(seed=int(self.seeds.integers(2**31)))), opening
            )
        found = list[Layout]()
        while self.running and (self.best is None or time.perf_counter() < end):
            time.sleep(POLL_SECONDS)
            found += self._arrivals()
            # A run that must repeat takes its layouts in an order that timing cannot change.
            if not (iterations and self.running):
                for layout in sorted(found, key=_seed_of):
                    self._note(layout, opening)
                found.clear()
            if self.budget.stopped_by:
                break
        for layout in found:
            self._note(layout, opening)

    def _arrivals(self) -> list[Layout]:
        """A worker that is lost or fails costs only its round."""
        alive, found = threads_by_worker(self.client), []
        self.most_threads = max(
            self.most_threads, sum(self.threads or alive.get(each, 0) for each in self.running)
        )
        for address, future in list(self.running.items()):
            if address not in alive:
                warn("Worker %s is lost. The others go on.", address)
            elif not future.done():
                continue
            else:
                try:
                    found.append(future.result(timeout=OPENING_WAIT / 10))
                except NestError:
                    raise
                except Exception as error:
                    warn(
                        "Worker %s failed, and is left out: %r. Is nest installed there?",
                        address,
                        error,
                    )
                    self.failed.add(address)
            del self.running[address]
        return found

    def _note(self, layout: Layout, opening: bool) -> None:
        assert layout.statistics is not None
        self.runs.append(layout.statistics)
        if opening:
            self.best = layout if self.best is None or is_better(layout, self.best) else self.best
        else:
            self.take(layout)
        if layout.statistics.stopped_by == "optimum":
            self.budget.stop("optimum")

    def _annotated(self, layout: Layout) -> Layout:
        statistics = super()._annotated(layout).statistics
        assert statistics is not None
        done = self.budget.stopped_by == "iterations" and self.options.iterations
        return with_statistics(
            layout,
            replace(
                statistics,
                workers=self.most_threads or statistics.workers,
                iterations=done or statistics.iterations,
            ),
        )


def _seed_of(layout: Layout) -> int:
    return layout.statistics.seed if layout.statistics else 0
