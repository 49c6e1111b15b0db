"""Settles the fits that leave no play first, and hands the rest of the job on."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from nest.check import check
from nest.model.job import Job
from nest.model.layout import Layout, Sheet, notes_of, with_notes
from nest.model.stock import Stock
from nest.solve.compose.pieces import rest_of, with_rest_unplaced
from nest.solve.core.budget import Budget
from nest.solve.core.estimates import price_class, room_of, unit_cost
from nest.solve.core.incumbent import Incumbent
from nest.solve.core.ranking import is_ahead, rank_of
from nest.solve.core.run import Engine, Run
from nest.strategies.corners.cover import SheetCover
from nest.strategies.corners.holding import held_sheets
from nest.strategies.corners.settings import CORNERS


def by_full_sheets(run: Run, start: Layout | None, solve: Engine) -> None:
    """Sheets that parts fill with no waste are kept, and the other parts nested without them."""
    job = run.job
    cover = SheetCover(job, _cheapest_stock(job), lambda sheet: _is_valid(job, sheet))
    share = CORNERS.whole_share if cover.fills_whole_sheets else CORNERS.trial_share
    budget = _share_of(run, share)
    full = cover.search(np.random.default_rng(run.options.seed), budget.spent)
    if not full:
        solve(run, start)
        return

    def join(_: Incumbent, found: Layout) -> None:
        reasons = {each.part: each.reason for each in found.unplaced}
        layout = with_rest_unplaced(job, [*full, *found.sheets], reasons)
        run.best.offer(with_notes(layout, notes_of(found)), "full sheets")

    rest = rest_of(job, full)
    if rest.stock and any(part.needed for part in rest.parts):
        run.run_stage(solve, rest, None, CORNERS.rest_share, on_gain=join)
    else:
        run.best.offer(with_rest_unplaced(job, full), "full sheets")
    if run.layout and not rest.parts and _wastes_nothing(run.layout):
        run.budget.stop("optimum")
    elif run.wants_more() or not run.layout:
        run.run_stage(solve, job, run.layout)


def by_tight_fits(run: Run, start: Layout | None, solve: Engine) -> None:
    """Parts are held where they only just fit, if that places more or costs less."""
    job = run.job
    found = held_sheets(job, _by_price(job), _share_of(run, CORNERS.fit_share).spent)
    held = [sheet for sheet in found if _is_valid(job, sheet)]
    if not held:
        solve(run, start)
        return

    def release(_: Incumbent, found: Layout) -> None:
        sheets = [
            Sheet(s.stock, [replace(each, locked=False) for each in s.placements], s.count)
            for s in found.sheets
        ]
        layout = with_notes(Layout(job, sheets, found.unplaced), notes_of(found))
        run.best.offer(layout, "tight fits")

    plain = run.run_stage(solve, job, start, 0.3, until_started=True).layout
    if not run.is_over() and (plain is None or _copies_on(held) - _copies_on(plain.sheets)):
        locked = with_rest_unplaced(job, held)
        fitted = run.run_stage(solve, job, locked, 0.4, on_gain=release, until_started=True).layout
        if fitted and (plain is None or _saves(fitted, plain)) and run.wants_more():
            run.run_stage(solve, job, fitted, CORNERS.rest_share, on_gain=release)
            start = run.layout
    if run.wants_more():
        run.run_stage(solve, job, start)


def _copies_on(sheets: Iterable[Sheet]) -> Counter[tuple[str, str]]:
    return Counter((s.stock, p.part) for s in sheets for p in s.placements * s.count)


def _saves(layout: Layout, other: Layout) -> bool:
    """By the parts placed and the cost alone: the rest of a first layout is chance."""
    own, theirs = rank_of(layout), rank_of(other)
    return is_ahead((*own[:3], *theirs[3:]), theirs)


def _share_of(run: Run, share: float) -> Budget:
    """A run that must repeat has no clock."""
    return run.budget.share(share if run.budget.iterations is None else 1.0)


def _by_price(job: Job) -> list[list[Stock]]:
    """Grouped by the price of their area: the cheapest first, and then the largest."""
    groups = defaultdict(list)
    for each in sorted(job.stock, key=room_of, reverse=True):
        if each.has_room(job.margin):
            groups[price_class(each)].append(each)
    return [groups[price] for price in sorted(groups)]


def _cheapest_stock(job: Job) -> list[Stock]:
    """The stock without flaws that is no dearer than any that the job needs by area."""
    area, stock = sum(part.area * part.needed for part in job.parts), list[Stock]()
    for group in _by_price(job):
        if area > sum(map(room_of, stock)):
            stock += group
    return [each for each in stock if not each.flaws]


def _is_valid(job: Job, sheet: Sheet) -> bool:
    return not check(with_rest_unplaced(job, [sheet]))


def _wastes_nothing(layout: Layout) -> bool:
    job = layout.job
    least = sum(part.area * part.needed for part in job.parts) * min(map(unit_cost, job.stock))
    return layout.utilization > 1 - 1e-5 and layout.cost <= least * (1 + 1e-5)
