"""Curves as SVG path data. Arcs stay arcs, and cubic splines stay what they are."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from nest.model.drawing import POLYLINES, Curve, arc_centre
from nest.model.tracing import parametric

# Cubics for each span of a curve that is not one itself.
CUBICS_A_SPAN = 8


def path_of(curves: Iterable[Curve], closed: bool) -> str:
    """One subpath through curves that follow one another."""
    commands, here = [], None
    for curve in curves:
        start, steps, end = _polyline(curve) if curve.kind in POLYLINES else _smooth(curve)
        if here is None or abs(start - here) > 1e-7 * abs(start):
            commands.append(f"{'M' if here is None else 'L'}{_at(start)}")
        commands += steps
        here = end
    return "".join(commands) + "Z" * closed


def _at(point: complex) -> str:
    return f"{point.real:.9g},{point.imag:.9g}"


def _polyline(curve: Curve) -> tuple[complex, list[str], complex]:
    corners, steps = [complex(*point) for point in curve.points], []
    for (start, end), bulge in zip(pairwise(corners), curve.numbers, strict=True):
        if abs(bulge) < 1e-9 or start == end:
            steps.append(f"L{_at(end)}")
            continue
        # SVG finds an arc's centre from its ends, which is ill-conditioned for a half circle.
        middle = (start + end) / 2 - 0.5j * (end - start) * bulge
        radius = abs(start - arc_centre(start, end, bulge))
        ends = [middle, end] if abs(bulge) > math.tan(math.pi / 6) else [end]
        steps += [f"A{radius:.9g},{radius:.9g} 0 0 {int(bulge > 0)} {_at(each)}" for each in ends]
    return corners[0], steps, corners[-1]


def _smooth(curve: Curve) -> tuple[complex, list[str], complex]:
    at, breaks = parametric(curve)
    is_cubic = curve.kind == "spline" and curve.degree <= 3 and len(set(curve.weights)) <= 1
    thirds = 3 * (len(breaks) - 1) * (1 if is_cubic else CUBICS_A_SPAN)
    points = at(np.interp(np.linspace(0, len(breaks) - 1, thirds + 1), range(len(breaks)), breaks))
    # The Bezier through four evenly spaced points of each span.
    p0, p1, p2, p3 = points[:-1:3], points[1::3], points[2::3], points[3::3]
    first, second = (
        (-5 * p0 + 18 * p1 - 9 * p2 + 2 * p3) / 6,
        (2 * p0 - 9 * p1 + 18 * p2 - 5 * p3) / 6,
    )
    steps = [f"C{_at(a)} {_at(b)} {_at(c)}" for a, b, c in zip(first, second, p3, strict=True)]
    return points[0], steps, points[-1]
