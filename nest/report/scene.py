"""What a drawing of a layout shows, whatever draws it. Lengths are in the job's units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from nest.job import Job, Stock
from nest.job.drawing import Array, Drawing
from nest.layout import Layout, Placement, Sheet, end_of, last_sheets, stock_of, turning
from nest.report.cutting import cutting_order, drawing_of
from nest.report.labels import Labels, Text, colours_of
from nest.report.words import counted, printable, shortened, use_of

LINE_COLOUR = "#33383d"
STOCK_COLOUR, REMNANT_COLOUR = "#e6e3dc", "#fbfaf7"
# Grade 0, and any better one.
FLAW_COLOUR, GRADED_COLOUR = "#40403f", "#a39a86"
# The font size of a sheet's title, as a share of the picture's longer side.
TITLE = 0.011
# Sheets are set out in rows, for a picture about this many times as long as it is high.
ASPECT = 1.5
UNMOVED = np.eye(2), np.zeros(2)


class Page(NamedTuple):
    """A sheet to draw, which stands for `copies` from this `number` on."""

    sheet: Sheet
    number: int
    copies: int
    has_remnant: bool


class Shape(NamedTuple):
    polygon: shapely.Polygon
    colour: str
    name: str

    @property
    def drawing(self) -> Drawing:
        rings: Any = [ring.coords[:-1] for ring in shapely.get_rings(self.polygon)]
        return Drawing.of_rings(rings[0], rings[1:])


class Cut(NamedTuple):
    """A placed part in the scene."""

    placement: Placement
    curves: Drawing  # in the part's coordinates
    colour: str

    def drawing(self, matrix: Array = UNMOVED[0], offset: Array = UNMOVED[1]) -> Drawing:
        at = self.placement
        turned = turning(at.rotation, at.mirrored) @ matrix
        return self.curves.transformed(turned, np.array([at.x, at.y]) @ matrix + offset)


@dataclass
class Scene:
    """`layers` are in the order of drawing. A single sheet lies at its own coordinates."""

    layout: Layout
    caption: str
    bounds: tuple[float, float, float, float] = (0.0, 0.0, 4.0, 1.0)
    sheets: list[tuple[Sheet, Array]] = field(default_factory=list)  # each with its shift
    layers: dict[str, list[Shape]] = field(
        default_factory=lambda: {"stock": [], "remnants": [], "flaws": []}
    )
    texts: list[Text] = field(default_factory=list)

    @property
    def units(self) -> str | None:
        return self.layout.job.units

    @property
    def size(self) -> tuple[float, float]:
        return self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1]

    def cuts(self) -> Iterator[Cut]:
        """Sheet by sheet, in the order of cutting."""
        job, colours = self.layout.job, colours_of(self.layout.job)
        names = {placement.part for sheet, _ in self.sheets for placement in sheet.placements}
        drawings = {name: drawing_of(job.part(name)) for name in names}
        for sheet, (dx, dy) in self.sheets:
            for index in cutting_order(self.layout, sheet):
                at = sheet.placements[index]
                yield Cut(
                    replace(at, x=at.x + dx, y=at.y + dy), drawings[at.part], colours[at.part]
                )

    def add(self, layer: str, geometry: BaseGeometry, shift: Array, colour: str, name: str) -> None:
        pieces = shapely.get_parts(shapely.transform(geometry, lambda points: points + shift))
        self.layers[layer] += [Shape(each, colour, printable(name)) for each in pieces if each.area]


def pages_of(layout: Layout, each_copy: bool = False) -> list[Page]:
    pages, last, number = [], last_sheets(layout), 1
    for index, sheet in enumerate(layout.sheets):
        copies = [1] * sheet.count if each_copy else [sheet.count]
        for k, count in enumerate(copies, 1):
            pages.append(Page(sheet, number, count, index in last and k == len(copies)))
            number += count
    return pages


def scene_of(layout: Layout, pages: Sequence[Page]) -> Scene:
    scene = Scene(layout, _caption(layout))
    if not pages:
        return scene
    outlines = [_outline(layout, page.sheet) for page in pages]
    shifts, scene.bounds, title_size = _set_out(shapely.bounds(outlines))
    labels = Labels(layout, max(scene.size))
    for page, outline, shift in zip(pages, outlines, shifts, strict=True):
        sheet, stock = page.sheet, stock_of(layout, page.sheet)
        scene.sheets.append((sheet, shift))
        scene.add("stock", outline, shift, STOCK_COLOUR, stock.name)
        if page.has_remnant and not stock.is_roll:
            rest = outline - stock.up_to(end_of(layout, sheet))
            scene.add("remnants", rest, shift, REMNANT_COLOUR, "remnant")
        for flaw in stock.flaws:
            colour = GRADED_COLOUR if flaw.grade else FLAW_COLOUR
            scene.add("flaws", flaw.polygon & outline, shift, colour, f"flaw of grade {flaw.grade}")
        scene.texts += labels.on(sheet, shift)
        if len(pages) > 1 or page.copies > 1:
            left, _, right, top = np.array(outline.bounds) + np.tile(shift, 2)
            times = f", {page.copies} times" if page.copies > 1 else ""
            room = max(int((right - left) / (0.55 * title_size)) - len(times), 4)
            title = shortened(f"{page.number}: {printable(stock.name)}", room) + times
            scene.texts.append(Text(title, left, top + 0.8 * title_size, title_size, False))
            scene.bounds = (*scene.bounds[:3], max(scene.bounds[3], top + 1.6 * title_size))
    return scene


def preview_of(job: Job) -> Scene:
    """One of each part, in rows."""
    boxes = shapely.bounds([part.polygon for part in job.parts])
    shifts, bounds, title_size = _set_out(boxes)
    placements = [
        Placement(part.name, *shift) for part, shift in zip(job.parts, shifts, strict=True)
    ]
    sheet = Sheet("parts", placements)
    layout = Layout(replace(job, stock=(Stock("parts", width=1),)), [sheet])
    scene = Scene(
        layout, counted(len(job.parts), "type") + " of part", bounds, [(sheet, np.zeros(2))]
    )
    for part, (left, _, right, top) in zip(job.parts, boxes + np.tile(shifts, 2), strict=True):
        title = f"{part.quantity or 'any'} x {printable(part.name)}"
        size = min(title_size, (right - left + title_size) / (0.6 * len(title)))
        scene.texts.append(Text(title, left, top + 0.8 * title_size, size, False))
    scene.bounds = (*bounds[:3], bounds[3] + 1.6 * title_size)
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


def _caption(layout: Layout) -> str:
    facts = [shortened(printable(layout.job.name), 40)] if layout.job.name else []
    facts.append(f"{layout.utilization:.2%} utilization")
    if layout.sheets:
        facts.append(use_of(layout))
    if layout.unplaced:
        facts.append(f"{sum(entry.quantity for entry in layout.unplaced)} unplaced")
    return "  ·  ".join(facts)
