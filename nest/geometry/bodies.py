"""Parts as unions of convex pieces, at any position and angle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import shapely

from nest.compiled import Floats, Record, Records, inlined, kernel, records
from nest.compiled.bundle import Bundle
from nest.geometry.convex import Piece, convex_pieces


@dataclass(frozen=True, eq=False)
class ConvexParts:
    """The corners of a shape's hull and then of its pieces, as drawn and then mirrored."""

    corners: Records
    counts: list[int]
    radius: float


@dataclass(frozen=True, eq=False)
class Bodies(Bundle):
    """Body b has its hull at `pieces[table[b].hull]`, and its own pieces right after."""

    table: Records
    pieces: Records
    corners: Records  # where they lie now; see `place`
    drawn: Records


def convex_parts_of(polygon: shapely.Polygon) -> ConvexParts:
    """`polygon` has its reference point at (0, 0)."""
    hull = shapely.get_coordinates(shapely.orient_polygons(polygon.convex_hull))[:-1].tolist()
    pieces: list[Piece] = [[((x, y), False) for x, y in hull], *convex_pieces(polygon)]
    mirrored = [
        [((piece[k][0][0], -piece[k][0][1]), piece[k - 1][1]) for k in reversed(range(len(piece)))]
        for piece in pieces
    ]
    points = np.array([point for piece in pieces + mirrored for point, _ in piece])
    ends = np.array([point for piece in pieces + mirrored for point, _ in piece[1:] + piece[:1]])
    corners = _corners(len(points))
    corners["x"], corners["y"] = points.T
    corners["length"] = np.hypot(*(ends - points).T)
    corners["normal_x"] = (ends - points)[:, 1] / corners["length"]
    corners["normal_y"] = (points - ends)[:, 0] / corners["length"]
    corners["diagonal"] = [diagonal for piece in pieces + mirrored for _, diagonal in piece]
    return ConvexParts(corners, [len(piece) for piece in pieces], float(np.hypot(*points.T).max()))


def new_bodies(chosen: Sequence[ConvexParts]) -> Bodies:
    """One body for each shape."""
    real, whole = np.float64, np.int64
    table = records(
        len(chosen),
        x=real,
        y=real,
        radians=real,
        least_radians=real,
        most_radians=real,
        radius=real,
        margins=(real, 2),  # that it keeps from the bottom and the top of the sheet
        hull=whole,
        end_piece=whole,
        first_drawn=whole,
        corner_count=whole,
        variable=whole,  # the index of its x in an SQP step, or -1 if it stays where it is
        grade=whole,  # of a virtual object
        min_grade=whole,
        virtual=np.bool_,
        turns=np.bool_,  # whether its angle is a variable too, after x and y
        mirrored=np.bool_,
    )
    convex_parts = list(dict.fromkeys(chosen))
    table["radius"] = [each.radius for each in chosen]
    table["end_piece"] = np.cumsum([len(each.counts) for each in chosen])
    table["hull"][1:] = table["end_piece"][:-1]
    starts = dict(
        zip(
            convex_parts,
            accumulate((len(m.corners) for m in convex_parts), initial=0),
            strict=False,
        )
    )
    table["first_drawn"] = [starts[each] for each in chosen]
    table["corner_count"] = [len(each.corners) // 2 for each in chosen]
    pieces = records(table["end_piece"][-1], first=whole, end=whole, box=(real, 4))
    pieces["end"] = np.cumsum([count for each in chosen for count in each.counts])
    pieces["first"][1:] = pieces["end"][:-1]
    packed = np.concatenate(
        [each.corners for each in convex_parts], dtype=convex_parts[0].corners.dtype
    )
    return Bodies(table, pieces, _corners(pieces["end"][-1]), packed)


def _corners(count: int) -> Records:
    """Each corner with the outward normal and length of the edge that leaves it."""
    real = np.float64
    return records(
        count, x=real, y=real, normal_x=real, normal_y=real, length=real, diagonal=np.bool_
    )


def boxes_of(bodies: Bodies) -> Floats:
    """Left, bottom, right and top of each body."""
    boxes: Floats = bodies.pieces["box"][bodies.table["hull"]]
    return boxes


@kernel
def place(bodies: Bodies) -> None:
    """Bring corners and boxes up to date with the poses in the table."""
    for body in bodies.table:
        cos, sin = math.cos(body.radians), math.sin(body.radians)
        source = body.first_drawn + body.mirrored * body.corner_count
        for p in range(body.hull, body.end_piece):
            piece = bodies.pieces[p]
            left = bottom = math.inf
            right = top = -math.inf
            for k in range(piece.first, piece.end):
                drawn, corner = bodies.drawn[source], bodies.corners[k]
                corner.x = body.x + cos * drawn.x - sin * drawn.y
                corner.y = body.y + sin * drawn.x + cos * drawn.y
                corner.normal_x = cos * drawn.normal_x - sin * drawn.normal_y
                corner.normal_y = sin * drawn.normal_x + cos * drawn.normal_y
                corner.length, corner.diagonal = drawn.length, drawn.diagonal
                left, right = min(left, corner.x), max(right, corner.x)
                bottom, top = min(bottom, corner.y), max(top, corner.y)
                source += 1
            piece.box[0], piece.box[1], piece.box[2], piece.box[3] = left, bottom, right, top


@inlined
def boxes_within(first: Record, second: Record, gap: float) -> bool:
    """Whether the boxes of two pieces come nearer than `gap` along both axes."""
    a, b = first.box, second.box
    apart: float = max(max(a[0] - b[2], b[0] - a[2]), max(a[1] - b[3], b[1] - a[3]))
    return apart < gap


@inlined
def can_collide(a: Record, b: Record) -> bool:
    """Whether either body may move, and neither is a flaw that the other may lie on."""
    return bool(
        max(a.variable, b.variable) >= 0 and a.grade < b.min_grade and b.grade < a.min_grade
    )


@inlined
def spacing_between(a: Record, b: Record, spacing: float) -> float:
    """A virtual object is grown by its distance already."""
    return 0.0 if a.virtual or b.virtual else spacing


@inlined
def next_corner(piece: Record, corner: int) -> int:
    following: int = corner + 1 if corner + 1 < piece.end else piece.first
    return following


@inlined
def previous_corner(piece: Record, corner: int) -> int:
    preceding: int = corner - 1 if corner > piece.first else piece.end - 1
    return preceding


@inlined
def height(edge: Record, point: Record) -> float:
    """How far `point` lies outside the line of `edge`."""
    result: float = edge.normal_x * (point.x - edge.x) + edge.normal_y * (point.y - edge.y)
    return result


@inlined
def lowest_corner(corners: Records, edge: Record, piece: Record, start: int) -> tuple[int, float]:
    """The corner of `piece` that is least outside `edge`, and its height.

    For the edges of a convex piece in turn, that corner only moves on. So `start` is the answer
    for the edge before, or -1 for a full search.
    """
    if start < 0:
        start = piece.first
        for k in range(piece.first + 1, piece.end):
            if height(edge, corners[k]) < height(edge, corners[start]):
                start = k
    least = height(edge, corners[np.uint64(start)])
    for _ in range(piece.end - piece.first):
        following = next_corner(piece, start)
        candidate = height(edge, corners[np.uint64(following)])
        if candidate > least + 1e-13:
            break
        start, least = following, candidate
    return start, least
