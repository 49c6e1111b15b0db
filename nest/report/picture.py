"""What a picture for people shows, whatever paints it: shapes, then strokes, then texts."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from nest.model.job import grouped_by
from nest.model.layout import (
    Layout,
    boxes_on,
    end_of,
    offcut_of,
    outline_of,
    polygons_on,
    stock_of,
    turning,
)
from nest.model.tracing import coordinates, traced
from nest.report import colours
from nest.report.labels import Text, fitted, has_grain, width_of
from nest.report.scene import Bounds, Frame, Scene, Shape
from nest.report.words import printable, with_units

MOST_IN_KEY, MOST_REPEATS = 48, 300
# On a sheet with more cuts, their numbers would be too small to read.
MOST_NUMBERED = 2000
# The colour of a placement, by the places of its sheet and of itself.
Paint = Callable[[int, int], str]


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


def picture_of(
    scene: Scene, labels: bool = True, paint: Paint | None = None, key: bool = True
) -> Picture:
    picture = annotations_of(scene, key and paint is None) if labels else _blank(scene)
    layout, own = scene.layout, colours.colours_of(scene.layout.job)
    picture.shapes += [shape for layer in scene.layers.values() for shape in layer]
    for frame in scene.frames:
        sheet = frame.page.sheet
        polygons = np.array(polygons_on(layout, sheet), dtype=object)
        for piece, index in zip(
            *shapely.get_parts(frame.moved(polygons), return_index=True), strict=True
        ):
            name = sheet.placements[index].part
            if piece.area:
                colour = paint(frame.page.place, int(index)) if paint else own[name]
                is_drawn = scene.is_preview and layout.job.part(name).drawing is not None
                colour = colours.STOCK if is_drawn else colour  # So that its marks stand out.
                picture.shapes.append(Shape(piece, colour, printable(name)))
    picture.strokes[:0] = _marks(scene)
    return picture


def annotations_of(scene: Scene, key: bool = True) -> Picture:
    """All but the stock and the parts: labels, grain, dimensions, cuts and the key."""
    picture, layout = _blank(scene), scene.layout
    labels, arrows = scene.labels
    picture.texts += labels + scene.titles
    is_directed = bool(grouped_by(layout.job, "same_direction"))
    for frame in scene.frames:
        _add_fabric(picture, layout, frame)
    for ends in arrows:
        picture.add_arrow(*ends, colours.INK, both=not is_directed)
    if scene.is_preview:
        picture.add_key(_preview_key(scene) if key else [])
        return picture
    measured = set[str]()
    for frame in scene.frames:
        if layout.job.is_bars:
            _label_pieces(picture, scene, frame)
            continue
        stock = stock_of(layout, frame.page.sheet)
        if stock.is_roll or frame.page.has_remnant or stock.name not in measured:
            _add_dimensions(picture, layout, frame)
        measured.add(stock.name)
        _add_cuts(picture, layout, frame)
    if key:
        picture.add_key(_key(scene))
    return picture


def add_outlines(
    picture: Picture,
    frame: Frame,
    geometries: Iterable[shapely.Geometry],
    edge: str,
    fill: str | None = None,
) -> None:
    pieces = shapely.get_parts(frame.moved(np.array(list(geometries), dtype=object)))
    picture.shapes += [Shape(each, fill, "", edge, 2.5) for each in pieces if each.area]


def include_strays(picture: Picture) -> None:
    """A part may lie off its sheet. One that is far off would shrink all else to a speck."""
    if picture.shapes:
        left, bottom, right, top = shapely.total_bounds([shape.polygon for shape in picture.shapes])
        own, reach = picture.bounds, max(picture.size)
        picture.bounds = (
            min(own[0], max(left, own[0] - reach)),
            min(own[1], max(bottom, own[1] - reach)),
            max(own[2], min(right, own[2] + reach)),
            max(own[3], min(top, own[3] + reach)),
        )


def _blank(scene: Scene) -> Picture:
    (left, bottom, right, top), size, layout = scene.bounds, scene.title_size, scene.layout
    areas = [layout.job.part(each.part).area for each in layout.placements]
    typical = (
        np.sqrt(np.median(areas) * scene.frames[0].stretch) if areas and scene.frames else size
    )
    below = 1.0 if layout.job.is_bars or scene.is_preview else 2.8
    ends = [title.x + title.size * width_of(title.text) for title in scene.titles]
    bounds = (left - 2.4 * size, bottom - below * size, max([right, *ends]) + size, top + 2 * size)
    return Picture(scene.caption, bounds, size, min(0.05 * size, 0.025 * typical))


def _marks(scene: Scene) -> Iterable[Stroke]:
    """And doubtful holes, which are cut though their part's polygon lacks them."""
    lines = {
        part.name: [
            (coordinates(traced(curve, 1e-3 * max(part.size)).points), colour)
            for curves, colour in [
                (part.drawing.marks, colours.MARK),
                *((part.drawing.holes[k], colours.ALARM) for k in part.drawing.doubtful),
            ]
            for curve in curves
            if curve.kind != "text"
        ]
        for part in scene.layout.job.parts
        if part.drawing and (part.drawing.marks or part.drawing.doubtful)
    }
    weight = 3.0 if scene.is_preview else 1.0
    for frame in scene.frames if lines else ():
        for at in frame.page.sheet.placements:
            for line, colour in lines.get(at.part, ()):
                moved = line @ turning(at.rotation, at.mirrored) + (at.x, at.y) + frame.shift
                if frame.shows(moved[:, 0].mean()):
                    points = (moved @ np.array([1, 1j])).tolist()
                    yield Stroke(points if len(points) > 1 else points * 2, colour, weight)


def _add_fabric(picture: Picture, layout: Layout, frame: Frame) -> None:
    """The lines of the repeat, the match points and the folds."""
    (left, bottom, right, top), sheet = frame.bounds, frame.page.sheet
    stock, size = stock_of(layout, sheet), picture.title_size
    if repeat := stock.repeat:
        origin = frame.point(*repeat.origin)
        lines = [
            [complex(x, bottom), complex(x, top)]
            for x in _steps(origin.real, repeat.x, left, right)
        ]
        lines += [
            [complex(left, y), complex(right, y)]
            for y in _steps(origin.imag, repeat.y, bottom, top)
        ]
        picture.strokes += [Stroke(line, colours.REPEAT, 0.45) for line in lines]
        for at in sheet.placements:
            for match in layout.job.part(at.part).matches:
                spot = frame.moved(at.apply(shapely.Point(match.point)))
                if not spot.is_empty and any(getattr(repeat, axis) for axis in match.axes):
                    picture.badges.append(Shape(spot.buffer(0.25 * size, 3), colours.MATCH))
    for y in ({"bottom": bottom, "top": top}[edge] for edge in stock.folds):
        picture.strokes.append(Stroke([complex(left, y), complex(right, y)], colours.CALM, 4.0))


def _steps(origin: float, period: float | None, low: float, high: float) -> list[float]:
    """Of a repeat that is too fine to draw, every few."""
    if not period:
        return []
    period *= math.ceil((high - low) / period / MOST_REPEATS)
    first, last = math.ceil((low - origin) / period), math.floor((high - origin) / period)
    return [origin + k * period for k in range(first, last + 1)]


def _add_dimensions(picture: Picture, layout: Layout, frame: Frame) -> None:
    (left, bottom, right, top), size, page = frame.bounds, picture.title_size, frame.page
    units, y = layout.job.units, bottom - 0.7 * size
    start, _, end, _ = outline_of(layout, page.sheet).bounds
    if page.span[0] <= start:
        x = left - 0.7 * size
        _measure(picture, complex(x, top), complex(x, bottom), with_units(top - bottom, units))
    if np.isfinite(page.span[0]):
        text = f"{page.span[0] - start:.6g} to {with_units(page.span[1] - start, units)}"
        _measure(picture, complex(left, y), complex(right, y), text)
        return
    used = min(end_of(layout, page.sheet), end) - start if page.has_remnant else end - start
    _measure(picture, complex(left, y), complex(left + used, y), with_units(used, units))
    if used < (1 - 1e-6) * (end - start):
        rest = f"remnant {with_units(end - start - used, units)}"
        _measure(picture, complex(left + used, y), complex(right, y), rest)


def _measure(picture: Picture, start: complex, end: complex, text: str) -> None:
    """A line between two ticks, with `text` on its right hand if that fits."""
    size, along = 0.9 * picture.title_size, (end - start) / abs(end - start)
    tick = 0.3j * size * along
    picture.strokes.append(Stroke([start + tick, start - tick, start, end, end + tick, end - tick]))
    middle, fitting = (start + end) / 2 - 0.85j * size * along, abs(end - start) / width_of(text)
    if fitting > 0.4 * size:
        degrees = 0.0 if along.real else 90.0
        picture.texts.append(Text(text, middle.real, middle.imag, min(size, fitting), 0.5, degrees))


def _add_cuts(picture: Picture, layout: Layout, frame: Frame) -> None:
    """Each number sits on its cut, as near to the cut's start as leaves it free."""
    cuts = layout.cuts[frame.page.place]
    left, bottom, right, top = frame.bounds
    radius = min(
        0.6 * picture.title_size, 0.13 * np.sqrt((right - left) * (top - bottom) / (len(cuts) + 1))
    )
    taken = np.full(len(cuts), np.inf, complex)
    for index, cut in enumerate(cuts):
        line = frame.moved(shapely.LineString([cut.start, cut.end]))
        if line.is_empty:
            continue
        start, end = (complex(*point) for point in shapely.get_coordinates(line)[[0, -1]])
        picture.strokes.append(Stroke([start, end], colours.INK, 2.0 if cut.stage < 2 else 1.3))
        if len(cuts) > MOST_NUMBERED:
            continue
        steps = np.minimum(np.arange(1.6, 12, 1.1) * radius / abs(end - start), 0.5)
        spots = start + (end - start) * steps
        room = np.minimum(np.abs(spots[:, None] - taken).min(axis=1), 2.1 * radius)
        taken[index] = spot = spots[room.argmax()]
        disc = shapely.Point(spot.real, spot.imag).buffer(radius, 5)
        picture.badges.append(Shape(disc, colours.REMNANT))
        size = radius * min(1.25, 1.6 / width_of(str(cut.number)))
        picture.texts.append(Text(str(cut.number), spot.real, spot.imag, size))


def _label_pieces(picture: Picture, scene: Scene, frame: Frame) -> None:
    layout, sheet, size = scene.layout, frame.page.sheet, picture.title_size
    _, bottom, right, top = frame.bounds
    boxes, middle = boxes_on(layout, sheet), (bottom + top) / 2
    for at, (start, _, end, _) in zip(sheet.placements, boxes.tolist(), strict=True):
        x, length = frame.point((start + end) / 2, 0).real, f"{layout.job.part(at.part).length:.9g}"
        room = (end - start) / size - 0.3
        if width_of(length) > room:
            small = min(size, 0.8 * (end - start), 0.9 * (top - bottom) / width_of(length))
            picture.texts.append(Text(length, x, middle, small, 0.5, 90.0))
        elif at.part == length:
            picture.texts.append(Text(length, x, middle, size))
        else:
            name = fitted(scene.spell(at.part), room / 0.85)
            picture.texts.append(Text(name, x, middle + 0.6 * size, 0.85 * size))
            picture.texts.append(Text(length, x, middle - 0.6 * size, size))
    if (rest := offcut_of(layout, sheet)) > 0:
        text = f"offcut {with_units(rest, layout.job.units, 9)}"
        picture.texts.append(Text(text, right, top + 0.9 * size, 0.9 * size, 1.0))


def _key(scene: Scene) -> list[tuple[str, str]]:
    job, own, copies = scene.layout.job, colours.colours_of(scene.layout.job), Counter[str]()
    for page in {frame.page.number: frame.page for frame in scene.frames}.values():
        for placement in page.sheet.placements:
            copies[placement.part] += page.copies
    parts = [part for part in job.parts if copies[part.name]]
    garments, named = grouped_by(job, "same_direction"), dict[tuple[str, str], None]()
    for part in parts:
        text = f"{copies[part.name]:,} x {scene.spell(fitted(part.name, 16))}"
        if part.group in garments:
            text = f"garment {scene.spell(fitted(part.group or '', 16))}"
        named[own[part.name], text] = None
    entries = list(named)
    if len(entries) > MOST_IN_KEY:
        entries[MOST_IN_KEY - 1 :] = [("", f"and {len(entries) - MOST_IN_KEY + 1:,} more")]
    shown = {shape.colour for shape in scene.layers["flaws"]}
    flaws = [(colours.FLAW, "flaw"), (colours.GRADED_FLAW, "graded flaw")]
    entries += [entry for entry in flaws if entry[0] in shown]
    stock = [stock_of(scene.layout, frame.page.sheet) for frame in scene.frames]
    entries += [(colours.CALM, "fold")] * any(each.folds for each in stock)
    if any(each.repeat for each in stock):
        entries += [(colours.REPEAT, "repeat")]
        entries += [(colours.MATCH, "match point")] * any(part.matches for part in parts)
    return entries + [("", "→ grain" if garments else "↔ grain")] * any(map(has_grain, parts))


def _preview_key(scene: Scene) -> list[tuple[str, str]]:
    drawings = [part.drawing for part in scene.layout.job.parts if part.drawing]
    entries = [(colours.MARK, "mark")] * any(each.marks for each in drawings)
    entries += [(colours.ALARM, "doubtful hole")] * any(each.doubtful for each in drawings)
    return [(colours.INK, "cut"), *entries] if entries else []
