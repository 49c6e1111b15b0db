"""One DXF entity as a curve."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from nest.model.drawing import Curve, polyline
from nest.model.errors import InputError

_SHARES_RIGHT, _SHARES_UP = {1: 0.5, 2: 1.0, 4: 0.5}, {2: 0.5, 3: 1.0}


def curve_of(entity: Any) -> Curve | None:
    """None for an entity that is no flat curve or text."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return polyline([dxf.start, dxf.end])
    if kind == "POINT":
        return Curve("point", _flat(dxf.location))
    if kind == "SPLINE":
        return _spline(entity)
    if kind == "ELLIPSE":
        sweep = (dxf.end_param - dxf.start_param) % math.tau
        points = _flat(dxf.center, dxf.center + dxf.major_axis, dxf.center + entity.minor_axis)
        return Curve(
            "ellipse",
            points,
            (dxf.start_param, dxf.start_param + (sweep if sweep > 1e-9 else math.tau)),
        )
    if kind == "MTEXT":
        row, column = divmod(dxf.attachment_point - 1, 3)
        text = entity.plain_text()
        return _text(
            text, dxf.insert, entity.get_rotation(), dxf.char_height, column / 2, 1 - row / 2
        )
    if kind == "POLYLINE" and entity.is_3d_polyline:
        return _polyline(
            [(*_flat(v.dxf.location)[0], 0.0) for v in entity.vertices], entity.is_closed
        )
    curve = _in_own_plane(entity)
    if curve is None or not dxf.hasattr("extrusion") or dxf.extrusion.isclose((0, 0, 1)):
        return curve
    axes = entity.ocs()
    return curve.transformed(np.array(_flat(axes.ux, axes.uy))) if abs(axes.uz.z) > 0.999 else None


def _flat(*points: Any) -> tuple[tuple[float, float], ...]:
    return tuple((float(point[0]), float(point[1])) for point in points)


def _in_own_plane(entity: Any) -> Curve | None:
    """These entities count from axes that follow their extrusion, which may be flipped."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in ("ARC", "CIRCLE"):
        x, y, radius = dxf.center.x, dxf.center.y, abs(dxf.radius)
        sweep = (dxf.end_angle - dxf.start_angle) % 360 if kind == "ARC" else 0.0
        if kind == "ARC" and dxf.end_angle == dxf.start_angle:
            return None
        if not 1e-9 < sweep < 360 - 1e-4:
            corners = [(x + radius, y), (x - radius, y), (x + radius, y)]
            return replace(polyline(corners, [1, 1]), kind="circle")
        ends = map(math.radians, (dxf.start_angle, dxf.end_angle))
        corners = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in ends]
        return polyline(corners, [math.tan(math.radians(sweep) / 4)])
    if kind == "LWPOLYLINE":
        return _polyline(entity.get_points("xyb"), entity.closed)
    if kind == "POLYLINE" and entity.is_2d_polyline:
        # Flag 16 marks the frame of a fitted spline, which is not drawn.
        drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]
        return _polyline([(*_flat(v.location)[0], v.bulge) for v in drawn], entity.is_closed)
    if kind in ("TEXT", "ATTRIB"):
        right = _SHARES_RIGHT.get(dxf.halign, 0.0)
        up = 0.5 if dxf.halign == 4 else _SHARES_UP.get(dxf.valign, 0.0)
        anchor = dxf.get("align_point", dxf.insert) if right or up else dxf.insert
        return _text(entity.plain_text(), anchor, dxf.rotation, dxf.height, right, up)
    return None


def _polyline(corners: Any, closed: bool) -> Curve | None:
    corners = [*corners, *corners[:1]] if closed else list(corners)
    return polyline(corners, [each[2] for each in corners[:-1]]) if len(corners) > 1 else None


def _text(text: str, anchor: Any, degrees: float, height: float, right: float, up: float) -> Curve:
    (x, y), radians = _flat(anchor)[0], math.radians(degrees)
    ahead = (x + height * math.cos(radians), y + height * math.sin(radians))
    return Curve("text", ((x, y), ahead), (right, up), text=text.encode(errors="replace").decode())


def _spline(entity: Any) -> Curve:
    try:
        spline = entity.construction_tool()
        knots, weights = tuple(map(float, spline.knots())), tuple(map(float, spline.weights()))
        curve = Curve("spline", _flat(*spline.control_points), knots, weights)
        if curve.degree < 1 or np.any(np.diff(knots) < 0) or min(weights, default=1) <= 0:
            raise ValueError
    except (ValueError, ArithmeticError, IndexError):
        raise InputError(f"a spline on layer {entity.dxf.layer!r} is damaged. Redraw it.") from None
    return curve
