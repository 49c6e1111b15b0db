"""Reads SVG with svgelements. A shape's layer is its Inkscape layer, or else its stroke colour."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import svgelements as svg

from nest.formats.drawings.parts import job_of
from nest.formats.drawings.sketch import Sketch, require_few_entities
from nest.formats.options import ReadOptions
from nest.model.drawing import Curve, arc_controls, bezier_spline, line_controls, polyline
from nest.model.errors import InputError
from nest.model.job import Job
from nest.model.validate import shown

# For each physical unit of SVG, the units of the job.
PHYSICAL = {"mm": "mm", "cm": "cm", "in": "in", "pt": "mm", "pc": "mm"}
CSS_DPI = 96.0
MOST_DEPTH = 100
LAYER = "data-layer"
_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
_NOT_DRAWN = ("mask", "marker", "clipPath", "pattern", "image", "foreignObject", "script")


def read_svg(root: Element, path: Path, options: ReadOptions) -> Job:
    sketch = Sketch(path, options)
    by_id = {element.get("id"): element for element in root.iter()}
    require_few_entities(_size(root, by_id, {}, ()))
    _tidy(root, sketch)
    factor = _settle_scale(root, sketch)
    upright = np.diag([factor, -factor])  # y runs down in SVG.
    try:
        document = svg.SVG.parse(
            io.BytesIO(tostring(root)), reify=False, ppi=CSS_DPI, on_error="raise"
        )
        for element in document.elements():
            sketch.curves += [curve.transformed(upright) for curve in _curves(element, sketch)]
    except (ValueError, LookupError, ArithmeticError, AttributeError, TypeError) as error:
        raise InputError(
            f"a shape is damaged ({shown(str(error))}). Export the SVG again."
        ) from None
    return job_of(sketch)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _target(use: Element) -> str:
    return use.get("href") or use.get("{http://www.w3.org/1999/xlink}href") or ""


def _size(
    element: Element,
    by_id: dict[Any, Element],
    sizes: dict[Element, int],
    within: tuple[Element, ...],
) -> int:
    """How many elements this one comes to, found without expanding it."""
    if element in within or len(within) > MOST_DEPTH:
        raise InputError(
            f"the element {shown(element.get('id'))} refers to itself, or is nested too deeply. "
            "Ungroup it."
        )
    if element not in sizes:
        used = by_id.get(_target(element)[1:]) if _tag(element) == "use" else None
        inner = [*element] if used is None else [*element, used]
        sizes[element] = 1 + sum(_size(each, by_id, sizes, (*within, element)) for each in inner)
    return sizes[element]


def _tidy(parent: Element, sketch: Sketch) -> None:
    """Drop what is not drawn or lies outside the file, and name layers."""
    for element in list(parent):
        tag = _tag(element)
        if tag in _NOT_DRAWN or (tag == "use" and not _target(element).startswith("#")):
            parent.remove(element)
            sketch.skipped[f"<{tag}>" + " of another file" * (tag == "use")] += 1
            continue
        if tag == "symbol":  # It is drawn only through `use`.
            parent.remove(element)
            element.tag = element.tag.replace("symbol", "g")
            SubElement(parent, element.tag[:-1] + "defs").append(element)
        label = element.get(f"{_INKSCAPE}label", "")
        if element.get(f"{_INKSCAPE}groupmode") == "layer" and label.strip():
            element.set(LAYER, label)
        _tidy(element, sketch)


def _settle_scale(root: Element, sketch: Sketch) -> float:
    """Set the sketch's units. Returns how many of them one unit of the parsed document is."""
    sizes = [
        re.fullmatch(r"\s*([\d.e+]+)\s*([a-z]*)\s*", root.get(k, "").lower())
        for k in ("width", "height")
    ]
    box, options = root.get("viewBox", "").replace(",", " ").split(), sketch.options
    physical = [found for found in sizes if found and found[2] in PHYSICAL]
    if root.get("data-units") == "none":  # Our own, of a job without units.
        sizes, options = [None, None], replace(options, dpi=None)
    try:
        aspect = float(box[2]) / float(box[3]) if box else None
        lengths = [float(f[1]) * _inches(f[2]) if f else None for f in sizes]
    except (ValueError, LookupError, ArithmeticError):
        raise InputError("its width, height or viewBox is damaged. Export the SVG again.") from None
    if aspect:
        # svgelements rounds its millimetre, so the size goes to it in pixels.
        width = lengths[0] or (lengths[1] * aspect if lengths[1] else float(box[2]) / CSS_DPI)
        root.set("width", repr(width * CSS_DPI))
        root.set("height", repr((lengths[1] or width / aspect) * CSS_DPI))
    if physical and (aspect or not options.dpi):
        sketch.units = PHYSICAL[physical[0][2]]
        return 1 / CSS_DPI / _inches(sketch.units)
    bare = root.get("data-units") == "none" or not (aspect or any(sizes))
    if not options.dpi and (options.assume_units or bare):
        sketch.units = options.assume_units
        return 1.0
    sketch.units = "mm"
    if not options.dpi:
        sketch.warn(
            "its size is in pixels, taken at 96 to the inch. Give --dpi 72 for Illustrator's, or "
            "--assume-units mm if a pixel stands for a millimetre."
        )
    return 25.4 / (options.dpi or CSS_DPI)


def _inches(unit: str) -> float:
    return {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0, "pt": 1 / 72, "pc": 1 / 6}.get(
        unit, 1 / CSS_DPI
    )


def _curves(element: Any, sketch: Sketch) -> Iterator[Curve]:
    if not isinstance(element, svg.Shape | svg.Text):
        return
    values = element.values
    paints = [
        paint
        for paint in (element.stroke, element.fill)
        if paint is not None and paint.value is not None
    ]
    if values.get("visibility") in ("hidden", "collapse") or values.get("opacity") in ("0", "0.0"):
        sketch.skipped["hidden element"] += 1
        return
    colour = paints[0].hexrgb if paints else "#000000"
    m = element.transform
    matrix, offset = np.array([[m.a, m.b], [m.c, m.d]], float), (float(m.e), float(m.f))
    if isinstance(element, svg.Text):
        x, y, text = float(element.x), float(element.y), (element.text or "").strip()
        right = {"middle": 0.5, "end": 1.0}.get(element.anchor, 0.0)
        ahead = (x + 0.7 * float(element.font_size), y)
        # The share up is counted before the mirror that turns the drawing upright.
        found = [Curve("text", ((x, y), ahead), (right, 1.0), text=text)] if text else []
    else:
        # A fill closes a path that has no stroke.
        closes = paints[:1] == [element.fill] and element.stroke not in paints[:1]
        subpaths = svg.Path(element.segments(transformed=False)).as_subpaths()
        found = [curve for subpath in subpaths if (curve := _subpath(list(subpath), closes))]
        if isinstance(element, svg.Circle | svg.Ellipse) and found and element.rx == element.ry:
            x, y, r = float(element.cx), float(element.cy), float(element.rx)
            found = [replace(polyline([(x + r, y), (x - r, y), (x + r, y)], [1, 1]), kind="circle")]
    for curve in found:
        yield replace(
            curve.transformed(matrix, offset), layer=values.get(LAYER, colour), colour=colour
        )


def _subpath(segments: list[Any], closes: bool) -> Curve | None:
    """One polyline if it has only lines and circular arcs, and else one spline."""
    drawn = [s for s in segments if not isinstance(s, svg.Move) and s.start is not None]
    if not drawn:
        return None
    if closes and len(drawn) > 1 and drawn[-1].end != drawn[0].start:
        drawn.append(svg.Line(drawn[-1].end, drawn[0].start))
    if all(isinstance(s, svg.Linear) or _is_circular(s) for s in drawn):
        bulges = [math.tan(s.sweep / 4) if isinstance(s, svg.Arc) else 0.0 for s in drawn]
        return polyline([drawn[0].start, *(s.end for s in drawn)], bulges)
    return bezier_spline([complex(drawn[0].start), *(c for s in drawn for c in _controls(s))])


def _is_circular(segment: Any) -> bool:
    return isinstance(segment, svg.Arc) and math.isclose(segment.rx, segment.ry, rel_tol=1e-9)


def _controls(segment: Any) -> list[complex]:
    start, end = complex(segment.start), complex(segment.end)
    if isinstance(segment, svg.CubicBezier):
        return [complex(segment.control1), complex(segment.control2), end]
    if isinstance(segment, svg.QuadraticBezier):
        control = complex(segment.control)
        return [(start + 2 * control) / 3, (end + 2 * control) / 3, end]
    if isinstance(segment, svg.Arc) and segment.sweep:
        centre, first = complex(segment.center), segment.get_start_t()
        u, v = (complex(segment.point_at_t(t)) - centre for t in (0.0, math.pi / 2))
        return [*arc_controls(centre, u, v, first, first + segment.sweep)[:-1], end]
    return line_controls(start, end)
