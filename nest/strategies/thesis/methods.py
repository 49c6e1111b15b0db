"""Yu's global strategies around SQP: swap (section 3.4.3) and insert (section 3.4.4).

As there, sheets stand in a row along x, so the cost draws parts to the first ones.
"""

import math
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

import numpy as np

from nest.compiled import Task
from nest.geometry.plan import Arrangement, Plan
from nest.sqp.descent import descend, descend_by_slsqp
from nest.sqp.polish import cleared, polish
from nest.strategies.filling import completed, with_fillers
from nest.strategies.worker import Setup, Worker

# The random start spreads the parts over a length that they would fill this well.
START_UTILIZATION = 0.5
# The cost is not the length, so an optimum this near the shortest may beat it once polished.
POLISH_WITHIN = 0.02
MOST_EVICTIONS = 4
Sheets = list[Arrangement]


class Optimum(NamedTuple):
    cost: float
    sheets: Sheets


class _Strategy(Worker):
    whole_slsqp = False

    def __init__(self, setup: Setup, rng: np.random.Generator) -> None:
        super().__init__(setup, rng)
        import_module("scipy.optimize")  # Now, so that the run's limit on BLAS threads covers it.
        self.shortest: Plan | None = None  # before any parts are added to it

    def _first_optimum(self) -> Task[Optimum]:
        sheet_type = self.problem.plain_type
        if (
            self.setup.start is None
            and sheet_type
            and sheet_type.stock.is_roll
            and self.problem.needed.any()
        ):
            sheets = [self._scattered()]
        else:
            start = (yield from self.mended_start()).without_fillers()
            plan = yield from completed(self.placer, start, self.rng)
            yield from self._hand_in(plan, "construct")
            self.has_started, sheets = True, list(plan.sheets)
        solved = yield from self._solve(sheets, {k: [] for k in range(len(sheets))}, "construct")
        return solved if solved.cost < math.inf else Optimum(math.inf, sheets)

    def _solve(
        self,
        sheets: Sheets,
        changed: dict[int, list[int]],
        strategy: str,
        to_beat: float = math.inf,
    ) -> Task[Optimum]:
        """Run SQP on each sheet with `changed` parts. What a full sheet sheds goes on the next."""
        sheets, cost, offset = list(sheets), 0.0, 0.0
        shed: list[Arrangement] = []
        for index, sheet in enumerate(sheets):
            moved = changed.get(index, [] if shed else None)
            for part in shed:
                x, y = min(sheet.length + 0.3, sheet.type.length), min(part.y[0], sheet.type.width)
                sheet = sheet.plus(replace(part, x=np.array([x]), y=np.array([y])))
            shed, own_cost = [], float(sheet.ends @ sheet.ends)
            if moved is not None and len(sheet):
                own_cost = yield from self._descend(
                    sheet, moved, to_beat if len(sheets) == 1 else math.inf
                )
                sheet = self.model.arrangement()
                if index < len(sheets) - 1:
                    fitting = yield from self._shed_until_clear(sheet, shed)
                    if fitting is None:
                        return Optimum(math.inf, sheets)
                    sheet, own_cost = fitting, float(fitting.ends @ fitting.ends)
            cost += own_cost + offset * (2 * sheet.ends.sum() + offset * len(sheet))
            sheets[index], offset = sheet, offset + sheet.wall
        if any(map(len, sheets)):
            yield from self._polish_if_near_best(sheets, strategy)
        return Optimum(cost, list(Plan(self.problem, sheets).sheets))

    def _descend(self, sheet: Arrangement, moved: list[int], to_beat: float) -> Task[float]:
        self.model.load(sheet)
        if self.whole_slsqp:
            return (yield from descend_by_slsqp(self.model, self.setup.halt))
        return (yield from descend(self.model, moved, self.setup.halt, to_beat))

    def _shed_until_clear(self, sheet: Arrangement, shed: Sheets) -> Task[Arrangement | None]:
        for _ in range(MOST_EVICTIONS):
            clear = yield from cleared(self.model, sheet, sheet.type.length)
            if clear is not None:
                return clear
            sheet, worst = self.model.arrangement(), self.model.most_pressed()
            shed.append(sheet.only([worst]))
            sheet = sheet.only(np.arange(len(sheet)) != worst)
        return None

    def _polish_if_near_best(self, sheets: Sheets, strategy: str) -> Task[None]:
        *rest, last = Plan(self.problem, sheets).sheets
        to_beat = math.inf
        if self.shortest and len(self.shortest.sheets) == len(rest) + 1:
            to_beat = self.shortest.sheets[-1].length
        if last.length < (1 + POLISH_WITHIN) * to_beat:
            polished = yield from polish(self.model, last, precision=1e-3, to_beat=to_beat)
            if polished is not None:
                yield from self._hand_in(Plan(self.problem, [*rest, polished]), strategy)

    def _hand_in(self, plan: Plan, strategy: str) -> Task[None]:
        if plan.beats(self.shortest):
            self.shortest = plan
            if plan.missing.any():
                plan = yield from completed(self.placer, plan, self.rng)
            self.offer((yield from with_fillers(self.placer, plan)), strategy)

    def _scattered(self) -> Arrangement:
        problem, sheet_type = self.problem, self.problem.sheet_types[0]
        kinds = np.repeat(np.arange(len(problem.kinds)), problem.needed)
        length = problem.areas @ problem.needed / sheet_type.width / START_UTILIZATION
        x, y = (
            self.rng.uniform(0, length, len(kinds)),
            self.rng.uniform(0, sheet_type.width, len(kinds)),
        )
        return Arrangement(sheet_type, kinds, x, y, *self._random_angles(kinds), x)

    def _random_angles(self, kinds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        variants = self.setup.variants
        chosen = variants.table[self.rng.integers(variants.first[kinds], variants.first[kinds + 1])]
        return chosen["degrees"], chosen["mirrored"]

    def _moved(self, part: Arrangement, x: float, y: float) -> Arrangement:
        """SQP cannot get from one listed angle to another, so a moved part draws one anew."""
        if self.problem.kinds[part.kinds[0]].part.rotations != "free":
            degrees, mirrored = self._random_angles(part.kinds)
            part = replace(part, degrees=degrees, mirrored=mirrored)
        return replace(part, x=np.array([x]), y=np.array([y]))

    def _relocated(
        self, sheets: Sheets, moves: dict[tuple[int, int], tuple[int, float, float]]
    ) -> tuple[Sheets, dict[int, list[int]]]:
        """Move each (sheet, part) to a (sheet, x, y). Returns the sheets and their changes."""
        result, changed = list(sheets), dict[int, list[int]]()
        for index in {index for index, _ in moves}:
            staying = [k for k in range(len(sheets[index])) if (index, k) not in moves]
            result[index], changed[index] = sheets[index].only(staying), []
        for (index, part), (target, x, y) in moves.items():
            changed.setdefault(target, []).append(len(result[target]))
            result[target] = result[target].plus(self._moved(sheets[index].only([part]), x, y))
        return result, changed


class Swap(_Strategy):
    """Iteration k tries up to k swaps. It takes the first to beat the best, else their best."""

    def run(self) -> Task[None]:
        best = current = yield from self._first_optimum()
        while any(map(len, current.sheets)):
            chosen = Optimum(math.inf, current.sheets)
            for _ in range(self.iterations + 1):
                trial = yield from self._solve(*self._swapped(current.sheets), "swap", chosen.cost)
                chosen = min(chosen, trial, key=lambda optimum: optimum.cost)
                if chosen.cost < best.cost:
                    best = chosen
                    break
            current = chosen
            self.iterations += 1
            yield

    def _swapped(self, sheets: Sheets) -> tuple[Sheets, dict[int, list[int]]]:
        """Two parts change places, of different kinds if there are any: equal ones gain nothing."""
        parts = [(index, k) for index, sheet in enumerate(sheets) for k in range(len(sheet))]
        kinds = np.concatenate([sheet.kinds for sheet in sheets])
        first = int(self.rng.integers(len(kinds)))
        others = np.flatnonzero(kinds != kinds[first])
        pair = [parts[first], parts[self.rng.choice(others if len(others) else len(kinds))]]
        places = [(index, sheets[index].x[k], sheets[index].y[k]) for index, k in reversed(pair)]
        return self._relocated(sheets, dict(zip(pair, places, strict=True)))


class Insert(_Strategy):
    """Each iteration moves the part that ends furthest right to x = 0, at the same height."""

    def run(self) -> Task[None]:
        sheets = (yield from self._first_optimum()).sheets
        while any(map(len, sheets)):
            index = max(k for k, sheet in enumerate(sheets) if len(sheet))
            last, target = int(sheets[index].ends.argmax()), int(self.rng.integers(index + 1))
            y = sheets[index].y[last] * sheets[target].type.width / sheets[index].type.width
            moved = self._relocated(sheets, {(index, last): (target, 0.0, y)})
            optimum = yield from self._solve(*moved, "insert")
            sheets = optimum.sheets if optimum.cost < math.inf else sheets
            self.iterations += 1
            yield


class WholeSwap(Swap):
    whole_slsqp = True


class WholeInsert(Insert):
    whole_slsqp = True
