"""A repeating pattern: a few parts, and the two vectors of their lattice."""

from dataclasses import dataclass, replace

import numpy as np

from nest.geometry.plan import Arrangement, Counts
from nest.model.layout import turning
from nest.model.shapes import Array


@dataclass(frozen=True, eq=False)
class Cell:
    """One that `spans` the stock's width repeats along x alone; its second vector is that width."""

    parts: Arrangement
    vectors: Array
    spans: bool = False

    @property
    def area(self) -> float:
        (ax, ay), (bx, by) = self.vectors.tolist()
        return float(abs(ax * by - ay * bx))

    def steps_into(self, left: float, bottom: float, right: float, top: float) -> Counts:
        """The multiples of the two vectors whose sums lie in this box, in lexical order."""
        corners = np.array([(left, bottom), (right, bottom), (left, top), (right, top)])
        corners = corners @ np.linalg.inv(self.vectors)
        low, high = np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0))
        across = np.zeros(1) if self.spans else np.arange(low[1], high[1] + 1)
        grid = np.meshgrid(np.arange(low[0], high[0] + 1), across, indexing="ij")
        steps = np.stack(grid, axis=2).reshape(-1, 2).astype(np.int64)
        x, y = (steps @ self.vectors).T
        inside = (left <= x) & (x <= right) & (self.spans | ((bottom <= y) & (y <= top)))
        return steps.compress(inside, axis=0)

    def neighbours(self, length: float, width: float) -> Counts:
        """Of the steps that go no further than this along x and y, one of each opposite pair."""
        steps = self.steps_into(-length, -width, length, width)
        return steps[len(steps) // 2 + 1 :]

    def tidied(self) -> "Cell":
        """The same pattern with the shortest vectors (Gauss), and all centroids between them."""
        first, second = self.vectors
        while not self.spans:
            first, second = sorted((first, second), key=lambda vector: vector @ vector)
            share = first @ second / (first @ first)
            if abs(share) <= 0.5 + 1e-9:
                break
            second = second - round(share) * first
        vectors = np.array([first, second])
        steps = np.floor(np.column_stack([self.parts.x, self.parts.y]) @ np.linalg.inv(vectors))
        steps[:, 1] *= not self.spans
        return Cell(self.parts.moved(*(-steps @ vectors).T), vectors, self.spans)

    def turned(self, degrees: float) -> "Cell":
        """The parts' `ends` are left as they were."""
        matrix, parts = turning(degrees), self.parts
        x, y = (np.column_stack([parts.x, parts.y]) @ matrix).T
        parts = replace(parts, x=x, y=y, degrees=(parts.degrees + degrees) % 360.0)
        return Cell(parts, self.vectors @ matrix, self.spans)
