"""A job in, a route out.

Routes are tried in the order of `ROUTES`. The pieces that one route makes, and the stage that goes
on from it, can take only later ones. The last, the general search, takes every job.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nest.geometry.angles import rooms_of, slant_needed
from nest.geometry.pose_rules import has_choices, has_pose_rules
from nest.model.job import Job, grouped_by
from nest.model.layout import Layout
from nest.solve.compose.division import likely_repeats
from nest.solve.compose.pins import reason_to_pin
from nest.solve.core import estimates
from nest.solve.core.options import BAR_METHODS, PANEL_METHODS
from nest.strategies.corners.cover import may_tile
from nest.strategies.corners.holding import is_irregular


class Thresholds(NamedTuple):
    # Of the time: for a saw's plan of rectangles and of near rectangles, and for patterns, before
    # the general search goes on.
    saw_share: float = 0.6
    box_share: float = 0.3
    pattern_share: float = 0.5
    # With this many kinds, parts that fill this share of their boxes gain by a saw's plan. The
    # more kinds, the slower the general search, and the less they need to fill.
    box_kinds: tuple[int, ...] = (40, 100, 500)
    box_fills: tuple[float, ...] = (0.945, 0.9, 0.85)
    # From this many parts on, the general search no longer gets round a sheet or a job in time.
    large: int = 400
    # Patterns are tried from this many parts on a sheet, with this many copies of each.
    pattern_parts: int = 50
    pattern_copies: int = 25
    # From this many kinds on, rows come first, for about so many seconds, and so many more for
    # each part and each kind. On many sheets they get at least this share of the time.
    row_kinds: int = 80
    row_seconds: float = 0.5
    row_seconds_each: float = 0.003
    least_row_share: float = 0.3
    # With fewer kinds, and up to this many parts, they get so many seconds for a first layout, and
    # so many more for each kind. The general search does better from starts of its own.
    first_row_parts: int = 2000
    first_row_seconds: float = 0.1
    first_row_seconds_each: float = 0.02
    # The general search improves about this many sheets at a time. With more, and many kinds,
    # transfers come first, for this share of the time.
    searched_sheets: int = 3
    transfer_share: float = 0.8
    # With more parts than this, kits do better by patterns than by the general search.
    kit_pattern_parts: int = 150
    # A sheet is worth repeating if a job takes this many, or twice as many of large ones.
    least_repeats: int = 4
    # In a shorter run, trials of sections are too brief to tell anything.
    section_seconds: float = 8.0
    # With a second for so many parts, the general search does as well as sections.
    parts_a_second: float = 3.0
    # Full sheets are sought among at most so many different parts, and so many on a sheet.
    tiled_kinds: int = 300
    tiled_parts: int = 40
    # In a shorter run with more parts, looking for tight fits costs more than it gains.
    tight_fit_seconds: float = 1.5
    tight_fit_parts: int = 20


THRESHOLDS = Thresholds()
# The routes that keep to one direction, folds and matches, or leave those to later ones; and those
# that do once no direction or phase is left to choose.
HONOUR_POSE_RULES = ("clearance", "pins", "kits", "materials", "groups", "method", "search")
HONOUR_PINNED_POSES = ("repeated kits", "repeated sheets")


class Route(NamedTuple):
    """With a `share` of the time, the next route goes on from its result, or starts `afresh`."""

    name: str
    reason: str
    share: float | None = None
    afresh: bool = False


def route_for(
    job: Job, method: str, start: Layout | None, seconds: float, after: str | None = None
) -> Route:
    facts, names = _Facts(job, method, start, seconds), list(ROUTES)
    for name in names[names.index(after) + 1 if after else 0 :]:
        if facts.is_honoured_by(name) and (found := ROUTES[name](facts)):
            return Route(name, found) if isinstance(found, str) else Route(name, *found)
    raise AssertionError("The last route takes every job.")


@dataclass
class _Facts:
    job: Job
    method: str
    start: Layout | None
    seconds: float

    def is_honoured_by(self, route: str) -> bool:
        if route in HONOUR_POSE_RULES or not self.has_pose_rules:
            return True
        return route in HONOUR_PINNED_POSES and not has_choices(self.job)

    @cached_property
    def has_pose_rules(self) -> bool:
        return has_pose_rules(self.job)

    @cached_property
    def parts(self) -> float:
        return sum(estimates.likely_copies(self.job))

    @cached_property
    def parts_a_sheet(self) -> float:
        return estimates.parts_a_sheet(self.job)

    @cached_property
    def copies(self) -> float:
        return estimates.typical_copies(self.job)

    @property
    def has_many_kinds(self) -> bool:
        limits = THRESHOLDS
        return len(self.job.parts) >= limits.row_kinds and self.copies < limits.pattern_copies

    @cached_property
    def box_fill(self) -> float:
        return estimates.box_fill(self.job)

    @cached_property
    def has_locks(self) -> bool:
        return self.start is not None and any(each.locked for each in self.start.placements)

    @property
    def has_fillers(self) -> bool:
        job = self.job
        return job.objective == "min-material" and any(p.quantity != p.needed for p in job.parts)

    @cached_property
    def has_groups(self) -> bool:
        return bool(grouped_by(self.job, "same_sheet"))

    @cached_property
    def is_of_one_material(self) -> bool:
        materials = {part.material for part in self.job.parts}
        return len(materials) == 1 and all(stock.takes(*materials) for stock in self.job.stock)

    @property
    def seeks_kits(self) -> bool:
        return self.job.objective == "max-kits" and self.method != "polish"

    @property
    def seeks_plain_kits(self) -> bool:
        """Whether any sheets that hold whole kits will do."""
        is_bound = self.has_locks or self.has_groups or self.job.is_sawn
        return self.seeks_kits and self.is_of_one_material and not is_bound

    @cached_property
    def suits_a_saw(self) -> bool:
        job, limits = self.job, THRESHOLDS
        if (
            self.has_locks
            or self.has_pose_rules
            or any(each.squared().outline or each.flaws for each in job.stock)
        ):
            return False
        if self.box_fill < np.interp(len(job.parts), limits.box_kinds, limits.box_fills):
            return False
        rooms = rooms_of(job.stock, job.margin)
        return all(slant_needed(part, rooms) is None for part in job.parts)


# Why a route suits, with its share of the time if another goes on. Anything false if it does not.
Verdict = str | tuple[str, float] | tuple[str, float, bool] | None


def _clearance(facts: _Facts) -> Verdict:
    return "parts keep a clearance" if any(part.clearance for part in facts.job.parts) else None


def _repeated_kits(facts: _Facts) -> Verdict:
    repeats = facts.seeks_plain_kits and estimates.sheets_of_a_set(facts.job)
    return f"the best kits on {repeats} of the sheets can be cut again" if repeats else None


def _kit_patterns(facts: _Facts) -> Verdict:
    if facts.method == "cluster":
        return "the method is cluster"
    if not facts.seeks_plain_kits or facts.method != "auto" or facts.suits_a_saw:
        return None
    are_many = min(facts.parts, 2 * facts.parts_a_sheet) > THRESHOLDS.kit_pattern_parts
    return f"a sheet holds about {facts.parts_a_sheet:,.0f} parts" if are_many else None


def _kits(facts: _Facts) -> Verdict:
    return "the objective is max-kits" if facts.seeks_kits else None


def _materials(facts: _Facts) -> Verdict:
    return None if facts.is_of_one_material else "parts or stock are of several materials"


def _groups(facts: _Facts) -> Verdict:
    return "groups lie on one sheet each" if facts.has_groups and facts.method != "polish" else None


def _saw(facts: _Facts) -> Verdict:
    if facts.job.is_sawn:
        return "the parts are bars" if facts.job.is_bars else "the cuts are guillotine"
    is_named = facts.method in (*PANEL_METHODS, *BAR_METHODS)
    return f"the method is {facts.method}" if is_named else None


def _method(facts: _Facts) -> Verdict:
    return None if facts.method == "auto" else f"the method is {facts.method}"


def _full_sheets(facts: _Facts) -> Verdict:
    job, limits = facts.job, THRESHOLDS
    if job.objective != "min-material" or facts.start or facts.has_groups:
        return None
    if len(job.parts) > limits.tiled_kinds or all(each.flaws for each in job.stock):
        return None
    plain = estimates.area_of(job, [part.needed * may_tile(part) for part in job.parts])
    if plain < estimates.area_of(job, [part.needed for part in job.parts]) / 2 or not facts.parts:
        return None
    return "parts have few corners" if facts.parts_a_sheet <= limits.tiled_parts else None


def _tight_fits(facts: _Facts) -> Verdict:
    if facts.has_locks or facts.has_groups or (facts.start and not facts.start.unplaced):
        return None
    if facts.seconds < THRESHOLDS.tight_fit_seconds and facts.parts > THRESHOLDS.tight_fit_parts:
        return None
    return "stock is irregular" if any(map(is_irregular, facts.job.stock)) else None


def _repeated_sheets(facts: _Facts) -> Verdict:
    limits = THRESHOLDS
    if facts.parts <= limits.large / 2 or facts.copies < limits.pattern_copies or facts.has_locks:
        return None
    sheets = facts.parts / max(facts.parts_a_sheet, 1e-9)
    repeats = min(sheets, 2 * facts.copies) / (1 if facts.parts_a_sheet < limits.large else 2)
    if repeats < limits.least_repeats or facts.suits_a_saw:
        return None
    return f"about {facts.copies:,.0f} copies of each part fill about {sheets:,.0f} sheets"


def _sections(facts: _Facts) -> Verdict:
    limits, seconds = THRESHOLDS, facts.seconds
    is_ample = (
        facts.parts <= limits.large and facts.parts / limits.parts_a_second < seconds < np.inf
    )
    if facts.start is not None or seconds < limits.section_seconds or is_ample:
        return None
    suits = likely_repeats(facts.job) and not facts.suits_a_saw
    return f"a roll takes {facts.parts:,.0f} parts of few kinds" if suits else None


def _boxes_by_saw(facts: _Facts) -> Verdict:
    if not facts.suits_a_saw:
        return None
    share = THRESHOLDS.saw_share if facts.box_fill > 1 - 1e-9 else THRESHOLDS.box_share
    return f"the parts fill {facts.box_fill:.0%} of their boxes", share


def _rows(facts: _Facts) -> Verdict:
    limits, kinds = THRESHOLDS, len(facts.job.parts)
    if not facts.has_many_kinds:
        share = (limits.first_row_seconds + limits.first_row_seconds_each * kinds) / facts.seconds
        is_quick = facts.parts <= limits.first_row_parts
        return ("it gives a true nest at once", min(share, 1.0), True) if is_quick else None
    # The general search would drop the fillers, and be too slow to add them again.
    if facts.has_fillers and kinds > facts.seconds * limits.parts_a_second:
        return f"there are {kinds:,} kinds of part, and fillers", 1.0
    seconds = limits.row_seconds + limits.row_seconds_each * (facts.parts + kinds)
    # The depth maps of the next route need at least as long again to gain anything.
    share = seconds / max(facts.seconds - seconds, 1e-9)
    if facts.parts > limits.searched_sheets * facts.parts_a_sheet:
        share = max(share, limits.least_row_share)
    return f"there are {kinds:,} kinds of part", min(share, 1.0)


def _transfers(facts: _Facts) -> Verdict:
    job, start, limits = facts.job, facts.start, THRESHOLDS
    if start is None or start.unplaced or job.objective != "min-material" or facts.has_locks:
        return None
    if facts.has_fillers or any(s.is_roll for s in job.stock):
        return None
    sheets = sum(sheet.count for sheet in start.sheets)
    if (
        not facts.has_many_kinds
        or sheets <= limits.searched_sheets
        or facts.parts_a_sheet > limits.large
    ):
        return None
    return f"there are {sheets:,} sheets", limits.transfer_share


def _patterns(facts: _Facts) -> Verdict:
    limits, on_a_sheet = THRESHOLDS, facts.parts_a_sheet
    if on_a_sheet > limits.large:
        return f"a sheet holds about {on_a_sheet:,.0f} parts"
    has_copies = on_a_sheet >= limits.pattern_parts and facts.copies >= limits.pattern_copies
    if has_copies and facts.start is None:
        return f"parts have about {facts.copies:,.0f} copies each", limits.pattern_share
    if facts.parts > 2 * limits.large and not facts.has_many_kinds:
        return f"there are about {facts.parts:,.0f} parts", limits.pattern_share
    return None


ROUTES: dict[str, Callable[[_Facts], Verdict]] = {
    "clearance": _clearance,
    "pins": lambda facts: reason_to_pin(facts.job, facts.method, facts.start),
    "repeated kits": _repeated_kits,
    "kit patterns": _kit_patterns,
    "kits": _kits,
    "materials": _materials,
    "groups": _groups,
    "saw": _saw,
    "method": _method,
    "full sheets": _full_sheets,
    "tight fits": _tight_fits,
    "repeated sheets": _repeated_sheets,
    "sections": _sections,
    "boxes by saw": _boxes_by_saw,
    "rows": _rows,
    "transfers": _transfers,
    "patterns": _patterns,
    "search": lambda _: "it takes every job",
}
