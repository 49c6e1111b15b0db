"""What a picture of a layout shows, whatever draws it. Lengths are in the job's units."""

import colorsys
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from nest.job import Part
from nest.layout import Layout, Sheet, end_of, last_sheets, polygons_on, stock_of
from nest.report.words import printable, shortened, use_of

LINE_COLOUR = "#33383d"
STOCK_COLOUR, REMNANT_COLOUR = "#e6e3dc", "#fbfaf7"
# Grade 0, and any better one.
FLAW_COLOUR, GRADED_COLOUR = "#40403f", "#a39a86"
# Font sizes, as shares of the picture's longer side.
SMALLEST_LABEL, LARGEST_LABEL, TITLE = 0.004, 0.016, 0.011
LONGEST_LABEL = 24
# Sheets are set out in rows, for a picture about this many times as long as it is high.
ASPECT = 1.5


class Shape(NamedTuple):
    polygon: shapely.Polygon
    colour: str
    name: str


class Text(NamedTuple):
    """Its middle is at height `y`; it starts at `x`, or is centred there."""

    text: str
    x: float
    y: float
    size: float
    centred: bool = True


@dataclass
class Scene:
    """`layers` are in the order of drawing. A single sheet lies at its own coordinates."""

    caption: str
    bounds: tuple[float, float, float, float] = (0.0, 0.0, 4.0, 1.0)
    layers: dict[str, list[Shape]] = field(
        default_factory=lambda: {"stock": [], "remnants": [], "flaws": [], "parts": []}
    )
    texts: list[Text] = field(default_factory=list)

    @property
    def size(self) -> tuple[float, float]:
        return self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1]


def scene_of(layout: Layout) -> Scene:
    scene = Scene(_caption(layout))
    if not layout.sheets:
        return scene
    outlines = [_outline(layout, sheet) for sheet in layout.sheets]
    shifts, scene.bounds, title_size = _set_out(shapely.bounds(outlines))
    last, labels = last_sheets(layout), _Labels(layout, max(scene.size))
    for index, (sheet, outline, shift) in enumerate(
        zip(layout.sheets, outlines, shifts, strict=True)
    ):
        stock = stock_of(layout, sheet)
        shapes: list[tuple[str, BaseGeometry, str, str]] = [
            ("stock", outline, STOCK_COLOUR, stock.name)
        ]
        if index in last and not stock.is_roll:
            rest = outline.difference(stock.up_to(end_of(layout, sheet)))
            shapes.append(("remnants", rest, REMNANT_COLOUR, "remnant"))
        for flaw in stock.flaws:
            colour = GRADED_COLOUR if flaw.grade else FLAW_COLOUR
            shapes.append(("flaws", flaw.polygon & outline, colour, f"flaw of grade {flaw.grade}"))
        for placement, polygon in zip(sheet.placements, polygons_on(layout, sheet), strict=True):
            shapes.append(("parts", polygon, labels.colours[placement.part], placement.part))
        for layer, geometry, colour, name in shapes:
            moved = shapely.transform(geometry, lambda points, by=shift: points + by)  # type: ignore[misc]
            pieces = (piece for piece in shapely.get_parts(moved) if piece.area > 0)
            scene.layers[layer] += [Shape(piece, colour, printable(name)) for piece in pieces]
        scene.texts += labels.on(sheet, shift)
        if len(outlines) > 1 or sheet.count > 1:
            left, _, right, top = translate(outline, *shift).bounds
            title = f"{index + 1}: {printable(stock.name)}" + f", {sheet.count} times" * (
                sheet.count > 1
            )
            title = shortened(title, max(int((right - left) / (0.55 * title_size)), 4))
            scene.texts.append(Text(title, left, top + 0.8 * title_size, title_size, False))
            scene.bounds = (*scene.bounds[:3], max(scene.bounds[3], top + 1.6 * title_size))
    return scene


def _outline(layout: Layout, sheet: Sheet) -> BaseGeometry:
    stock = stock_of(layout, sheet)
    return stock.up_to(max(end_of(layout, sheet), 1e-100)) if stock.is_roll else stock.polygon


def _set_out(boxes: np.ndarray) -> tuple[np.ndarray, tuple[float, float, float, float], float]:
    """How far to shift each sheet, the bounds of them all, and the size of their titles."""
    sizes = boxes[:, 2:] - boxes[:, :2]
    row_length = max(sizes[:, 0].max(), 1.15 * math.sqrt(ASPECT * sizes.prod(axis=1).sum()))
    title_size = TITLE * max(row_length, sizes.max())
    if len(boxes) == 1:
        return np.zeros((1, 2)), tuple(boxes[0]), title_size
    shifts, x, top, height = [], 0.0, 0.0, 0.0
    for box, (length, width) in zip(boxes, sizes, strict=True):
        if x > 0 and x + 0.7 * length > row_length:
            x, top, height = 0.0, top - height - 2.4 * title_size, 0.0
        shifts.append((x - box[0], top - box[3]))
        x, height = x + length + 1.2 * title_size, max(height, width)
    right = (boxes[:, 2] + np.array(shifts)[:, 0]).max()
    return np.array(shifts), (0.0, top - height, right, 0.0), title_size


class _Labels:
    """Each part's colour, and its name at its roomiest spot where that can be read."""

    def __init__(self, layout: Layout, extent: float) -> None:
        self.colours = {part.name: _colour(index) for index, part in enumerate(layout.job.parts)}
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


def _caption(layout: Layout) -> str:
    facts = [shortened(printable(layout.job.name), 40)] if layout.job.name else []
    facts.append(f"{layout.utilization:.2%} utilization")
    if layout.sheets:
        facts.append(use_of(layout))
    if layout.unplaced:
        facts.append(f"{sum(entry.quantity for entry in layout.unplaced)} unplaced")
    return "  ·  ".join(facts)
