"""The free space in a rectangle of one sheet, as gaps in rows, and where a figure fits best."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nest.compiled import Floats, Ints, Record, Records, inlined, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.random import RandomState, below
from nest.strategies.rows.runs import BODY, GIVE, HALO, STAMP
from nest.strategies.separation.overlap_state import next_in

# A row holds pairs of left and right ends, and then a pair that is further than any.
ROW_LENGTH, FAR = 138, 1e30
# So many runs stand for a body until a position looks the best so far.
TELLING_RUNS = 14


class RowFit(NamedTuple):
    score: float
    figure: int
    row: int
    x: float


NO_FIT = RowFit(-math.inf, -1, 0, 0.0)


@dataclass(frozen=True, eq=False)
class RowWindow(Bundle):
    """One thread's view. Each layer has the gaps for the parts of one grade."""

    figures: Records
    runs: Records
    kinds: Records
    spans: Records  # for each ruled figure and each stock: along x, and along y
    settings: Records  # one record of `RowSettings`
    status: Records  # one record; see `new_window`
    gaps: Floats  # ROW_LENGTH for each row of each layer
    near: Records  # the placed parts that reach into the window
    taken: Records  # the parts that a move has lifted, or may add
    failed: Ints  # for each kind, the last filling in which it found no room
    random: RandomState


@subroutine
def clear(window: RowWindow) -> None:
    status, gaps = window.status[0], window.gaps
    status.filling += 1
    for row in range(status.rows * status.layers):
        at = np.uint64(row * ROW_LENGTH)
        gaps[at], gaps[at + np.uint64(1)] = status.left, status.right
        gaps[at + np.uint64(2)], gaps[at + np.uint64(3)] = FAR, 2 * FAR


@subroutine
def stamp(window: RowWindow, number: int, row: int, x: float) -> None:
    """Take a figure's room out of the gaps. `row` counts from the sheet's bottom."""
    status, figure = window.status[0], window.figures[number]
    row -= status.bottom
    for layer in range(status.layers):
        for k in range(figure.first[STAMP], figure.end[STAMP] if figure.layers >> layer & 1 else 0):
            run = window.runs[np.uint64(k)]
            if 0 <= row + run.row < status.rows:
                at = (layer * status.rows + row + run.row) * ROW_LENGTH
                _cut(window.gaps, at, x + run.left, x + run.right, status.sliver)
    status.work += (figure.end[STAMP] - figure.first[STAMP]) * status.layers


@inlined
def _cut(gaps: Floats, at: int, left: float, right: float, sliver: float) -> None:
    one, two = np.uint64(1), np.uint64(2)
    first = np.uint64(at)
    while gaps[first + one] <= left:
        first += two
    if gaps[first] >= right:
        return
    beyond, keeps_left = first, gaps[first] < left - sliver
    while gaps[beyond + one] <= right + sliver:
        beyond += two
    if keeps_left and beyond == first:
        last = first
        while gaps[last] < FAR:
            last += two
        if last + two < at + ROW_LENGTH:  # Otherwise the row is full, and the left piece is lost.
            for k in range(np.int64(last) + 1, np.int64(first) - 1, -1):
                gaps[np.uint64(k + 2)] = gaps[np.uint64(k)]
            gaps[first + one], first = left, first + two
        gaps[first] = right
        return
    if keeps_left:
        gaps[first + one], first = left, first + two
    gaps[beyond] = max(gaps[beyond], right)
    while first < beyond:
        gaps[first], gaps[first + one] = gaps[beyond], gaps[beyond + one]
        if gaps[first] == FAR:
            break
        first, beyond = first + two, beyond + two


@subroutine
def free_area(window: RowWindow) -> float:
    """In the layer that has the most."""
    status, total = window.status[0], 0.0
    for row in range(status.rows):
        at = row * ROW_LENGTH
        while window.gaps[at] < FAR:
            total += window.gaps[at + 1] - window.gaps[at]
            at += 2
    return float(total * status.height)


@subroutine
def best_spot(window: RowWindow, kind: Record, most_figures: int) -> RowFit:
    """Where a part of this kind fits closest. The figure is -1 if it fits nowhere."""
    best, count = NO_FIT, kind.end_figure - kind.first_figure
    start, tried = below(window.random, count), min(count, most_figures)
    for k in range(tried):
        number = kind.first_figure + (start + k * count // tried) % count
        figure, status = window.figures[number], window.status[0]
        if figure.box[2] - figure.box[0] > status.right - status.left + 2 * GIVE:
            continue
        step = max(int(math.sqrt(kind.area) * window.settings[0].stride / status.height), 1)
        first, top = status.first_row, _top_row(status, figure)
        if figure.ruled:
            best = _scan_spans(window, number, kind.layer, top, step // 3 + 1, best)
            continue
        if top < first:
            continue
        found = _scan(window, number, kind.layer, first, top, step, -FAR, FAR, best.score - 0.1)
        if found.figure >= 0 and step > 1:
            low, high = max(found.row - step + 1, first), min(found.row + step - 1, top)
            reach = 3 * step * status.height
            x0, x1 = found.x - reach, found.x + reach
            finer = _scan(window, number, kind.layer, low, high, 1, x0, x1, found.score)
            found = finer if finer.figure >= 0 else found
        if found.figure >= 0 and found.score > best.score:
            best = found
    return RowFit(best.score, best.figure, best.row + window.status[0].bottom, best.x)


@subroutine
def spot_near(window: RowWindow, kind: Record, was: Record) -> RowFit:
    """The closest fit near the place that a copy had, at the same angle."""
    figure, status = window.figures[was.figure], window.status[0]
    reach = math.sqrt(kind.area) * window.settings[0].stay_reach
    rows, row = int(reach / status.height / 2), was.row - status.bottom
    low, high = max(row - rows, status.first_row), min(row + rows, _top_row(status, figure))
    # The figure of a part in a saved layout holds for its one place alone.
    if was.figure >= kind.end_figure or figure.ruled or high < low:
        return NO_FIT
    left, right = was.x - reach, was.x + reach
    best = _scan(window, int(was.figure), kind.layer, low, high, 1, left, right, -math.inf)
    return RowFit(best.score, best.figure, best.row + status.bottom, best.x)


@inlined
def _top_row(status: Record, figure: Record) -> int:
    """The highest row of the window that the figure can stand on."""
    tall = figure.box[3] - figure.box[1]
    top: int = status.rows - math.ceil((tall - GIVE) / status.height)
    if figure.ruled:
        return top - 1
    below_edge: int = math.floor((status.top_edge + GIVE - tall) / status.height) - status.bottom
    return min(top, below_edge)


@subroutine
def _scan(
    window: RowWindow,
    number: int,
    layer: int,
    low: int,
    high: int,
    step: int,
    from_x: float,
    to_x: float,
    to_beat: float,
) -> RowFit:
    """The best end of a stretch in which the figure can slide, in these rows of the window."""
    status, figure = window.status[0], window.figures[number]
    first, end, base = figure.first[BODY], figure.end[BODY], layer * status.rows
    few, best = min(first + TELLING_RUNS, end), RowFit(to_beat, -1, 0, 0.0)
    from_x = max(from_x, status.left - figure.box[0] - GIVE)
    to_x = min(
        to_x, min(status.right - figure.box[2] + 2 * GIVE, status.last_start - figure.box[0])
    )
    row = low
    while True:
        x, is_roomy = from_x, False
        while x <= to_x:
            x, far = _slide(window, first, few, base + row, x, to_x)
            if x > to_x or 1.0 - _pull(status, figure, row, x) <= best.score:
                is_roomy |= x <= to_x
                break
            is_roomy = True
            has_far_end = x + status.height < far < to_x + 4 * GIVE
            guess = _score(window, figure, base, row, x)
            if has_far_end:
                guess = max(guess, _score(window, figure, base, row, far))
            if guess > best.score:
                near, last = _slide(window, first, end, base + row, x, min(far, to_x))
                for at in (near, last):
                    if at <= min(far, to_x + 4 * GIVE) and near <= to_x:
                        score = _score(window, figure, base, row, at)
                        best = RowFit(score, number, row, at) if score > best.score else best
            x = far + status.height
        if row == high:
            return best
        # Narrow pockets need a finer search, which is cheap where there is little room.
        stride = step if is_roomy else step // 3 + 1
        row = min(row + (1 + below(window.random, stride) if row == low else stride), high)


@subroutine
def _scan_spans(
    window: RowWindow, number: int, layer: int, top: int, step: int, best: RowFit
) -> RowFit:
    """`best`, or a better one of the positions that a fold or a match leaves the figure."""
    status, figure = window.status[0], window.figures[number]
    along = window.spans[figure.first_span + 2 * status.stock]
    across = window.spans[figure.first_span + 2 * status.stock + 1]
    to_x = min(status.right - figure.box[2] + 2 * GIVE, status.last_start - figure.box[0])
    to_x, base = min(to_x, along.high + GIVE), layer * status.rows
    y = next_in(across, max(across.low, status.bottom * status.height + figure.y))
    while y <= across.high + GIVE:
        row = max(math.floor((y - figure.y + GIVE) / status.height) - status.bottom, 0)
        x = next_in(along, max(along.low, status.left - figure.box[0] - GIVE))
        while row <= top and x <= to_x and 1.0 - _pull(status, figure, row, x) > best.score:
            near, _ = _slide(window, figure.first[BODY], figure.end[BODY], base + row, x, to_x)
            if near == x:
                score = _score(window, figure, base, row, x)
                best = RowFit(score, number, row, x) if score > best.score else best
                near += step * status.height
            x = max(next_in(along, near), near) if near < FAR else FAR
        if row >= top or y >= across.high - GIVE:
            break
        y = next_in(across, min(y + step * status.height, across.high))
    return best


@inlined
def _slide(
    window: RowWindow, first: int, end: int, row: int, x: float, to_x: float
) -> tuple[float, float]:
    """The first stretch of x from here on in which these runs all lie in gaps."""
    gaps, k, clear, far, steps = window.gaps, first, 0, FAR, 0
    while clear < end - first:
        run = window.runs[np.uint64(k)]
        left, right = np.float64(run.left), np.float64(run.right)
        at = np.uint64((row + run.row) * ROW_LENGTH)
        while gaps[at + np.uint64(1)] - right < max(x, gaps[at] - left):
            at += np.uint64(2)
        steps += 1
        if gaps[at] - left > x:
            x, clear, far = gaps[at] - left, 0, FAR
            if x > to_x:
                x = FAR
                break
        far, clear = min(far, gaps[at + np.uint64(1)] - right), clear + 1
        k = k + 1 if k + 1 < end else first
    window.status[0].work += steps + 2
    return x, far


@inlined
def _pull(status: Record, figure: Record, row: int, x: float) -> float:
    """What a position costs for being far from the lower left, or past the end."""
    along = x + 0.5 * figure.box[2] - status.left
    beyond = max(x + figure.box[2] - status.end, 0.0)
    across = row * status.height + figure.y
    return float(status.pull_x * along + status.pull_y * across + status.pull_end * beyond)


@subroutine
def _score(window: RowWindow, figure: Record, base: int, row: int, x: float) -> float:
    """The share of the halo that is taken, less the pull."""
    status, gaps, taken = window.status[0], window.gaps, 0.0
    for k in range(figure.first[HALO], figure.end[HALO]):
        run = window.runs[np.uint64(k)]
        left, right = x + run.left, x + run.right
        taken += right - left
        if status.first_row <= row + run.row < status.end_row:
            at = np.uint64((base + row + run.row) * ROW_LENGTH)
            while gaps[at] < right:
                taken -= max(min(right, gaps[at + np.uint64(1)]) - max(left, gaps[at]), 0.0)
                at += np.uint64(2)
    status.work += figure.end[HALO] - figure.first[HALO]
    return float(taken / figure.ring) - _pull(status, figure, row, x)
