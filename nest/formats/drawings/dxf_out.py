"""A layout as DXF: the parts' own entities, layers and colours, in the order of cutting."""

import cmath
import io
import math
import re
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment

from nest.model.drawing import Curve, arc_centre
from nest.model.tracing import cross
from nest.report.scene import Scene
from nest.report.words import printable

INSUNITS = {None: 0, "in": 1, "mm": 4, "cm": 5, "m": 6}
# For each layer of the scene: its name and colour index.
STOCK_LAYERS = {"stock": ("SHEET", 8), "flaws": ("FLAWS", 30)}
_ALIGNMENTS = [
    ["LEFT", "CENTER", "RIGHT"],
    ["MIDDLE_LEFT", "MIDDLE_CENTER", "MIDDLE_RIGHT"],
    ["TOP_LEFT", "TOP_CENTER", "TOP_RIGHT"],
]


def dxf_of(scene: Scene, labels: bool, version: str = "R2010") -> bytes:
    """With fixed dates and ids in its header, so that the same layout gives the same bytes."""
    theirs = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = True
    try:
        return _written(scene, labels)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = theirs


def _written(scene: Scene, labels: bool) -> bytes:
    document = ezdxf.new("R2010", units=INSUNITS[scene.units])
    document.header["$MEASUREMENT"] = int(scene.units != "in")
    writer = _Writer(document)
    for layer, (name, colour) in STOCK_LAYERS.items():
        for shape in scene.layers[layer]:
            for curve in shape.drawing:
                writer.add(
                    Curve(curve.kind, curve.points, curve.numbers, layer=name, colour=colour)
                )
    for part in scene.parts():
        for curve in part.drawing():
            writer.add(curve)
    for text in scene.texts if labels else ():
        writer.add(text.curve)
    left, bottom, right, top = scene.bounds
    document.set_modelspace_vport(1.1 * max(scene.size), ((left + right) / 2, (bottom + top) / 2))
    # ezdxf would add these in the order of a set, which changes from one process to the next.
    for kind in sorted(document.entitydb.dxf_types_in_use()):
        document.classes.add_class(kind)
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode()


class _Writer:
    """A layer takes the colour of its first curve. A curve of another states its own."""

    def __init__(self, document: Any) -> None:
        self.document, self.space = document, document.modelspace()
        self.colours: dict[str, int | str] = {}

    def add(self, curve: Curve) -> None:
        name = re.sub(r'[<>/\\":;?*|=`,]', "_", printable(curve.layer)).strip()[:200] or "0"
        colour = curve.colour or 7
        if name.lower() not in self.colours:
            self.colours[name.lower()] = colour
            layers = self.document.layers
            _paint(layers.get(name) if name in layers else layers.add(name), colour)
        entity = getattr(self, f"_{curve.kind}")(curve)
        entity.dxf.layer = name
        if colour != self.colours[name.lower()]:
            _paint(entity, colour)

    def _line(self, curve: Curve) -> Any:
        return self.space.add_line(*curve.points)

    def _point(self, curve: Curve) -> Any:
        return self.space.add_point(curve.points[0])

    def _arc(self, curve: Curve) -> Any:
        (start, end), bulge = (complex(*point) for point in curve.points), curve.numbers[0]
        if abs(bulge) < 1e-9:
            return self._line(curve)
        centre = arc_centre(start, end, bulge)
        angles = [math.degrees(cmath.phase(point - centre)) % 360 for point in (start, end)]
        return self.space.add_arc(
            _xy(centre), abs(start - centre), *angles[:: 1 if bulge > 0 else -1]
        )

    def _circle(self, curve: Curve) -> Any:
        start, opposite = (complex(*point) for point in curve.points[:2])
        return self.space.add_circle(_xy((start + opposite) / 2), abs(opposite - start) / 2)

    def _polyline(self, curve: Curve) -> Any:
        closed = len(curve.points) > 2 and curve.points[0] == curve.points[-1]
        corners = [
            (*point, bulge) for point, bulge in zip(curve.points, (*curve.numbers, 0), strict=True)
        ]
        return self.space.add_lwpolyline(corners[:-1] if closed else corners, "xyb", close=closed)

    def _ellipse(self, curve: Curve) -> Any:
        centre, u, v = (complex(*point) for point in curve.points)
        u, v, (first, last) = u - centre, v - centre, curve.numbers
        if cross(u, v) < 0:
            v, first, last = -v, -first, -last
        # Any two conjugate radii give the axes, at a shift of the parameter.
        shift = math.atan2(2 * (u * v.conjugate()).real, abs(u) ** 2 - abs(v) ** 2) / 2
        major, minor = (u * math.cos(t) + v * math.sin(t) for t in (shift, shift + math.pi / 2))
        span = [(t - shift) % math.tau for t in sorted((first, last))]
        span = [0.0, math.tau] if abs(last - first) > math.tau - 1e-9 else span
        return self.space.add_ellipse(_xy(centre), _xy(major), min(abs(minor / major), 1.0), *span)

    def _spline(self, curve: Curve) -> Any:
        if curve.weights:
            return self.space.add_rational_spline(
                curve.points, curve.weights, curve.degree, curve.numbers
            )
        return self.space.add_open_spline(curve.points, curve.degree, curve.numbers)

    def _text(self, curve: Curve) -> Any:
        anchor, ahead = (complex(*point) for point in curve.points)
        height, degrees = abs(ahead - anchor) or 1.0, math.degrees(cmath.phase(ahead - anchor))
        right, up = (round(2 * min(max(share, 0), 1)) for share in curve.numbers)
        # Carets, double percent signs and, in MTEXT, braces and backslashes are codes.
        lines = [printable(line).replace("^", "^ ") for line in curve.text.split("\n")]
        lines = [line.replace("%", "%%%") if "%%" in line else line for line in lines]
        if len(lines) == 1:
            text = self.space.add_text(lines[0], height=height, rotation=degrees)
            return text.set_placement(
                _xy(anchor), align=TextEntityAlignment[_ALIGNMENTS[up][right]]
            )
        content = "\\P".join(re.sub(r"[\\{}]", r"\\\g<0>", line) for line in lines)
        text = self.space.add_mtext(content, {"char_height": height})
        return text.set_location(_xy(anchor), degrees, 3 * (2 - up) + right + 1)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _paint(target: Any, colour: int | str) -> None:
    if isinstance(colour, int):
        target.dxf.color = colour
        return
    # Many cutters read the index alone, so it is the nearest to the true colour.
    rgb = tuple(bytes.fromhex(colour[1:]))
    target.rgb = rgb
    nearest = min(range(1, 256), key=lambda index: math.dist(ezdxf.colors.aci2rgb(index), rgb))
    target.dxf.color = 7 if max(rgb) < 32 else nearest
