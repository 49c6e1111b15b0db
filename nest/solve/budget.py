"""When a run ends."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Budget:
    """Ends at the time limit, the iterations or the target, whichever comes first."""

    def __init__(self, seconds: float | None, iterations: int | None, target: float | None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.iterations, self.target, self.started = iterations, target, time.perf_counter()
        self.stopped_by: str | None = None
        self.reserve = 0.0  # seconds kept back for the last check
        self.until_started = False  # whether to end as soon as every part has been tried
        self.whole: Budget | None = None  # the budget that this is a share of

    def share(self, share: float) -> "Budget":
        """For one leg of a run: a share of the time left, and all of the iterations."""
        leg = Budget(
            share * max(self.seconds - self.elapsed - self.reserve, 1e-3), self.iterations, None
        )
        leg.whole, leg.until_started = self, self.until_started
        return leg

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def stop(self, reason: str) -> None:
        self.stopped_by = self.stopped_by or reason

    def spent(self) -> bool:
        if self.whole and self.whole.stopped_by:
            self.stop(self.whole.stopped_by)
        if self.elapsed + self.reserve >= self.seconds:
            self.stop("time")
        return self.stopped_by is not None

    def note(self, iterations: int, utilization: float) -> None:
        if self.target is not None and utilization >= self.target - 1e-9:
            self.stop("target")
        if self.iterations is not None and iterations >= self.iterations:
            self.stop("iterations")

    def progress(self, iterations: int) -> float:
        """From 0 to 1. With a count of iterations the clock plays no part, so that runs repeat."""
        if self.iterations is not None:
            return iterations / max(self.iterations, 1)
        return min(self.elapsed / self.seconds, 1.0)

    @contextmanager
    def paused(self) -> Iterator[None]:
        before = time.perf_counter()
        try:
            yield
        finally:
            budget: Budget | None = self
            while budget:
                budget.started += time.perf_counter() - before
                budget = budget.whole
