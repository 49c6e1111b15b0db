"""Regions as rings of complex points, with the inside on their left.

Where two rings run along each other in opposite directions, their edges cancel. That joins two
pieces, or takes a reversed piece out of a region. Pieces tile a region if no edge is left.
"""

from cmath import phase
from collections import defaultdict
from math import tau

import shapely

Ring = list[complex]
Edge = tuple[complex, complex]


def ring_of(polygon: shapely.Polygon, near: float) -> Ring:
    points = shapely.get_coordinates(shapely.orient_polygons(polygon).exterior).tolist()
    ring = [complex(*point) for point in points]
    return _without_straight([a for a, b in edges_of(ring) if abs(a - b) > near], near)


def polygon_of(ring: Ring) -> shapely.Polygon:
    return shapely.Polygon([(point.real, point.imag) for point in ring])


def edges_of(ring: Ring) -> list[Edge]:
    return list(zip(ring, ring[1:] + ring[:1], strict=True))


def angles_of(ring: Ring) -> list[float]:
    """The inner angle at each point, in radians."""
    return [phase((ring[k - 1] - a) / (b - a)) % tau for k, (a, b) in enumerate(edges_of(ring))]


def combined(region: list[Ring], ring: Ring, near: float) -> list[Ring] | None:
    """The rings that are left of both. None if their edges cross, or run the same way."""
    old = [edge for each in region for edge in edges_of(each)]
    waiting = edges_of([next((a for a, _ in old if abs(a - z) < near), z) for z in ring])
    new = []
    while waiting:
        a, b = waiting.pop()
        if not (length := abs(b - a)):
            return None
        turn = length / (b - a)
        for index, (c, d) in enumerate(old):
            # In the frame in which the new edge runs from 0 along x.
            p, q = (c - a) * turn, (d - a) * turn
            if (p.imag > near and q.imag > near) or (p.imag < -near and q.imag < -near):
                continue
            low, high = max(min(p.real, q.real), 0.0), min(max(p.real, q.real), length)
            if high - low > near:
                slope = (q.imag - p.imag) / (q.real - p.real)
                if all(abs(p.imag + slope * (x - p.real)) < near for x in (low, high)):
                    if q.real > p.real:
                        return None
                    del old[index]
                    if c != b:
                        (old if p.real > length else waiting).append((c, b))
                    if a != d:
                        (old if q.real < 0 else waiting).append((a, d))
                    break
            if abs(p.imag) > near and abs(q.imag) > near:
                x = p.real + (q.real - p.real) * p.imag / (p.imag - q.imag)
                if min(x, length - x) * abs(q.imag - p.imag) > near * abs(q - p):
                    return None
        else:
            new.append((a, b))
    return _linked(old + new, near)


def _linked(edges: list[Edge], near: float) -> list[Ring] | None:
    arriving = defaultdict(list)
    for a, b in edges:
        arriving[b].append(a)
    before = {}
    for a, b in edges:
        if not (starts := arriving[a]):
            return None
        # Where the region touches itself, each edge belongs to the nearest one on its left.
        turns = [phase((p - a) / (b - a)) % tau for p in starts] if starts[1:] else [0.0]
        before[a, b] = starts[turns.index(min(turns))], a
    rings = []
    while before:
        first = edge = next(iter(before))
        ring = []
        while edge in before:
            ring.append(edge[0])
            edge = before.pop(edge)
        if edge != first:
            return None
        if len(ring := _without_straight(ring[::-1], near)) > 2:
            rings.append(ring)
    return rings


def _without_straight(ring: Ring, near: float) -> Ring:
    return [
        a
        for k, (a, b) in enumerate(edges_of(ring))
        if abs(((a - ring[k - 1]).conjugate() * (b - a)).imag) > near * abs(b - ring[k - 1])
    ]
