"""The most whole kits: by patterns on a large sheet, or by asking for ever more of them."""

import math
from collections import Counter
from dataclasses import replace

from nest.model import limits
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.layout import Layout, Sheet, Unplaced, copies_in
from nest.model.validate import shown
from nest.solve import sizes
from nest.solve.budget import Budget
from nest.solve.relay import Callback, Relay
from nest.solve.routes import engine_for, has_locks, is_of_one_material, large, suits_a_saw

# With more parts than this, patterns do better than the general engine.
PATTERN_PARTS = 150
# Equal sheets are nested in groups that hold about this many kits and parts, and repeated.
GROUP_KITS, GROUP_PARTS = 12, 60
# Of the time left, for a step of more than one kit.
LEAP_SHARE = 0.25


class Kits(Relay):
    def run_all(self, job: Job, saved: Layout | None) -> None:
        self.job, self.left_out = job, ""
        if saved is not None:
            self.take_if_valid(saved, "start")
        group = None if has_locks(saved) or job.is_sawn else _group_of(job)
        if group is None:
            self._solve(
                job, saved, self.budget.share(1.0), lambda each: self.take_if_valid(each, "kits")
            )
        else:
            self._in_groups(job, *group)
        if self.best is None or not self.best.sheets:
            reason = self.left_out or self._obstacle(job)
            raise InputError(f"not one kit fits: {reason}. Use larger stock, or more of it.")

    def _in_groups(self, job: Job, group: Job, repeats: int) -> None:
        def repeated(found: Layout) -> list[Sheet]:
            return [replace(sheet, count=sheet.count * repeats) for sheet in found.sheets]

        others = sizes.stock_left(
            job, [Sheet(group.stock[0].name, (), (group.stock[0].quantity or 0) * repeats)]
        )
        share = 0.75 if others else 1.0
        found = self._solve(
            group, None, self.budget.share(share), lambda each: self._take(repeated(each))
        )
        sheets = repeated(found)
        rest = replace(job, stock=sizes.stock_left(job, sheets))
        if rest.stock and sizes.most_kits(rest) >= 1 and not (sheets and self.budget.spent()):
            self._solve(
                rest, None, self.budget.share(1.0), lambda each: self._take([*sheets, *each.sheets])
            )

    def _take(self, sheets: list[Sheet]) -> None:
        self.take_if_valid(Layout(self.job, sheets), "kits")

    def _solve(self, job: Job, saved: Layout | None, budget: Budget, take: Callback) -> Layout:
        many = (
            sum(sizes.likely_copies(job)) > PATTERN_PARTS
            and sizes.parts_a_sheet(job) > PATTERN_PARTS / 2
        )
        patterned = (
            many and is_of_one_material(job) and not suits_a_saw(job) and not has_locks(saved)
        )
        if self.options.method == "cluster" or (patterned and self.options.method == "auto"):
            found = self.leg(large, job, saved, budget, take)
            take(found)
            if found.sheets or self.options.method == "cluster":
                return found
        return self._climb(job, saved, budget, take)

    def _climb(self, job: Job, saved: Layout | None, budget: Budget, take: Callback) -> Layout:
        """Each step is a job of least material, and ends as soon as it has placed all."""
        best = saved or Layout(job, [])
        most = (limits.SAWN_PARTS if job.is_sawn else limits.PARTS) // sum(
            p.needed for p in job.parts
        )
        top = min(math.floor(sizes.most_kits(job) * (1 + 1e-9)), most)
        low, high, is_valid = best.kits or 0, top + 1, saved is not None and best is self.best
        low, kits, quick = low * is_valid, max(low + is_valid, int(0.6 * top), 1), True
        while low < top and not (low and budget.spent()):
            is_last = kits == low + 1 and not quick
            share = budget.share(1.0 if is_last else LEAP_SHARE)
            share.until_started = quick
            found = self._attempt(job, kits, best, share)
            if not found.unplaced:
                best, low = Layout(job, found.sheets), kits
                take(best)
            elif is_last:
                entry = found.unplaced[0]
                self.left_out = f"part {shown(entry.part)} is left out, as {entry.reason}"
                break
            else:
                high = kits
            if high <= low + 1:
                high, quick = min(top, low + max(1, (top - low) // 2)) + 1, False
            kits = (low + high + 1) // 2 if high > low + 2 else low + 1
        if low == top and job is self.job:
            self.budget.stop("optimum")
        return best

    def _attempt(self, job: Job, kits: int, start: Layout, budget: Budget) -> Layout:
        parts = tuple(replace(p, quantity=kits * p.needed, min_quantity=None) for p in job.parts)
        order = replace(job, parts=parts, objective="min-material")
        saved = _with_the_rest_unplaced(order, start) if start.sheets else None
        engine = engine_for(order, self.options.method, saved)
        return self.leg(engine, order, saved, budget, lambda found: not found.unplaced)

    def _obstacle(self, job: Job) -> str:
        if self.options.method == "cluster":
            return "its cluster is larger than the stock. The auto method may fit its parts"
        largest = max(job.parts, key=lambda part: part.needed * part.area)
        return f"its parts, above all {shown(largest.name)}, have more area than the stock"


def _with_the_rest_unplaced(order: Job, start: Layout) -> Layout:
    missing = Counter({part.name: part.needed for part in order.parts}) - copies_in(start)
    return Layout(order, start.sheets, [Unplaced(name, count) for name, count in missing.items()])


def _group_of(job: Job) -> tuple[Job, int] | None:
    """The job for a few sheets of the main stock, and its repeats, if there are two or more."""
    stock = sizes.main_stock(job)
    if not is_of_one_material(job) or not stock.quantity:
        return None
    one = replace(job, stock=(replace(stock, quantity=1),))
    kits, parts = sizes.USUAL_DENSITY * sizes.most_kits(one), sum(sizes.likely_copies(one))
    sheets = math.ceil(max(min(GROUP_KITS / kits, 5 * GROUP_PARTS / parts), 1.5 / kits, 1))
    if stock.quantity < 2 * sheets:
        return None
    return replace(job, stock=(replace(stock, quantity=sheets),)), stock.quantity // sheets
