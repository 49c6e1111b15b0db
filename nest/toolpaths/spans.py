"""Lines and arcs, end to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from nest.model.shapes import Array
from nest.model.tracing import Points

# A shorter span has no direction that can be trusted.
SHORTEST = 1e-6


@dataclass(frozen=True, eq=False)
class Spans:
    """Span k runs from `points[k]` to the next, and turns left by `sweeps[k]` radians.

    A position is a distance along the spans. On a closed run it may go round more than once.
    """

    points: Points
    sweeps: Array

    @classmethod
    def of(cls, points: Any, sweeps: Any) -> "Spans":
        """Without spans of no length."""
        points, sweeps = np.asarray(points, complex), np.asarray(sweeps, float)
        kept = np.abs(points[1:] - points[:-1]) > SHORTEST
        if kept.all():
            return cls(points, sweeps)
        ends = np.append(points[:-1][kept], points[-1])
        if kept.any():
            ends[0] = points[0]
        return cls(ends, sweeps[kept])

    @classmethod
    def joined(cls, pieces: Sequence["Spans"]) -> "Spans":
        """A gap between two pieces becomes a line."""
        if len(pieces) == 1:
            return pieces[0]
        sweeps = np.concatenate([np.append(each.sweeps, 0.0) for each in pieces])
        return cls.of(np.concatenate([each.points for each in pieces]), sweeps[:-1])

    @cached_property
    def lengths(self) -> Array:
        half = _half(self.sweeps)
        lengths: Array = np.abs(self.points[1:] - self.points[:-1]) * half / np.sin(half)
        return lengths

    @cached_property
    def positions(self) -> Array:
        """Of the points."""
        return np.concatenate([[0.0], self.lengths.cumsum()])

    @cached_property
    def length(self) -> float:
        return float(self.positions[-1])

    @cached_property
    def is_closed(self) -> bool:
        return bool(abs(self.points[0] - self.points[-1]) <= SHORTEST)

    def on(self, span: Any, share: Any) -> tuple[Points, Points]:
        """The points and unit tangents at these shares of these spans."""
        start, sweep = self.points[span], self.sweeps[span]
        chord = self.points[span + 1] - start
        tangents = chord / np.abs(chord) * np.exp(1j * (share - 0.5) * sweep)
        return start + chord * along_arc(sweep, share), tangents

    def at(self, positions: Any) -> tuple[Points, Points]:
        span, share = self._find(positions)
        return self.on(span, share)

    def _find(self, positions: Any) -> tuple[Any, Any]:
        within = np.mod(positions, self.length) if self.is_closed else positions
        span = np.searchsorted(self.positions[1:-1], within, "right")
        return span, (within - self.positions[span]) / self.lengths[span]

    def between(self, start: float, end: float, *breaks: float) -> "Spans":
        """Backwards if `end` is the lesser. A span that holds one of `breaks` is split there."""
        if end < start:
            return self.between(end, start, *breaks).reversed()
        if start == 0 and end == self.length and not breaks:
            return self
        laps = np.arange(np.floor(start / self.length), end / self.length) * self.length
        inner = np.unique(np.append(laps[:, None] + self.positions[:-1], breaks))
        stops = np.concatenate([[start], inner[(inner > start) & (inner < end)], [end]])
        span, _ = self._find((stops[:-1] + stops[1:]) / 2)
        sweeps = self.sweeps[span] * np.diff(stops) / self.lengths[span]
        return Spans.of(self.at(stops)[0], sweeps)

    def reversed(self) -> "Spans":
        return Spans(self.points[::-1], -self.sweeps[::-1])

    def mirrored(self) -> "Spans":
        return Spans(self.points.conj(), -self.sweeps)

    def chords(self, tolerance: float) -> tuple[Points, NDArray[np.int64]]:
        """Points whose chords stay within `tolerance`, and the span of each chord."""
        if not self.sweeps.any():
            return self.points, np.arange(len(self.sweeps))
        counts = np.sqrt(self.lengths * np.abs(self.sweeps) / (8 * tolerance))
        counts = np.maximum(counts, np.abs(self.sweeps)).astype(np.int64) + 1
        span = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(span)) - (np.cumsum(counts) - counts)[span]) / counts[span]
        return np.append(self.on(span, share)[0], self.points[-1]), span


def along_arc(sweep: Any, share: Any) -> Any:
    """The point at this share of an arc from 0 to 1. It holds for a sweep of 0 too."""
    half = _half(sweep)
    return np.sin(share * half) / np.sin(half) * np.exp(1j * (share - 1) * half)


def _half(sweep: Any) -> Any:
    """Never quite 0, so that a line needs no case of its own."""
    return sweep / 2 + 1e-100


def xy(points: Any) -> Array:
    return np.array(points, complex)[..., None].view(np.float64)


def points_in(geometry: Any) -> Points:
    return shapely.get_coordinates(geometry).view(np.complex128).ravel()
