"""A roll's job as one section that is cut several times, and the parts that are over."""

import math
from dataclasses import dataclass, replace

from nest.model.job import Job
from nest.model.layout import Layout, Placement, Sheet, Unplaced
from nest.solve import sizes

# Parts in a section: at least, at best and at most. More take the search too long.
FEWEST_PARTS, BEST_PARTS, MOST_PARTS = 24, 60, 130
# With fewer different parts, small cells do better. With more, trials take too long to start.
FEWEST_KINDS, MOST_KINDS = 3, 40
# A section is at least this many parts long, and all of them hold this share of the job's area.
LEAST_COLUMNS, LEAST_COVER = 2.5, 0.6


@dataclass(frozen=True)
class Division:
    job: Job
    repeats: int
    section: Layout
    over: Layout

    @classmethod
    def of(cls, job: Job, repeats: int) -> "Division":
        """With nothing placed yet."""
        shares = zip(*(divmod(part.needed, repeats) for part in job.parts), strict=True)
        return cls(job, repeats, *(Layout(_with_quantities(job, each), []) for each in shares))

    @property
    def length(self) -> float:
        joints = self.repeats - (not self.over.sheets)
        pieces = self.repeats * self.section.used_length + self.over.used_length
        return pieces + joints * (self.job.spacing - 2 * self.job.margin)

    @property
    def utilization(self) -> float:
        section, over = (each.utilization * each.used_length for each in (self.section, self.over))
        return (self.repeats * section + over) / self.length if section else 0.0

    def end_to_end(self) -> Layout:
        job, placements, start = self.job, list[Placement](), 0.0
        unplaced: dict[str, Unplaced] = {}
        for piece in [self.section] * self.repeats + [self.over]:
            for sheet in piece.sheets:
                placements += [
                    Placement(each.part, each.x + start, each.y, each.rotation, each.mirrored)
                    for each in sheet.placements
                ]
                start += piece.used_length - 2 * job.margin + job.spacing
            for each in piece.unplaced:
                earlier = unplaced[each.part].quantity if each.part in unplaced else 0
                unplaced[each.part] = replace(each, quantity=each.quantity + earlier)
        sheets = [Sheet(job.stock[0].name, placements)] if placements else []
        return Layout(job, sheets, unplaced.values())


def likely_repeats(job: Job) -> list[int]:
    """First those whose sections have a handy size and leave little over. Often there is none."""
    copies, (roll, *others) = [part.needed for part in job.parts], job.stock
    is_plain = job.objective == "min-material" and roll.is_roll and not (others or roll.flaws)
    total, kinds = sum(copies), sum(map(bool, copies))
    has_fillers = any(part.quantity != part.needed for part in job.parts)
    if has_fillers or not (is_plain and total > MOST_PARTS and FEWEST_KINDS <= kinds <= MOST_KINDS):
        return []
    whole, merits = sizes.area_of(job, copies), {}
    breadth = sum(part.needed * part.area**1.5 for part in job.parts) / whole
    across = (roll.width or 0.0) * breadth * total * sizes.USUAL_DENSITY / whole
    fewest = max(FEWEST_PARTS, LEAST_COLUMNS * across)
    for repeats in range(max(total // (2 * MOST_PARTS), 2), int(total / fewest) + 1):
        section = tuple(count // repeats for count in copies)
        size, covered = sum(section), repeats * sizes.area_of(job, section) / whole
        if fewest <= size <= MOST_PARTS and covered >= LEAST_COVER:
            merits[section] = covered - 0.1 * abs(math.log(size / BEST_PARTS)), repeats
    return [repeats for _, repeats in sorted(merits.values(), reverse=True)]


def _with_quantities(job: Job, quantities: tuple[int, ...]) -> Job:
    wanted = zip(job.parts, quantities, strict=True)
    parts = tuple(replace(part, quantity=n, min_quantity=None) for part, n in wanted if n)
    return replace(job, parts=parts)
