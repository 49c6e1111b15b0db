"""What the choice of a route goes by: facts about a job, and the thresholds for them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nest.geometry.angles import rooms_of, slant_needed
from nest.model.job import Job
from nest.model.layout import Layout
from nest.solve.core import estimates
from nest.solve.core.rules import Rule, rules_in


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
    least_row_share: float = 0.6
    # With fewer kinds, and up to this many parts, they only construct a first layout. The general
    # search does better from starts of its own.
    first_row_parts: int = 2000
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
    # With fewer copies of a part, or a second for so many parts, the general search does as well.
    section_copies: int = 8
    parts_a_second: float = 3.0
    # Full sheets are sought among at most so many different parts, and so many on a sheet.
    tiled_kinds: int = 300
    tiled_parts: int = 40
    # With less time, there is none to set up a second search, or one for full sheets.
    least_seconds: float = 0.1
    # In a shorter run with more parts, looking for tight fits costs more than it gains.
    tight_fit_seconds: float = 1.5
    tight_fit_parts: int = 20
    # Twins are nested as copies in a run of so many seconds, if that spares this share of kinds.
    twin_seconds: float = 2.0
    twin_share: float = 0.4
    # Free parts are nested apart from this many on, if rules bind at most this share of the job.
    least_free_parts: int = 30
    most_bound: float = 0.5
    # In a run so short that fillers need more than this share of it, rows add them as they go.
    most_for_fillers: float = 0.25


THRESHOLDS = Thresholds()


@dataclass
class Facts:
    job: Job
    method: str
    start: Layout | None
    seconds: float
    rules: Rule

    @classmethod
    def of(cls, job: Job, method: str, start: Layout | None, seconds: float) -> "Facts":
        rules = rules_in(job, start)
        if method == "polish":  # It moves no part to another sheet.
            rules &= ~Rule.SAME_SHEET
        return cls(job, method, start, seconds, rules)

    def is_within(self, honoured: Rule) -> bool:
        return not self.rules & ~honoured

    @cached_property
    def parts(self) -> float:
        return sum(estimates.likely_copies(self.job))

    @cached_property
    def parts_a_sheet(self) -> float:
        return estimates.parts_a_sheet(self.job)

    @cached_property
    def copies(self) -> float:
        return estimates.typical_copies(self.job)

    @cached_property
    def box_fill(self) -> float:
        return estimates.box_fill(self.job)

    @property
    def sheets(self) -> float:
        return self.parts / max(self.parts_a_sheet, 1e-9)

    @property
    def has_many_kinds(self) -> bool:
        limits = THRESHOLDS
        return len(self.job.parts) >= limits.row_kinds and self.copies < limits.pattern_copies

    @property
    def is_free_form(self) -> bool:
        """Whether any engine for shapes may nest it."""
        return self.method == "auto" and not self.job.is_sawn

    @cached_property
    def is_of_one_material(self) -> bool:
        materials = set(map(self.job.material_of, self.job.parts))
        return len(materials) == 1 and all(stock.takes(*materials) for stock in self.job.stock)

    @cached_property
    def has_box_like_parts(self) -> bool:
        job, limits = self.job, THRESHOLDS
        if self.box_fill < np.interp(len(job.parts), limits.box_kinds, limits.box_fills):
            return False
        rooms = rooms_of(job.stock, job.margin)
        return all(slant_needed(part, rooms) is None for part in job.parts)
