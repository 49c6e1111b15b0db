"""Picks the engines for a job."""

import math

from nest.job import Job, Part
from nest.layout import Layout
from nest.solve.budget import Budget
from nest.solve.options import BAR_METHODS, PANEL_METHODS, Options
from nest.solve.relay import Callback, Engine, Relay, Runner

# Of the time, for a saw's plan before the general engine goes on from it.
SAW_SHARE = 0.6


def engine_for(job: Job, method: str, saved: Layout | None) -> Engine:
    materials = {part.material for part in job.parts}
    if len(materials) > 1 or not all(stock.takes(*materials) for stock in job.stock):
        from nest.solve.materials import Materials

        return Materials
    if job.is_sawn or method in (*PANEL_METHODS, *BAR_METHODS):
        return _sawing
    locked = saved and any(placement.locked for placement in saved.placements)
    plain = all(stock.squared().outline is None and not stock.flaws for stock in job.stock)
    if method == "auto" and plain and not locked and all(map(_is_rectangle, job.parts)):
        return SawFirst
    return _searching


class SawFirst(Relay):
    def run_all(self, job: Job, saved: Layout | None) -> None:
        self.leg(_sawing, job, saved, self.budget.share(SAW_SHARE))
        assert self.best is not None
        if self.best.unplaced or not (self.budget.spent() or self.budget.until_started):
            self.leg(_searching, job, self.best, self.budget.share(1.0))


def _is_rectangle(part: Part) -> bool:
    square = part.rotations == "free" or any(angle % 90 == 0 for angle in part.rotations)
    return square and part.area >= (1 - 1e-9) * math.prod(part.size)


# Each engine takes a while to import, so only the one that runs is.
def _sawing(options: Options, budget: Budget, callback: Callback | None) -> Runner:
    from nest.solve.sawing import Sawing

    return Sawing(options, budget, callback)


def _searching(options: Options, budget: Budget, callback: Callback | None) -> Runner:
    from nest.solve.run import Run

    return Run(options, budget, callback)
