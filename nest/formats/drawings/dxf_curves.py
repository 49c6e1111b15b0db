"""One DXF entity as a curve."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf.entities.boundary_paths import PolylinePath
from ezdxf.path import from_hatch_boundary_path

from nest.model.drawing import Curve, bezier_spline, line_controls, polyline
from nest.model.errors import InputError
from nest.model.tracing import parametric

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
        return _polyline([(*_flat(v.location)[0], 0.0) for v in _drawn(entity)], entity.is_closed)
    curve = _in_own_plane(entity)
    if curve is None or not dxf.hasattr("extrusion") or dxf.extrusion.isclose((0, 0, 1)):
        return curve
    axes = entity.ocs()
    return curve.transformed(np.array(_flat(axes.ux, axes.uy))) if abs(axes.uz.z) > 0.999 else None


def boundaries_of(hatch: Any) -> Iterator[Curve]:
    """A closed curve for each loop of a hatch."""
    for boundary in hatch.paths:
        if isinstance(boundary, PolylinePath) and hatch.dxf.extrusion.isclose((0, 0, 1)):
            yield from filter(None, [_polyline(boundary.vertices, True)])
            continue
        for path in from_hatch_boundary_path(boundary, hatch.ocs()).sub_paths():
            path.close()
            controls = [complex(*path.start.vec2)]
            for step in path.commands():
                end, *inner = (complex(*point.vec2) for point in step)
                if len(inner) == 1:
                    inner = [(each + 2 * inner[0]) / 3 for each in (controls[-1], end)]
                controls += [*inner, end] if inner else line_controls(controls[-1], end)
            if len(controls) > 1:
                yield bezier_spline(controls)


def _drawn(polyline: Any) -> list[Any]:
    """Flag 16 marks the frame of a fitted spline, which is not drawn."""
    return [vertex.dxf for vertex in polyline.vertices if not vertex.dxf.flags & 16]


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
        corners = [(*_flat(v.location)[0], v.bulge) for v in _drawn(entity)]
        return _polyline(corners, entity.is_closed)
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
        if entity.closed and not len(entity.control_points):
            return _closed_through(_flat(*entity.fit_points))
        spline = entity.construction_tool()
        knots, weights = tuple(map(float, spline.knots())), tuple(map(float, spline.weights()))
        curve = Curve("spline", _flat(*spline.control_points), knots, weights)
        if curve.degree < 1 or not np.all(np.diff(knots) >= 0) or min(weights, default=1) <= 0:
            raise ValueError
        if not knots[curve.degree] < knots[len(curve.points)]:
            raise ValueError
        if entity.closed:
            at, breaks = parametric(curve)
            start, end = at(breaks[[0, -1]])
            if abs(end - start) > 1e-3 * np.ptp(curve.points, axis=0).max():
                return _periodic(curve)
    except (ValueError, ArithmeticError, IndexError):
        raise InputError(f"a spline on layer {entity.dxf.layer!r} is damaged. Redraw it.") from None
    return curve


def _closed_through(points: tuple[tuple[float, float], ...]) -> Curve:
    """The smooth, closed cubic through fit points, spaced by their distances as CAD does it."""
    from scipy.interpolate import CubicSpline

    corners = np.array([*points, points[0]]) @ np.array([1, 1j])
    corners = corners[np.append(True, np.abs(np.diff(corners)) > 1e-9 * np.ptp(points))]
    corners[-1], steps = corners[0], np.abs(np.diff(corners))
    along = np.append(0.0, steps.cumsum())
    slopes = CubicSpline(along, corners, bc_type="periodic")(along, 1)
    spans = (
        corners[:-1] + slopes[:-1] * steps / 3,
        corners[1:] - slopes[1:] * steps / 3,
        corners[1:],
    )
    return bezier_spline([complex(corners[0]), *np.stack(spans, axis=1).ravel().tolist()])


def _periodic(curve: Curve) -> Curve:
    """Some programs flag a spline as closed, and leave its points to be wrapped round."""
    degree = curve.degree
    points, weights = curve.points + curve.points[:degree], curve.weights + curve.weights[:degree]
    return Curve("spline", points, tuple(map(float, range(len(points) + degree + 1))), weights)
