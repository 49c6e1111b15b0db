"""Yu's global strategies around SQP: swap (section 3.4.3) and insert (section 3.4.4)."""

import math
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

import numpy as np

from nest.compiled import Floats
from nest.geometry.bodies import boxes_of
from nest.geometry.problem import Arrangement
from nest.sqp.descent import descend, descend_by_slsqp
from nest.sqp.model import Task
from nest.sqp.polish import polish
from nest.strategies.worker import Setup, Worker

# The random start spreads the parts over a length that they would fill this well.
START_UTILIZATION = 0.5
# The cost is not the length, so an optimum this near the shortest may beat it once polished.
POLISH_WITHIN = 0.02


class Optimum(NamedTuple):
    cost: float
    arrangement: Arrangement


class _Strategy(Worker):
    whole_slsqp = False

    def __init__(self, setup: Setup, rng: np.random.Generator) -> None:
        super().__init__(setup, rng)
        import_module("scipy.optimize")  # Now, so that the run's limit on BLAS threads covers it.

    def _first_optimum(self) -> Task[Optimum]:
        return (yield from self._solve(self.setup.start or self._scattered(), [], "construct"))

    def _solve(
        self, start: Arrangement, changed: list[int], strategy: str, to_beat: float = math.inf
    ) -> Task[Optimum]:
        """Run SQP from `start`, and hand in the result if it is the shortest yet."""
        model, halt = self.model, self.setup.halt
        model.load(start)
        if self.whole_slsqp:
            cost = yield from descend_by_slsqp(model, halt)
        else:
            cost = yield from descend(model, changed, halt, to_beat)
        optimum = Optimum(cost, model.arrangement())
        if optimum.arrangement.length < (1 + POLISH_WITHIN) * self.shortest:
            polishing = polish(model, optimum.arrangement, precision=1e-3, to_beat=self.shortest)
            self.offer((yield from polishing), strategy)
        return optimum

    def _scattered(self) -> Arrangement:
        problem, count = self.problem, len(self.problem.kind_of)
        length = problem.area / problem.width / START_UTILIZATION
        x, y = self.rng.uniform(0, length, count), self.rng.uniform(0, problem.width, count)
        start = Arrangement(x, y, np.zeros(count), np.zeros(count, bool), length)
        return self._turned_at_random(start, list(range(count)))

    def _turned_at_random(self, arrangement: Arrangement, parts: list[int]) -> Arrangement:
        variants, kinds = self.setup.variants, self.problem.kind_of[parts]
        chosen = variants.table[self.rng.integers(variants.first[kinds], variants.first[kinds + 1])]
        degrees, mirrored = arrangement.degrees.copy(), arrangement.mirrored.copy()
        degrees[parts], mirrored[parts] = chosen["degrees"], chosen["mirrored"]
        return replace(arrangement, degrees=degrees, mirrored=mirrored)

    def _moved(
        self, arrangement: Arrangement, parts: list[int], x: Floats | float, y: Floats | float
    ) -> Arrangement:
        """SQP cannot get from one listed angle to another, so a moved part draws one anew."""
        moved = replace(arrangement, x=arrangement.x.copy(), y=arrangement.y.copy())
        moved.x[parts], moved.y[parts] = x, y
        kinds, kind_of = self.problem.kinds, self.problem.kind_of
        listed = [p for p in parts if kinds[kind_of[p]].part.rotations != "free"]
        return self._turned_at_random(moved, listed)


class Swap(_Strategy):
    """Iteration k tries up to k swaps. It takes the first to beat the best, else their best."""

    def run(self) -> Task[None]:
        best = current = yield from self._first_optimum()
        while True:
            chosen = Optimum(math.inf, current.arrangement)
            for _ in range(self.iterations + 1):
                base, pair = current.arrangement, self._random_pair()
                swapped = self._moved(base, pair, base.x[pair[::-1]], base.y[pair[::-1]])
                trial = yield from self._solve(swapped, pair, "swap", chosen.cost)
                chosen = min(chosen, trial, key=lambda optimum: optimum.cost)
                if chosen.cost < best.cost:
                    best = chosen
                    break
            current = chosen
            self.iterations += 1
            yield

    def _random_pair(self) -> list[int]:
        """Two parts, of different kinds if there are any: equal parts gain nothing by a swap."""
        kinds = self.problem.kind_of
        first = int(self.rng.integers(len(kinds)))
        others = np.flatnonzero(kinds != kinds[first])
        return [first, int(self.rng.choice(others if len(others) else len(kinds)))]


class Insert(_Strategy):
    """Each iteration moves the part that ends furthest right to x = 0, at the same height."""

    def run(self) -> Task[None]:
        current = (yield from self._first_optimum()).arrangement
        while True:
            self.model.load(current)
            last = int(boxes_of(self.model.bodies)[:, 2].argmax())
            inserted = self._moved(current, [last], 0.0, current.y[last])
            current = (yield from self._solve(inserted, [last], "insert")).arrangement
            self.iterations += 1
            yield


class WholeSwap(Swap):
    whole_slsqp = True


class WholeInsert(Insert):
    whole_slsqp = True
