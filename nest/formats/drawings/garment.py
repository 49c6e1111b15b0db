"""Garment patterns in the DXF of AAMA and ASTM D6673: a block for each piece and size."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from nest.formats.drawings.figures import figures_in
from nest.formats.drawings.parts import at_origin, warn_of_no_units
from nest.formats.drawings.sketch import Sketch
from nest.model.drawing import Curve, Drawing, polyline
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.layout import turning
from nest.model.part import Part
from nest.model.shapes import Array
from nest.model.validate import about, shown

BOUNDARY, CUT_OUT, MIRROR_LINE, GRAIN = "1", "11", "6", "7"
NOTCHES = ("4", "80", "81", "82", "83")
# The layers that travel with a piece, and the names and colours that they get.
MARKS = dict.fromkeys(NOTCHES, ("NOTCH", 1)) | {
    GRAIN: ("GRAIN MARK", 3),
    "8": ("INTERNAL MARK", 5),
    "9": ("STRIPE MARK", 4),
    "10": ("PLAID MARK", 4),
    "13": ("DRILL MARK", 6),
    "14": ("SEW MARK", 8),
    "15": ("TEXT", 8),
}
UNITS = {"metric": "mm", "english": "in"}
Notes = dict[str, str]


class Piece(NamedTuple):
    name: str
    size: str
    notes: Notes
    curves: list[Curve]


def notes_in(entities: Iterable[Any]) -> Notes:
    """The texts of the form "Key: value", by their key in lower case."""
    texts = (each.plain_text() for each in entities if each.dxftype() in ("TEXT", "MTEXT"))
    pairs = [text.split(":", 1) for text in texts if ":" in text]
    return {" ".join(key.lower().split()): value.strip() for key, value in reversed(pairs)}


def pieces_in(document: Any, curves_of: Callable[[Any], list[Curve]]) -> list[Piece]:
    """Empty if the file is an ordinary drawing."""
    pieces, is_style = [], "style name" in notes_in(document.modelspace())
    for block in document.blocks:
        if block.block_record.is_any_layout or not any(
            e.dxf.get("layer") == BOUNDARY for e in block
        ):
            continue
        notes = notes_in(block)
        if is_style or "piece name" in notes:
            notches = [e for e in block if e.dxftype() == "POINT" and e.dxf.layer in NOTCHES]
            others = [e for e in block if e not in notches and e.dxftype() != "INSERT"]
            curves = curves_of(others) + [_notch(each.dxf) for each in notches]
            pieces.append(
                Piece(notes.get("piece name") or block.name, notes.get("size", ""), notes, curves)
            )
    return pieces


def job_of(pieces: list[Piece], style: Notes, sketch: Sketch) -> Job:
    sketch.units = UNITS.get(style.get("units", "").lower(), sketch.units)
    by_name: dict[str, dict[str, Piece]] = {}
    for piece in pieces:
        if by_name.setdefault(piece.name, {}).setdefault(piece.size.lower(), piece) is not piece:
            number = next(
                n
                for n in range(2, len(pieces) + 2)
                if piece.size.lower() not in by_name.get(f"{piece.name} ({n})", {})
            )
            renamed = piece._replace(name=f"{piece.name} ({number})")
            by_name.setdefault(renamed.name, {})[piece.size.lower()] = renamed
    sample, wanted = _sizes_wanted(pieces, style, sketch)
    parts = []
    for name, sizes in by_name.items():
        with about(f"piece {shown(name)}"):
            # Only the sample size's block says how many to cut, and from what.
            stated = [sizes[sample]] if sample in sizes else []
            notes = {k: v for p in [*sizes.values(), *stated] for k, v in p.notes.items()}
            counts = _counts(notes.get("quantity") or "1")
            if not any(counts):
                sketch.warn(f"piece {shown(name)} has a quantity of 0, and is left out.")
                continue
            for size, garments in wanted.items():
                graded = sizes.get(size) or (
                    next(iter(sizes.values())) if len(sizes) == 1 else None
                )
                if graded is None:
                    raise InputError(
                        f"it is not graded to size {shown(size)}. Leave that size out."
                    )
                label = f"{name} {graded.size if size in sizes else size}".strip()
                material = notes.get("fabric") or notes.get("material") or None
                parts += _parts(graded, label, [garments * n for n in counts], material, sketch)
    if not parts:
        raise InputError("every piece has a quantity of 0. Give the sample size's pieces one.")
    warn_of_no_units(sketch, parts)
    return Job(parts, name=style.get("style name") or sketch.path.stem, units=sketch.units)


def _sizes_wanted(pieces: list[Piece], style: Notes, sketch: Sketch) -> tuple[str, dict[str, int]]:
    """The sample size, and the garments of each size, all in lower case."""
    known = {piece.size.lower(): piece.size for piece in pieces}
    sample = style.get("sample size", "").lower()
    if sample not in known:
        sample = next((p for p in pieces if "quantity" in p.notes), pieces[0]).size.lower()
    wanted = {size.strip().lower(): count for size, count in sketch.options.sizes.items()}
    for size in wanted.keys() - known:
        raise InputError(
            f"it has no size {shown(size)}. Its sizes are {', '.join(known.values())}."
        )
    return sample, {size: n for size, n in wanted.items() if n} if wanted else {sample: 1}


def _counts(text: str) -> tuple[int, int]:
    """How many as drawn, and how many mirrored. A single number counts pairs in."""
    found = re.fullmatch(r"(\d{1,6})(?:\.0*)?(?:\s*,\s*(\d{1,6})(?:\.0*)?)?", text)
    if not found:
        raise InputError(f"its quantity is {shown(text)}. Give a count such as 2, or 1,1.")
    first = int(found[1])
    return (first, int(found[2])) if found[2] else (first - first // 2, first // 2)


def _notch(point: Any) -> Curve:
    """A notch's depth is its z. With an angle too it is a line, and otherwise just a place."""
    (x, y, depth), radians = point.location, math.radians(point.angle)
    curve = Curve("point", ((x, y),))
    if depth > 0 and point.hasattr("angle"):
        curve = polyline([(x, y), (x + depth * math.cos(radians), y + depth * math.sin(radians))])
    return replace(curve, layer=point.layer)


def _parts(
    piece: Piece, name: str, counts: list[int], material: str | None, sketch: Sketch
) -> list[Part]:
    polygon, drawing, is_symmetric = _shape(piece, sketch)
    grain = _line_on(piece, GRAIN)
    if grain is None:
        sketch.warn(f"piece {shown(piece.name)} has no grain line, so its grain is taken along x.")
    dx, dy = (1.0, 0.0) if grain is None else grain[1] - grain[0]
    along_x = turning(round(-math.degrees(math.atan2(dy, dx)), 9))
    hands = [(name, sum(counts), False)]
    if not is_symmetric:
        hands = [(name, counts[0], False), (f"{name} mirrored", counts[1], True)]
    parts = []
    for label, quantity, mirrored in hands:
        if quantity:
            outline, curves = at_origin(polygon, drawing, along_x @ turning(0, mirrored))
            rotations = [0] if sketch.options.one_way else [0, 180]
            parts.append(
                Part(
                    label,
                    outline,
                    quantity=quantity,
                    rotations=rotations,
                    material=material,
                    drawing=curves,
                )
            )
    return parts


def _line_on(piece: Piece, layer: str) -> Array | None:
    for curve in piece.curves:
        if (
            curve.layer == layer
            and curve.kind in ("line", "polyline")
            and curve.points[0] != curve.points[-1]
        ):
            return np.array([curve.points[0], curve.points[-1]])
    return None


def _shape(piece: Piece, sketch: Sketch) -> tuple[shapely.Polygon, Drawing, bool]:
    """The whole piece, and whether it was unfolded."""
    cuts = [
        c
        for c in piece.curves
        if c.layer in (BOUNDARY, CUT_OUT) and c.kind not in ("text", "point")
    ]
    marks = [
        replace(curve, layer=MARKS[curve.layer][0], colour=MARKS[curve.layer][1])
        for curve in piece.curves
        if curve.layer in MARKS and (curve.kind != "text" or curve.layer == "15")
    ]
    own = Sketch(sketch.path, replace(sketch.options, cut_layers=("*",)), sketch.units, cuts)
    fold, (join, _) = _line_on(piece, MIRROR_LINE), own.tolerances()
    unfolded = fold is not None and _unfold(own, marks, fold, join)
    figures = figures_in(own)
    if len(figures) != 1:
        raise InputError(f"layer 1 has {len(figures)} closed boundaries, not one. Export it again.")
    polygon = figures[0].polygon
    rings = [tuple(ring.coords[:-1]) for ring in (polygon.exterior, *polygon.interiors)]
    whole: Any = rings
    return (
        polygon,
        replace(
            Drawing.of_rings(whole[0], whole[1:]),
            marks=tuple(_within(polygon, mark, join) for mark in marks),
        ),
        unfolded,
    )


def _within(piece: shapely.Polygon, mark: Curve, join: float) -> Curve:
    """Some programs draw a grain line longer than its piece, and so across the neighbours."""
    if mark.kind != "line" or mark.layer != MARKS[GRAIN][0]:
        return mark
    line = shapely.LineString(mark.points)
    inside = max(shapely.get_parts(line & piece), key=lambda each: each.length, default=line)
    (x0, y0), *_, (x1, y1) = inside.coords if inside.length > join else mark.points
    return replace(mark, points=((x0, y0), (x1, y1)))


def _unfold(sketch: Sketch, marks: list[Curve], fold: Array, join: float) -> bool:
    """Add the other half to the boundary and the marks, unless the piece is stored whole."""
    along = (fold[1] - fold[0]) / np.hypot(*(fold[1] - fold[0]))
    normal = np.array([-along[1], along[0]])
    matrix, offset = np.eye(2) - 2 * np.outer(normal, normal), 2 * (fold[0] @ normal) * normal

    def heights(curve: Curve) -> Array:
        result: Array = (np.array(curve.points) - fold[0]) @ normal
        return result

    everything = np.concatenate([np.zeros(1), *map(heights, sketch.curves)])
    near = max(join, 2e-3 * np.abs(everything).max())
    if everything.min() < -near and everything.max() > near:
        return False
    half = []
    for curve in sketch.curves:
        if curve.kind not in ("line", "polyline"):
            half.append(curve)
            continue
        # Corners at the fold go exactly onto it, and the edge along it goes.
        on_fold = np.abs(heights(curve)) <= near
        points = np.array(curve.points) - np.outer(heights(curve) * on_fold, normal)
        for k, bulge in enumerate(curve.numbers):
            if bulge or not (on_fold[k] and on_fold[k + 1]):
                half.append(
                    replace(polyline(points[k : k + 2].tolist(), [bulge]), layer=curve.layer)
                )
    sketch.curves = half + [curve.transformed(matrix, offset) for curve in half]
    marks += [
        curve.transformed(matrix, offset)
        for curve in marks
        if np.abs(heights(curve)).max() > near and curve.layer not in (MARKS[GRAIN][0], "TEXT")
    ]
    return True
