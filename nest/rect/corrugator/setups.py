"""The set-ups that finish one, two or three orders from one roll.

A set-up is one run, or two runs that share an order: first beside a second order, and then beside
a third or alone.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from nest.rect.corrugator.orders import CorrugatorJob, Roll

Array = Any
# Stands in a list of orders where a set-up has fewer than three.
NONE = -1
TOLERANCE = 1e-9


class Setups(NamedTuple):
    """One row each: its three orders, their lanes in both runs, and the lengths of those."""

    orders: Array
    lanes: Array
    lengths: Array

    def only(self, chosen: Array) -> "Setups":
        return Setups(*(each[chosen] for each in self))


class SetupLister:
    def __init__(self, problem: CorrugatorJob, roll: Roll) -> None:
        self.problem, self.roll = problem, roll
        rows = [(o.length, o.width, o.quantity, o.most) for o in problem.orders] + [(1, 0, 0, 0)]
        self.length, self.width, self.needed, self.most = np.array(rows, float).T
        self.room = (roll.width - 2 * problem.margin) * (1 + TOLERANCE)

    def setups(self) -> Setups:
        """For each set of orders the cheapest, and shorter ones too if the roll may run out."""
        singles = [self._runs(count) for count in range(1, self.problem.knives + 1)]
        found = [self._sound(each) for each in (*singles, *self._two_runs(_joined(singles[:2])))]
        return self._unbeaten(_joined(found))

    def blanks(self, setups: Setups) -> Array:
        """By row, run and order."""
        cuts = np.floor(
            setups.lengths[:, :, None] / self.length[setups.orders][:, None] + TOLERANCE
        )
        return cuts * setups.lanes

    def costs(self, setups: Setups) -> Array:
        runs = (setups.lengths > 0).sum(axis=1)
        return self.roll.cost * setups.lengths.sum(axis=1) + self.problem.setup_cost * runs

    def scores(self, setups: Setups) -> Array:
        """Where overrun is sold, costs are scaled up to every order's greatest quantity."""
        if not self.problem.overrun_sold:
            return self.costs(setups)
        areas = (self.length * self.width)[setups.orders]
        made = (self.blanks(setups).sum(axis=1) * areas).sum(axis=1)
        return self.costs(setups) * (self.most[setups.orders] * areas).sum(axis=1) / made

    def _runs(self, count: int) -> Setups:
        """Every run of `count` orders that fits the roll, long enough to finish them all."""
        most = self.problem.max_lanes
        orders = np.array([*combinations(range(len(self.problem.orders)), count)], int).reshape(
            -1, count
        )
        lanes = np.array(
            [each for each in product(range(1, most + 1), repeat=count) if sum(each) <= most]
        ).reshape(-1, count)
        row, column = np.nonzero(self.width[orders] @ lanes.T <= self.room)
        setups = Setups(
            np.full((len(row), 3), NONE), np.zeros((len(row), 2, 3), int), np.zeros((len(row), 2))
        )
        setups.orders[:, :count], setups.lanes[:, 0, :count] = orders[row], lanes[column]
        setups.lengths[:, 0] = self._least_run(orders[row], lanes[column]).max(axis=1)
        return setups

    def _least_run(self, orders: Array, lanes: Array) -> Array:
        cuts = np.ceil(self.needed[orders] / np.maximum(lanes, 1))
        return np.maximum(cuts * self.length[orders], self.problem.min_run)

    def _two_runs(self, runs: Setups) -> Iterator[Setups]:
        for shared in range(len(self.problem.orders)):
            row, place = np.nonzero(runs.orders[:, :2] == shared)
            own, other, beside = (
                runs.lanes[row, 0, place],
                runs.orders[row, 1 - place],
                runs.lanes[row, 0, 1 - place],
            )
            length, least = self.length[shared], self._least_run(other, beside)
            least = np.maximum(least, length)
            longest = (self.most[other] // np.maximum(beside, 1) + 1) * self.length[other]
            # The shared order's cuts in each run: at least, and at most.
            low, high = (
                np.floor(least / length + TOLERANCE),
                np.where(other < 0, np.inf, np.ceil(longest / length - TOLERANCE) - 1),
            )
            possible = (other[:, None] > other) & (
                (own * low)[:, None] + own * low <= self.most[shared]
            )
            pairs = np.argwhere(
                possible & ((own * high)[:, None] + own * high >= self.needed[shared])
            )
            orders = np.column_stack([np.full(len(pairs), shared), other[pairs]])
            lanes = np.zeros((len(pairs), 2, 3), int)
            lanes[:, :, 0] = own[pairs]
            lanes[:, 0, 1], lanes[:, 1, 2] = beside[pairs].T
            for turns in ((0, 1), (1, 0)):
                cuts = low[pairs]
                for run in turns:
                    short = np.maximum(self.needed[shared] - (cuts * own[pairs]).sum(axis=1), 0)
                    cuts[:, run] = np.minimum(
                        cuts[:, run] + np.ceil(short / own[pairs[:, run]]),
                        np.maximum(high[pairs[:, run]], cuts[:, run]),
                    )
                yield self._unbeaten(
                    self._sound(Setups(orders, lanes, np.maximum(least[pairs], cuts * length)))
                )

    def _sound(self, setups: Setups) -> Setups:
        made, orders = self.blanks(setups).sum(axis=1), setups.orders
        within = ((self.needed[orders] <= made) & (made <= self.most[orders])).all(axis=1)
        return setups.only(within & (setups.lengths.sum(axis=1) <= self.roll.on_hand))

    def _unbeaten(self, setups: Setups) -> Setups:
        sets = np.sort(setups.orders + 1, axis=1) @ (len(self.length) ** np.arange(3))
        ranks = np.lexsort([self.scores(setups), sets])
        first = np.diff(sets[ranks], prepend=-1) != 0
        if np.isfinite(self.roll.on_hand):
            # Each set's lengths lie below all earlier sets', so one running minimum serves all.
            lengths = setups.lengths[ranks].sum(axis=1) / max(
                self.roll.on_hand, TOLERANCE
            ) - 2 * np.cumsum(first)
            first[1:] |= lengths[1:] < np.minimum.accumulate(lengths)[:-1]
        return setups.only(ranks[first])


def _joined(setups: list[Setups]) -> Setups:
    return Setups(*(np.concatenate(each) for each in zip(*setups, strict=True)))
