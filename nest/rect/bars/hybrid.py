"""Haessler's hybrid: the sequential heuristic, held to the linear programme's prices and trim."""

import math

import numpy as np

from nest.compiled import Task
from nest.rect.bars.fills import PRICING
from nest.rect.bars.heuristic import length_prices, sequential_rows
from nest.rect.master import MasterProblem, Solution, whole_part
from nest.rect.plan import CutPlan, Row
from nest.rect.rounding import completed, dive, stock_cost
from nest.rect.shared_best import SharedBest


class Hybrid:
    """Each attempt allows itself some stock, and spends it on patterns that are cut often."""

    def __init__(self, shared: SharedBest, rng: np.random.Generator) -> None:
        self.shared, self.order, self.rng = shared, shared.order, rng
        self.master = MasterProblem(
            shared.order, PRICING, (pattern for pattern, _ in shared.plan.rows)
        )

    def attempt(self) -> Task[None]:
        order, plan = self.order, CutPlan(self.order, [])
        solution = yield from self.master.solve(order)
        limit = self._allowance(solution)
        while plan.missing.any() and solution.rows:
            rest, spare = plan.rest, limit - stock_cost(plan) - solution.cost
            share = max(spare, 0.0) / max(solution.cost, 1e-300)
            plain = length_prices(order)
            scale = min(solution.cost / float(rest.needed @ plain), 2.0)
            prices = 0.7 * solution.prices + 0.3 * scale * plain
            goal = 1 - 1e-4 - share * self.rng.uniform(0.3, 1.5)
            rows = yield from sequential_rows(rest, prices, goal, self.rng, to_the_end=False)
            rows, after = yield from self._longest_affordable(plan, rows, limit)
            if after is None:  # The programme's own most used patterns are always affordable.
                own = whole_part(rest, solution)
                if not own:
                    break
                rows = own[: 1 + len(own) // 8]
                after = yield from self.master.solve(plan.plus(rows).rest)
            plan, solution = plan.plus(rows), after
        rows = yield from sequential_rows(plan.rest, length_prices(order), 0.98, self.rng)
        self.shared.offer(completed(plan.plus(rows)), "hybrid")
        if dived := (yield from dive(self.master, order, list(plan.rows), math.inf, None)):
            self.shared.offer(dived, "hybrid")
        self.shared.has_answer = True

    def _allowance(self, root: Solution) -> float:
        """With free set-ups no more than the best plan takes. Otherwise, what some of them cost."""
        setup, least = self.order.job.setup_cost, self.shared.rounded(root.cost)
        if setup:
            return least + setup * len(root.rows) * self.rng.uniform(0.1, 0.8) ** 2
        best = self.shared.plan
        return stock_cost(best) if best.rows and not best.missing.any() else least

    def _longest_affordable(
        self, plan: CutPlan, rows: list[Row], limit: float
    ) -> Task[tuple[list[Row], Solution | None]]:
        """Drop the last patterns until the programme can meet the rest within `limit`."""
        low, high, best = 0, len(rows) + 1, None
        while high - low > 1:
            kept = (low + high) // 2
            trial = plan.plus(rows[:kept])
            room = limit - stock_cost(trial) + 1e-6 * self.master.unit
            solution = yield from self.master.solve(trial.rest, room)
            low, high, best = (kept, high, solution) if solution.cost <= room else (low, kept, best)
        return rows[:low], best
