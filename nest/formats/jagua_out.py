"""A layout as a jagua-rs instance with its solution, as sparrow writes one.

The fields are those of the `ext_repr.rs` files of jagua-rs 0.8.
"""

from collections import Counter

import shapely

from nest.formats.json_fields import Json
from nest.model.errors import OutputError
from nest.model.layout import Layout, Placement, Sheet, end_of, stock_of
from nest.model.part import Part
from nest.model.stock import Stock

# jagua-rs knows the qualities 0 to 9.
QUALITIES = 10


def layout_json(layout: Layout) -> Json:
    """A mirrored part is an item of its own, and a tilted angle is listed as allowed."""
    job = layout.job
    grades = [flaw.grade for stock in job.stock for flaw in stock.flaws]
    if (best := max([*grades, *(part.min_grade or 0 for part in job.parts)])) >= QUALITIES:
        raise OutputError(f"jagua-rs has grades up to {QUALITIES - 1}, and this job has {best}.")
    demands = Counter((p.part, p.mirrored) for s in layout.sheets for p in s.placements * s.count)
    numbers = {
        key: number
        for number, key in enumerate(
            sorted(demands, key=lambda k: (job.parts.index(job.part(k[0])), k[1]))
        )
    }
    angles: dict[tuple[str, bool], set[float]] = {key: set() for key in numbers}
    for placement in layout.placements:
        angles[placement.part, placement.mirrored].add(placement.rotation)
    items = [
        _item(job.part(name), mirrored, number, demands[name, mirrored], angles[name, mirrored])
        for (name, mirrored), number in numbers.items()
    ]
    sheets = [_sheet(layout, sheet, numbers) for sheet in layout.sheets for _ in range(sheet.count)]
    # Its density counts every sheet whole, and the last one too.
    areas = [_area(layout, sheet) for sheet in layout.sheets for _ in range(sheet.count)]
    covered = sum(sheet["density"] * area for sheet, area in zip(sheets, areas, strict=True))
    figures = {"density": covered / (sum(areas) or 1.0), "run_time_sec": 0}
    instance = {"name": job.name or "nest", "items": items}
    if job.stock[0].is_roll:
        if len(sheets) != 1:
            raise OutputError("jagua-rs has one strip, and this layout has none or several.")
        solution = {"strip_width": layout.used_length, "layout": sheets[0], **figures}
        return instance | {"strip_height": job.stock[0].width, "solution": solution}
    bins = [_bin(stock, number, demands.total()) for number, stock in enumerate(job.stock)]
    cost = sum(bins[sheet["container_id"]]["cost"] for sheet in sheets)
    return instance | {"bins": bins, "solution": {"cost": cost, "layouts": sheets, **figures}}


def _shape(polygon: shapely.Polygon) -> Json:
    outer, *inner = (list(ring.coords) for ring in (polygon.exterior, *polygon.interiors))
    if inner:
        return {"type": "polygon", "data": {"outer": outer, "inner": inner}}
    return {"type": "simple_polygon", "data": outer}


def _item(part: Part, mirrored: bool, number: int, demand: int, angles: set[float]) -> Json:
    item = {
        "id": number,
        "demand": demand,
        "shape": _shape(Placement(part.name, 0, 0, 0, mirrored).apply(part.polygon)),
    }
    if part.rotations != "free":
        item["allowed_orientations"] = sorted({angle % 360 for angle in (*part.rotations, *angles)})
    return item | ({"min_quality": part.min_grade} if part.min_grade else {})


def _bin(stock: Stock, number: int, enough: int) -> Json:
    zones = [{"quality": flaw.grade, "shape": _shape(flaw.polygon)} for flaw in stock.flaws]
    counts = {"id": number, "stock": stock.quantity or enough, "cost": round(stock.price(0.0))}
    return counts | {"shape": _shape(stock.polygon), "zones": zones}


def _area(layout: Layout, sheet: Sheet) -> float:
    stock = stock_of(layout, sheet)
    return stock.up_to(end_of(layout, sheet)).area if stock.is_roll else stock.polygon.area


def _sheet(layout: Layout, sheet: Sheet, numbers: dict[tuple[str, bool], int]) -> Json:
    stock, area = stock_of(layout, sheet), _area(layout, sheet)
    return {
        "container_id": layout.job.stock.index(stock),
        "density": sum(layout.job.part(each.part).area for each in sheet.placements) / area,
        "placed_items": [
            {
                "item_id": numbers[each.part, each.mirrored],
                "transformation": {"rotation": each.rotation, "translation": [each.x, each.y]},
            }
            for each in sheet.placements
        ],
    }
