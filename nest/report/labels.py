"""The names and colours by which parts are told apart in a picture."""

import colorsys
from typing import NamedTuple

import numpy as np
import shapely

from nest.job import Job, Part
from nest.job.drawing import Curve
from nest.layout import Layout, Sheet
from nest.report.words import printable, shortened

# Font sizes, as shares of the picture's longer side.
SMALLEST_LABEL, LARGEST_LABEL = 0.004, 0.016
LONGEST_LABEL = 24


class Text(NamedTuple):
    """Its middle is at height `y`; it starts at `x`, or is centred there."""

    text: str
    x: float
    y: float
    size: float
    centred: bool = True

    @property
    def curve(self) -> Curve:
        """A capital is about 0.7 of the font size high."""
        points = ((self.x, self.y), (self.x + 0.7 * self.size, self.y))
        return Curve("text", points, (0.5 * self.centred, 0.5), (), self.text, "LABELS", 9)


def colours_of(job: Job) -> dict[str, str]:
    return {part.name: _colour(index) for index, part in enumerate(job.parts)}


class Labels:
    """Each part's name at its roomiest spot where that can be read."""

    def __init__(self, layout: Layout, extent: float) -> None:
        self.spots = {}
        for name in {placement.part for placement in layout.placements}:
            centre, radius = _roomiest_spot(layout.job.part(name))
            label = shortened(printable(name), LONGEST_LABEL)
            size = min(radius, 3.2 * radius / len(label), LARGEST_LABEL * extent)
            if size >= SMALLEST_LABEL * extent:
                self.spots[name] = (label, centre, size)

    def on(self, sheet: Sheet, shift: np.ndarray) -> list[Text]:
        texts = []
        for placement in sheet.placements:
            if placement.part in self.spots:
                label, centre, size = self.spots[placement.part]
                x, y = shapely.get_coordinates(placement.apply(centre))[0] + shift
                texts.append(Text(label, x, y, size))
        return texts


def _roomiest_spot(part: Part) -> tuple[shapely.Point, float]:
    """The centre and radius of the largest circle inside the part."""
    radius = shapely.maximum_inscribed_circle(part.polygon, 0.01 * max(part.size))
    return shapely.Point(radius.coords[0]), radius.length


def _colour(index: int) -> str:
    """Steps of the golden angle keep neighbours in the list far apart in hue."""
    shades = colorsys.hls_to_rgb((0.56 + 0.381966 * index) % 1, 0.7 + 0.06 * (index % 2), 0.55)
    return "#" + "".join(f"{round(255 * shade):02x}" for shade in shades)
