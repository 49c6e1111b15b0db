"""Changes to a layout by hand. Each gives a new layout, which `nest.check` then judges."""

from dataclasses import replace
from typing import NamedTuple

from nest.model.errors import InputError
from nest.model.layout import Layout, Placement, Sheet, end_of, stock_of
from nest.model.part import Part
from nest.model.validate import shown

# The degrees of one turn of a part that may lie at any angle.
FREE_STEP = 15


class Edited(NamedTuple):
    """A layout, and where in it the changed placement now is."""

    layout: Layout
    sheet: int
    placement: int


def changed(layout: Layout, sheet: int, index: int, placement: Placement) -> Edited:
    """A pattern that is cut several times changes in all of its copies."""
    sheets, placements = list(layout.sheets), list(layout.sheets[sheet].placements)
    placements[index] = placement
    sheets[sheet] = replace(sheets[sheet], placements=tuple(placements))
    return Edited(Layout(layout.job, sheets, layout.unplaced), sheet, index)


def carried(layout: Layout, source: int, index: int, target: int, placement: Placement) -> Edited:
    """One copy of a part goes to the sheet at `target`, or to a new one past the last."""
    old = layout.sheets[source]
    sheets, position = list[Sheet](), (0, 0)
    for place, sheet in enumerate([*layout.sheets, Sheet(old.stock, [])]):
        placements = sheet.placements
        if place not in (source, target):
            sheets += [sheet] if placements else []
            continue
        if sheet.count > 1:
            sheets.append(replace(sheet, count=sheet.count - 1))
        if place == target:
            position = (len(sheets), len(placements))
            sheets.append(Sheet(sheet.stock, [*placements, placement]))
        elif len(placements) > 1:
            sheets.append(Sheet(sheet.stock, placements[:index] + placements[index + 1 :]))
    return Edited(Layout(layout.job, sheets, layout.unplaced), *position)


def beside_others(layout: Layout, source: int, target: int, placement: Placement) -> Placement:
    """Right of all that lies on the sheet at `target`, or as far right as the sheet allows."""
    job, part = layout.job, layout.job.part(placement.part)
    is_new = target >= len(layout.sheets)
    sheet = layout.sheets[source if is_new else target]
    start, floor, end, _ = stock_of(layout, sheet).bounds_within(job.margin + part.clearance)
    left, bottom, right, _ = placement.apply(part.polygon).bounds
    free = start if is_new else end_of(layout, sheet) - job.margin + job.spacing + part.clearance
    x = max(min(free, end - (right - left)), start)
    return replace(placement, x=placement.x + x - left, y=placement.y + floor - bottom)


def turned(part: Part, placement: Placement, degrees: float, mirrored: bool) -> Placement:
    """About the part's centroid, so that it stays where it is seen."""
    centre, new = part.polygon.centroid, replace(placement, rotation=degrees, mirrored=mirrored)
    before, after = placement.apply(centre), new.apply(centre)
    return replace(new, x=new.x + before.x - after.x, y=new.y + before.y - after.y)


def next_angle(part: Part, degrees: float, direction: int) -> float:
    """The nearest other angle that the part may lie at: 1 is counter-clockwise, -1 clockwise."""
    angles = range(0, 360, FREE_STEP) if part.rotations == "free" else part.rotations
    ahead = {round(direction * (angle - degrees) % 360, 6) % 360: angle for angle in angles}
    ahead.pop(0, None)
    if not ahead or part.is_bar:
        raise InputError(f"part {shown(part.name)} may lie at no other angle. Allow it more.")
    return ahead[min(ahead)] % 360


def unpinned(layout: Layout) -> Layout:
    sheets = [
        replace(sheet, placements=tuple(replace(p, locked=False) for p in sheet.placements))
        for sheet in layout.sheets
    ]
    return Layout(layout.job, sheets, layout.unplaced)
