"""Joins tiles that very likely lie side by side, so that fewer are left to search among.

The signs are an edge of the same length that few others have, and outlines that run straight on,
or go on matching, at its ends. A join may be wrong, so each round of the search draws its own.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from nest.strategies.corners.rings import Ring, combined, edges_of, polygon_of
from nest.strategies.corners.tiles import Tile, TileCorner

# An edge that more tiles have than this tells nothing.
MOST_RIVALS = 8
TRIES_A_TILE = 2


def joined(
    tiles: Counter[Tile], sheet: Ring, near: float, rng: np.random.Generator
) -> Counter[Tile]:
    left, least, noise = tiles.copy(), rng.uniform(0.0, 2.0), rng.uniform(0.1, 0.5)
    by_length: dict[int, list[TileCorner]] = defaultdict(list)
    queue: list[tuple[float, int, TileCorner, TileCorner]] = []
    sides, ties = [abs(b - a) for a, b in edges_of(sheet)], count()

    def alike(length: float) -> list[TileCorner]:
        found = (c for step in (-1, 0, 1) for c in by_length[round(length / near) + step])
        return [c for c in found if left[c.tile] and abs(abs(c.leaving) - length) < near]

    def enter(tile: Tile) -> None:
        for corner in tile.corners:
            by_length[round(abs(corner.leaving) / near)].append(corner)

    def propose(tile: Tile) -> None:
        for own in tile.corners:
            length = abs(own.leaving)
            if own.motion != tile.corners[0].motion or any(abs(length - s) < near for s in sides):
                continue
            others = [c for c in alike(length) if c.tile is not tile or left[tile] > 1]
            if 0 < (rivals := len({each.tile for each in others})) <= MOST_RIVALS:
                for other, signs in _matches(own, others, near):
                    score = signs - 0.5 * math.log2(rivals) + noise * rng.normal()
                    if score > least:
                        heapq.heappush(queue, (-score, next(ties), own, other))

    for step in (enter, propose):
        for tile in tiles:
            step(tile)
    # Copies could be joined for ever.
    tries = TRIES_A_TILE * len(tiles)
    while queue and tries:
        _, _, own, other = heapq.heappop(queue)
        copies = min(left[own.tile], left[other.tile]) // (1 + (own.tile is other.tile))
        tries -= bool(copies)
        if copies and (both := _union(own, other, sheet, near)):
            left[own.tile] -= copies
            left[other.tile] -= copies
            left[both] = copies
            enter(both)
            propose(both)
    return +left


def _matches(
    own: TileCorner, others: list[TileCorner], near: float
) -> Iterator[tuple[TileCorner, float]]:
    slack = 4 * near / abs(own.leaving)
    for other in others:
        if other.tile.is_free or abs(own.leaving + other.leaving) < near:
            ends = (own.angle, other.next_angle), (own.next_angle, other.angle)
            if max(map(sum, ends)) < math.tau + slack:
                yield other, sum(_sign(*pair, slack) for pair in ends)


def _sign(first: float, second: float, slack: float) -> float:
    """Two corners that make whole right angles together. Two right angles do so by chance."""
    if abs(math.remainder(first + second, math.pi / 2)) > slack:
        return 0.0
    is_square = abs(math.remainder(first, math.pi / 2)) < slack
    return 1.0 if is_square else 2.0


def _union(own: TileCorner, other: TileCorner, sheet: Ring, near: float) -> Tile | None:
    motion = other.laid(own.ring[1], -own.leaving)
    rings = combined([own.ring], motion.of(other.tile.ring), near)
    if not rings or len(rings) > 1 or len(rings[0]) > max(len(own.ring), len(other.ring)) + 1:
        return None
    tile = Tile(own.tile.moved(own.motion) + other.tile.moved(motion), rings[0], near)
    if tile.area > polygon_of(sheet).area * 1.001:
        return None
    # It must be no larger than the sheet, along the axes or, if it turns freely, from end to end.
    if tile.is_free:
        return tile if _diameter(tile.ring) < _diameter(sheet) + near else None
    length, width = _size(sheet)
    sizes = map(_size, {each.motion: each.ring for each in tile.corners}.values())
    return tile if any(x < length + near and y < width + near for x, y in sizes) else None


def _diameter(ring: Ring) -> float:
    return max(abs(a - b) for a in ring for b in ring)


def _size(ring: Ring) -> tuple[float, float]:
    xs, ys = [z.real for z in ring], [z.imag for z in ring]
    return max(xs) - min(xs), max(ys) - min(ys)
