"""Where every copy lies, shared by all threads, and the filling of a window from the rest."""

import math
from dataclasses import dataclass

import numpy as np

from nest.compiled import Ints, Record, Records, inlined, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.lock import acquire, release
from nest.strategies.rows.window import (
    NO_FIT,
    RowFit,
    RowWindow,
    best_spot,
    clear,
    free_area,
    stamp,
)

POOL = NO_GROUP = ANY_TYPE = -1
RECENT_CHANGES = 64


@dataclass(frozen=True, eq=False)
class RowState(Bundle):
    """Copies stand in the order in which they are tried. Those on no sheet are the pool.

    The copies of a group that must share a sheet stand together, and all lie on one or on none.
    """

    copies: Records
    sheets: Records
    changes: Records  # the windows of the last few, in a ring
    counts: Ints  # of the sheets in use, and of all changes so far
    lock: Ints


def new_copies(count: int) -> Records:
    index = np.int32
    return records(
        count, x=np.float64, sheet=index, row=index, figure=index, kind=index, slot=index
    )


def new_row_state(copies: Records, most_sheets: int) -> RowState:
    real, whole = np.float64, np.int64
    return RowState(
        copies,
        records(
            most_sheets,
            wall=real,  # parts end by it
            width=real,
            bottom_edge=real,  # only halves reach past these, to a fold
            top_edge=real,
            first_obstacle=whole,  # these figures lie at the origin
            end_obstacle=whole,
            type=whole,
            stock=whole,
        ),
        records(RECENT_CHANGES, sheet=whole, left=real, right=real, bottom=whole, top=whole),
        np.zeros(2, whole),
        np.zeros(1, whole),
    )


@inlined
def frame(
    window: RowWindow,
    state: RowState,
    sheet: int,
    left: float,
    bottom: float,
    right: float,
    top: float,
) -> None:
    """Set the window to as much of this rectangle as lies on the sheet."""
    status, own = window.status[0], state.sheets[sheet]
    status.sheet, status.stock, status.top_edge = sheet, own.stock, own.top_edge
    status.left, status.right = max(left, 0.0), min(right, own.wall)
    status.bottom = int(max(bottom, 0.0) / status.height)
    # A ruled figure is drawn a row too high, which may be past the sheet.
    rows = math.ceil(min(top, own.width + status.height) / status.height)
    status.rows = max(rows - status.bottom, 0)
    status.first_row = max(math.ceil(own.bottom_edge / status.height) - status.bottom, 0)
    status.end_row = min(math.ceil(own.top_edge / status.height) - status.bottom, status.rows)
    status.last_start, status.nearby = math.inf, 0


@inlined
def note_if_near(window: RowWindow, copy: Record) -> None:
    status, figure = window.status[0], window.figures[copy.figure]
    y = (copy.row - status.bottom) * status.height + figure.y
    if (
        copy.x + figure.box[2] + figure.room > status.left
        and copy.x + figure.box[0] - figure.room < status.right
        and y + figure.box[3] + figure.room > 0
        and y + figure.box[1] - figure.room < status.rows * status.height
    ):
        window.near[status.nearby] = copy
        status.nearby += 1


@subroutine
def draw_window(window: RowWindow, state: RowState) -> None:
    status = window.status[0]
    clear(window)
    sheet = state.sheets[status.sheet]
    for obstacle in range(sheet.first_obstacle, sheet.end_obstacle):
        stamp(window, obstacle, 0, 0.0)
    for copy in window.near[: status.nearby]:
        stamp(window, copy.figure, copy.row, copy.x)
    status.free = free_area(window)


@kernel
def open_window(window: RowWindow, state: RowState, sheet: int, left: float, right: float) -> None:
    """Get ready to fill a stretch of a sheet with the parts that start in it."""
    frame(window, state, sheet, left, 0.0, right + window.status[0].longest, math.inf)
    status = window.status[0]
    acquire(state.lock)
    for copy in state.copies:
        if copy.sheet == sheet:
            note_if_near(window, copy)
    release(state.lock)
    draw_window(window, state)
    status.last_start, status.cursor, status.failures = right, 0, 0


@kernel
def fill(window: RowWindow, state: RowState, choices: int, figures: int, work: int) -> bool:
    """Place copies from the pool in order, each time the closest fit of the next few `choices`.

    True once all were tried, and False if the work ran out before.
    """
    status, settings, copies = window.status[0], window.settings[0], state.copies
    until = status.work + work
    while status.cursor < len(copies):
        if status.work > until:
            return False
        best, chosen, merit, found = NO_FIT, -1, -math.inf, 0
        slot, last_kind, first_area = status.cursor, -1, 0.0
        while slot < len(copies) and found < choices:
            kind = window.kinds[copies[slot].kind]
            if found and kind.area < settings.least_choice * first_area:
                break
            is_new = copies[slot].sheet == POOL and copies[slot].kind != last_kind
            is_new = is_new and _may_lead(window, state, slot)
            if is_new and window.failed[copies[slot].kind] != status.filling:
                last_kind = copies[slot].kind
                spot = NO_FIT
                if kind.area <= status.free:
                    spot = best_spot(window, kind, figures)
                    status.failures = 0 if spot.figure >= 0 else status.failures + 1
                if spot.figure < 0:
                    window.failed[last_kind] = status.filling
                    # After many kinds that found no room, the next few are unlikely to.
                    slot += 0 if found else status.failures // settings.skip_after
                    found += status.failures > settings.skip_after and found > 0
                else:
                    first_area, found = first_area or kind.area, found + 1
                    own = spot.score + settings.size_bonus * math.log(kind.area)
                    if own > merit:
                        best, chosen, merit = spot, slot, own
            slot += 1
            if not found:
                status.cursor = slot
                if status.work > until:
                    return False
        if chosen >= 0:
            _place(window, state, chosen, best, figures)
    return True


@inlined
def _end_of_group(window: RowWindow, state: RowState, slot: int) -> int:
    """The slot after the copy and, if it must share a sheet, after all that follow in its group."""
    group, end = window.kinds[state.copies[slot].kind].group, slot + 1
    while (
        end < len(state.copies) and NO_GROUP != group == window.kinds[state.copies[end].kind].group
    ):
        end += 1
    return end


@inlined
def _may_lead(window: RowWindow, state: RowState, slot: int) -> bool:
    """A group is tried by its first copy, and only on the sheet of its locked parts, if any."""
    kind = window.kinds[state.copies[slot].kind]
    if kind.group == NO_GROUP:
        return True
    is_first = slot == 0 or window.kinds[state.copies[slot - 1].kind].group != kind.group
    own_type = state.sheets[window.status[0].sheet].type
    return bool(is_first and kind.locked_type in (ANY_TYPE, own_type))


@inlined
def _place(window: RowWindow, state: RowState, first: int, spot: RowFit, figures: int) -> None:
    """Put a copy at `spot`, and the rest of its group where they fit best; or else none."""
    status, end = window.status[0], _end_of_group(window, state, first)
    before, end_before = status.nearby, status.end
    for slot in range(first, end):
        kind = window.kinds[state.copies[slot].kind]
        spot = spot if slot == first else best_spot(window, kind, figures)
        if spot.figure < 0:
            break
        window.near[status.nearby] = state.copies[slot]
        copy, status.nearby = window.near[status.nearby], status.nearby + 1
        copy.sheet, copy.figure, copy.row, copy.x = status.sheet, spot.figure, spot.row, spot.x
        stamp(window, spot.figure, spot.row, spot.x)
        status.end = max(status.end, spot.x + window.figures[spot.figure].box[2])
        status.free -= kind.area
    acquire(state.lock)
    # Another thread may have been quicker.
    is_placed = spot.figure >= 0 and state.copies[first].sheet == POOL
    for k in range(end - first if is_placed else 0):
        state.copies[first + k] = window.near[before + k]
    release(state.lock)
    if not is_placed:
        filling, status.nearby, status.end = status.filling, before, end_before
        draw_window(window, state)
        status.filling = filling  # What has found no room still finds none.
    if spot.figure < 0:
        window.failed[state.copies[first].kind] = status.filling


@kernel
def take_copies(window: RowWindow, state: RowState, walls: Records, into: Records) -> None:
    """Move the sheets' walls, pool what crosses them with its group, and copy the result."""
    acquire(state.lock)
    for sheet in range(len(walls)):
        state.sheets[sheet].wall = walls[sheet]
    state.counts[1] += RECENT_CHANGES * (len(walls) > 0)  # It voids every move under way.
    first = 0
    while first < len(state.copies):
        end, crosses = _end_of_group(window, state, first), False
        for copy in state.copies[first:end]:
            right = copy.x + window.figures[copy.figure].box[2]
            crosses |= 0 <= copy.sheet < len(walls) and right > walls[copy.sheet] + 1e-6
        for slot in range(first, end):
            if crosses:
                state.copies[slot].sheet = POOL
            into[slot] = state.copies[slot]
        first = end
    release(state.lock)
