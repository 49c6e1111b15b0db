"""Fewer patterns, and then a longer last offcut, from the same bars and pieces.

Each step plans the pieces of a few patterns anew, by Haessler's sequential heuristic, and keeps
the result if it has no more patterns. It extends Foerster and Wäscher's combining of patterns.
"""

from dataclasses import dataclass

import numpy as np

from nest.compiled import Ints, Records, Task, kernel, records, subroutine
from nest.compiled.bundle import Bundle
from nest.compiled.random import RandomState, below, random_state, uniform
from nest.rect.plan import CutPattern, CutPlan, Row
from nest.rect.settings import SAW

# Kernels read these. Patterns in a step, different pieces in a pattern, and nodes for a pattern.
MOST_ROWS, MOST_ITEMS, MOST_NODES = 8, 24, 150
# In bars: what a pattern gains by each piece whose order it finishes, at most.
FINISHING = 0.05
# The chances that a step may add a pattern, and that one of few is cut less often than it can be.
WORSE, FEWER_USES = 0.01, 0.2


@dataclass(frozen=True, eq=False)
class MergeState(Bundle):
    totals: Records
    rows: Records
    best: Records
    fresh: Records  # the patterns of this step
    pool: Records  # the pieces of this step, the longest first
    lengths: Ints
    loose: Ints  # of each item, while the pool is gathered
    random: RandomState


def merged(plan: CutPlan, blank: int, rng: np.random.Generator) -> Task[CutPlan]:
    """With the patterns of one blank, which has no flaws, planned anew."""
    order = plan.order
    own = [r for r in plan.rows if r[0].blank == blank and len(r[0].items) <= MOST_ITEMS]
    if len(own) < 2:
        return plan
    state = _state_of(own, rng)
    totals, work = state.totals[0], min(SAW.merge_work * len(own), SAW.merge_round_work)
    for is_last, patience in ((False, SAW.merge_patience), (True, SAW.offcut_patience)):
        idle = 0
        for _ in range(SAW.merge_rounds):
            before = totals["best_rows"], totals["best_offcut"] * is_last
            _merge(state, work, is_last)
            yield
            idle = (idle + 1) * (before == (totals["best_rows"], totals["best_offcut"] * is_last))
            if idle >= patience:
                break
        state.rows[:], totals["rows"] = state.best, totals["best_rows"]
    rows = [row for row in plan.rows if row not in own]
    for row in state.best[: totals["best_rows"]]:
        code = np.repeat(row["items"][: row["size"]], row["copies"][: row["size"]])
        rows.append((CutPattern(order, blank, tuple(code.tolist())), int(row["uses"])))
    return CutPlan(order, rows)


def _state_of(own: list[Row], rng: np.random.Generator) -> MergeState:
    order, whole = own[0][0].order, np.int64
    lengths, bar = order.sizes[:, 0].copy(), order.blanks[own[0][0].blank].length
    row = {"uses": whole, "offcut": whole, "size": whole}
    row_items = dict.fromkeys(["items", "copies"], (whole, MOST_ITEMS))
    rows, fresh = (records(n, **row, **row_items) for n in (len(own) + 2, MOST_ROWS + 1))
    for k, (pattern, uses) in enumerate(own):
        size = len(pattern.items)
        rows["uses"][k], rows["size"][k] = uses, size
        rows["offcut"][k] = bar - lengths[pattern.items] @ pattern.copies
        rows["items"][k, :size], rows["copies"][k, :size] = pattern.items, pattern.copies
    names = ["bar", "knives", "rows", "kinds", "work", "best_rows", "best_offcut"]
    totals = records(1, **dict.fromkeys(names, whole))
    totals[0] = bar, order.max_pieces, len(own), 0, 0, len(own), rows["offcut"].max()
    names = ["item", "length", "left", "cap", "taken", "best", "after", "bonus"]
    pool = records(MOST_ROWS * MOST_ITEMS, **dict.fromkeys(names, whole))
    loose = np.zeros_like(lengths)
    return MergeState(totals, rows, rows.copy(), fresh, pool, lengths, loose, random_state(rng))


@kernel
def _merge(state: MergeState, work: int, keeps_offcut: bool) -> None:
    totals, rows = state.totals[0], state.rows
    totals.work = 0
    while totals.work < work and totals.rows > 1:
        taken = min(2 + below(state.random, MOST_ROWS - 1), totals.rows)
        bars, waste, offcut = _gather(state, taken, keeps_offcut)
        is_bold = totals.rows <= totals.best_rows and uniform(state.random, 0, 1) < WORSE
        made = _plan(state, bars, waste, taken + (is_bold and not keeps_offcut))
        longest = 0
        for k in range(made):
            longest = max(longest, state.fresh[k].offcut)
        if made == 0 or (keeps_offcut and made == taken and longest < offcut):
            continue
        for k in range(made):
            rows[totals.rows - taken + k] = state.fresh[k]
        totals.rows += made - taken
        if totals.rows < totals.best_rows or (
            totals.rows == totals.best_rows and longest > totals.best_offcut
        ):
            totals.best_rows, totals.best_offcut = totals.rows, 0
            for k in range(totals.rows):
                state.best[k] = rows[k]
                totals.best_offcut = max(totals.best_offcut, rows[k].offcut)


@subroutine
def _gather(state: MergeState, taken: int, with_emptiest: bool) -> tuple[int, int, int]:
    """Move rows to the end, and pool their pieces. Returns their bars, waste and longest offcut.

    Rows that are rarely cut, or that share a piece with those before them, are preferred.
    """
    totals, rows, pool, loose = state.totals[0], state.rows, state.pool, state.loose
    bars = waste = offcut = totals.kinds = 0
    for end in range(totals.rows - 1, totals.rows - taken - 1, -1):
        chosen, most = 0, -1.0
        by_offcut = with_emptiest and bars == 0
        for k in range(end + 1 if by_offcut else 6 if bars else 2):
            index = k if by_offcut else below(state.random, end + 1)
            row, shared = rows[index], 0
            for at in range(0 if by_offcut else row.size):
                shared += loose[row.items[at]] > 0
            score = (0.2 + shared) * uniform(state.random, 0.2, 1) / row.uses**0.5
            score = float(row.offcut) if by_offcut else score
            if score > most:
                chosen, most = index, score
        state.fresh[0] = rows[chosen]
        rows[chosen] = rows[end]
        rows[end] = state.fresh[0]
        row = rows[end]
        bars, waste = bars + row.uses, waste + row.uses * row.offcut
        offcut = max(offcut, row.offcut)
        for at in range(row.size):
            item = row.items[at]
            if loose[item] == 0:
                k = totals.kinds
                while k and pool[k - 1].item > item:
                    pool[k].item = pool[k - 1].item
                    k -= 1
                pool[k].item = item
                totals.kinds += 1
            loose[item] += row.uses * row.copies[at]
        totals.work += 60
    for piece in pool[: totals.kinds]:
        piece.length, piece.left = state.lengths[piece.item], loose[piece.item]
        loose[piece.item] = 0
    return bars, waste, offcut


@subroutine
def _plan(state: MergeState, bars: int, waste: int, most: int) -> int:
    """Cut the pool from these bars. Returns the number of patterns, or 0 if it passes `most`."""
    totals = state.totals[0]
    pool, finishing = state.pool[: totals.kinds], uniform(state.random, 0, 1) ** 3 * FINISHING
    for made in range(most + 1):
        # Each pattern is built round one piece, mostly one of which much is left to cut.
        anchor, heaviest, once = 0, 0.0, 0
        for k in range(len(pool)):
            weight = pool[k].left * float(pool[k].length) * uniform(state.random, 0.3, 1)
            once += pool[k].length * (pool[k].left > 0)
            if weight > heaviest:
                anchor, heaviest = k, weight
        if once == 0 or once > (most - made) * totals.bar:
            return made if once == 0 else 0
        uses = min(pool[anchor].left, bars)
        if most <= 3 and uniform(state.random, 0, 1) < FEWER_USES:
            uses -= below(state.random, uses)
        uses = bars if made == most - 1 else uses
        while True:
            offcut = _fill(state, anchor, uses, waste // uses, int(finishing * totals.bar))
            if offcut >= 0:
                break
            if uses == 1 or made == most - 1:
                return 0
            lower = 1
            for piece in pool:  # The next number of uses that allows another pattern.
                lower = max(lower, piece.left // (piece.left // uses + 1))
            uses = min(lower, uses - uses // 8)
        row = state.fresh[made]
        row.uses, row.offcut, row.size = uses, offcut, 0
        for piece in pool:
            if piece.best:
                if row.size == MOST_ITEMS:
                    return 0
                row.items[row.size], row.copies[row.size] = piece.item, piece.best
                row.size += 1
                piece.left -= uses * piece.best
        bars, waste = bars - uses, waste - uses * offcut
    return 0


@subroutine
def _fill(state: MergeState, anchor: int, uses: int, most_offcut: int, finishing: int) -> int:
    """A full pattern with the anchor that can be cut `uses` times. Returns its offcut, or -1."""
    totals = state.totals[0]
    pool, after = state.pool[: totals.kinds], 0
    if pool[anchor].left < uses:
        return -1
    for k in range(len(pool) - 1, -1, -1):
        piece = pool[k]
        piece.cap, piece.taken = piece.left // uses - (k == anchor), 0
        piece.bonus = finishing * (piece.left > 0 and piece.left % uses == 0)
        after += piece.cap * piece.length
        piece.after = after
    room, knives = totals.bar - pool[anchor].length, totals.knives - 1
    k, nodes, offcut, best = 0, MOST_NODES, -1, -1.0
    while nodes > 0:
        while k < len(pool) and room - pool[k].after <= most_offcut:
            piece = pool[k]
            if piece.cap and piece.length <= room:
                piece.taken = min(piece.cap, min(room // piece.length, knives))
                room, knives = room - piece.taken * piece.length, knives - piece.taken
            k += 1
        nodes -= 1
        totals.work += len(pool)
        if room <= most_offcut:
            value = totals.bar - room + uniform(state.random, 0, 1 + 2 * finishing)
            for piece in pool:
                value += piece.bonus * (piece.taken == piece.cap)
            if value > best:
                best, offcut = value, room
                for piece in pool:
                    piece.best = piece.taken
        k -= 1
        while k >= 0 and pool[k].taken == 0:
            k -= 1
        if k < 0:
            break
        pool[k].taken -= 1
        k, room, knives = k + 1, room + pool[k].length, knives + 1
    pool[anchor].best += 1
    return offcut
