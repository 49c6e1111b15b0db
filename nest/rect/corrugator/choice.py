"""Set partitioning: one set-up for each order, with the cost of each change of roll."""

import time

import numpy as np

from nest.model.errors import InputError, InvalidLayoutError
from nest.model.validate import shown
from nest.rect.corrugator.orders import CorrugatorJob
from nest.rect.corrugator.schedule import CorrugatorRun, Schedule, broken_rules
from nest.rect.corrugator.setups import NONE, SetupLister, Setups
from nest.sqp.highs import IntegerProgramme


def best_schedule(problem: CorrugatorJob, seconds: float) -> Schedule:
    started, listers = time.perf_counter(), [SetupLister(problem, roll) for roll in problem.rolls]
    found = [_worthwhile(lister, lister.setups()) for lister in listers]
    orders = np.concatenate([setups.orders for setups in found])
    rolls = np.repeat(np.arange(len(found)), [len(setups.orders) for setups in found])
    scores = np.concatenate(
        [*map(SetupLister.scores, listers, found), [r.change_cost for r in problem.rolls]]
    )
    # An order can be left out at a price, so that the message can name it.
    unit, count = float(scores.max()) or 1.0, len(problem.orders)
    costs = np.append(scores / unit, np.full(count, 10.0 * count))
    programme = IntegerProgramme(costs, np.ones(len(costs)))
    for order in range(count):
        own = np.flatnonzero((orders == order).any(axis=1))
        programme.require(1, 1, [*own, len(scores) + order], 1)
        for number in range(len(found)):
            using = own[rolls[own] == number]
            programme.require(-np.inf, 0, [*using, len(orders) + number], [1] * len(using) + [-1])
    for number, (roll, setups) in enumerate(zip(problem.rolls, found, strict=True)):
        if 0 < roll.on_hand < np.inf:
            programme.require(
                0, 1, np.flatnonzero(rolls == number), setups.lengths.sum(axis=1) / roll.on_hand
            )
    values, bound = programme.solve(max(seconds - time.perf_counter() + started, 1.0), None)
    taken = np.array(values or [0] * len(scores) + [1] * count, bool)
    reached = float(costs @ taken)
    gap = 0.0 if reached - bound <= 1e-6 * reached else (reached - max(bound, 0.0)) / reached
    if left_out := [
        shown(o.name) for o, out in zip(problem.orders, taken[len(scores) :], strict=True) if out
    ]:
        way_out = (
            "Allow more overrun, a shorter min_run or more paper on hand"
            + ", or more time" * (gap > 0)
        )
        raise InputError(
            f"no schedule makes order {', '.join(left_out)} within its bounds. {way_out}."
        )
    chosen = [setups.only(taken[: len(orders)][rolls == k]) for k, setups in enumerate(found)]
    return _schedule(problem, listers, chosen, gap)


def _worthwhile(lister: SetupLister, setups: Setups) -> Setups:
    """Less those that cost more than their orders do in two set-ups, and take no less paper."""
    rows = zip(
        setups.orders.tolist(),
        lister.scores(setups).tolist(),
        setups.lengths.sum(axis=1).tolist(),
        strict=True,
    )
    entries = [
        (frozenset(orders) - {NONE}, score, length * np.isfinite(lister.roll.on_hand))
        for orders, score, length in rows
    ]
    best = {orders: (score, length) for orders, score, length in reversed(entries)}

    def is_beaten(orders: frozenset[int], score: float, length: float) -> bool:
        halves = ((best.get(orders - {one}), best.get(frozenset([one]))) for one in orders)
        return any(a and b and a[0] + b[0] <= score and a[1] + b[1] <= length for a, b in halves)

    return setups.only(np.array([not is_beaten(*entry) for entry in entries], bool))


def _schedule(
    problem: CorrugatorJob, listers: list[SetupLister], chosen: list[Setups], gap: float
) -> Schedule:
    runs, cost, paper, made = [], 0.0, 0.0, 0.0
    for lister, setups in sorted(
        zip(listers, chosen, strict=True), key=lambda each: -each[0].roll.width
    ):
        roll, blanks = lister.roll, lister.blanks(setups)
        cost += float(lister.costs(setups).sum()) + roll.change_cost * bool(len(blanks))
        paper += roll.width * float(setups.lengths.sum())
        made += float((blanks.sum(axis=1) * (lister.length * lister.width)[setups.orders]).sum())
        for row, run in np.argwhere(setups.lengths > 0).tolist():
            lanes = setups.lanes[row, run]
            names = {k: problem.orders[setups.orders[row, k]].name for k in np.flatnonzero(lanes)}
            trim = round(roll.width - float(lanes @ lister.width[setups.orders[row]]), 9)
            counts = [
                {name: int(each[k]) for k, name in names.items()}
                for each in (lanes, blanks[row, run])
            ]
            runs.append(
                CorrugatorRun(roll.name, round(float(setups.lengths[row, run]), 9), trim, *counts)
            )
    for fault in broken_rules(problem, runs):
        raise InvalidLayoutError(f"the schedule failed its check: {fault}.")
    return Schedule(problem.units, cost, made / paper, gap, tuple(runs))
