"""A job in, a route out.

A job takes the first route of `ROUTES` that suits it and honours all its rules. The pieces that
this route makes, and the stage that goes on from it, take later ones.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from nest.check import check
from nest.model.layout import copies_in
from nest.report.words import counted
from nest.solve.compose.division import likely_repeats
from nest.solve.compose.free_parts import bound_share, filler_share, is_whole
from nest.solve.compose.pins import reason_to_pin
from nest.solve.compose.twins import families_of
from nest.solve.core import estimates
from nest.solve.core.facts import THRESHOLDS, Facts
from nest.solve.core.options import BAR_METHODS, PANEL_METHODS
from nest.solve.core.rules import EVERY_RULE, NO_RULE, Rule, free_parts, is_irregular
from nest.strategies.corners.cover import may_tile


class Suits(NamedTuple):
    """With a `share` of the time, the next route goes on from its result, or starts `afresh`."""

    reason: str
    share: float | None = None
    afresh: bool = False


class Route(NamedTuple):
    """`engine` is a function's path in this package, as some take a while to import.

    A route that `repeats` sheets, cells or a saw's strips gains so much that parts which it cannot
    take are set aside for its sake. The pieces of one that `restarts` may take any route.
    """

    name: str
    suits: Callable[[Facts], Suits | None]
    engine: str
    honours: Rule = EVERY_RULE
    repeats: bool = False
    restarts: bool = False


def route_for(facts: Facts, after: str | None = None) -> tuple[Route, Suits]:
    for route in _routes_after(after):
        if facts.is_within(route.honours) and (suits := route.suits(facts)):
            return route, suits
    raise AssertionError("The last routes take every job.")


def route_lost(facts: Facts) -> Route | None:
    """The route that the job would gain most by, if its rules keep it from that."""
    if not facts.rules or not facts.is_free_form:
        return None
    plain = replace(facts, rules=NO_RULE, start=facts.start if is_whole(facts.start) else None)
    suited = next((route for route in ROUTES if route.repeats and route.suits(plain)), None)
    return None if suited is None or facts.is_within(suited.honours) else suited


def passes_free_parts(after: str | None, route: Route) -> bool:
    """Whether the way to this route led past the one that sets bound parts aside."""
    passed = takewhile(lambda each: each is not route, _routes_after(after))
    return any(each.suits is _free_parts for each in passed)


def _routes_after(name: str | None) -> list[Route]:
    return ROUTES[[route.name for route in ROUTES].index(name) + 1 if name else 0 :]


def _if(condition: object, reason: str) -> Suits | None:
    return Suits(reason) if condition else None


def _takes_a_saw(facts: Facts) -> bool:
    return facts.is_within(Rule.FILLERS) and facts.has_box_like_parts


def _half_cut(facts: Facts) -> Suits | None:
    done = (each.part for each in facts.start.placements if each.done) if facts.start else ()
    has_holes = facts.job.parts_in_holes and any(facts.job.part(name).holes for name in done)
    return _if(has_holes, "parts with holes are cut already")


def _grain_runs(facts: Facts) -> Suits | None:
    return _if(any(part.grain_run for part in facts.job.parts), "grain runs on across fronts")


def _priorities(facts: Facts) -> Suits | None:
    if facts.method == "polish" or facts.job.objective == "max-kits":
        return None
    is_urgent = len({part.priority for part in facts.job.parts}) > 1
    return _if(is_urgent, "some parts are more urgent than others")


def _clearance(facts: Facts) -> Suits | None:
    return _if(any(part.clearance for part in facts.job.parts), "parts keep a clearance")


def _pins(facts: Facts) -> Suits | None:
    reason = reason_to_pin(facts) if Rule.CHOICES in facts.rules else None
    return Suits(reason) if reason else None


def _seeks_plain_kits(facts: Facts) -> bool:
    """Whether any sheets that hold whole kits will do."""
    return bool(_kits(facts)) and facts.is_of_one_material and not facts.job.is_sawn


def _repeated_kits(facts: Facts) -> Suits | None:
    repeats = _seeks_plain_kits(facts) and estimates.sheets_of_a_set(facts.job)
    return _if(repeats, f"the best kits on {repeats} of the sheets can be cut again")


def _cluster(facts: Facts) -> Suits | None:
    return _if(facts.method == "cluster", "the method is cluster")


def _kit_patterns(facts: Facts) -> Suits | None:
    if not _seeks_plain_kits(facts) or facts.method != "auto" or _takes_a_saw(facts):
        return None
    are_many = min(facts.parts, 2 * facts.parts_a_sheet) > THRESHOLDS.kit_pattern_parts
    return _if(are_many, f"a sheet holds about {facts.parts_a_sheet:,.0f} parts")


def _kits(facts: Facts) -> Suits | None:
    seeks_kits = facts.job.objective == "max-kits" and facts.method != "polish"
    return _if(seeks_kits, "the objective is max-kits")


def _materials(facts: Facts) -> Suits | None:
    return _if(not facts.is_of_one_material, "parts or stock are of several materials")


def _mend(facts: Facts) -> Suits | None:
    start = facts.start
    if start is None or facts.method != "auto" or not is_whole(start) or facts.job.is_sawn:
        return None
    kinds = {fault.kind for fault in check(start)}
    return _if(kinds and kinds <= {"overlap", "spacing", "edge"}, "the layout has overlaps")


def _saw(facts: Facts) -> Suits | None:
    if facts.job.is_sawn:
        return Suits("the parts are bars" if facts.job.is_bars else "the cuts are guillotine")
    return _if(facts.method in (*PANEL_METHODS, *BAR_METHODS), f"the method is {facts.method}")


def _method(facts: Facts) -> Suits | None:
    return _if(facts.method != "auto", f"the method is {facts.method}")


def _fillers(facts: Facts) -> Suits | None:
    job, start = facts.job, facts.start
    if Rule.FILLERS not in facts.rules or not facts.is_free_form or _takes_a_saw(facts):
        return None
    if start and any(count > job.part(name).needed for name, count in copies_in(start).items()):
        return None
    if filler_share(job, facts.seconds) > THRESHOLDS.most_for_fillers:
        return None
    gains = facts.parts and (facts.has_many_kinds or _sections(facts))
    return _if(gains, "the needed parts nest better alone")


def _full_sheets(facts: Facts) -> Suits | None:
    job, limits, start = facts.job, THRESHOLDS, facts.start
    if job.objective != "min-material" or not facts.is_free_form or is_whole(start):
        return None
    if facts.seconds < limits.least_seconds:
        return None
    if len(job.parts) > limits.tiled_kinds or all(each.flaws for each in job.stock):
        return None
    plain = sum(part.needed * part.area for part in free_parts(job) if may_tile(part))
    if plain < estimates.area_of(job, [part.needed for part in job.parts]) / 2:
        return None
    return _if(facts.parts_a_sheet <= limits.tiled_parts, "parts have few corners")


def _tight_fits(facts: Facts) -> Suits | None:
    limits = THRESHOLDS
    is_hurried = facts.seconds < limits.tight_fit_seconds and facts.parts > limits.tight_fit_parts
    if is_whole(facts.start) or is_hurried:
        return None
    sheets = (each for each in facts.job.stock if not each.is_roll)
    return _if(any(map(is_irregular, sheets)), "stock is irregular")


def _twins(facts: Facts) -> Suits | None:
    job = facts.job
    if not facts.is_free_form or facts.start is not None or job.objective != "min-material":
        return None
    if facts.parts < THRESHOLDS.least_free_parts or facts.seconds < THRESHOLDS.twin_seconds:
        return None
    spared = 0 if facts.has_box_like_parts else sum(len(each) - 1 for each in families_of(job))
    shapes = counted(len(job.parts) - spared, "shape")
    reason = f"the {len(job.parts):,} kinds of part have only {shapes}"
    return _if(spared >= THRESHOLDS.twin_share * len(job.parts), reason)


def _free_parts(facts: Facts) -> Suits | None:
    lost = route_lost(facts) if facts.parts >= THRESHOLDS.least_free_parts else None
    if lost is None or bound_share(facts.job, facts.start) > THRESHOLDS.most_bound:
        return None
    return Suits(f"the route {lost.name} cannot take the others")


def _repeated_sheets(facts: Facts) -> Suits | None:
    limits = THRESHOLDS
    if facts.parts <= limits.large / 2 or facts.copies < limits.pattern_copies:
        return None
    repeats = min(facts.sheets, 2 * facts.copies) / (1 if facts.parts_a_sheet < limits.large else 2)
    reason = f"about {facts.copies:,.0f} copies of each part fill about {facts.sheets:,.0f} sheets"
    return _if(repeats >= limits.least_repeats and not _takes_a_saw(facts), reason)


def _sections(facts: Facts) -> Suits | None:
    limits, seconds = THRESHOLDS, facts.seconds
    is_ample = facts.parts <= limits.large and facts.parts / limits.parts_a_second < seconds
    is_ample = (is_ample or facts.copies < limits.section_copies) and seconds < np.inf
    if facts.start is not None or seconds < limits.section_seconds or is_ample:
        return None
    suits = likely_repeats(facts.job) and not _takes_a_saw(facts)
    return _if(suits, f"a roll takes {facts.parts:,.0f} parts of few kinds")


def _boxes_by_saw(facts: Facts) -> Suits | None:
    if not facts.has_box_like_parts:
        return None
    share = THRESHOLDS.saw_share if facts.box_fill > 1 - 1e-9 else THRESHOLDS.box_share
    share = 1.0 if facts.seconds < THRESHOLDS.least_seconds else share
    return Suits(f"the parts fill {facts.box_fill:.0%} of their boxes", share)


def _rows_lead(facts: Facts) -> bool:
    """Whether rows do the most of the work, and not only give a first layout."""
    if Rule.SAME_SHEET in facts.rules:  # Packing the groups first leaves the rest to a saw.
        return facts.has_many_kinds and not facts.has_box_like_parts
    lacks_patterns = not facts.is_within(ANY_STOCK | Rule.LOCKS)
    return facts.has_many_kinds or (lacks_patterns and facts.parts > THRESHOLDS.large)


def _rows(facts: Facts) -> Suits | None:
    limits, kinds, has_groups = THRESHOLDS, len(facts.job.parts), Rule.SAME_SHEET in facts.rules
    if not facts.is_free_form or (has_groups and estimates.has_one_sheet(facts.job)):
        return None
    if not _rows_lead(facts):
        if facts.parts > limits.first_row_parts and not has_groups:
            return None
        return Suits("it gives a true nest at once", 0.0, True)
    # The general search would drop the fillers, and be too slow to add them again.
    if Rule.FILLERS in facts.rules and kinds > facts.seconds * limits.parts_a_second:
        return Suits(f"there are {kinds:,} kinds of part, and fillers", 1.0)
    seconds = limits.row_seconds + limits.row_seconds_each * (facts.parts + kinds)
    # The depth maps of the next route need at least as long again to gain anything.
    share = seconds / max(facts.seconds - seconds, 1e-9)
    if facts.sheets > limits.searched_sheets:
        share = max(share, limits.least_row_share)
    return Suits(f"there are {facts.parts:,.0f} parts of {kinds:,} kinds", min(share, 1.0))


def _transfers(facts: Facts) -> Suits | None:
    job, start, limits = facts.job, facts.start, THRESHOLDS
    if start is None or not is_whole(start) or job.objective != "min-material":
        return None
    if not (facts.is_free_form and facts.has_many_kinds and _rows_lead(facts)):
        return None
    if facts.parts_a_sheet > limits.large or any(each.is_roll for each in job.stock):
        return None
    sheets = sum(sheet.count for sheet in start.sheets)
    reason = f"there are {sheets:,} sheets"
    if Rule.SAME_SHEET in facts.rules:  # The general search cannot go on from them.
        return _if(sheets > 1, reason)
    return Suits(reason, limits.transfer_share) if sheets > limits.searched_sheets else None


def _groups(facts: Facts) -> Suits | None:
    return _if(Rule.SAME_SHEET in facts.rules, "groups lie on one sheet each")


def _patterns(facts: Facts) -> Suits | None:
    limits, on_a_sheet = THRESHOLDS, facts.parts_a_sheet
    if on_a_sheet > limits.large:
        return Suits(f"a sheet holds about {on_a_sheet:,.0f} parts")
    has_copies = on_a_sheet >= limits.pattern_parts and facts.copies >= limits.pattern_copies
    if has_copies and not is_whole(facts.start):
        return Suits(f"parts have about {facts.copies:,.0f} copies each", limits.pattern_share)
    if facts.parts > 2 * limits.large and not facts.has_many_kinds:
        return Suits(f"there are about {facts.parts:,.0f} parts", limits.pattern_share)
    return None


ANY_STOCK = Rule.IRREGULAR | Rule.FILLERS
LINES = Rule.FOLDS | Rule.MATCHES
NO_GROUPS = ~Rule.SAME_SHEET

ROUTES = [
    Route("half-cut", _half_cut, "compose.half_cut.without_holes"),
    Route("grain runs", _grain_runs, "compose.grain_runs.with_runs_as_parts"),
    Route("priorities", _priorities, "compose.priorities.by_priority"),
    Route("clearance", _clearance, "compose.clearance.with_grown_parts"),
    Route("pins", _pins, "compose.pins.with_pins"),
    Route("repeated kits", _repeated_kits, "compose.kits.in_sets_of_sheets", ANY_STOCK | LINES),
    Route("cluster", _cluster, "compose.kits.by_kit_patterns", ANY_STOCK | Rule.LOCKS),
    Route("kit patterns", _kit_patterns, "compose.kits.by_kit_patterns", ANY_STOCK),
    Route("kits", _kits, "compose.kits.by_ever_more_kits"),
    Route("materials", _materials, "compose.materials.by_material"),
    Route("mend", _mend, "compose.mending.mended_first", NO_GROUPS),
    Route("saw", _saw, "runners.rectangles.by_saw", ANY_STOCK),
    Route("method", _method, "runners.shapes.search", NO_GROUPS),
    Route("fillers", _fillers, "compose.free_parts.with_fillers_last"),
    Route("full sheets", _full_sheets, "compose.corners.by_full_sheets"),
    Route("tight fits", _tight_fits, "compose.corners.by_tight_fits", NO_GROUPS),
    Route("twins", _twins, "compose.twins.with_twins_as_copies", NO_GROUPS),
    Route("free parts", _free_parts, "compose.free_parts.with_free_parts_apart", NO_GROUPS),
    Route(
        "repeated sheets",
        _repeated_sheets,
        "compose.batches.by_repeated_sheets",
        ANY_STOCK | LINES,
        repeats=True,
    ),
    Route("sections", _sections, "compose.sections.by_sections", NO_RULE, repeats=True),
    Route("boxes by saw", _boxes_by_saw, "runners.rectangles.by_saw", Rule.FILLERS, repeats=True),
    Route("rows", _rows, "runners.many_kinds.on_rows"),
    Route(
        "transfers", _transfers, "compose.last_sheet.by_transfers", ~Rule.CHOICES & ~Rule.FILLERS
    ),
    Route("groups", _groups, "compose.groups.by_whole_groups", restarts=True),
    Route(
        "patterns",
        _patterns,
        "runners.many_shapes.by_patterns",
        ANY_STOCK | Rule.LOCKS,
        repeats=True,
    ),
    Route("search", lambda _: Suits("it takes every job"), "runners.shapes.search", NO_GROUPS),
]
