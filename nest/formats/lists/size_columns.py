"""Chooses the columns that hold the sizes to cut.

Beside "length", "width" and "size" it may take a "third" size, which is mostly the thickness, and
"finished_length" and "finished_width", for rows without a cutting size.
"""

import re
from dataclasses import replace

from nest.formats.lists.columns import TWO_SIZES, Columns
from nest.formats.lists.headings import AXES, SIZES
from nest.formats.measures import measure_in
from nest.model.errors import InputError

CUT, PLAIN, FINISHED, OF_STOCK, GUESSED = range(5)
# Without both a length and a width, the first of these that a list has is its length.
_ORDER = ("length", "height", "x", "width", "depth", "y", "z")


def take_sizes(columns: Columns, as_stock: bool, bars: bool) -> None:
    given = columns.places.keys() & {"length", "width", "size"}
    if "size" in given or len(given) == 2:
        return
    found = [
        place
        for place in columns.free(*SIZES)
        if "other" not in columns.headings[place].qualifiers
        if columns.headings[place].meaning not in columns.refused
    ]
    for place in found:
        if "total" in columns.headings[place].qualifiers:
            columns.headings[place] = replace(columns.headings[place], has_unknown_word=True)
    tiers = {place: _tier(columns, place, as_stock) for place in found}
    found.sort(key=lambda p: (not columns.cells(p), tiers[p], columns.headings[p].rank))
    wanted = 1 if bars or given else 2
    for tier in sorted(set(tiers.values())):
        alike = [place for place in found if tiers[place] == tier and columns.cells(place)]
        axes = _by_axis(columns, alike)
        if len(axes) >= wanted and (not bars or "length" in axes):
            _take_axes(columns, axes, alike, bars)
            break
        if (
            not given
            and not bars
            and (pair := next(iter(_pairs(columns, alike)), None)) is not None
        ):
            columns.take("size", pair)
            break
    else:
        sure = [place for place in found if tiers[place] < OF_STOCK]
        axes = _by_axis(columns, sure) or _by_axis(columns, found)
        _take_axes(columns, axes, found, bars)
        if not axes and not given and found:
            columns.take("size", found[0])
    if "width" not in columns.places and "size" not in columns.places:
        _take_profile(columns, [place for place in columns.free("size") if place in found])
    _weigh_the_others(columns, tiers)


def _tier(columns: Columns, place: int, as_stock: bool) -> int:
    heading = columns.headings[place]
    if heading.has_unknown_word:
        return GUESSED
    tiers = {"cut": CUT, "finished": FINISHED, "stock": CUT if as_stock else OF_STOCK}
    return min((tiers[each] for each in heading.qualifiers & tiers.keys()), default=PLAIN)


def _by_axis(columns: Columns, places: list[int]) -> dict[str, int]:
    """The first of `places` for each axis, with the length and the width in front."""
    first: dict[str, int] = {}
    for place in places:
        if (axis := columns.headings[place].meaning) in AXES:
            first.setdefault(str(axis), place)
    if len(first.keys() - {"x", "y", "z"}) >= 2:  # Then those are positions.
        first = {axis: place for axis, place in first.items() if len(axis) > 1}
    order = ("length", "width", *_ORDER) if "length" in first else _ORDER
    return {axis: first[axis] for axis in order if axis in first}


def _pairs(columns: Columns, places: list[int]) -> list[int]:
    """The columns with both sizes in one cell. Beside a length, that is a bar's profile."""
    if any(columns.headings[place].meaning == "length" for place in places):
        return []
    return [
        place
        for place in places
        if columns.headings[place].meaning == "size"
        if any(TWO_SIZES.search(cell) for cell in columns.cells(place))
    ]


def _take_axes(columns: Columns, axes: dict[str, int], rivals: list[int], bars: bool) -> None:
    places = list(axes.values())
    # Beside a width or a height alone, T is the German Tiefe.
    depths = [p for p in columns.free("thickness") if columns.headings[p].word == "t"]
    if len(places) == 1 and "length" not in axes and not bars:
        places += depths[:1]
    roles = [
        role for role in ("length", "width") if role not in (*columns.places, *columns.refused)
    ]
    if len(places) == 1 and len(roles) == 2 and axes.keys() & {"width", "depth", "y"}:
        roles = ["width"]
    if bars and len(places) + 2 - len(roles) > 1 and "length" in (*roles, *columns.places):
        roles = roles[:1] if "length" in roles else []
        for role, place in zip(("profile", "third"), places[len(roles) :], strict=False):
            if columns.cells(place) and "profile" not in columns.refused:
                columns.places["section" if role == "profile" else role] = place
        if "section" in columns.places and "third" not in columns.places:
            columns.warn(
                f"the stock is bars, so {columns.label(columns.places['section'])} is taken for "
                "their profile. For panels, give --sheet in place of --bar."
            )
    elif len(places) > len(roles) == 2 and columns.cells(places[2]):
        roles += [] if "thickness" in columns.refused else ["third"]
    for role, place in zip(roles, places, strict=False):
        columns.require_one(role, place, [each for each in rivals if _has_numbers(columns, each)])
        columns.take(role, place)


def _take_profile(columns: Columns, places: list[int]) -> None:
    if places and "profile" not in (*columns.places, *columns.refused):
        columns.places["profile" if not columns.free("profile") else "section"] = places[0]


def _weigh_the_others(columns: Columns, tiers: dict[int, int]) -> None:
    taken = [columns.places[n] for n in ("length", "width", "size") if n in columns.places]
    tier = max((tiers.get(place, CUT) for place in taken), default=CUT)
    for place in columns.free(*SIZES):
        heading = columns.headings[place]
        if place not in tiers or not _has_numbers(columns, place) or not taken:
            continue
        roles = [n for n in ("length", "width") if columns.heading(n).meaning == heading.meaning]
        lacks_width = len(taken) == 1 and "size" not in columns.places and not roles
        if tier == CUT and tiers[place] in (PLAIN, FINISHED) and roles:
            if any(
                not cells[columns.places[roles[0]]] and cells[place]
                for _, cells in columns.table.rows
            ):
                columns.places.setdefault(f"finished_{roles[0]}", place)
        elif heading.meaning == "size" and tiers[place] in (tier, PLAIN) and len(taken) == 2:
            if any(
                TWO_SIZES.search(row[place]) and not row[taken[0]] for _, row in columns.table.rows
            ):
                columns.places.setdefault("size", place)
        elif tiers[place] < tier or (
            tiers[place] == GUESSED and (lacks_width or _is_oversize(columns, place, roles))
        ):
            columns.warn(
                f"the sizes are taken from {' and '.join(map(columns.label, taken))}, and "
                f"{columns.label(place)} is left out. --column {(roles or ['width'])[0]}=HEADING "
                "changes that."
            )
    if tier == OF_STOCK:
        columns.warn(
            f"{' and '.join(map(columns.label, taken))} are read as the sizes of parts. If they "
            "are those of stock, give the file to --stock."
        )


def _is_oversize(columns: Columns, place: int, roles: list[str]) -> bool:
    """A little more than the size that was taken, as a cutting size is."""
    own = columns.cells(columns.places[roles[0]])[:20] if roles else []
    pairs = zip(own, columns.cells(place), strict=False)
    try:
        sizes = [[measure_in(cell, None)[0] for cell in pair] for pair in pairs]
    except InputError:
        return False
    return bool(sizes) and all(taken < other < 1.5 * taken for taken, other in sizes)


def _has_numbers(columns: Columns, place: int) -> bool:
    """Marks for edge banding stand under the same headings as sizes."""
    return any(re.search(r"\d\d|[3-9]", cell) for cell in columns.cells(place))
