"""Parts that are equal but for their names, rounding or a turn are nested as copies of one.

That one covers them all, so each layout holds for the true parts. A polish then takes up the slack.
"""

from bisect import bisect_left
from collections import Counter
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

import numpy as np
import shapely

from nest.geometry.outline import simplified
from nest.model.job import Job
from nest.model.layout import Layout, Placement, Sheet, notes_of, turning, with_notes
from nest.model.memo import Memo
from nest.model.part import Part
from nest.solve.compose.pieces import changed, joined
from nest.solve.compose.settings import COMPOSE
from nest.solve.core.incumbent import Incumbent
from nest.solve.core.rules import free_parts
from nest.solve.core.run import Engine, Run


class Twin(NamedTuple):
    """`at` lays the part on the first of its family, where it has this `shape`."""

    part: Part
    at: Placement
    shape: shapely.Polygon


_FAMILIES = Memo[Job, list[list[Twin]]]()


def families_of(job: Job) -> list[list[Twin]]:
    """Those of two parts or more."""
    return _FAMILIES.get(job, lambda: [each for each in _sorted_out(job) if len(each) > 1])


def with_twins_as_copies(run: Run, start: Layout | None, solve: Engine) -> None:
    job, families = run.job, {each[0].part.name: each for each in families_of(run.job)}
    members = {twin.part.name for family in families.values() for twin in family}
    covers = {name: _cover(family) for name, family in families.items()}
    parts = (covers.get(p.name, p) for p in job.parts if p.name in covers or p.name not in members)
    has_slack = any(covers[name].outline != f[0].part.outline for name, f in families.items())

    def take(found: Incumbent, layout: Layout) -> None:
        true = joined(job, _true_sheets(layout, families))
        run.best.offer(with_notes(true, notes_of(layout)), found.strategy)

    share = 1 - COMPOSE.twin_polish_share * has_slack
    stage = run.run_stage(solve, replace(job, parts=tuple(parts)), None, share, on_gain=take)
    if not has_slack:
        if stage.budget.stopped_by == "optimum":
            run.budget.stop("optimum")
    elif run.layout and run.wants_more():
        # A part may fit where its cover did not.
        method = "auto" if run.layout.unplaced else "polish"
        limit = run.stage_stopped_by
        run.run_stage(solve, job, run.layout, options=run.options.but(method=method))
        if run.stage_stopped_by == "converged":  # That holds for the polish alone.
            run.stage_stopped_by = limit


def _sorted_out(job: Job) -> list[list[Twin]]:
    families: list[list[Twin]] = []
    reach = COMPOSE.twin_distance * max(max(part.size) for part in job.parts)
    plain = (p for p in free_parts(job) if p.quantity == p.needed and not p.matches)
    # A cover has no holes, so those that may take parts would be lost.
    solid = (p for p in plain if not (p.holes and job.parts_in_holes))
    for part in sorted(solid, key=lambda each: each.area):
        least = (1 - COMPOSE.twin_area) * part.area
        first = bisect_left(families, least, key=lambda each: each[0].part.area)
        for family in families[first:][-COMPOSE.twins_weighed :]:
            if twin := _laid_on(part, family[0].part, reach):
                family.append(twin)
                break
        else:
            families.append([Twin(part, Placement(part.name, 0, 0), part.polygon)])
    return families


def _laid_on(part: Part, first: Part, reach: float) -> Twin | None:
    def rules(each: Part) -> tuple[object, ...]:
        return each.tilt, each.mirror, each.min_grade, each.value, len(each.holes)

    misfit = max(abs(a - b) for a, b in zip(sorted(part.size), sorted(first.size), strict=True))
    if misfit > 2 * reach or rules(part) != rules(first):
        return None
    for degrees in (0, 180) if part.mirror else (0, 180, 90, 270):
        if _angles(part, 0) == _angles(first, degrees):
            centres = [np.array(each.polygon.centroid.coords[0]) for each in (first, part)]
            x, y = centres[0] - centres[1] @ turning(degrees)
            shape = (at := Placement(part.name, x, y, degrees)).apply(part.polygon)
            apart = shape.symmetric_difference(first.polygon).area
            if apart < min(reach * first.polygon.length / 2, 2 * COMPOSE.twin_area * first.area):
                return Twin(part, at, shape)
    return None


def _angles(part: Part, turn: float) -> object:
    return "free" if part.rotations == "free" else {(a + turn) % 360 for a in part.rotations}


def _cover(family: list[Twin]) -> Part:
    first, count = family[0].part, sum(twin.part.needed for twin in family)
    union = shapely.union_all([twin.shape for twin in family])
    if union.area < (1 + 1e-10) * first.area:
        return changed(first, quantity=count, min_quantity=None)
    solid = shapely.Polygon(shapely.get_exterior_ring(union))
    given: dict[str, Any] = dict.fromkeys(["length", "width", "drawing", "min_quantity"])
    given["outline"] = simplified(solid, COMPOSE.twin_spare * first.area)
    return replace(first, holes=(), quantity=count, **given)


def _true_sheets(layout: Layout, families: dict[str, list[Twin]]) -> list[Sheet]:
    """Copies of a sheet stay together for as long as they get the same parts."""
    waiting = {
        name: chain.from_iterable([repeat(twin.at, twin.part.needed) for twin in family])
        for name, family in families.items()
    }
    sheets = []
    for sheet in layout.sheets:
        covers = (at.part for at in sheet.placements if at.part in waiting)
        own = [list(islice(waiting[name], sheet.count)) for name in covers]
        for twins, count in (Counter(zip(*own, strict=True)) or {(): sheet.count}).items():
            inside = iter(twins)
            placements = (
                _true(at, next(inside)) if at.part in waiting else at for at in sheet.placements
            )
            sheets.append(Sheet(sheet.stock, placements, count))
    return sheets


def _true(cover: Placement, inside: Placement) -> Placement:
    x, y = np.array([inside.x, inside.y]) @ turning(cover.rotation, cover.mirrored)
    turn = -inside.rotation if cover.mirrored else inside.rotation
    return Placement(
        inside.part, cover.x + x, cover.y + y, (cover.rotation + turn) % 360, cover.mirrored
    )
