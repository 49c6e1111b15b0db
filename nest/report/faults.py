"""A layout's faults, drawn where they are."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from nest.check import Fault
from nest.model.layout import Layout, outline_of, polygons_on, stock_of
from nest.report import colours
from nest.report.labels import Text, fitted
from nest.report.picture import Picture, add_outlines, include_strays, picture_of
from nest.report.scene import Shape, folded, pages_of, scene_of
from nest.report.words import counted, printable

BLAMED = "#f6c9a8"
MOST_LISTED = 30


def fault_picture(layout: Layout, faults: Sequence[Fault]) -> Picture:
    """Each fault has a number, on the picture and in the list under it."""
    blamed = {(fault.sheet, index) for fault in faults for index in fault.placements}
    scene = scene_of(layout, folded(layout, pages_of(layout)))
    scene.caption = (
        f"NOT VALID, {counted(len(faults), 'fault')}" if faults else f"Valid  ·  {scene.caption}"
    )
    picture = picture_of(scene, paint=lambda *at: BLAMED if at in blamed else colours.FADED)
    size, taken = picture.title_size, list[complex]()
    for frame in scene.frames:
        for number, fault in enumerate(faults, 1):
            if fault.sheet != frame.page.place or not fault.placements:
                continue
            place = _place_of(layout, fault)
            add_outlines(picture, frame, [place], colours.ALARM, colours.ALARM)
            spot = frame.point(*shapely.get_coordinates(place.point_on_surface())[0])
            if number <= MOST_LISTED and frame.shows(spot.real):
                ring = shapely.Point(spot.real, spot.imag).buffer(1.6 * size, 8)
                picture.badges.append(
                    Shape(ring, None, "", colours.ALARM, 0.15 * size / picture.pen)
                )
                around = spot + (1.2 + 1.2j) * size * np.exp(-1j * np.pi / 3 * np.arange(6))
                room = np.abs(around[:, None] - taken).min(axis=1, initial=1.6 * size)
                taken.append(spot := around[room.argmax()])
                picture.badges.append(
                    Shape(
                        shapely.Point(spot.real, spot.imag).buffer(0.8 * size, 8),
                        colours.REMNANT,
                        "",
                        colours.ALARM,
                    )
                )
                picture.texts.append(Text(str(number), spot.real, spot.imag, size))
    include_strays(picture)
    length = max(picture.size[0] / size - 5, 20)
    listed = [
        fitted(f"{k}. {printable(str(f))}", length) for k, f in enumerate(faults[:MOST_LISTED], 1)
    ]
    listed += [f"and {len(faults) - MOST_LISTED:,} more"] * (len(faults) > MOST_LISTED)
    for line in listed:
        picture.add_key([("", line)])
    return picture


def _place_of(layout: Layout, fault: Fault) -> BaseGeometry:
    """The area that breaks the rule, or else the middle of the parts that do."""
    assert fault.sheet is not None
    sheet, job = layout.sheets[fault.sheet], layout.job
    first, *others = (polygons_on(layout, sheet)[index] for index in fault.placements)
    place: BaseGeometry = shapely.Polygon()
    if fault.kind == "overlap":
        place = first & others[0]
    elif fault.kind == "spacing":
        place = first.buffer(job.spacing / 2) & others[0].buffer(job.spacing / 2)
    elif fault.kind == "edge":
        stock, outline = stock_of(layout, sheet), outline_of(layout, sheet)
        left, bottom, right, top = stock.bounds_within(job.margin)
        inside = shapely.box(left, bottom, min(right, outline.bounds[2]), top)
        place = first - (outline.buffer(-job.margin) if stock.outline else inside)
    elif fault.kind == "flaw":
        accepted = job.part(sheet.placements[fault.placements[0]].part).min_grade
        flaws = stock_of(layout, sheet).flaws
        barred = [f.polygon for f in flaws if accepted is None or f.grade < accepted]
        place = first & shapely.union_all(barred).buffer(job.margin)
    return place if place.area else shapely.union_all([first, *others]).point_on_surface()
