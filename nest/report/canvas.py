"""What a picture holds, whatever paints it: shapes, then strokes, then texts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import shapely

from nest.report import colours
from nest.report.labels import Text, width_of
from nest.report.scene import Bounds, Shape


class Stroke(NamedTuple):
    points: Sequence[complex]
    colour: str = colours.SOFT_INK
    weight: float = 1.0


@dataclass
class Picture:
    """`pen` is the width of a line of weight 1. `badges` are shapes above the strokes."""

    caption: str
    bounds: Bounds
    title_size: float
    pen: float
    shapes: list[Shape] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)
    badges: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    @property
    def size(self) -> tuple[float, float]:
        return self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1]

    def add_arrow(
        self, start: complex, end: complex, colour: str, both: bool = True, weight: float = 1.0
    ) -> None:
        barb = (start - end) * min(0.22, 0.4 * self.title_size / (abs(start - end) or 1.0))
        left, right = barb * (1 + 0.45j), barb * (1 - 0.45j)
        tail = [start - left, start, start - right] if both else []
        points = [*tail, start, end, end + left, end, end + right]
        self.strokes.append(Stroke(points, colour, weight))

    def add_key(self, entries: Sequence[tuple[str, str]]) -> None:
        """Colours and their meanings, in rows under all else."""
        (left, bottom, right, top), size = self.bounds, 0.9 * self.title_size
        right = max(right, left + 24 * size)
        start = x = left + 2.4 * self.title_size
        y = bottom - 0.6 * size
        for colour, text in entries:
            length = size * (width_of(text) + 2.8)
            if x > start and x + length - size > right:
                x, y = start, y - 1.6 * size
            if colour:
                swatch = shapely.box(x, y - size / 2, x + size, y + size / 2)
                self.badges.append(Shape(swatch, colour))
            self.texts.append(Text(text, x + 1.4 * size * bool(colour), y, size, 0.0))
            x += length
        self.bounds = (left, y - 1.2 * size, right, top) if entries else self.bounds
