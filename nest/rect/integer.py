"""The integer programme over a list of patterns."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from nest.rect.grid_job import ENDLESS, GridJob
from nest.rect.master import penalties
from nest.rect.plan import CutPattern, Row
from nest.rect.settings import SAW
from nest.sqp.highs import IntegerProgramme


class Selection(NamedTuple):
    """`bound` is the least cost, penalties included, that these patterns allow."""

    rows: list[Row]
    bound: float


def best_selection(
    order: GridJob,
    patterns: Sequence[CutPattern],
    seconds_left: Callable[[], float],
    *,
    strict: bool = False,
    at_cost: float | None = None,
) -> Selection:
    """How often to cut each pattern. Unless `strict`, the rows may hold more than may be cut.

    Set-ups count only if `strict`. With `at_cost`, it seeks the fewest patterns at that cost.
    """
    (unmet_costs, unit), count, items = penalties(order), len(patterns), len(order.parts)
    costs = np.array([pattern.cost for pattern in patterns]) / unit * (not order.by_value)
    uses = [
        p.uses_for(order.most) if strict else (-(-order.needed[p.items] // p.copies)).max()
        for p in patterns
    ]
    setups = count if strict and (order.job.setup_cost or at_cost is not None) else 0
    money = np.concatenate(
        [costs, unmet_costs, np.full(setups, order.job.setup_cost / unit * (not order.by_value))]
    )
    goal = money if at_cost is None else np.append(np.zeros(count + items), np.ones(setups))
    programme = IntegerProgramme(goal, np.concatenate([uses, order.needed, np.ones(setups)]))
    column = np.repeat(np.arange(count), [len(pattern.items) for pattern in patterns])
    item, copies = (
        np.concatenate([getattr(p, name) for p in patterns]) for name in ("items", "copies")
    )
    for k in range(items):
        own, most = item == k, order.most[k] if strict else np.inf
        programme.require(
            order.needed[k], most, np.append(column[own], count + k), np.append(copies[own], 1)
        )
    blanks = np.array([pattern.blank for pattern in patterns])
    for blank in np.flatnonzero(order.on_hand < ENDLESS // 2):
        programme.require(0, order.on_hand[blank], np.flatnonzero(blanks == blank), 1)
    for k in range(setups):
        programme.require(-np.inf, 0, [k, count + items + k], [1, -uses[k]])
    if at_cost is not None:
        programme.require(0, at_cost / unit + 1e-7, np.arange(len(money)), money)
    # The time left falls to 0 when the run is stopped. A run that must repeat has no clock.
    programme.highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(seconds_left() <= 0))
    seconds, longest = (
        seconds_left(),
        SAW.integer_seconds if at_cost is None else SAW.fewest_seconds,
    )
    values, bound = programme.solve(min(seconds / 2, longest) if np.isfinite(seconds) else seconds)
    rows = [(pattern, n) for pattern, n in zip(patterns, values or (), strict=False) if n > 0]
    return Selection(rows, max(bound, 0.0) * unit)
