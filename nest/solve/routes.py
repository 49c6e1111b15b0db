"""Picks the engines for a job."""

import numpy as np

from nest.model.job import Job
from nest.model.layout import Layout
from nest.solve import sizes
from nest.solve.budget import Budget
from nest.solve.division import likely_repeats
from nest.solve.options import BAR_METHODS, PANEL_METHODS, Options
from nest.solve.relay import Callback, Engine, Relay, Runner

# Of the time: for a saw's plan, and for patterns and windows, before the general engine goes on.
SAW_SHARE, PATTERN_SHARE = 0.6, 0.5
# Parts that nearly fill their boxes also gain by a saw's plan, which then gets less of the time.
# The more kinds, the slower the general engine, and the less they need to fill.
BOX_KINDS, BOX_FILLS, BOX_SHARE = (40, 100, 500), (0.945, 0.9, 0.85), 0.3
# From this many parts on, the general engine no longer gets round a sheet or a job in time.
LARGE = 400
# Patterns are tried from this many parts on a sheet, with this many copies of each.
PATTERN_PARTS, PATTERN_COPIES = 50, 25
# A sheet is worth repeating if a job takes this many, or twice as many of large ones.
LEAST_REPEATS = 4


def engine_for(job: Job, method: str, saved: Layout | None) -> Engine:
    if job.objective == "max-kits" and method != "polish":
        from nest.solve.kits import Kits

        return Kits
    if not is_of_one_material(job):
        from nest.solve.materials import Materials

        return Materials
    if job.is_sawn or method in (*PANEL_METHODS, *BAR_METHODS):
        return _sawing
    if method != "auto":
        return _searching
    return SawFirst if suits_a_saw(job) and not has_locks(saved) else _for_shapes(job, saved)


def is_of_one_material(job: Job) -> bool:
    materials = {part.material for part in job.parts}
    return len(materials) == 1 and all(stock.takes(*materials) for stock in job.stock)


def has_locks(saved: Layout | None) -> bool:
    return saved is not None and any(placement.locked for placement in saved.placements)


def suits_a_saw(job: Job) -> bool:
    plain = all(stock.squared().outline is None and not stock.flaws for stock in job.stock)
    least_fill = float(np.interp(len(job.parts), BOX_KINDS, BOX_FILLS))
    return job.is_sawn or (plain and sizes.box_fill(job) >= least_fill)


def _for_shapes(job: Job, saved: Layout | None) -> Engine:
    if not job.stock:
        return _searching
    copies, on_a_sheet = sizes.likely_copies(job), sizes.parts_a_sheet(job)
    total, typical = sum(copies), sizes.typical_copies(job)
    sheets = total / max(on_a_sheet, 1e-9)
    repeats = min(sheets, 2 * typical) / (1 if on_a_sheet < LARGE else 2)
    if (
        total > LARGE / 2
        and repeats >= LEAST_REPEATS
        and typical >= PATTERN_COPIES
        and not has_locks(saved)
    ):
        from nest.solve.batches import Batches

        return Batches
    if saved is None and likely_repeats(job):
        from nest.solve.sections import Sections

        return Sections
    return unbatched(job, saved)


def unbatched(job: Job, saved: Layout | None) -> Engine:
    copies, on_a_sheet = sizes.likely_copies(job), sizes.parts_a_sheet(job)
    typical = sizes.typical_copies(job)
    if on_a_sheet > LARGE:
        return large
    patterned = on_a_sheet >= PATTERN_PARTS and typical >= PATTERN_COPIES and saved is None
    return LargeFirst if patterned or sum(copies) > 2 * LARGE else _searching


class SawFirst(Relay):
    def run_all(self, job: Job, saved: Layout | None) -> None:
        share = SAW_SHARE if sizes.box_fill(job) > 1 - 1e-9 else BOX_SHARE
        self.leg(_sawing, job, saved, self.budget.share(share))
        assert self.best is not None
        if self.best.unplaced or self.wants_more():
            self.leg(unbatched(job, self.best), job, self.best, self.budget.share(1.0))


class LargeFirst(Relay):
    def run_all(self, job: Job, saved: Layout | None) -> None:
        self.leg(large, job, saved, self.budget.share(PATTERN_SHARE))
        if self.wants_more():
            self.leg(_searching, job, self.best, self.budget.share(1.0))


# Each engine takes a while to import, so only the one that runs is.
def _sawing(options: Options, budget: Budget, callback: Callback | None) -> Runner:
    from nest.solve.sawing import Sawing

    return Sawing(options, budget, callback)


def _searching(options: Options, budget: Budget, callback: Callback | None) -> Runner:
    from nest.solve.run import Run

    return Run(options, budget, callback)


def large(options: Options, budget: Budget, callback: Callback | None) -> Runner:
    from nest.solve.large import Large

    return Large(options, budget, callback)
