"""Checks a layout on a roll in rational arithmetic. Parts may touch, and nothing more.

It shares no code with the product, and takes each number as the decimal that its file shows.
"""

import json
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

Point = tuple[Fraction, Fraction]
Ring = list[Point]
PLAIN_PART = {"name", "quantity", "rotations", "outline"}


class Fault(Exception):
    """Why a layout does not hold."""


def read(path: Path) -> Any:
    return json.loads(path.read_text("utf-8"), parse_float=Fraction)


def utilization(job: Any, placements: list[Any]) -> Fraction:
    """Of placements [part, x, y, degrees], on the roll up to the furthest corner."""
    [roll], parts = job["stock"], {part["name"]: part for part in job["parts"]}
    is_plain = set(job) <= {"format", "name", "stock", "parts"} and set(roll) == {"name", "width"}
    if not is_plain or any(set(part) != PLAIN_PART for part in parts.values()):
        raise Fault("only plain outlines on a plain roll can be checked")
    wanted = Counter({name: part["quantity"] for name, part in parts.items()})
    if Counter(name for name, *_ in placements) != wanted:
        raise Fault("the parts placed are not those of the job")
    rings = [_placed(parts[name], *pose) for name, *pose in placements]
    boxes = [_box(ring) for ring in rings]
    for index, (left, bottom, _, top) in enumerate(boxes):
        if left < 0 or bottom < 0 or top > roll["width"]:
            raise Fault(f"placement {index} leaves the roll")
    for first, second in combinations(range(len(rings)), 2):
        left, bottom = map(max, boxes[first][:2], boxes[second][:2])
        right, top = map(min, boxes[first][2:], boxes[second][2:])
        if left < right and bottom < top and overlap(rings[first], rings[second]):
            raise Fault(f"placements {first} and {second} overlap")
    length = max(right for _, _, right, _ in boxes)
    return Fraction(sum(map(_area, rings))) / (length * Fraction(roll["width"]))


def overlap(first: Ring, second: Ring) -> bool:
    """Whether two simple polygons share any area.

    Vertical lines through all corners cut each polygon into trapezia. Two trapezia of a strip
    share none only if one lies above the other at both its sides.
    """
    stops = sorted({x for x, _ in first + second})
    strips = zip(_trapezia(first, stops), _trapezia(second, stops), strict=True)
    return any(
        not _is_below(top, other_bottom) and not _is_below(other_top, bottom)
        for own, others in strips
        for bottom, top in own
        for other_bottom, other_top in others
    )


def _trapezia(ring: Ring, stops: list[Fraction]) -> list[list[tuple[Point, Point]]]:
    """For each strip, the bottom and top edges of each piece, as heights at its two sides."""
    index, edges = {x: k for k, x in enumerate(stops)}, [list[Point]() for _ in stops]
    for (x0, y0), (x1, y1) in map(sorted, pairwise([*ring, ring[0]])):
        if x0 < x1:
            heights = [
                y0 + (y1 - y0) * (x - x0) / (x1 - x0) for x in stops[index[x0] : index[x1] + 1]
            ]
            for strip, sides in enumerate(pairwise(heights), index[x0]):
                edges[strip].append(sides)
    return [list(zip(each[::2], each[1::2], strict=True)) for each in map(sorted, edges)]


def _is_below(edge: Point, other: Point) -> bool:
    return edge[0] <= other[0] and edge[1] <= other[1]


def _placed(part: Any, dx: Fraction, dy: Fraction, degrees: Fraction) -> Ring:
    if degrees not in part["rotations"] or degrees % 90:
        raise Fault(f"{part['name']} lies at {float(degrees)} degrees")
    ring = [(Fraction(x), Fraction(y)) for x, y in part["outline"]]
    for _ in range(int(degrees % 360) // 90):
        ring = [(-y, x) for x, y in ring]
    return [(x + dx, y + dy) for x, y in ring]


def _box(ring: Ring) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    xs, ys = zip(*ring, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _area(ring: Ring) -> Fraction:
    twice = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise([*ring, ring[0]]))
    return abs(Fraction(twice)) / 2
