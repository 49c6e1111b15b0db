"""The methods for bars by name. Each gives the searches that run side by side."""

from collections.abc import Iterator

import numpy as np

from nest.compiled import Task
from nest.rect.bars.fills import PRICING, best_codes
from nest.rect.bars.heuristic import length_prices, sequential_rows
from nest.rect.bars.hybrid import Hybrid
from nest.rect.bars.listing import exactly
from nest.rect.grid_job import Blank
from nest.rect.master import Master
from nest.rect.plan import CutPattern, CutPlan
from nest.rect.rounding import column_generation, completed, dive
from nest.rect.sequential import fill_bar
from nest.rect.standing import Standing

# The shares of its bar that a pattern of the sequential heuristic must be worth.
GOALS = (0.99, 0.97, 0.998, 0.98, 0.995, 0.95, 0.9995, 0.9)
# Once the cost is proven or there is no more to try, this many rounds without a gain end a run.
PATIENCE, REGROUPS_A_ROUND, MOST_REGROUPED = 4, 25, 7
MOST_ITEMS = 2000
Searches = list[Task[None]]


def auto(standing: Standing, rngs: Iterator[np.random.Generator], workers: int) -> Searches:
    return [_cheapest(standing, next(rngs)), _simplest(standing, next(rngs))]


def named(name: str, standing: Standing, rng: np.random.Generator) -> Task[None]:
    if name == "columns":
        return column_generation(standing, PRICING, rng)
    return {"sequential": _sequential, "hybrid": _hybrid, "two-phase": _two_phases}[name](
        standing, rng
    )


def with_fillers(plan: CutPlan) -> CutPlan:
    """Fillers go into the free ends of all bars but the last, where freight costs nothing."""
    order, rows = plan.order, []
    left = order.most - np.maximum(plan.counts, order.needed)
    for pattern, count in plan.rows[:-1] if left.any() else ():
        caps = left // count * (order.freight[pattern.blank] == 0)
        unused = caps.copy()
        code = fill_bar(
            order, pattern.blank, unused, pattern.code, order.blanks[pattern.blank].length
        )
        left -= count * (caps - unused)
        rows.append((CutPattern(order, pattern.blank, code), count))
    return CutPlan(order, [*rows, plan.rows[-1]]) if rows else plan


def _cheapest(standing: Standing, rng: np.random.Generator) -> Task[None]:
    if len(standing.order.parts) <= MOST_ITEMS and standing.order.needed.any():
        yield from column_generation(standing, PRICING, rng, dives=3)
        yield from exactly(standing)
        if not standing.is_proven and not standing.order.job.setup_cost:
            yield from column_generation(standing, PRICING, rng)
    standing.has_answer = standing.is_exhausted = True


def _simplest(standing: Standing, rng: np.random.Generator) -> Task[None]:
    """Fewer patterns and a longer last offcut, at no more cost."""
    order, idle = standing.order, 0
    hybrid = (
        Hybrid(standing, rng)
        if not order.by_value and order.needed.mean() > 3 and len(order.parts) <= MOST_ITEMS
        else None
    )
    yield from _in_sequence(standing, GOALS[0], rng)
    while standing.plan.rows and (
        idle < PATIENCE
        or not (standing.is_proven or (standing.is_exhausted and not order.job.setup_cost))
    ):
        before = standing.plan
        for _ in range(REGROUPS_A_ROUND):
            yield from _regroup(standing, rng)
        if hybrid and (standing.is_proven or standing.is_exhausted):
            yield from hybrid.attempt()
        idle = 0 if standing.plan is not before else idle + 1
        yield


def _regroup(standing: Standing, rng: np.random.Generator) -> Task[None]:
    """Plan the pieces of a few patterns anew, mostly of rare ones."""
    plan = standing.plan
    rows = sorted(plan.rows, key=lambda row: rng.random() * row[1] ** 0.5 * row[0].fullness ** 4)
    kept = CutPlan(standing.order, rows[rng.integers(2, MOST_REGROUPED) :])
    fresh = yield from sequential_rows(
        kept.rest, length_prices(standing.order), rng.choice(GOALS), rng
    )
    standing.offer(kept.plus(fresh).trimmed(), "regroup")


def _in_sequence(standing: Standing, goal: float, rng: np.random.Generator) -> Task[None]:
    rows = yield from sequential_rows(standing.order, length_prices(standing.order), goal, rng)
    standing.offer(CutPlan(standing.order, rows).trimmed(), "sequential")


def _sequential(standing: Standing, rng: np.random.Generator) -> Task[None]:
    for goal in GOALS:
        yield from _in_sequence(standing, goal, rng)
        standing.has_answer = True


def _hybrid(standing: Standing, rng: np.random.Generator) -> Task[None]:
    yield from column_generation(standing, PRICING, rng, dives=1)
    hybrid, idle = Hybrid(standing, rng), 0
    while idle < 4 * PATIENCE and not standing.order.by_value:
        before = standing.plan
        yield from hybrid.attempt()
        idle = 0 if standing.plan is not before else idle + 1


def _two_phases(standing: Standing, rng: np.random.Generator) -> Task[None]:
    """Sweeney and Haessler: a flawed bar is cut if, at the prices of perfect stock, that pays."""
    order, plan = standing.order, CutPlan(standing.order, [])
    flawed = np.array([bool(blank.zones) for blank in order.blanks])
    master = Master(order, PRICING, ())
    for blank in np.flatnonzero(flawed).tolist():
        while (rest := plan.rest).on_hand[blank] and rest.needed.any():
            perfect = rest.rest(rest.needed, rest.most, rest.on_hand * ~flawed)
            prices = (yield from master.solve(perfect)).prices - order.freight[blank]
            codes = best_codes(order, blank, prices, rest.needed).codes
            if not codes or prices[list(codes[0])].sum() < order.prices[blank] * _quality(
                order.blanks[blank]
            ):
                break
            pattern = CutPattern(order, blank, codes[0])
            plan = plan.plus(
                [(pattern, min(-(-pattern.uses_for(rest.needed) // 2), int(rest.on_hand[blank])))]
            )
    rest = plan.rest
    perfect = rest.rest(rest.needed, rest.most, rest.on_hand * ~flawed)
    second = yield from dive(master, perfect, [], np.inf, None)
    standing.offer(completed(plan.plus(second.rows if second else [])), "two-phase")


def _quality(bar: Blank) -> float:
    """The share of a bar that counts: a graded stretch for half, and one of grade 0 not at all."""
    lost = sum((zone.end - max(zone.start, 0)) * (0.5 if zone.grade else 1.0) for zone in bar.zones)
    return max(1 - lost / bar.length, 0.0)
