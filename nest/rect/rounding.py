"""From the linear programme to whole plans: fix some patterns, solve for the rest, and repeat."""

import math

import numpy as np

from nest.compiled import Task
from nest.rect.grid_job import GridJob
from nest.rect.integer import best_selection
from nest.rect.master import MasterProblem, Pricing, Solution, whole_part
from nest.rect.plan import CutPlan, Row
from nest.rect.sequential import at_once
from nest.rect.settings import SAW
from nest.rect.shared_best import SharedBest

STRATEGY = "columns"


def column_generation(
    shared: SharedBest, pricing: Pricing, rng: np.random.Generator, dives: int = SAW.dives
) -> Task[None]:
    """Prove a bound, and then dive for plans until one meets it."""
    order = shared.order
    master = MasterProblem(order, pricing, (pattern for pattern, _ in shared.plan.rows))
    total, setup = float(order.needed @ order.worths), order.job.setup_cost

    def note(bound: float) -> None:
        shared.prove(total - bound if order.by_value else bound + setup * bool(order.needed.any()))

    root = yield from master.solve(order, note=note)
    best, fixed = completed(CutPlan(order, whole_part(order, root))), list[Row]()
    shared.offer(best, STRATEGY)
    shared.has_answer = True
    for attempt in range(dives):
        if shared.is_proven:
            return
        # Set-ups are no part of the linear programme, so the plans of others set no limit.
        to_beat = min(
            _penalised_cost(master, each) for each in ([best] if setup else [best, shared.plan])
        )
        plan = yield from dive(
            master,
            order,
            fixed,
            to_beat - max(order.step, 1e-7 * to_beat),
            rng if attempt else None,
        )
        if plan is not None and shared.offer(plan, STRATEGY) | plan.beats(best):
            best = plan
        if (
            attempt == SAW.first_dives
            and len(master.patterns) < SAW.few_patterns
            and not shared.is_proven
        ):
            rows, _ = best_selection(order, master.patterns, shared.seconds_left)
            shared.offer(CutPlan(order, rows).trimmed(), STRATEGY)
        fixed = _released(fixed, rng)
        yield


def dive(
    master: MasterProblem,
    order: GridJob,
    fixed: list[Row],
    limit: float,
    rng: np.random.Generator | None,
) -> Task[CutPlan | None]:
    """Add to `fixed` until the order is met. None once the cost is sure to pass `limit`."""
    plan = CutPlan(order, fixed)
    while plan.missing.any():
        rest, spent = plan.rest, stock_cost(plan)
        room = limit - spent + 1e-6 * master.unit
        solution = yield from master.solve(rest, room)
        if solution.bound > room or solution.cost > room + 1e-3 * master.unit:
            return None
        if not solution.rows:
            break
        rows = whole_part(rest, solution) or [_rounded_up(rest, solution, rng)]
        fixed += rows
        plan = plan.plus(rows)
        yield
    return completed(plan)


def completed(plan: CutPlan) -> CutPlan:
    return plan.plus(at_once(plan.rest).rows).trimmed()


def _rounded_up(rest: GridJob, solution: Solution, rng: np.random.Generator | None) -> Row:
    uses = np.array([uses for _, uses in solution.rows])
    noise = rng.uniform(0.4, 1.0, len(uses)) if rng else 1.0
    return solution.rows[int((uses * noise).argmax())][0].within(rest.needed), 1


def _released(fixed: list[Row], rng: np.random.Generator) -> list[Row]:
    """Less the last few rows, where the dive went wrong, and one use of some others."""
    last = math.ceil(math.exp(rng.uniform(0, math.log(len(fixed) + 1))))
    kept, chance = fixed[:-last], last / max(len(fixed), 1) / 2
    rows = [(pattern, count - int(rng.random() < chance)) for pattern, count in kept]
    return [row for row in rows if row[1]]


def _penalised_cost(master: MasterProblem, plan: CutPlan) -> float:
    """What the linear programme would charge for `plan`."""
    return stock_cost(plan) + float(master.penalties @ plan.missing) * master.unit


def stock_cost(plan: CutPlan) -> float:
    """The part of its cost that the linear programme counts."""
    return 0.0 if plan.order.by_value else plan.cost - plan.order.job.setup_cost * len(plan.rows)
