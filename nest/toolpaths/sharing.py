"""Common lines: the stretches of a path that another path runs along."""

import numpy as np

from nest.model.shapes import Array
from nest.model.tracing import Points
from nest.toolpaths.contours import Contour, CutRun

# Two paths this close are one. A part comes out larger by at most this much.
SAME_LINE = 0.015
SHORTEST_SHARED = 1.0
Stretch = tuple[float, float]


def shared(contour: Contour, other: Contour) -> list[Stretch]:
    positions, starts, ends = (each[:, None] for each in _lines(contour))
    _, other_starts, other_ends = _lines(other)
    lengths = np.abs(ends - starts)
    # The other's lines as each of ours sees them. Paths that share a line run opposite ways.
    near, far = ((p - starts) * lengths / (ends - starts) for p in (other_ends, other_starts))
    low, high = np.maximum(near.real, 0.0), np.minimum(far.real, lengths)
    overlap = high - low >= SHORTEST_SHARED
    slope = (far - near).imag / np.where(overlap, (far - near).real, 1.0)
    for end in (low, high):
        overlap &= np.abs(near.imag + slope * (end - near.real)) <= SAME_LINE
    return list(zip((positions + low)[overlap], (positions + high)[overlap], strict=True))


def remaining(contour: Contour, cut: list[Stretch], radius: float) -> list[CutRun]:
    """What is left of a loop. The turn around a corner between two cut edges removes nothing."""
    spans, runs = contour.loop.spans, []
    cut = sorted(cut)
    following = [start for start, _ in cut[1:]] + [cut[0][0] + spans.length]
    for (_, start), end in zip(cut, following, strict=True):
        points, tangents = spans.at(np.array([start - 1e-6, end + 1e-6]))
        first, last = points - 1j * radius * tangents
        if end - start > np.pi * radius + SAME_LINE or min(abs(last - first), end - start) > 0.03:
            runs.append(CutRun(float(start), float(end)))
    return runs


def _lines(contour: Contour) -> tuple[Array, Points, Points]:
    spans = contour.loop.spans
    long = np.flatnonzero((spans.sweeps == 0) & (spans.lengths >= SHORTEST_SHARED))
    starts, ends = contour.pose(spans.points[[long, long + 1]])
    return spans.positions[long], starts, ends
