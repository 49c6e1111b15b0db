"""Curves as chords. Points are complex numbers here."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, pairwise, repeat
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nest.model.drawing import POLYLINES, Curve, arc_centre
from nest.model.shapes import Array

Points = NDArray[np.complex128]
# Gives the points at shares of the way along spans, which it takes by their numbers.
SpanPoints = Callable[[NDArray[np.intp], Array], Points]
# However small a curve, a chord spans no more of a turn than this.
MOST_TURN = math.radians(7.5)
MOST_HALVINGS = 12
# The highest degree of a spline in CAD.
MOST_DEGREE = 11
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
        return all_traced([curve], tolerance)[0]
    return Trace(corners[:1], [])


def all_traced(curves: Sequence[Curve], tolerance: float) -> list[Trace]:
    """As `traced` gives each, but ellipses, and splines of one degree, are worked out together."""
    traces, batches = dict[int, Trace](), dict[int, list[int]]()
    for index, curve in enumerate(curves):
        if curve.kind in ("ellipse", "spline"):
            degree = min(curve.degree, MOST_DEGREE) if curve.kind == "spline" else 0
            batches.setdefault(degree, []).append(index)
        else:
            traces[index] = traced(curve, tolerance)
    for degree, indices in batches.items():
        batch = [curves[index] for index in indices]
        spans = _spline_spans(batch, degree) if degree else _ellipse_spans(batch)
        traces.update(zip(indices, _smooth_traces(*spans, tolerance), strict=True))
    return [traces[index] for index in range(len(curves))]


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
    arms = list(accumulate(repeat(step, chords - 1), mul, initial=arm))
    trace.tips.extend([(centre + each * to_tip,) for each in arms])
    trace.points.extend([centre + each for each in arms[1:]])
    trace.points.append(end)


def _ellipse_spans(curves: list[Curve]) -> tuple[SpanPoints, list[int]]:
    """Also gives how many spans each curve has."""
    centre, u, v = (np.array([curve.points for curve in curves]) @ np.array([1, 1j])).T
    u, v, (first, last) = u - centre, v - centre, np.array([each.numbers for each in curves]).T

    def at(span: NDArray[np.intp], share: Array) -> Points:
        k = span // 4
        t = first[k] + (last[k] - first[k]) * (span % 4 + share) / 4
        points: Points = centre[k] + u[k] * np.cos(t) + v[k] * np.sin(t)
        return points

    return at, [4] * len(curves)


def _spline_spans(curves: list[Curve], degree: int) -> tuple[SpanPoints, list[int]]:
    controls = [_bezier_controls(curve, degree) for curve in curves]
    weighted, weights = (np.concatenate(each) for each in zip(*controls, strict=True))
    is_rational = any(curve.weights for curve in curves)

    def at(span: NDArray[np.intp], share: Array) -> Points:
        basis = _bernstein(share, degree)
        points: Points = np.einsum("ij,ij->i", basis, weighted[span])
        return points / np.einsum("ij,ij->i", basis, weights[span]) if is_rational else points

    return at, [len(each) for each, _ in controls]


def _bernstein(shares: Array, degree: int) -> Array:
    rising, falling = (np.vander(each, degree + 1) for each in (shares, 1 - shares))
    basis: Array = rising[:, ::-1] * falling * [math.comb(degree, k) for k in range(degree + 1)]
    return basis


def _bezier_controls(curve: Curve, degree: int) -> tuple[Points, Array]:
    """A row for each span: its control points times their weights, and the weights."""
    weights = np.array(curve.weights or [1.0] * len(curve.points))
    weighted = np.array(curve.points) @ np.array([1, 1j]) * weights
    knots, breaks = curve.numbers, sorted(set(curve.numbers[curve.degree : len(weights) + 1]))
    if knots == (breaks[0], *(each for each in breaks for _ in range(degree)), breaks[-1]):
        rows = degree * np.arange(len(breaks) - 1)[:, None] + np.arange(degree + 1)
        return weighted[rows], weights[rows]
    from scipy.interpolate import BSpline

    spline = BSpline.construct_fast(np.array(knots), np.stack([weighted, weights], 1), curve.degree)
    shares, fit = _fitting(degree)
    samples = spline(np.outer(breaks[:-1], 1 - shares) + np.outer(breaks[1:], shares))
    return samples[..., 0] @ fit, samples[..., 1].real @ fit


@cache
def _fitting(degree: int) -> tuple[Array, Any]:
    """Shares along a span, and the matrix that takes its points there to its control points."""
    shares = np.linspace(0, 1, degree + 1)
    fit = np.linalg.inv(_bernstein(shares, degree))
    fit[[0, -1]] = np.eye(degree + 1)[[0, -1]]  # So that the ends stay exact.
    return shares, fit.T


def _smooth_traces(at: SpanPoints, counts: list[int], tolerance: float) -> list[Trace]:
    """Each chord is halved until it is fine enough."""
    span, done = np.arange(sum(counts)), []
    share = np.zeros(len(span))
    for halving in range(MOST_HALVINGS + 1):
        step = 0.5**halving
        offsets = step * np.array([[0], [1e-5], [0.5], [1 - 1e-5], [1]])
        start, after, middle, before, end = at(np.tile(span, 5), (share + offsets).ravel()).reshape(
            5, -1
        )
        chord = end - start
        # The angles from the first tangent to the chord, and from the chord to the last.
        first, last = (
            np.angle(chord * (after - start).conj()),
            np.angle((end - before) * chord.conj()),
        )
        turn = abs(first) + abs(last)
        bow = abs(chord) * turn / 8
        coarse = (bow > tolerance) | ((turn > MOST_TURN) & (bow > 0.01 * tolerance))
        coarse |= abs(middle - start - chord / 2) > abs(chord) + tolerance
        coarse &= halving < MOST_HALVINGS
        done.append([each[~coarse] for each in (span, share, start, end, first, last)])
        if not coarse.any():
            break
        span, share = np.tile(span[coarse], 2), np.append(share[coarse], share[coarse] + step / 2)
    span, share, *columns = (np.concatenate(each) for each in zip(*done, strict=True))
    order = np.lexsort((share, span))
    start, end, first, last = (each[order] for each in columns)
    starts, ends, tips = start.tolist(), end.tolist(), _tips(start, end - start, first, last)
    limits = [0, *np.searchsorted(span[order], np.cumsum(counts)).tolist()]
    return [Trace([starts[a], *ends[a:b]], tips[a:b]) for a, b in pairwise(limits)]


def _tips(start: Points, chord: Points, first: Array, last: Array) -> list[tuple[complex, ...]]:
    turn, is_bow = abs(first) + abs(last), first * last > 0
    counts = np.where((turn > 1e-7) & (turn < 1.0), 2 - is_bow, 0)
    reach = np.divide(np.sin(last), np.sin(first + last), np.full(len(turn), 0.4), where=is_bow)
    near, far = (
        start + chord * reach * np.exp(-1j * first),
        start + chord * (1 - 0.4 * np.exp(1j * last)),
    )
    pairs = zip(near.tolist(), far.tolist(), strict=True)
    return [pair[:count] for pair, count in zip(pairs, counts.tolist(), strict=True)]
