"""SVG path data and basic shapes as curves, in their own coordinates."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import svgelements as svg

from nest.formats.drawings.svg_values import numbers_in
from nest.model.drawing import Curve, arc_controls, bezier_spline, line_controls, polyline

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
_QUARTER = math.tan(math.pi / 8)


class _Path(svg.Path):  # type: ignore[misc]
    """A smooth curve mirrors the last control point only of a curve of its own degree."""

    def smooth_cubic(self, *points: Any, **options: Any) -> Any:
        if isinstance(self[-1], svg.CubicBezier):
            return super().smooth_cubic(*points, **options)
        return self.cubic(self.current_point, *points)

    def smooth_quad(self, *points: Any, **options: Any) -> Any:
        if isinstance(self[-1], svg.QuadraticBezier):
            return super().smooth_quad(*points, **options)
        return self.quad(self.current_point, *points)


def path_curves(data: str, closes: bool = False) -> list[Curve]:
    """A curve for each subpath. With `closes` each one is closed, as a fill closes it."""
    subpaths: list[list[Any]] = [[]]
    for segment in _Path(data) if data.strip() not in ("", "none") else ():
        if not isinstance(segment, svg.Move) and segment.start is not None:
            subpaths[-1].append(segment)
        if isinstance(segment, svg.Move | svg.Close):
            subpaths.append([])
    return [_subpath(segments, closes) for segments in subpaths if segments]


def shape_curves(
    tag: str, data: str, length: Callable[[str], float | None], closes: bool
) -> list[Curve]:
    """`data` is the shape's `d` or `points`, and `length` gives its other attributes by name."""
    if tag == "path":
        return path_curves(data, closes)
    if tag in ("polyline", "polygon"):
        numbers = numbers_in(data)
        points = list(zip(numbers[::2], numbers[1::2], strict=False))
        if len(points) > 2 and (closes or tag == "polygon") and points[0] != points[-1]:
            points.append(points[0])
        return [polyline(points)] if len(points) > 1 else []
    if tag == "line":
        return [polyline([(length(f"x{k}") or 0.0, length(f"y{k}") or 0.0) for k in "12"])]
    rx, ry = (length("r"),) * 2 if tag == "circle" else (length("rx"), length("ry"))
    rx, ry = (ry if rx is None else rx) or 0.0, (rx if ry is None else ry) or 0.0
    if tag == "rect":
        x, y, width, height = (length(name) or 0.0 for name in ("x", "y", "width", "height"))
        return [_rectangle(x, y, width, height, rx, ry)] if min(width, height) > 0 else []
    x, y = length("cx") or 0.0, length("cy") or 0.0
    if min(rx, ry) <= 0:
        return []
    if rx != ry:
        return [Curve("ellipse", ((x, y), (x + rx, y), (x, y + ry)), (0.0, math.tau))]
    return [replace(polyline([(x + rx, y), (x - rx, y), (x + rx, y)], [1, 1]), kind="circle")]


def _rectangle(x: float, y: float, width: float, height: float, rx: float, ry: float) -> Curve:
    right, low, rx, ry = x + width, y + height, min(rx, width / 2), min(ry, height / 2)
    if min(rx, ry) <= 0:
        return polyline([(x, y), (right, y), (right, low), (x, low), (x, y)])
    corners = [(x + rx, y), (right - rx, y), (right, y + ry), (right, low - ry)]
    corners += [(right - rx, low), (x + rx, low), (x, low - ry), (x, y + ry), (x + rx, y)]
    if rx == ry:
        return polyline(corners, [0, _QUARTER] * 4)
    steps = (f"A{rx},{ry} 0 0 1" if k % 2 else "L" for k in range(8))
    data = "".join(f"{step} {a},{b}" for step, (a, b) in zip(steps, corners[1:], strict=True))
    return path_curves(f"M{x + rx},{y}{data}")[0]


def _subpath(segments: list[Any], closes: bool) -> Curve:
    """One polyline if it has only lines and circular arcs, and else one spline."""
    first, last = segments[0].start, segments[-1].end
    is_line = len(segments) == 1 and isinstance(segments[0], svg.Linear)
    if closes and not is_line and complex(first) != complex(last):
        segments.append(svg.Line(last, first))
    segments = [s for s in segments if not _is_dot(s)] or segments
    if all(isinstance(s, svg.Linear) or _is_circular(s) for s in segments):
        bulges = [math.tan(s.sweep / 4) if isinstance(s, svg.Arc) else 0.0 for s in segments]
        return polyline([(p.x, p.y) for p in (first, *(s.end for s in segments))], bulges)
    return bezier_spline([complex(first), *(c for s in segments for c in _controls(s))])


def _is_dot(segment: Any) -> bool:
    is_straight = isinstance(segment, svg.Linear | svg.Arc)
    return is_straight and complex(segment.start) == complex(segment.end)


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
