"""What Valentina and Seamly2D export: labels in place of notes, and drawings without layers."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from nest.formats.garments import pieces as layers
from nest.formats.garments.pattern import GarmentPattern, tolerances_of, warn
from nest.formats.garments.pieces import Piece, geometry_of, lines_on, points_along
from nest.formats.options import ReadOptions
from nest.formats.pattern_options import hands_in
from nest.model.drawing import Curve, polyline
from nest.model.validate import shown

# A line of a label, such as "Lining, Cut 2 on fold".
_LABEL = re.compile(r"(?:([^:]*?)[\s,-]+)?cut\s+(\d{1,3})\b(.*)", re.I)
# In joins, which are 0.1 mm by default.
LONGEST_NOTCH, ON_EDGE = 300, 5


def flat_pattern(
    curves: list[Curve], units: str | None, path: Path, options: ReadOptions
) -> GarmentPattern | None:
    """Each outermost loop is a piece, and all on it are marks. None if there is no loop."""
    join, tolerance = tolerances_of(curves, units, options)
    curves = [
        Curve(c.kind, c.points, c.numbers, c.weights, c.text, layers.INTERNAL) for c in curves
    ]
    points = [points_along(curve, tolerance) for curve in curves]
    loops = {
        k: shapely.make_valid(shapely.Polygon(p), method="structure")
        for k, p in enumerate(points)
        if len(p) > 3 and math.dist(p[0], p[-1]) <= join
    }
    outlines: dict[int, Any] = {}
    for k, loop in sorted(loops.items(), key=lambda each: -each[1].area):
        if loop.area and not any(
            (loop & outer).area > 0.5 * loop.area for outer in outlines.values()
        ):
            outlines[k] = loop
    if not outlines:
        return None
    drawn = {k: [replace(curves[k], layer=layers.BOUNDARY)] for k in sorted(outlines)}
    solids, indices = np.array([outlines[k] for k in drawn], dtype=object), list(drawn)
    for k in (k for k in range(len(curves)) if k not in outlines):
        spots = shapely.points(points[k][:: max(len(points[k]) // 8, 1)])
        gaps = shapely.distance(solids[:, None], spots)
        nearest = int(gaps.sum(axis=1).argmin())
        if gaps[nearest].min() <= join:
            drawn[indices[nearest]].append(_mark(curves[k], loops.get(k), solids[nearest], join))
    pieces: list[Piece] = []
    for number, own in enumerate(drawn.values(), 1):
        texts = (c.text.strip() for c in own if c.kind == "text" and not _LABEL.fullmatch(c.text))
        name = next((text for text in texts if len(text) > 1), None)
        if not name or any(piece.name == name for piece in pieces):
            name = f"{name or path.stem} {number}"
        pieces.append(Piece(name, {"": own}, {None: (1, 0)}))
        read_label(pieces[-1], path, join, tolerance)
    warn(
        path,
        "it is taken for a flat export of Valentina's, so only each piece's outer line is cut. "
        "Export it as AAMA or ASTM to keep cut-outs, or give --cut-layers to read it as a drawing.",
    )
    return GarmentPattern(path, options, path.stem, units, pieces, "")


def _mark(curve: Curve, loop: Any, piece: Any, join: float) -> Curve:
    points = curve.points
    if loop is not None and loop.area > 0.5 * piece.area:
        return replace(curve, layer=layers.SEAM)
    # An arrowhead is a triangle that returns to its tip.
    if (
        len(points) in (5, 8)
        and points[0] != points[-1]
        and (points[0] == points[3] or points[-1] == points[-4])
    ):
        tail, head = max(pairwise(points), key=lambda ends: math.dist(*ends))
        return replace(polyline([head, tail]), layer=layers.GRAIN)  # As its AAMA files have it.
    if len(points) == 2 and curve.kind != "text" and math.dist(*points) < LONGEST_NOTCH * join:
        gaps = shapely.distance(piece.boundary, shapely.points(points))
        if gaps.min() < ON_EDGE * join:
            return replace(curve.reversed() if gaps.argmin() else curve, layer=layers.NOTCH)
    return curve


def read_label(piece: Piece, path: Path, join: float, tolerance: float) -> None:
    """Give a piece the fabrics, quantities and fold that its label states, if any."""
    texts = [c.text.strip() for curves in piece.sizes.values() for c in curves if c.kind == "text"]
    labels = [found for found in map(_LABEL.fullmatch, texts) if found]
    if any("fold" in found[3].lower() for found in labels):
        for curves in piece.sizes.values():
            if not lines_on(curves, layers.FOLD) and not _add_fold(curves, join, tolerance):
                warn(path, f"piece {shown(piece.name)} says on fold, but has no edge without seam "
                     "allowance, so it is cut as drawn. Draw its fold on layer 6.")  # fmt: skip
    fabric = next(iter(piece.cuts))
    piece.cuts = {found[1] or fabric: hands_in(found[2]) for found in labels} or piece.cuts


def _add_fold(curves: list[Curve], join: float, tolerance: float) -> bool:
    """The fold is the longest edge that has no seam allowance."""
    seam = geometry_of(lines_on(curves, layers.SEAM, layers.INTERNAL), tolerance).buffer(join)
    lines = [points_along(curve, tolerance) for curve in lines_on(curves, layers.BOUNDARY)]
    edges: Any = shapely.linestrings(np.concatenate([np.stack([p[:-1], p[1:]], 1) for p in lines]))
    bare = shapely.length(shapely.intersection(edges, seam))
    if (
        not 0.03 * shapely.length(edges).sum() < bare.max()
        or bare.sum() > 0.9 * shapely.length(edges).sum()
    ):
        return False
    ends = shapely.get_coordinates(edges[bare.argmax()]).tolist()
    curves.append(replace(polyline(ends), layer=layers.FOLD))
    return True
