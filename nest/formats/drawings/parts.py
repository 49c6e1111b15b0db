"""A drawing's figures as the parts of a job."""

import logging
import math
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import numpy as np
import shapely

from nest.formats.drawings.figures import figures_in
from nest.formats.drawings.loops import Figure
from nest.formats.drawings.sketch import Sketch
from nest.model import limits
from nest.model.drawing import Drawing
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.part import Part
from nest.model.shapes import Array
from nest.model.validate import shown

_NO_RULES = ("name", "quantity", "outline", "holes", "drawing")


def job_of(sketch: Sketch) -> Job:
    figures = figures_in(sketch)
    if not figures:
        skipped = f" It has {sketch.skipped_text()}." if sketch.skipped else ""
        raise InputError(
            f"no part was found: there is no closed outline on a layer that is cut.{skipped} "
            "Draw one, or name its layer in --cut-layers."
        )
    sketch.report_skipped()
    alike: dict[object, list[Figure]] = {}
    for figure in figures:
        loops = (figure.outline, *figure.outline.children)
        points = np.concatenate([loop.points for loop in loops])
        alike.setdefault(_likeness(points, figure.drawing), []).append(figure)
    if len(alike) > limits.PART_TYPES:
        raise InputError(
            f"it has {len(alike):,} different parts; the limit is {limits.PART_TYPES:,}."
        )
    stem, parts = sketch.path.stem.strip() or "part", []
    for number, [figure, *others] in enumerate(alike.values(), 1):
        polygon, drawing = at_origin(figure.polygon, figure.drawing, np.eye(2))
        name = stem if len(alike) == 1 else f"{stem} {number}"
        parts.append(Part(name, polygon, quantity=1 + len(others), drawing=drawing))
    warn_of_no_units(sketch, parts)
    return Job(parts, name=stem, units=sketch.units)


def warn_of_no_units(sketch: Sketch, parts: list[Part]) -> None:
    if not sketch.units:
        length, width = max((part.size for part in parts), key=max)
        sketch.warn(
            f"it states no units, so its numbers are taken as they are: the largest part is "
            f"{length:.6g} x {width:.6g}. Name them with --assume-units."
        )


def at_origin(
    polygon: shapely.Polygon, drawing: Drawing, matrix: Array
) -> tuple[shapely.Polygon, Drawing]:
    """Both turned by `matrix`, with the corner of their box at (0, 0)."""
    corner = (shapely.get_coordinates(polygon) @ matrix).min(axis=0)
    moved = shapely.transform(polygon, lambda points: points @ matrix - corner)
    return moved, drawing.transformed(matrix, -corner)


def merged(parts: Iterable[Part]) -> list[Part]:
    """Drawn parts that differ in name and quantity alone become the first of them."""
    kept: dict[object, Part] = {}
    for index, part in enumerate(parts):
        key: Any = index
        if part.drawing and part.quantity and part.min_quantity is None:
            rules = tuple(getattr(part, f.name) for f in fields(part) if f.name not in _NO_RULES)
            key = _likeness(shapely.get_coordinates(part.polygon), part.drawing), rules
        first = kept.setdefault(key, part)
        if first is not part:
            logging.getLogger("nest").warning(
                "%s is the same as %s, and is counted with it.", shown(part.name), shown(first.name)
            )
            kept[key] = replace(first, quantity=first.needed + part.needed)
    return list(kept.values())


def _likeness(outlines: Array, drawing: Drawing) -> object:
    """Equal for shapes that are the same, to a millionth of their size, and lie the same way."""
    corner = outlines.min(axis=0)
    # The odd factor keeps round coordinates away from the middle between two steps.
    grid = 1.0137e-7 * 10 ** math.ceil(math.log10(2.03 * (outlines - corner).max()))

    def snapped(points: Any) -> bytes:
        steps = np.round((np.array(points) - corner) / grid) + 0.0
        return np.unique(steps.view(np.complex128)).tobytes()

    marks = frozenset(
        (c.kind, c.text, snapped(c.points), tuple(round(abs(n), 6) for n in c.numbers))
        for c in drawing.marks
    )
    return snapped(outlines), marks, frozenset((curve.layer, curve.colour) for curve in drawing)
