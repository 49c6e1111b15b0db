"""Two layouts drawn over each other."""

from collections.abc import Sequence

import shapely

from nest.compare.matching import Change, Pairing, Where
from nest.model.layout import Layout, outline_of, polygons_on
from nest.report import colours
from nest.report.picture import Picture, add_outlines, include_strays, picture_of
from nest.report.scene import folded, pages_of, scene_of

NOW, APPEARED = "#8ecdf0", "#f0e442"
KEY = [
    (colours.FADED, "unchanged"),
    (colours.ALARM, "before (outline)"),
    (NOW, "moved or turned"),
    (APPEARED, "appeared"),
]


def overlay_of(
    before: Layout,
    after: Layout,
    pairings: Sequence[Pairing],
    changes: Sequence[Change],
    caption: str,
) -> Picture:
    """The later layout, with outlines where changed parts lay before.

    A sheet that only the earlier layout has is drawn beside the others, with its outlines alone.
    """
    fills = {change.after: APPEARED if change.before is None else NOW for change in changes}
    scene = scene_of(after, folded(after, pages_of(after)))
    scene.caption = caption
    picture = picture_of(scene, paint=lambda *at: fills.get(Where(*at), colours.FADED))
    frames_of = {
        each.before: [frame for frame in scene.frames if frame.page.place == each.after]
        for each in pairings
        if each.after is not None
    }
    for each in pairings:
        if each.before is not None and each.before not in frames_of:
            [frame] = scene_of(before, [pages_of(before)[each.before]]).frames
            left, _, right, top = frame.bounds
            beside = (picture.bounds[2] + picture.title_size - left, scene.bounds[3] - top)
            frames_of[each.before] = [frame := frame._replace(shift=frame.shift + beside)]
            add_outlines(picture, frame, [outline_of(before, frame.page.sheet)], colours.STOCK_EDGE)
            picture.bounds = (
                *picture.bounds[:2],
                beside[0] + right + picture.title_size,
                picture.bounds[3],
            )
    for change in changes:
        if change.before is None:
            continue
        old = _polygon(before, change.before)
        for frame in frames_of[change.before.sheet]:
            add_outlines(picture, frame, [old], colours.ALARM)
            if change.after and change.after.sheet == frame.page.place:
                new = _polygon(after, change.after)
                start, end = (frame.point(*each.centroid.coords[0]) for each in (old, new))
                if start != end and frame.shows(start.real) and frame.shows(end.real):
                    picture.add_arrow(start, end, colours.CALM, both=False, weight=2.0)
    include_strays(picture)
    picture.add_key(KEY)
    return picture


def _polygon(layout: Layout, where: Where) -> shapely.Polygon:
    return polygons_on(layout, layout.sheets[where.sheet])[where.placement]
