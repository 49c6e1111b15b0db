"""The order of the cuts and the way into each, for short travel.

Short strings of neighbouring cuts are taken out and put back at their cheapest place and entry,
under simulated annealing, after Christiaens and Vanden Berghe's string removals (2020).
"""

import math
from typing import Any, NamedTuple

from nest.compiled import Floats, Ints, inlined, kernel, subroutine
from nest.compiled.random import RandomState, below, uniform

MOST_REMOVED, LONGEST_STRING, MOST_STRINGS = 12, 5, 3
# The chance of passing over a place, so that the same cuts can go back differently.
BLINK = 0.03


class Stops(NamedTuple):
    """Stop k has the ways from `ways[k]` up to `ways[k + 1]`; `earlier` and `near` count alike.

    The last stop is home. A stop is cut `before` another, or before home. Once it is cut, the
    ring of its `corners` is loose.
    """

    ways: Ints
    starts: Any
    ends: Any
    centres: Any
    radii: Floats
    before: Ints
    earlier: Ints
    earlier_stops: Ints
    near: Ints
    near_stops: Ints
    rings: Ints
    corners: Any


class Tour(NamedTuple):
    """A linked list from home to home. `ranks` rise along it, and are negative off it."""

    following: Ints
    previous: Ints
    way: Ints
    ranks: Floats


@inlined
def _distance(a: complex, b: complex) -> float:
    return math.sqrt((a.real - b.real) ** 2 + (a.imag - b.imag) ** 2)


@inlined
def _hop(stops: Stops, tour: Tour, a: int, b: int) -> float:
    is_home = b == len(tour.way) - 1
    return 0.0 if is_home else _distance(stops.ends[tour.way[a]], stops.starts[tour.way[b]])


@subroutine
def _best_way(stops: Stops, tour: Tour, a: int, stop: int, b: int) -> tuple[float, int]:
    """The travel from `a` through `stop` to `b`, and the way that gives it."""
    here, there = stops.ends[tour.way[a]], stops.starts[tour.way[b]]
    onward, least, best = 0.0 if b == len(tour.way) - 1 else 1.0, math.inf, 0
    for way in range(stops.ways[stop], stops.ways[stop + 1]):
        cost = _distance(here, stops.starts[way]) + onward * _distance(stops.ends[way], there)
        if cost < least:
            least, best = cost, way
    return least, best


@inlined
def _link(tour: Tour, a: int, stop: int, rank: float) -> None:
    b = tour.following[a]
    tour.following[a], tour.previous[stop], tour.following[stop], tour.previous[b] = (
        stop,
        a,
        b,
        stop,
    )
    tour.ranks[stop] = rank


@inlined
def _unlink(tour: Tour, stop: int) -> None:
    a, b = tour.previous[stop], tour.following[stop]
    tour.following[a], tour.previous[b], tour.ranks[stop] = b, a, -1.0


@subroutine
def _rank(tour: Tour) -> None:
    stop = len(tour.way) - 1
    for rank in range(len(tour.way)):
        tour.ranks[stop] = rank
        stop = tour.following[stop]


@subroutine
def _limits(stops: Stops, tour: Tour, stop: int, out: Ints, count: int) -> tuple[int, int]:
    """The stops on the tour that this one must follow and precede, also through those off it."""
    home = len(tour.way) - 1
    first, last = home, stops.before[stop]
    while tour.ranks[last] < 0:
        last = stops.before[last]
    for k in range(count):
        above = out[k]
        while above != stop and tour.ranks[above] < 0:
            above = stops.before[above]
        if above == stop:
            for each in range(stops.earlier[out[k]], stops.earlier[out[k] + 1]):
                if tour.ranks[stops.earlier_stops[each]] > tour.ranks[first]:
                    first = stops.earlier_stops[each]
    return first, last


@subroutine
def _put_back(
    stops: Stops, tour: Tour, stop: int, first: int, last: int, rng: RandomState
) -> float:
    """At its cheapest place between `first` and `last`. Returns the travel that it adds."""
    home, centre, radius = len(tour.way) - 1, stops.centres[stop], stops.radii[stop]
    highest, least, place = tour.ranks[tour.previous[last]], math.inf, first
    for k in range(2 * stops.near[stop] - 2, 2 * stops.near[stop + 1]):
        if k < 2 * stops.near[stop]:
            a = tour.previous[last] if k % 2 else first
        else:
            other = stops.near_stops[k // 2]
            if tour.ranks[other] < 0 or uniform(rng, 0.0, 1.0) < BLINK:
                continue
            a = tour.previous[other] if k % 2 else other
        if tour.ranks[a] < tour.ranks[first] or tour.ranks[a] > highest:
            continue
        b = tour.following[a]
        saved = _hop(stops, tour, a, b)
        bound = max(_distance(stops.ends[tour.way[a]], centre) - radius, 0.0)
        if b != home:
            bound += max(_distance(stops.starts[tour.way[b]], centre) - radius, 0.0)
        if bound - saved < least:
            cost, way = _best_way(stops, tour, a, stop, b)
            if cost - saved < least:
                least, place, tour.way[stop] = cost - saved, a, way
    b = tour.following[place]
    above = tour.ranks[place] + 2 if b == home else tour.ranks[b]
    _link(tour, place, stop, (tour.ranks[place] + above) / 2)
    return least


@kernel
def anneal(
    stops: Stops, tour: Tour, steps: int, heat: float, notes: Ints, ranks: Floats, rng: RandomState
) -> None:
    """`notes` has five rows of `3 * MOST_REMOVED`, and `ranks` one, to undo a step with."""
    home = len(tour.way) - 1
    out, places, shuffled, changed, ways = notes[0], notes[1], notes[2], notes[3], notes[4]
    _rank(tour)
    for _ in range(steps):
        seed, count, change = below(rng, home), 0, 0.0
        for string in range(1 + below(rng, MOST_STRINGS)):
            stop, others = seed, stops.near[seed + 1] - stops.near[seed]
            if string and others:
                stop = stops.near_stops[stops.near[seed] + below(rng, others)]
            forward = below(rng, 2)
            for _ in range(1 + below(rng, LONGEST_STRING)):
                if stop == home or tour.ranks[stop] < 0 or count == MOST_REMOVED:
                    break
                a, b = tour.previous[stop], tour.following[stop]
                change += _hop(stops, tour, a, b)
                change -= _hop(stops, tour, a, stop) + _hop(stops, tour, stop, b)
                out[count], places[count], ranks[count] = stop, a, tour.ranks[stop]
                changed[count], ways[count] = stop, tour.way[stop]
                swap = below(rng, count + 1)
                shuffled[count], shuffled[swap] = shuffled[swap], stop
                _unlink(tour, stop)
                count += 1
                stop = b if forward else a
        noted, is_crowded = count, False
        for k in range(count):
            stop = shuffled[k]
            first, last = _limits(stops, tour, stop, out, count)
            change += _put_back(stops, tour, stop, first, last, rng)
            is_crowded |= tour.ranks[stop] - tour.ranks[tour.previous[stop]] < 1e-5
            # Its new neighbours may now be better entered elsewhere.
            for side in range(2):
                other = tour.following[stop] if side else tour.previous[stop]
                if other != home:
                    a, b = tour.previous[other], tour.following[other]
                    change -= _hop(stops, tour, a, other) + _hop(stops, tour, other, b)
                    changed[noted], ways[noted] = other, tour.way[other]
                    cost, tour.way[other] = _best_way(stops, tour, a, other, b)
                    change += cost
                    noted += 1
        if change > -heat * math.log(uniform(rng, 1e-12, 1.0)):
            for k in range(count):
                _unlink(tour, out[k])
            for k in range(count - 1, -1, -1):
                _link(tour, places[k], out[k], ranks[k])
            for k in range(noted - 1, -1, -1):
                tour.way[changed[k]] = ways[k]
        elif is_crowded:
            _rank(tour)


@subroutine
def _crosses(stops: Stops, stop: int, start: complex, end: complex) -> bool:
    step = end - start
    for k in range(stops.rings[stop], stops.rings[stop + 1] - 1):
        a, b = stops.corners[k] - start, stops.corners[k + 1] - start
        side_a = step.real * a.imag - step.imag * a.real
        side_b = step.real * b.imag - step.imag * b.real
        if side_a * side_b < 0 and 0 < (a.real * b.imag - a.imag * b.real) / (side_b - side_a) < 1:
            return True
    return False


@kernel
def choose_ways(stops: Stops, tour: Tour, penalty: float, costs: Floats, sources: Ints) -> float:
    """The best ways for this order, by dynamic programming. Returns their cost.

    A move over a loose part costs `penalty` times its own length and the part's radius more.
    """
    home = len(tour.way) - 1
    _rank(tour)
    a, costs[tour.way[home]] = home, 0.0
    for _ in range(home):
        b = tour.following[a]
        for way in range(stops.ways[b], stops.ways[b + 1]):
            costs[way] = math.inf
            for source in range(stops.ways[a], stops.ways[a + 1]):
                start, end = stops.ends[source], stops.starts[way]
                length = _distance(start, end)
                cost = costs[source] + length
                for k in range(stops.near[a] - 1, stops.near[a + 1]):
                    if penalty == 0 or cost >= costs[way]:
                        break
                    other = a if k < stops.near[a] else stops.near_stops[k]
                    if tour.ranks[other] <= tour.ranks[a] and _crosses(stops, other, start, end):
                        cost += penalty * (length + stops.radii[other])
                        break
                if cost < costs[way]:
                    costs[way], sources[way] = cost, source
        a = b
    best = stops.ways[a]
    for way in range(stops.ways[a], stops.ways[a + 1]):
        best = way if costs[way] < costs[best] else best
    total: float = costs[best]
    while a != home:
        tour.way[a], best, a = best, sources[best], tour.previous[a]
    return total
