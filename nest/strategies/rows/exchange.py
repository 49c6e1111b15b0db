"""Ruin and recreate: lift a few neighbours off a sheet, and fill their room from them and the pool.

Large parts count for more than their area. So they push small ones into the pool, which then find
gaps elsewhere, and every sheet gains before any is empty. The parts of a group that must share a
sheet only move on theirs.
"""

import math

from nest.compiled import Record, inlined, kernel, subroutine
from nest.compiled.lock import acquire, release
from nest.compiled.random import below, uniform
from nest.strategies.rows.state import (
    NO_GROUP,
    POOL,
    RECENT_CHANGES,
    RowState,
    draw_window,
    frame,
    note_if_near,
)
from nest.strategies.rows.window import NO_FIT, RowFit, RowWindow, best_spot, spot_near, stamp

MOST_LIFTED, MOST_OFFERED = 10, 64


@kernel
def exchange(window: RowWindow, state: RowState, heat: float, work: int) -> bool:
    """Make moves until the work is done. True, at once, if the pool is empty."""
    status = window.status[0]
    until = status.work + work
    while status.work < until:
        acquire(state.lock)
        changes, lifted = state.counts[1], _lift(window, state)
        count = _add_pool(window, state, lifted)
        release(state.lock)
        status.work += 100 + len(state.copies) // 4
        if count < 0:
            return True
        if lifted and _draw_if_promising(window, state, lifted):
            status.moves += 1
            if _refill(window, state, lifted, count, heat):
                acquire(state.lock)
                _commit(window, state, changes, lifted, count)
                release(state.lock)
    return False


@subroutine
def _lift(window: RowWindow, state: RowState) -> int:
    """Frame a random part and its neighbours, and note them as taken. Returns how many.

    A ruin of too many parts is given up, as they would hardly all go back.
    """
    settings, copies, height = window.settings[0], state.copies, window.status[0].height
    seed = copies[below(window.random, len(copies))]
    if seed.sheet == POOL:
        return 0
    figure, size = window.figures[seed.figure], math.sqrt(window.kinds[seed.kind].area)
    x = seed.x + uniform(window.random, figure.box[0], figure.box[2])
    y = seed.row * height + figure.y + uniform(window.random, figure.box[1], figure.box[3])
    size = max(size, settings.least_ruin * window.status[0].typical)
    half_x = size * uniform(window.random, 0.0, settings.ruin)
    half_y = size * uniform(window.random, 0.0, settings.ruin)
    left, bottom, right, top, lifted = x, y, x, y, 0
    for copy in copies:
        if copy.sheet == seed.sheet:
            own = window.figures[copy.figure]
            box, at = own.box, copy.row * height + own.y
            grip = settings.grip if copy.slot != seed.slot else 1.0
            if (
                copy.x + grip * box[0] <= x + half_x
                and copy.x + grip * box[2] >= x - half_x
                and at + grip * box[1] <= y + half_y
                and at + grip * box[3] >= y - half_y
            ):
                if lifted == MOST_LIFTED:
                    return 0
                window.taken[lifted] = copy
                lifted += 1
                left, right = min(left, copy.x + box[0]), max(right, copy.x + box[2])
                bottom, top = min(bottom, at + box[1]), max(top, at + box[3])
    rim = settings.rim * size
    frame(window, state, seed.sheet, left - rim, bottom - rim, right + rim, top + rim)
    k = 0
    for copy in copies:
        if k < lifted and copy.slot == window.taken[k].slot:
            k += 1
        elif copy.sheet == seed.sheet:
            note_if_near(window, copy)
    return lifted


@inlined
def _add_pool(window: RowWindow, state: RowState, lifted: int) -> int:
    """Note a random sample of the pool as taken too. Returns how many are, or -1 if it is empty."""
    count, in_a_row, last_kind, area, total = 0, 0, -1, 0.0, 0.0
    most = min(window.settings[0].offered, MOST_OFFERED)
    for k in range(lifted):
        area += window.kinds[window.taken[k].kind].area
    for copy in state.copies:
        if copy.sheet == POOL and window.kinds[copy.kind].group == NO_GROUP:
            in_a_row, last_kind = in_a_row * (copy.kind == last_kind) + 1, copy.kind
            share = window.kinds[copy.kind].area / (area + 1e-30)
            # Parts about as large as the lifted ones are the likeliest to gain.
            chance = share**0.5 if share < 1.2 else 1 / share**3
            total += chance * (in_a_row <= 6)
            if in_a_row <= 6 and count < most:
                window.taken[lifted + count] = copy
                count += 1
            elif in_a_row <= 6 and uniform(window.random, 0.0, total) < most * chance:
                window.taken[lifted + below(window.random, most)] = copy
    return lifted + count if count else -1


@inlined
def _draw_if_promising(window: RowWindow, state: RowState, lifted: int) -> bool:
    status, settings, largest = window.status[0], window.settings[0], 0.0
    status.lifted_area = 0.0
    for copy in window.taken[:lifted]:
        largest = max(largest, window.kinds[copy.kind].area)
        status.lifted_area += window.kinds[copy.kind].area
    if largest * uniform(window.random, 0.0, 1.0) > settings.large_share * status.typical**2:
        return False
    draw_window(window, state)
    area = (status.right - status.left) * status.rows * status.height
    least = uniform(window.random, 0.0, settings.least_waste * area)
    return bool(status.free - status.lifted_area >= least)


@inlined
def _spot_for_lifted(window: RowWindow, kind: Record, was: Record) -> RowFit:
    """Parts that shift a little, all one way, gather the waste between them into one gap."""
    settings = window.settings[0]
    stays = uniform(window.random, 0.0, 1.0) < settings.stay_chance
    spot = spot_near(window, kind, was) if stays else NO_FIT
    if spot.figure < 0:
        spot = best_spot(window, kind, settings.move_figures)
    return spot_near(window, kind, was) if spot.figure < 0 and not stays else spot


@inlined
def _refill(window: RowWindow, state: RowState, lifted: int, count: int, heat: float) -> bool:
    """Place the taken parts, about the largest first. Whether the result is worth keeping."""
    status, settings, taken = window.status[0], window.settings[0], window.taken
    pull, status.pull_end = settings.move_pull / status.typical, 0.0
    status.pull_x = pull * uniform(window.random, 0.0, 1.0)
    status.pull_y = pull * uniform(window.random, 0.0, 1.0)
    needed, hope, noise = 0.0, 0.0, uniform(window.random, 0.0, settings.noise)
    for k in range(count):
        kind = window.kinds[taken[k].kind]
        needed += kind.weight * (k < lifted)
        hope += kind.weight
        taken[k].sheet = POOL
        taken[k].x = kind.priority + uniform(window.random, 0.0, noise)
        taken[k].row = 0  # It is yet to be tried.
    needed += heat * math.log(uniform(window.random, 1e-9, 1.0)) * (needed / lifted) - 1e-12
    room = status.lifted_area + settings.hope * (status.free - status.lifted_area)
    for _ in range(count):
        next_one = -1
        for k in range(count):
            is_open = taken[k].sheet == POOL and taken[k].row == 0
            if is_open and (next_one < 0 or taken[k].x > taken[next_one].x):
                next_one = k
        copy = taken[next_one]
        kind, copy.row = window.kinds[copy.kind], 1
        hope -= kind.weight
        if kind.area <= room and window.failed[copy.kind] != status.filling:
            if next_one < lifted:
                spot = _spot_for_lifted(window, kind, state.copies[copy.slot])
            else:
                spot = best_spot(window, kind, settings.move_figures)
            if spot.figure < 0:
                window.failed[copy.kind] = status.filling
            else:
                copy.sheet, copy.figure, copy.row, copy.x = (
                    status.sheet,
                    spot.figure,
                    spot.row,
                    spot.x,
                )
                stamp(window, spot.figure, spot.row, spot.x)
                needed, room = needed - kind.weight, room - kind.area
        is_parted = copy.sheet == POOL and kind.group != NO_GROUP
        if is_parted or needed > min(hope, room * kind.density):
            return False
    return needed <= 0


@inlined
def _commit(window: RowWindow, state: RowState, changes: int, lifted: int, count: int) -> None:
    """Unless another thread has since changed the window, or used one of its parts."""
    status, taken, rim = window.status[0], window.taken, window.status[0].spacing
    rows = int(rim / status.height) + 1
    if state.counts[1] - changes >= RECENT_CHANGES:
        return
    for number in range(changes, state.counts[1]):
        other = state.changes[number % RECENT_CHANGES]
        if (
            other.sheet == status.sheet
            and other.left < status.right + rim
            and status.left < other.right + rim
            and other.bottom < status.bottom + status.rows + rows
            and status.bottom < other.top + rows
        ):
            return
    for k in range(lifted, count):
        if taken[k].sheet != POOL and state.copies[taken[k].slot].sheet != POOL:
            return
    for k in range(count):
        if k < lifted or taken[k].sheet != POOL:
            state.copies[taken[k].slot] = taken[k]
    change = state.changes[state.counts[1] % RECENT_CHANGES]
    change.sheet, change.left, change.right = status.sheet, status.left, status.right
    change.bottom, change.top = status.bottom, status.bottom + status.rows
    state.counts[1] += 1
