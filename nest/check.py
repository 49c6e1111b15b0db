"""Exact validity of a layout: true outlines, double precision, shapely, and no solver code."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from nest.errors import InputError
from nest.job import Job, Part
from nest.layout import Layout, Sheet, polygons_on, stock_of
from nest.validate import shown

# A rule may be broken by this share of the largest part's size.
TOLERANCE = 1e-6
ANGLE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Fault:
    """A broken rule. `sheet` and `placements` count from 0; `message` counts from 1."""

    kind: str
    message: str
    sheet: int | None = None
    placements: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.message


def check(layout: Layout) -> list[Fault]:
    """Every rule that `layout` breaks. An empty list means that it is valid."""
    if not isinstance(layout, Layout):
        raise InputError(f"check takes a nest.Layout, not {shown(layout)}. See nest.read_layout.")
    job = layout.job
    tolerance = TOLERANCE * max(max(part.size) for part in job.parts)
    cores = {
        name: _core(job.part(name), job, tolerance) for name in {p.part for p in layout.placements}
    }
    faults: list[Fault] = []
    for index, sheet in enumerate(layout.sheets):
        found = [
            *_outside(layout, sheet, tolerance),
            *_too_close(layout, sheet, cores),
            *_wrongly_turned(job, sheet),
        ]
        if not sheet.placements:
            found.append(("empty", "it holds no part", ()))
        faults += [Fault(kind, f"sheet {index + 1}: {text}", index, at) for kind, text, at in found]
    return faults + list(_miscounted(layout))


_Found = Iterator[tuple[str, str, tuple[int, ...]]]


def _core(part: Part, job: Job, tolerance: float) -> shapely.Polygon:
    """The part less the tolerance all round: what must stay clear of other cores."""
    polygon = part.polygon if job.parts_in_holes else shapely.Polygon(part.polygon.exterior)
    # Far from the origin GEOS lowers its precision, so the offset is made near it.
    corner = np.array(polygon.bounds[:2])
    core = shapely.transform(polygon, lambda points: points - corner)
    core = core.buffer(-tolerance, join_style="mitre")
    return shapely.transform(core, lambda points: points + corner)


def _label(sheet: Sheet, index: int) -> str:
    return f"{shown(sheet.placements[index].part)} (placement {index + 1})"


def _outside(layout: Layout, sheet: Sheet, tolerance: float) -> _Found:
    margin, width = layout.job.margin, stock_of(layout, sheet).width
    for index, polygon in enumerate(polygons_on(layout, sheet)):
        left, bottom, _, top = polygon.bounds
        clearance = min(left, bottom, width - top)
        if clearance < margin - tolerance:
            if clearance < -tolerance:
                text = f"crosses the stock's edge by {-clearance:.4g}"
            else:
                text = f"lies {max(clearance, 0):.6g} from the edge; the margin is {margin:g}"
            yield "edge", f"{_label(sheet, index)} {text}", (index,)


def _too_close(layout: Layout, sheet: Sheet, cores: dict[str, shapely.Polygon]) -> _Found:
    spacing = layout.job.spacing
    placed = np.array([each.apply(cores[each.part]) for each in sheet.placements], dtype=object)
    reach = shapely.bounds(placed).reshape(-1, 4) + spacing * np.array([-1, -1, 1, 1])
    first, second = shapely.STRtree(placed).query(shapely.box(*reach.T))
    first, second = first[first < second], second[first < second]
    shapely.prepare(placed)
    if spacing > 0:
        close = shapely.dwithin(placed[first], placed[second], spacing)
    else:
        close = shapely.intersects(placed[first], placed[second])
    polygons = polygons_on(layout, sheet)
    for i, j in sorted(zip(first[close].tolist(), second[close].tolist(), strict=True)):
        pair = f"{_label(sheet, i)} and {_label(sheet, j)}"
        if placed[i].intersects(placed[j]):
            yield "overlap", f"{pair} overlap", (i, j)
        else:
            gap = polygons[i].distance(polygons[j])
            yield "spacing", f"{pair} are {gap:.6g} apart; the spacing is {spacing:g}", (i, j)


def _wrongly_turned(job: Job, sheet: Sheet) -> _Found:
    for index, placement in enumerate(sheet.placements):
        part, angle = job.part(placement.part), placement.rotation
        if part.rotations != "free":
            stray = min(abs((angle - listed + 180) % 360 - 180) for listed in part.rotations)
            if stray > part.tilt + ANGLE_TOLERANCE:
                text = f"{_label(sheet, index)} may not be turned by {angle:.10g} degrees"
                yield "rotation", text, (index,)
        if placement.mirrored and not part.mirror:
            yield "mirror", f"{_label(sheet, index)} may not be mirrored", (index,)


def _miscounted(layout: Layout) -> Iterator[Fault]:
    cut, left_out, used = Counter[str](), Counter[str](), Counter[str]()
    for sheet in layout.sheets:
        used[sheet.stock] += sheet.count
        for placement in sheet.placements:
            cut[placement.part] += sheet.count
    for entry in layout.unplaced:
        left_out[entry.part] += entry.quantity
    for part in layout.job.parts:
        if cut[part.name] + left_out[part.name] != part.quantity:
            yield Fault(
                "quantity",
                f"{shown(part.name)}: {part.quantity} wanted, but {cut[part.name]} placed and "
                f"{left_out[part.name]} listed as unplaced",
            )
    for stock in layout.job.stock:
        if stock.quantity is not None and used[stock.name] > stock.quantity:
            text = f"{shown(stock.name)}: {used[stock.name]} used, but {stock.quantity} in stock"
            yield Fault("stock", text)
