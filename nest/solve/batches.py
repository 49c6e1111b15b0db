"""Many sheets of a few parts: fill one sheet well, cut it many times, and go on with the rest."""

import math
from dataclasses import replace

from nest.model.job import Job
from nest.model.layout import Layout, Sheet, copies_in
from nest.model.part import Part
from nest.solve import sizes
from nest.solve.relay import Relay
from nest.solve.routes import unbatched

# A sheet is offered this many times its share of each part, and prefers large ones by this power.
CHOICE, LARGE_FIRST = 1.35, 1.1
# Of the time left: for a sheet that stands for the whole job, and at least.
ROUND_SHARE, LEAST_SHARE = 0.4, 0.06
MOST_ROUNDS = 12
# The last sheets are nested together, up to this many or this many parts.
LAST_SHEETS, LAST_PARTS = 2.5, 80


class Batches(Relay):
    def run_all(self, job: Job, saved: Layout | None) -> None:
        first = self.budget.share(1.0)
        first.until_started = True
        self.leg(unbatched(job, saved), job, saved, first, options=self.options.but(workers=1))
        sheets, rest, whole = list[Sheet](), job, sizes.area_of(job, sizes.likely_copies(job))
        for _ in range(MOST_ROUNDS):
            if not self.wants_more() or not (sheet := self._best_sheet(rest, whole)):
                break
            sheets.append(sheet)
            rest = _rest_of(job, sheets)
        if not self.wants_more():
            return

        def take(found: Layout) -> None:
            self.take_if_valid(Layout(job, [*sheets, *found.sheets], found.unplaced), "repeat")

        if rest.parts and rest.stock:
            take(self.leg(unbatched(rest, None), rest, None, self.budget.share(0.9), take))
        else:
            take(Layout(job, []))
        if self.wants_more():
            self.leg(unbatched(job, self.best), job, self.best, self.budget.share(1.0))

    def _best_sheet(self, rest: Job, whole: float) -> Sheet | None:
        """With its count. None if too little is left for a sheet to repeat."""
        if not rest.parts or not rest.stock or (stock := sizes.main_stock(rest)).is_roll:
            return None
        copies = sizes.likely_copies(rest)
        area = sizes.area_of(rest, copies)
        cheaper = [
            each for each in rest.stock if sizes.unit_cost(each) < 0.999 * sizes.unit_cost(stock)
        ]
        spare = math.floor((area - sum(map(sizes.room_of, cheaper))) / stock.polygon.area / 0.9)
        count = min(area / stock.polygon.area / sizes.USUAL_DENSITY, stock.quantity or math.inf)
        if min(count, spare + 1) < LAST_SHEETS or sum(copies) < LAST_PARTS:
            return None
        by_value, largest = rest.objective == "max-value", max(part.area for part in rest.parts)
        needed = {p.name: (p.quantity or math.inf) if by_value else p.needed for p in rest.parts}
        offered = [
            replace(
                part,
                quantity=math.ceil(
                    min(
                        CHOICE
                        * needed[part.name]
                        * stock.polygon.area
                        / min(area, count * stock.polygon.area),
                        needed[part.name],
                        stock.polygon.area / part.area,
                    )
                ),
                min_quantity=None,
                value=part.worth if by_value else (part.area / largest) ** LARGE_FIRST,
            )
            for part in rest.parts
            if needed[part.name]
        ]
        one = replace(
            rest, parts=tuple(offered), stock=(replace(stock, quantity=1),), objective="max-value"
        )
        budget = self.budget.share(max(ROUND_SHARE * math.sqrt(area / whole), LEAST_SHARE))
        found = self.leg(unbatched(one, None), one, None, budget, lambda _: None)
        if not found.sheets:
            return None
        repeats = min(needed[name] / n for name, n in copies_in(found).items())
        most = min(repeats, stock.quantity or math.inf, spare if cheaper else math.inf)
        return replace(found.sheets[0], count=max(int(most), 1))


def _rest_of(job: Job, sheets: list[Sheet]) -> Job:
    cut = copies_in(Layout(job, sheets))

    def less(part: Part) -> Part:
        least = part.min_quantity and max(part.min_quantity - cut[part.name], 0)
        return replace(
            part, quantity=part.quantity and part.quantity - cut[part.name], min_quantity=least
        )

    parts = tuple(less(part) for part in job.parts if part.quantity != cut[part.name])
    return replace(job, parts=parts, stock=sizes.stock_left(job, sheets))
