"""Finds a short tour through stops that each have several ways in, and must precede others."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from nest.compiled.random import random_state
from nest.model.tracing import Points
from nest.toolpaths.order_kernels import MOST_REMOVED, Stops, Tour, anneal, choose_ways
from nest.toolpaths.spans import xy

# Steps of annealing for each stop: many on a small sheet, and fewer past a total.
MOST_STEPS, FEWEST_STEPS, AMPLE_TOTAL = 150, 6, 15_000
ROUNDS = 12
# The first and last temperature, as shares of a typical move.
HEAT = (0.35, 0.02)
PROBES, NEAR_PROBES = 8, 12
LOOSE_PENALTY = 0.5


class Stop(NamedTuple):
    """Way k starts at `starts[k]` and ends at `ends[k]`. `before` is a stop's place, or -1."""

    starts: Points
    ends: Points
    before: int = -1
    loose: Points = np.zeros(0, complex)


def tour_of(given: Sequence[Stop], home: complex, seed: int = 0) -> list[tuple[int, int]]:
    """Each stop's place in `given` and its way, in order. The same stops give the same tour."""
    if not given:
        return []
    stops, count = _arrays([*given, Stop(np.array([home]), np.array([home]))]), len(given)
    order = np.array([*_in_rows(stops), count])
    tour = Tour(order.copy(), order.copy(), stops.ways[:-1].copy(), np.zeros(count + 1))
    tour.following[order], tour.previous[order] = np.roll(order, -1), np.roll(order, 1)
    costs, sources = np.zeros(len(stops.starts)), np.zeros(len(stops.starts), np.int64)
    notes, ranks = np.zeros((5, 3 * MOST_REMOVED), np.int64), np.zeros(MOST_REMOVED)
    steps = min(MOST_STEPS * count, AMPLE_TOTAL + FEWEST_STEPS * count) // ROUNDS
    rng = random_state(np.random.default_rng(seed))
    least = travel = choose_ways(stops, tour, 0.0, costs, sources)
    best = deepcopy(tour)
    # Few steps cannot cool a hot tour down again.
    hottest = max(HEAT[0] * min(steps * ROUNDS / (MOST_STEPS * count), 1) ** 0.5, HEAT[1])
    for heat in np.geomspace(hottest, HEAT[1], ROUNDS):
        anneal(stops, tour, steps, heat * travel / count, notes, ranks, rng)
        if (travel := choose_ways(stops, tour, 0.0, costs, sources)) < least:
            least, best = travel, deepcopy(tour)
    choose_ways(stops, best, LOOSE_PENALTY, costs, sources)
    ways = (best.way - stops.ways[:-1]).tolist()
    return [(stop, ways[stop]) for stop in np.argsort(best.ranks)[1:].tolist()]


def _arrays(given: list[Stop]) -> Stops:
    home = len(given) - 1
    starts, ends, before, loose = zip(*given, strict=True)
    counts = np.array([len(each) for each in starts])
    ways = np.append(0, np.cumsum(counts))
    all_starts, all_ends = np.concatenate(starts), np.concatenate(ends)
    centres = np.add.reduceat(all_starts, ways[:-1]) / counts
    reach = np.abs(np.array([all_starts, all_ends]) - np.repeat(centres, counts)).max(axis=0)
    later = np.where(np.array(before) < 0, home, before)
    # Two stops are near if any of their entries are.
    probes = np.unique(ways[:home, None] + counts[:home, None] * np.arange(PROBES) // PROBES)
    owners, points = np.searchsorted(ways, probes, "right") - 1, xy(all_starts[probes])
    found = cKDTree(points).query(points, list(range(1, min(NEAR_PROBES, len(probes)) + 1)))[1]
    pairs = [np.repeat(owners, found.shape[1]), owners[found].ravel()]
    count = min(6, home)
    found = cKDTree(xy(centres[:home])).query(xy(centres[:home]), list(range(1, count + 1)))[1]
    first, second = np.hstack([pairs, [np.repeat(np.arange(home), count), found.ravel()]])
    codes = np.unique(np.append(first * home + second, second * home + first))
    codes = codes[codes // home != codes % home]
    return Stops(
        ways,
        all_starts,
        all_ends,
        centres,
        np.maximum.reduceat(reach, ways[:-1]),
        later,
        *_grouped(later[:home], np.arange(home), home),
        *_grouped(codes // home, codes % home, home),
        np.append(0, np.cumsum([len(each) for each in loose])),
        np.concatenate(loose),
    )


def _grouped(keys: Any, values: Any, most: int) -> tuple[Any, Any]:
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(most + 2)), values[order]


def _in_rows(stops: Stops) -> list[int]:
    """A first tour: up and down across the sheet, each stop just after those that precede it."""
    home = len(stops.before) - 1
    centres = stops.centres[:home] - stops.centres[:home].real.min()
    area = (np.ptp(centres.real) + 1) * (np.ptp(centres.imag) + 1)
    rows = centres.real // np.sqrt(3 * area / (stops.earlier[-1] - stops.earlier[-2]))
    keys = np.argsort(np.lexsort([np.where(rows % 2, -1, 1) * centres.imag, rows])).tolist()
    backwards, waiting = [], [home]
    while waiting:
        backwards.append(stop := waiting.pop())
        earlier = stops.earlier_stops[stops.earlier[stop] : stops.earlier[stop + 1]].tolist()
        # What has predecessors of its own goes first, so that a part's holes stay close to it.
        earlier.sort(
            key=lambda k: (stop != home and stops.earlier[k] == stops.earlier[k + 1], keys[k])
        )
        waiting += earlier
    return backwards[:0:-1]
