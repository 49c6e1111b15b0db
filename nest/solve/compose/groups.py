"""Groups that must lie on one sheet each.

Whole groups are packed onto sheets, the largest first, as into bins. Whether they fit is asked of
the later routes, a sheet at a time, so none of those needs to know the rule. Loose parts then fill
those sheets, and what is left of them is an ordinary job.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from nest.model.job import Job, grouped_by
from nest.model.layout import Layout, Sheet, copies_in, notes_of, with_notes
from nest.model.part import Part
from nest.model.stock import Stock
from nest.model.validate import shown
from nest.solve.compose.one_sheet import Copies, OneSheet, copies_on
from nest.solve.compose.pieces import changed, rest_of, with_rest_unplaced
from nest.solve.compose.settings import COMPOSE
from nest.solve.core import estimates
from nest.solve.core.incumbent import Incumbent, OnGain
from nest.solve.core.run import Engine, Run


def by_whole_groups(run: Run, start: Layout | None, solve: Engine) -> None:
    job, budget, rng = run.job, run.budget, np.random.default_rng(run.options.seed)
    free = replace(job, groups=tuple((n, replace(g, same_sheet=False)) for n, g in job.groups))
    if start is not None:
        run.best.offer(start, "start")
    if _nested_on_the_only_sheet(run, free, start, solve):
        return

    def pack(stage: Run, start: Layout | None, noise: dict[str, float]) -> None:
        _Packing(stage, free, solve).pack(start, noise)

    # Quick packings in slightly different orders find the one that is worth the time.
    best_noise, until = dict[str, float](), COMPOSE.orders_share * budget.seconds
    for number in range(min(len(job.groups), COMPOSE.group_orders)):
        if number and (not run.wants_more() or (budget.elapsed > until and not budget.iterations)):
            break
        noise = {name: math.exp(rng.normal(0, 0.25 * bool(number))) for name, _ in job.groups}
        before = run.layout
        run.run_stage(partial(pack, noise=noise), job, start, until_started=True)
        best_noise = noise if run.layout is not before or not number else best_noise
    if run.wants_more():
        run.run_stage(partial(pack, noise=best_noise), job, start)


def _nested_on_the_only_sheet(run: Run, free: Job, start: Layout | None, solve: Engine) -> bool:
    """Where one sheet or roll takes all, the rule costs nothing. False if it does not."""
    job, stock = run.job, run.job.stock[0]
    area = estimates.area_of(job, estimates.likely_copies(job))
    is_the_only = len(job.stock) == 1 and (stock.is_roll or stock.quantity == 1)
    if len(job.stock) > 1 or not (is_the_only or area <= stock.polygon.area):
        return False
    is_done = False

    def take(found: Incumbent, layout: Layout) -> None:
        nonlocal is_done
        if not layout.unplaced and (is_the_only or job.objective == "min-material"):
            is_done = True
            run.best.offer(Layout(job, layout.sheets), found.strategy)

    sheets, first = OneSheet(run, free, solve), start.sheets[0] if start and start.sheets else None
    if start is None or sum(sheet.count for sheet in start.sheets) <= 1:
        sheets.nested(free, stock, first, None, take)
    if is_done and run.wants_more() and run.layout:
        sheets.nested(free, stock, next(iter(run.layout.sheets), None), 1.0, take)
    return is_done and run.layout is not None


class _Packing:
    def __init__(self, run: Run, free: Job, solve: Engine) -> None:
        self.run, self.job, self.one = run, free, OneSheet(run, free, solve)
        self.by_value = free.objective == "max-value"
        self.groups = grouped_by(run.job, "same_sheet")
        self.stock = {each.name: each for each in free.stock}
        self.sheets: list[Sheet] = []
        self.reasons: dict[str, str] = {}
        self.best_fill = estimates.USUAL_DENSITY
        self.area_to_come = estimates.area_of(free, estimates.likely_copies(free))

    def pack(self, start: Layout | None, noise: dict[str, float]) -> None:
        waiting = self._keep_locked(start)
        for name in sorted(waiting, key=lambda each: -self._priority(each) * noise[each]):
            if (copies := self._copies_of(name)) and not self._place(copies):
                reason = f"no sheet was found that holds all of its group {shown(name)}"
                self.reasons |= dict.fromkeys(copies, reason)
        self.sheets.sort(key=lambda sheet: (self.stock[sheet.stock].is_roll, -self._fill(sheet)))
        self._fill_all()
        self._finish()

    def _copies_of(self, group: str) -> Copies:
        """For max-value, a group without a limit is left to the filling."""
        copies = {p.name: p.quantity if self.by_value else p.needed for p in self.groups[group]}
        return Counter() if None in copies.values() else +Counter[str](copies)

    def _priority(self, group: str) -> float:
        copies = self._copies_of(group)
        worth = sum(count * self.job.part(name).worth for name, count in copies.items())
        return worth / (self._area(copies) or 1.0) if self.by_value else self._area(copies)

    def _keep_locked(self, start: Layout | None) -> list[str]:
        """A group with a locked part joins it. Returns the other groups."""
        waiting = list(self.groups)
        for sheet in start.sheets if start else ():
            locked = tuple(each for each in sheet.placements if each.locked)
            kept, own = Sheet(sheet.stock, locked), {self.job.part(p.part).group for p in locked}
            for name in [each for each in waiting if each in own]:
                waiting.remove(name)
                copies = copies_on(kept) | self._copies_of(name)
                kept = self.one.holding(self.stock[sheet.stock], copies, kept, 0.3) or kept
                reason = f"no room was found beside the locked parts of its group {shown(name)}"
                self.reasons |= dict.fromkeys(self._copies_of(name), reason)
            self.sheets += [kept] * sheet.count * bool(locked)
        return waiting

    def _place(self, copies: Copies) -> bool:
        """On the fullest sheet that takes them, or else on a new one of the cheapest stock."""
        share, patient_tries = self._share_for(self._area(copies)) / 3, 2
        # Past the time, only an answer is wanted.
        tries = COMPOSE.group_tries if self.run.budget.whole_left > 0 else 1
        for index in sorted(range(len(self.sheets)), key=lambda k: -self._fill(self.sheets[k])):
            sheet = self.sheets[index]
            stock, together = self.stock[sheet.stock], copies + copies_on(sheet)
            if (fill := self._area(together) / _room(stock)) > 1 + 1e-6:
                continue
            # Of many sheets, only a few are tried, and the last tries go to the surer ones.
            is_bold = fill > self.best_fill + COMPOSE.bolder_fill * (tries - 2)
            if not tries or (is_bold and len(self.sheets) > COMPOSE.group_tries):
                continue
            tries -= 1
            is_patient = patient_tries > 0 and fill < self.best_fill + 2 * COMPOSE.bolder_fill
            patient_tries -= is_patient
            if found := self.one.holding(stock, together, sheet, share if is_patient else None):
                self.sheets[index], self.best_fill = found, max(self.best_fill, fill)
                return True
        for stock in (
            s for s in self._spare_stock() if self._area(copies) <= _room(s) * (1 + 1e-6)
        ):
            if found := self.one.holding(stock, copies, None, max(share, COMPOSE.group_share)):
                self.sheets.append(found)
                return True
        return False

    def _fill_all(self) -> None:
        """For max-value, groups that were not packed whole fill sheets too, and then new ones."""
        for index, sheet in enumerate(self.sheets):
            if self.by_value or not self.stock[sheet.stock].is_roll:
                self.sheets[index] = self._filled(self.stock[sheet.stock], sheet) or sheet
        for name in [each.name for each in self._spare_stock()] if self.by_value else ():
            while any(part.group in self.groups for part in self._offered(self.sheets)):
                is_left = any(each.name == name for each in self._spare_stock())
                if not (found := is_left and self._filled(self.stock[name], None)):
                    break
                self.sheets.append(found)

    def _filled(self, stock: Stock, sheet: Sheet | None) -> Sheet | None:
        offered = self._offered([each for each in self.sheets if each is not sheet])
        own = copies_on(sheet)
        if not self.by_value:
            needed = [part for part in offered if part.needed]
            offered = [changed(p, quantity=p.needed, min_quantity=None, value=None) for p in needed]
        if not self.by_value:
            # A sample of all sizes does as well as hundreds of kinds, and is quick to prepare.
            step = len(offered) // COMPOSE.offered_kinds + 1
            offered = sorted(offered, key=lambda part: -part.area)[len(self.sheets) % step :: step]
        if all(part.quantity == own[part.name] for part in offered):
            return sheet
        share = self._share_for(_room(stock) - self._area(own)) / 2
        return self.one.filled(stock, sheet, Counter() if self.by_value else own, offered, share)

    def _offered(self, sheets: list[Sheet]) -> list[Part]:
        """What these sheets leave of the parts that may go onto another."""
        used = {self.job.part(each.part).group for sheet in sheets for each in sheet.placements}
        closed = self.groups.keys() & used if self.by_value else self.groups.keys()
        return [part for part in rest_of(self.job, sheets).parts if part.group not in closed]

    def _finish(self) -> None:
        """Nest the loose parts that are left. Without any, the last sheet is nested once more."""
        loose = [part for part in self._offered(self.sheets) if part.group not in self.groups]
        has_rest, sheets = any(self.by_value or part.needed for part in loose), self.sheets
        names, spare = {part.name for part in loose}, self._spare_stock()
        if not (has_rest and spare):
            packed = with_rest_unplaced(self.run.job, sheets, self.reasons)
            self.run.best.offer(packed, "groups")
        if sheets and not self.by_value and (not has_rest or self.stock[sheets[-1].stock].is_roll):
            *before, last = sheets
            rest, take = self._rest_after(
                before, names | copies_on(last).keys(), must_fit=bool(spare)
            )
            choices = [*([] if has_rest else self._cheaper(rest, last)), self.stock[last.stock]]
            for left, stock in zip(range(len(choices), 0, -1), choices, strict=True):
                share = 1 / (left + bool(has_rest and spare))
                found = self.one.nested(rest, stock, last if left == 1 else None, share, take)
            # What the roll cannot take goes on other stock. If it takes all, that may be cheaper.
            if found and found.unplaced and copies_on(last) <= copies_in(found):
                sheets = [*before, *found.sheets]
        rest, take = self._rest_after(sheets, names)
        if has_rest and rest.parts and rest.stock and not self.run.is_over():
            self.run.run_stage(self.one.solve, rest, None, on_gain=take)
        elif has_rest:
            self.run.best.offer(with_rest_unplaced(self.run.job, sheets, self.reasons), "groups")

    def _rest_after(
        self, sheets: list[Sheet], names: set[str], must_fit: bool = False
    ) -> tuple[Job, OnGain]:
        """The job of these parts that the sheets leave, and what joins its layouts to them."""

        def take(found: Incumbent, layout: Layout) -> None:
            if must_fit and layout.unplaced:
                return
            reasons = self.reasons | {each.part: each.reason for each in layout.unplaced}
            whole = with_rest_unplaced(self.run.job, [*sheets, *layout.sheets], reasons)
            self.run.best.offer(with_notes(whole, notes_of(layout)), found.strategy)

        rest = rest_of(self.job, sheets)
        return replace(rest, parts=tuple(p for p in rest.parts if p.name in names)), take

    def _cheaper(self, rest: Job, sheet: Sheet) -> list[Stock]:
        """A few kinds of sheet that might hold the same parts for less."""
        own, area = self.stock[sheet.stock], self._area(copies_on(sheet))
        if own.is_roll or any(each.locked for each in sheet.placements):
            return []
        cheaper = [s for s in rest.stock if s.price(area / (s.width or 1.0)) < own.price(0)]
        return sorted((s for s in cheaper if _room(s) >= area * (1 - 1e-6)), key=_room)[:4]

    def _share_for(self, area: float) -> float:
        """Of the time left, for placing this much of the area that is to come."""
        share = min(area / self.area_to_come, 1.0)
        self.area_to_come = max(self.area_to_come - area, 1e-300)
        return max(share, 0.01)

    def _spare_stock(self) -> list[Stock]:
        left = estimates.stock_left(self.job, self.sheets)
        return sorted(left, key=lambda s: (estimates.price_class(s), -_room(s)))

    def _area(self, copies: Copies) -> float:
        return sum(count * self.job.part(name).area for name, count in copies.items())

    def _fill(self, sheet: Sheet) -> float:
        return self._area(copies_on(sheet)) / _room(self.stock[sheet.stock])


def _room(stock: Stock) -> float:
    return math.inf if stock.is_roll else stock.polygon.area
