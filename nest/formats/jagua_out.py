"""A layout as a jagua-rs instance with its solution, as sparrow writes one."""

from collections import Counter

import shapely

from nest.formats.json_fields import Json
from nest.model.errors import OutputError
from nest.model.layout import Layout, Placement, Sheet, end_of, stock_of
from nest.model.part import Part
from nest.model.stock import Stock


def layout_json(layout: Layout) -> Json:
    """A mirrored part is an item of its own, and a tilted angle is listed as allowed."""
    job = layout.job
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
    figures = {"density": layout.utilization, "run_time_sec": 0}
    instance = {"name": job.name or "nest", "items": items}
    if job.stock[0].is_roll:
        if len(sheets) != 1:
            raise OutputError("jagua-rs has one strip, and this layout has none or several.")
        solution = {"strip_width": layout.used_length, "layout": sheets[0], **figures}
        return instance | {"strip_height": job.stock[0].width, "solution": solution}
    bins = [_bin(stock, number, demands.total()) for number, stock in enumerate(job.stock)]
    return instance | {
        "bins": bins,
        "solution": {"cost": round(layout.cost), "layouts": sheets, **figures},
    }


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


def _sheet(layout: Layout, sheet: Sheet, numbers: dict[tuple[str, bool], int]) -> Json:
    stock = stock_of(layout, sheet)
    area = stock.up_to(end_of(layout, sheet)).area if stock.is_roll else stock.polygon.area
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
