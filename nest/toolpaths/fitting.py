"""A drawing's curves as lines and few arcs."""

import cmath
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from nest.model.drawing import POLYLINES, Curve
from nest.model.shapes import Array
from nest.model.tracing import Points, traced
from nest.toolpaths.spans import Spans

# Tracing a spline takes this share of the tolerance, and fitting arcs to it takes the rest.
TRACING = 0.25


def spans_of(curve: Curve, scale: float, tolerance: float) -> Spans:
    """A spline or an ellipse comes as chords, which `fitted` turns into arcs."""
    if curve.kind in POLYLINES:
        corners = np.array(curve.points, float).view(complex).ravel()
        return Spans.of(scale * corners, 4 * np.arctan(curve.numbers))
    points = traced(curve, TRACING * tolerance / scale).points
    return Spans.of(scale * np.array(points), np.zeros(len(points) - 1))


def fitted(spans: Spans, tolerance: float) -> Spans:
    """With each smooth run of lines replaced by the longest arcs that stay within `tolerance`."""
    points, sweeps, lengths = spans.points, spans.sweeps, spans.lengths
    chords = np.diff(points)
    bows = np.abs(np.angle(chords[1:] / chords[:-1])) * np.maximum(lengths[1:], lengths[:-1]) / 8
    is_smooth = (bows < 2 * tolerance) & (sweeps[1:] == 0) & (sweeps[:-1] == 0)
    if not is_smooth.any():
        return spans
    corners = [0, *(np.flatnonzero(~is_smooth) + 1).tolist(), len(sweeps)]
    found = [(0, 0.0)]
    for first, last in pairwise(corners):
        if last == first + 1:
            found.append((last, sweeps[first]))
            continue
        run = slice(first, last + 1)
        arcs = _arcs(points[run], spans.positions[run], (1 - TRACING) * tolerance)
        found += [(first + end, sweep) for end, sweep in arcs]
    ends, turns = zip(*found, strict=True)
    return Spans.of(points[list(ends)], turns[1:])


def _arcs(points: Points, positions: Array, tolerance: float) -> Iterator[tuple[int, float]]:
    """The end and sweep of each arc. Its reach doubles until it fails, and is then bisected."""
    start = 0
    while start < len(points) - 1:
        good, sweep, bad = start + 1, 0.0, len(points)
        while good + 1 < bad:
            end = min(2 * good - start + 1, bad - 1) if bad == len(points) else (good + bad) // 2
            found = _sweep(points[start : end + 1], positions[start : end + 1], tolerance)
            good, sweep, bad = (good, sweep, end) if found is None else (end, found, bad)
        yield good, sweep
        start = good


def _sweep(points: Points, positions: Array, tolerance: float) -> float | None:
    """Of a line or an arc between the first and last point that follows all chords, if any."""
    chord, length = complex(points[-1] - points[0]), positions[-1] - positions[0]
    middle = min(int(np.searchsorted(positions, positions[0] + length / 2)), len(points) - 2)
    first = complex(points[middle] - points[0])
    if not chord or not first:
        return None
    probes = np.append(points, (points[1:] + points[:-1]) / 2) - points[0]
    if length - abs(chord) < tolerance and abs((probes / chord).imag).max() * abs(chord) < 1e-4:
        return 0.0
    sweep = 2 * cmath.phase((chord - first) / first)
    if abs(sweep) > 3.3 or abs(length - abs(chord) / np.sinc(sweep / (2 * np.pi))) > 4 * tolerance:
        return None
    # Seen from the start, along the tangent, this is each probe's distance from the circle.
    probes *= abs(chord) / chord * cmath.rect(1, sweep / 2)
    misses = probes.imag - np.sin(sweep / 2) / abs(chord) * np.abs(probes) ** 2
    return sweep if np.abs(misses).max() <= tolerance else None
