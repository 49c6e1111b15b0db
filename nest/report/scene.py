"""What a picture of a layout shows, whatever draws it."""

import colorsys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

import shapely

from nest.job import Part
from nest.layout import Layout, length_of, polygons_on, stock_of

STOCK_COLOUR, LINE_COLOUR = "#eceae4", "#33383d"
# A label smaller than this share of the picture's longer side cannot be read.
SMALLEST_LABEL = 0.004
LONGEST_LABEL = 24


@dataclass(frozen=True)
class Figure:
    """A placed part. `label_size` is a font size in the job's units, or 0 if no label fits."""

    name: str
    polygon: shapely.Polygon
    colour: str
    label: str
    label_at: tuple[float, float]
    label_size: float


@dataclass(frozen=True)
class Scene:
    """Sheets stand above one another, the first at the origin."""

    caption: str
    length: float
    width: float
    stock: list[shapely.Polygon]
    figures: list[Figure]


def printable(text: str) -> str:
    """`text` with escapes in place of characters that steer a terminal or are barred from XML."""
    return "".join(ascii(c)[1:-1] if _is_control(c) else c for c in text)


def _is_control(character: str) -> bool:
    return (
        unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        or character in "\ufffe\uffff\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
    )


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def with_units(length: float, units: str | None) -> str:
    return f"{length:.6g} {units}" if units else f"{length:.6g}"


def scene_of(layout: Layout) -> Scene:
    stock, bottom = [], 0.0
    for sheet in layout.sheets:
        width = stock_of(layout, sheet).width
        stock.append(shapely.box(0, bottom, length_of(layout, sheet), bottom + width))
        bottom += 1.05 * width
    length, width = map(float, shapely.total_bounds(stock)[2:]) if stock else (4.0, 1.0)
    figures = list(_figures(layout, stock, max(length, width)))
    return Scene(_caption(layout), length, width, stock, figures)


def _figures(layout: Layout, stock: list[shapely.Polygon], extent: float) -> Iterator[Figure]:
    colours = {part.name: _colour(index) for index, part in enumerate(layout.job.parts)}
    names = {placement.part for placement in layout.placements}
    spots = {name: _roomiest_spot(layout.job.part(name)) for name in names}
    for sheet, outline in zip(layout.sheets, stock, strict=True):
        shift = (0.0, outline.bounds[1])
        for placement, polygon in zip(sheet.placements, polygons_on(layout, sheet), strict=True):
            name = printable(placement.part)
            label = shortened(name, LONGEST_LABEL)
            centre, radius = spots[placement.part]
            x, y = shapely.get_coordinates(placement.apply(centre))[0] + shift
            size = min(radius, 3.2 * radius / len(label), 0.016 * extent)
            if shift[1]:
                polygon = shapely.transform(polygon, lambda points, by=shift: points + by)  # type: ignore[misc]
            size = size if size >= SMALLEST_LABEL * extent else 0.0
            yield Figure(name, polygon, colours[placement.part], label, (x, y), size)


def _roomiest_spot(part: Part) -> tuple[shapely.Point, float]:
    """The centre and radius of the largest circle inside the part."""
    radius = shapely.maximum_inscribed_circle(part.polygon, 0.01 * max(part.size))
    return shapely.Point(radius.coords[0]), radius.length


def _colour(index: int) -> str:
    """Steps of the golden angle keep neighbours in the list far apart in hue."""
    shades = colorsys.hls_to_rgb((0.56 + 0.381966 * index) % 1, 0.7 + 0.06 * (index % 2), 0.55)
    return "#" + "".join(f"{round(255 * shade):02x}" for shade in shades)


def _caption(layout: Layout) -> str:
    job = layout.job
    facts = [shortened(printable(job.name), 40)] if job.name else []
    facts.append(f"{layout.utilization:.2%} utilization")
    if layout.sheets:
        facts.append(f"{layout.used_length:.6g} x {with_units(job.stock[0].width, job.units)}")
    if layout.unplaced:
        facts.append(f"{sum(entry.quantity for entry in layout.unplaced)} unplaced")
    return "  ·  ".join(facts)
