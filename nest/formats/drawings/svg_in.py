"""Reads SVG as a browser draws it."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from nest.formats.document import Document
from nest.formats.drawings import svg_values as values
from nest.formats.drawings.loops import is_rectangle
from nest.formats.drawings.parts import document_of, without_garbage_collection
from nest.formats.drawings.selectors import UNPAINTED
from nest.formats.drawings.sketch import Sketch, require_few_entities, where
from nest.formats.drawings.svg_css import INITIAL, Cascade, Properties, inheriting
from nest.formats.drawings.svg_curves import SHAPES, shape_curves
from nest.formats.drawings.svg_layers import Layers
from nest.formats.drawings.svg_paints import Paints, is_zero
from nest.formats.drawings.svg_scale import viewport_of
from nest.formats.drawings.svg_text import TextReader
from nest.formats.options import ReadOptions
from nest.model.drawing import Curve
from nest.model.errors import InputError
from nest.model.shapes import Array
from nest.model.tracing import coordinates, traced
from nest.model.validate import shown

MOST_DEPTH = 100
_SVG = "{http://www.w3.org/2000/svg}"
_GROUPS = ("g", "a", "svg", "switch", "use")
_TEXTS = ("text", "flowRoot")
_NOT_READ = ("image", "foreignObject")
_DOWN = ("y", "y1", "y2", "cy", "ry", "height")


class _Place(NamedTuple):
    """What an element gets from those around it. `size` is that of 100%."""

    matrix: Array
    size: tuple[float, float]
    state: Properties
    layer: str = ""


@without_garbage_collection()
def read_svg(root: Element, path: Path, options: ReadOptions) -> Document:
    return document_of(sketch_of(root, path, options))


def sketch_of(root: Element, path: Path, options: ReadOptions) -> Sketch:
    sketch = Sketch(path, options, is_svg=True)
    try:
        with np.errstate(all="ignore"):
            sketch.curves = _Reader(root, sketch).curves()
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        ArithmeticError,
        AttributeError,
        TypeError,
        RecursionError,
    ) as e:
        reason = f" ({shown(str(e))})" * bool(str(e))
        raise InputError(f"a shape or a size is damaged{reason}. Export the SVG again.") from None
    return sketch


def _tag(element: Element) -> str:
    """An element of another namespace keeps that in its tag, and so is not drawn."""
    return element.tag.removeprefix(_SVG)


def _link(element: Element) -> str:
    return (element.get("href") or element.get("{http://www.w3.org/1999/xlink}href") or "").strip()


class _Reader:
    def __init__(self, root: Element, sketch: Sketch) -> None:
        self.root, self.sketch = root, sketch
        self.by_link = {f"#{each.get('id')}": each for each in reversed(list(root.iter()))}
        require_few_entities(self._count(root, {}, ()))
        self.cascade, self.layers = Cascade(root), Layers(root, sketch.options)
        self.viewport = viewport_of(root, self.cascade.styled(root), sketch)
        self.paints = Paints(self.cascade, self.by_link, self.viewport.pixel)

    def curves(self) -> list[Curve]:
        state = inheriting(self.cascade.own(self.root, INITIAL), INITIAL)
        place = _Place(self.viewport.matrix, self.viewport.size, state)
        return [curve for child in self.root for curve in self._drawn(child, place)]

    def _count(
        self, element: Element, counts: dict[Element, int], path: tuple[Element, ...]
    ) -> int:
        """How many elements this one comes to, found without expanding it."""
        if element in path or len(path) > MOST_DEPTH:
            raise InputError(
                f"the element {shown(element.get('id'))} refers to itself, or is nested too "
                "deeply. Ungroup it."
            )
        if element not in counts:
            used = self.by_link.get(_link(element)) if _tag(element) == "use" else None
            inner = [*element] if used is None else [*element, used]
            counts[element] = 1 + sum(self._count(e, counts, (*path, element)) for e in inner)
        return counts[element]

    def _drawn(self, element: Element, place: _Place, use: Element | None = None) -> list[Curve]:
        """`use` is the element that refers to this one."""
        tag = "svg" if use is not None and _tag(element) == "symbol" else _tag(element)
        if tag not in (*SHAPES, *_GROUPS, *_TEXTS, *_NOT_READ):
            return []
        own = self.cascade.own(element, place.state)
        if own.get("display", "").strip().lower() == "none" or is_zero(own.get("opacity")):
            self.sketch.skip("hidden element", may_be_wanted=True)
            return []
        layer = self.layers.within(place.layer, element, tag)
        place = _Place(place.matrix, place.size, inheriting(own, place.state), layer)
        if own.get("transform-box", "").endswith(("fill-box", "stroke-box", "content-box")):
            curves = self._content(element, tag, own, place._replace(matrix=values.UNMOVED), use)
            matrix = self._transform(own, _box_of(curves), place)
            curves = [curve.transformed(matrix[:2, :2], matrix[2]) for curve in curves]
        else:
            matrix = self._transform(own, (0, 0, *place.size), place)
            curves = self._content(element, tag, own, place._replace(matrix=matrix), use)
        if "clip-path" in own or "mask" in own:
            self._doubt_clipping(own, curves, place._replace(matrix=matrix))
        return curves

    @staticmethod
    def _transform(own: Properties, box: values.Box, place: _Place) -> Array:
        if "transform" not in own:
            return place.matrix
        matrix = values.transform_of(own["transform"], box[2:])
        if own.get("transform-origin") or any(box[:2]):
            font = float(place.state["font-size"])
            origin = values.origin_of(own.get("transform-origin") or "0 0", box, font)
            matrix = values.about(matrix, *origin)
        return matrix @ place.matrix

    def _content(
        self, element: Element, tag: str, own: Properties, place: _Place, use: Element | None
    ) -> list[Curve]:
        if tag in SHAPES or tag in _TEXTS:
            matrix, offset = place.matrix[:2, :2], place.matrix[2].tolist()
            curves = self._shape(tag, own, place) if tag in SHAPES else self._text(element, place)
            return [curve.transformed(matrix, offset) for curve in curves]
        if tag in _NOT_READ or (tag == "use" and _link(element) not in self.by_link):
            what = " of something that is not in the file" * (tag == "use")
            self.sketch.skip(f"<{tag}>{what}", may_be_wanted=True)
            return []
        children = list(element)
        if tag == "use":
            x, y = (_length(element.attrib, name, place) or 0.0 for name in "xy")
            place = place._replace(matrix=values.moving(x, y) @ place.matrix)
            return self._drawn(self.by_link[_link(element)], place, element)
        if tag == "switch":
            children = [each for each in children if _is_chosen(each)][:1]
        elif tag == "svg":
            place = _in_viewport(element, use, place)
        return [curve for child in children for curve in self._drawn(child, place)]

    def _shape(self, tag: str, own: Properties, place: _Place) -> list[Curve]:
        if place.state["visibility"] in ("hidden", "collapse"):
            self.sketch.skip("hidden element", may_be_wanted=True)
            return []
        colour, style = self.paints.of(own, place.state, place.size, place.matrix)
        data = own.get("d" if tag == "path" else "points", "")
        if data.startswith("path("):
            data = data[5:-1].strip(" \"'")
        closes = bool(style.fill) and not style.stroked
        curves = shape_curves(tag, data, lambda name: _length(own, name, place), closes)
        # A straight line has no inside to fill. Files without any style mean it as a line.
        is_filled_line = style.fill and any(curve.kind == "line" for curve in curves)
        line = replace(style, stroked=True, fill=None, shape=0) if is_filled_line else style
        return [
            curve.painted(
                place.layer or colour or UNPAINTED, colour, line if curve.kind == "line" else style
            )
            for curve in curves
        ]

    def _text(self, element: Element, place: _Place) -> list[Curve]:
        """Flowed text starts at the corner of its frame, and text on a path where the path does."""
        start = 0j
        for each in element.iter():
            if _tag(each) == "rect":
                start = complex(*(_length(each.attrib, name, place) or 0.0 for name in "xy"))
            elif _tag(each) == "textPath":
                path = self.by_link.get(_link(each), each)
                start = complex(*[*values.numbers_in(path.get("d", "")), 0.0, 0.0][:2])
                self.sketch.doubts[
                    "text on a path is set straight. Convert it to curves to keep its form."
                ] = []
        reader = TextReader(self.cascade, place.size, self.paints.of_text, start)
        return [
            replace(curve, layer=place.layer or str(curve.colour))
            for curve in reader.curves(element, place.state)
        ]

    def _doubt_clipping(self, own: Properties, curves: list[Curve], place: _Place) -> None:
        """A cutter follows the whole curve, where a browser shows only some of it."""
        link = re.search(r"#[^\"')\s]+", own.get("clip-path", "") + own.get("mask", ""))
        if not curves or not link or (clip := self.by_link.get(link[0])) is None:
            return
        window: Any = shapely.MultiPoint(_points_of(self._window(clip, place))).convex_hull
        seen = window.buffer(1e-3 * math.sqrt(window.area))
        if is_rectangle(window) and seen.covers(shapely.multipoints(_points_of(curves))):
            return
        self.sketch.doubt(
            f"shapes {where(curves[0])} are clipped or masked, but are read whole. Apply the clip "
            "in the program that drew them.",
            curves[0],
            complex(*curves[0].points[0]),
        )

    def _window(self, clip: Element, place: _Place) -> list[Curve]:
        """The curves of a clip that is one shape, as the edge of a page is."""
        shape = self.by_link.get(_link(clip[0]), clip[0]) if len(clip) == 1 else clip
        if _tag(shape) not in SHAPES:
            return []
        place = place._replace(state=INITIAL)
        for each in dict.fromkeys((clip, clip[0], shape)):
            place = place._replace(matrix=self._transform(each.attrib, (0, 0, *place.size), place))
        return self._content(shape, _tag(shape), shape.attrib, place, None)


def _length(own: Properties, name: str, place: _Place) -> float | None:
    whole = math.hypot(*place.size) / math.sqrt(2) if name == "r" else place.size[name in _DOWN]
    return values.length_of(own.get(name), whole, float(place.state["font-size"]))


def _in_viewport(element: Element, use: Element | None, place: _Place) -> _Place:
    """Within a nested `svg` or a `symbol`, which a `use` may give its size."""
    sizes = {
        k: v for k, v in ({} if use is None else use.attrib).items() if k in ("width", "height")
    }
    own = {"width": "100%", "height": "100%"} | element.attrib | sizes
    x, y, width, height = (
        _length(own, name, place) or 0.0 for name in ("x", "y", "width", "height")
    )
    matrix, size = values.moving(x, y), (width, height)
    if view := values.view_box_of(own.get("viewBox")):
        matrix = values.fitting(view, (x, y, *size), own.get("preserveAspectRatio", ""))
        size = view[2:]
    return place._replace(matrix=matrix @ place.matrix, size=size)


def _is_chosen(element: Element) -> bool:
    """By a `switch`, in a browser that is set to English and has no extensions."""
    languages = element.get("systemLanguage", "en").lower().replace(",", " ").split()
    return (
        _tag(element) in (*SHAPES, *_GROUPS, *_TEXTS, *_NOT_READ)
        and element.get("requiredExtensions") is None
        and any(each.split("-")[0] == "en" for each in languages)
    )


def _points_of(curves: list[Curve]) -> Array:
    corners = np.array([point for curve in curves for point in curve.points] or [(0.0, 0.0)])
    tolerance = 1e-5 * float(np.ptp(corners, axis=0).max()) or 1.0
    return coordinates([point for c in curves for point in traced(c, tolerance).points] or [0j])


def _box_of(curves: list[Curve]) -> values.Box:
    points = _points_of(curves)
    (left, top), (width, height) = points.min(axis=0).tolist(), np.ptp(points, axis=0).tolist()
    return left, top, width, height
