"""Curves as chords. Points are complex numbers here."""

import cmath
import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nest.model.drawing import POLYLINES, Curve, arc_centre
from nest.model.shapes import Array

Points = NDArray[np.complex128]
# However small a curve, a chord spans no more of a turn than this.
MOST_TURN = math.radians(7.5)
MOST_HALVINGS = 12
MOST_CHORDS_AN_ARC = 2000


class Trace(NamedTuple):
    """Points on a curve. Between two, the curve bows out, but not past its `tips`.

    `tips[k]` belongs to the chord from `points[k]`. It is where the tangents at the chord's ends
    meet, or one point on each side where the curve changes its hand.
    """

    points: list[complex]
    tips: list[tuple[complex, ...]]

    def reversed(self) -> "Trace":
        return Trace(self.points[::-1], [tips[::-1] for tips in self.tips[::-1]])


def traced(curve: Curve, tolerance: float) -> Trace:
    """Chords within `tolerance` of the curve. A point or a text gives its anchor."""
    corners = [complex(*point) for point in curve.points]
    if curve.kind in POLYLINES:
        trace = Trace(corners[:1], [])
        for (start, end), bulge in zip(pairwise(corners), curve.numbers, strict=True):
            if start != end:
                _add_span(trace, start, end, bulge, tolerance)
        return trace
    if curve.kind in ("ellipse", "spline"):
        return _smooth_trace(*parametric(curve), tolerance)
    return Trace(corners[:1], [])


def parametric(curve: Curve) -> tuple[Callable[[Array], Points], Array]:
    """An ellipse or spline as a function, and the parameters between which it is one polynomial."""
    points = np.array(curve.points) @ np.array([1, 1j])
    if curve.kind == "ellipse":
        centre, u, v = points[0], points[1] - points[0], points[2] - points[0]
        return lambda t: centre + u * np.cos(t) + v * np.sin(t), np.linspace(*curve.numbers, 5)  # type: ignore[call-overload]
    from scipy.interpolate import BSpline

    weights = np.array(curve.weights or [1.0] * len(points))
    columns = np.stack([points.real * weights, points.imag * weights, weights], axis=1)
    spline = BSpline(curve.numbers, columns, curve.degree)

    def at(t: Array) -> Points:
        x, y, weight = spline(t).T
        result: Points = (x + 1j * y) / weight
        return result

    return at, np.unique(curve.numbers[curve.degree : len(points) + 1])


def cross(first: Any, second: Any) -> Any:
    return first.real * second.imag - first.imag * second.real


def coordinates(points: list[complex]) -> Array:
    return np.array(points, np.complex128).view(np.float64).reshape(-1, 2)


def _add_span(trace: Trace, start: complex, end: complex, bulge: float, tolerance: float) -> None:
    if abs(bulge) < 1e-9:
        trace.points.append(end)
        trace.tips.append(())
        return
    centre, sweep = arc_centre(start, end, bulge), 4 * math.atan(bulge)
    arm = start - centre
    turn = min(MOST_TURN, math.sqrt(8 * tolerance / abs(arm)))
    # Each quarter turn ends on a point, so that a circle's box is exact.
    quarters = math.ceil(abs(sweep) / (math.pi / 2) - 1e-9) or 1
    chords = quarters * min(math.ceil(abs(sweep) / quarters / turn - 1e-6) or 1, MOST_CHORDS_AN_ARC)
    step, to_tip = cmath.rect(1, sweep / chords), 1 + 1j * math.tan(sweep / chords / 2)
    for _ in range(chords):
        trace.tips.append((centre + arm * to_tip,))
        arm *= step
        trace.points.append(centre + arm)
    trace.points[-1] = end


def _smooth_trace(at: Callable[[Array], Points], t: Array, tolerance: float) -> Trace:
    for halving in range(MOST_HALVINGS + 1):
        points, nudge = at(t), 1e-5 * np.diff(t)
        chords = np.diff(points)
        leaving, arriving = at(t[:-1] + nudge) - points[:-1], points[1:] - at(t[1:] - nudge)
        # The angles from the first tangent to the chord, and from the chord to the last.
        first, last = np.angle(chords * leaving.conj()), np.angle(arriving * chords.conj())
        middle = abs(at(t[:-1] + np.diff(t) / 2) - points[:-1] - chords / 2)
        turn = abs(first) + abs(last)
        bow = abs(chords) * turn / 8
        coarse = (bow > tolerance) | ((turn > MOST_TURN) & (bow > 0.01 * tolerance))
        coarse |= middle > abs(chords) + tolerance
        if not coarse.any() or halving == MOST_HALVINGS:
            break
        t = np.insert(t, np.flatnonzero(coarse) + 1, (t[:-1] + np.diff(t) / 2)[coarse])
    spans = zip(points[:-1].tolist(), chords.tolist(), first.tolist(), last.tolist(), strict=True)
    return Trace(points.tolist(), [_tips(*span) for span in spans])


def _tips(start: complex, chord: complex, first: float, last: float) -> tuple[complex, ...]:
    if not 1e-7 < abs(first) + abs(last) < 1.0:
        return ()
    if first * last > 0:
        return (start + chord * cmath.rect(math.sin(last) / math.sin(first + last), -first),)
    return start + chord * cmath.rect(0.4, -first), start + chord * (1 - cmath.rect(0.4, last))
