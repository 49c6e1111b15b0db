"""The fewest lays for an order, and then the least fabric, at given lengths of markers."""

from time import perf_counter

import numpy as np

from nest.compiled import Ints
from nest.compiled.random import random_state
from nest.lays.anneal import LayCosts, LayCounts, anneal, length_of, state_of
from nest.lays.clock import PlanClock

STAGES = 40
# Steps of one annealing: for each number in the plan, at least and at most; and in all.
STEPS_A_NUMBER, MOST_STEPS, STEPS_A_SECOND = (1000, 20_000), 20_000_000, 10_000_000
# The share of the time limit for one annealing, and how often a small one is tried.
TIME_SHARE, TRIES = 0.015, 4
# In garments' lengths: the last heat, the first for mending a plan, and the first penalty.
COLD, WARM, FIRST_PENALTY = 0.3, 2.0, 2.0


class CountSearch:
    def __init__(self, clock: PlanClock, rng: np.random.Generator, least_lays: int) -> None:
        self.clock, self.rng, self.least_lays = clock, rng, least_lays

    def best(self, costs: LayCosts, start: LayCounts | None) -> LayCounts:
        """Counts that fill the order, and are no worse than `start`."""
        counts, step = start or _one_colour_a_lay(costs), 1
        if start is None and len(counts.ratios) > self.least_lays:
            step = len(counts.ratios) - self.least_lays
        while len(counts.ratios) > self.least_lays:
            lays = max(len(counts.ratios) - step, self.least_lays)
            step = len(counts.ratios) - lays
            if fewer := self._annealed(costs, counts, lays, TRIES if step == 1 else 1):
                counts = fewer
            elif step == 1:
                break
            else:
                step //= 2
        found = [
            counts,
            self._annealed(costs, counts, len(counts.ratios), 1),
            self.mended(costs, counts),
        ]
        return min(filter(None, found), key=lambda each: rank_of(costs, each))

    def mended(self, costs: LayCosts, counts: LayCounts) -> LayCounts:
        """Much the same counts, suited to new lengths."""
        return self._run(costs, counts, WARM) or counts

    def _annealed(
        self, costs: LayCosts, counts: LayCounts, lays: int, tries: int
    ) -> LayCounts | None:
        fullest = np.argsort(-counts.ratios.sum(axis=1) * counts.plies.sum(axis=1), kind="stable")
        start = LayCounts(counts.ratios[fullest[:lays]], counts.plies[fullest[:lays]])
        steps = self._steps(start)
        for _ in range(max(tries, min(TRIES * tries, self._most_steps() // steps))):
            if found := self._run(costs, start, max(costs.most_plies / 4, WARM)):
                return found
            if self.clock.share_spent() > 0.5:
                break
        return None

    def _most_steps(self) -> int:
        seconds = self.clock.seconds
        return int(min(MOST_STEPS, TIME_SHARE * (seconds or np.inf) * STEPS_A_SECOND))

    def _steps(self, counts: LayCounts) -> int:
        least, most = ((counts.ratios.size + counts.plies.size) * n for n in STEPS_A_NUMBER)
        return min(max(least, min(most, self._most_steps())), MOST_STEPS)

    def _run(self, costs: LayCosts, start: LayCounts, hot: float) -> LayCounts | None:
        state, random = state_of(costs, start), random_state(self.rng)
        garment = float(costs.areas.mean() * costs.rates[-1] + costs.ends / len(costs.rates))
        # In the end, one missing garment is worth a ply of any marker.
        ply = min(
            costs.areas.max() * costs.rates[-1] * len(costs.rates) + costs.ends, costs.longest
        )
        heats = garment * np.geomspace(hot, COLD, STAGES)
        penalties = np.geomspace(FIRST_PENALTY * garment, max(ply, 3 * garment), STAGES)
        before = perf_counter()
        anneal(costs, state, random, 1, 0.0, penalties[-1])
        self.clock.waited(perf_counter() - before)
        for heat, penalty in zip(heats, penalties, strict=True):
            anneal(costs, state, random, self._steps(start) // STAGES, heat, penalty)
        anneal(costs, state, random, self._steps(start) // STAGES, 0.0, 10 * penalties[-1])
        used = state.best_plies.any(axis=1) & state.best_ratios.any(axis=1)
        if np.isinf(state.record[0]):
            return None
        return LayCounts(state.best_ratios[used], state.best_plies[used])


def rank_of(costs: LayCosts, counts: LayCounts) -> tuple[int, float]:
    """Lays, and fabric."""
    lengths = [length_of(costs, counts.ratios, lay) for lay in range(len(counts.ratios))]
    return len(lengths), float(counts.plies.sum(axis=1) @ lengths)


def _one_colour_a_lay(costs: LayCosts) -> LayCounts:
    """A plan that always exists: garments that need about as many plies share a marker."""
    ratios, plies = list[Ints](), list[Ints]()
    for colour, wanted in enumerate(costs.demand.tolist()):
        stacks = [
            (min(count - done, costs.most_plies), size)
            for size, count in enumerate(wanted)
            for done in range(0, count, costs.most_plies)
        ]
        for number, (height, size) in enumerate(sorted(stacks, reverse=True)):
            garment = np.eye(len(wanted), dtype=np.int64)[size]
            if number and length_of(costs, (ratios[-1] + garment)[None], 0) <= costs.longest:
                ratios[-1] += garment
            else:
                ratios.append(garment)
                plies.append(height * np.eye(len(costs.demand), dtype=np.int64)[colour])
    return LayCounts(np.array(ratios), np.array(plies))
