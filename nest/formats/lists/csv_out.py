"""Tables as CSV, which a spreadsheet opens without running any of it."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from nest.model.layout import Layout, boxes_on, material_of
from nest.report.figures import offcut_of
from nest.report.words import printable

FORMULA_STARTS = ("=", "+", "-", "@")


def csv_of(rows: Iterable[Sequence[object]]) -> bytes:
    """Text that could be a formula gets an apostrophe in front."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_cell(value) for value in row] for row in rows)
    text = stream.getvalue()
    # Excel needs the byte-order mark to read anything but ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def placements_csv(layout: Layout) -> bytes:
    return csv_of(_bar_rows(layout) if layout.job.is_bars else _flat_rows(layout))


def _flat_rows(layout: Layout) -> Iterator[Sequence[object]]:
    placement = ["sheet", "stock", "count", "part", "x", "y", "rotation", "mirrored"]
    yield [*placement, "left", "bottom", "length", "width", "units", "material"]
    for number, sheet in enumerate(layout.sheets, 1):
        boxes = boxes_on(layout, sheet).tolist()
        last = (layout.job.units, material_of(layout, sheet))
        for at, (left, bottom, right, top) in zip(sheet.placements, boxes, strict=True):
            pose = (at.x, at.y, at.rotation, str(at.mirrored).lower())
            box = (round(each, 9) for each in (left, bottom, right - left, top - bottom))
            yield (number, sheet.stock, sheet.count, at.part, *pose, *box, *last)


def _bar_rows(layout: Layout) -> Iterator[Sequence[object]]:
    yield ["sheet", "stock", "count", "part", "x", "length", "offcut", "units", "material"]
    for number, sheet in enumerate(layout.sheets, 1):
        last = (offcut_of(layout, sheet), layout.job.units, material_of(layout, sheet))
        for at in sorted(sheet.placements, key=lambda each: each.x):
            length = layout.job.part(at.part).length
            yield (number, sheet.stock, sheet.count, at.part, at.x, length, *last)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(FORMULA_STARTS) + printable(value)
    return value
