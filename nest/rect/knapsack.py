"""The knapsack with limited copies: by a table where that is affordable, or else by branching."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nest.compiled import Floats, Ints, Record, Records, inlined, kernel, records
from nest.rect.settings import SAW

# A smaller gain is rounding, and would only make patterns less simple.
LEAST_GAIN = 1e-12


class Fills(NamedTuple):
    """Counts of each item, the best first, and a value that no fill exceeds."""

    counts: list[Ints]
    most: float


class FillTable:
    """The best value of every capacity, with the items taken in as they are given."""

    def __init__(self, lots: Records, items: int, capacity: int) -> None:
        self.lots, self.items = lots, items
        self.best, self.taken = (
            np.zeros(capacity + 1),
            np.zeros((len(lots), capacity + 1), np.bool_),
        )
        _tabulate(lots, self.best, self.taken)

    def value_of_first(self) -> Floats:
        """For each item, the best value of the whole capacity from it and those before it."""
        values = np.zeros(self.items)
        values[self.lots["item"]] = self.lots["level"]
        return np.maximum.accumulate(values)

    def fill(self, capacity: int, items: int | None = None) -> Ints:
        """The best counts within `capacity`, from the first `items`."""
        counts, end = (
            np.zeros(self.items, np.int64),
            np.searchsorted(self.lots["item"], items or self.items),
        )
        _trace(self.lots[:end], self.taken, capacity, counts)
        return counts


def lots_of(weights: Ints, prices: Floats, caps: Ints, capacity: int) -> Records:
    """Lots of 1, 2, 4... copies that add up to each cap, or one that repeats where none binds."""
    caps = np.where((prices > 0) & (weights <= capacity), caps, 0)
    repeats = caps >= capacity // weights
    bits = np.where(repeats, caps > 0, np.ceil(np.log2(caps + 1.0))).astype(np.int64)
    item = np.repeat(np.arange(len(caps)), bits)
    power = 2 ** (np.arange(len(item)) - np.repeat(np.cumsum(bits) - bits, bits))
    whole, real = np.int64, np.float64
    lots = records(
        len(item), item=whole, copies=whole, weight=whole, price=real, level=real, repeats=np.bool_
    )
    lots["item"], lots["repeats"], lots["copies"] = (
        item,
        repeats[item],
        np.minimum(power, caps[item] - power + 1),
    )
    lots["weight"], lots["price"] = lots["copies"] * weights[item], lots["copies"] * prices[item]
    return lots


def best_fills(
    weights: Ints,
    prices: Floats,
    caps: Ints,
    capacity: int,
    pieces: int | None = None,
    many: int = 1,
) -> Fills:
    """Up to `many` good fills of at most `pieces`, each but the first with another item in it."""
    lots = lots_of(weights, prices, caps, capacity)
    if len(lots) == 0:
        return Fills([], 0.0)
    most = math.inf
    if (len(lots) + 8) * capacity <= SAW.knapsack_cells:
        table = FillTable(lots, len(weights), capacity)
        fills, most = [table.fill(capacity)], float(table.best[-1])
        if pieces is None or fills[0].sum() <= pieces:
            items = np.unique(lots["item"]) if many > 1 else lots["item"][:0]
            values = prices[items] + table.best[capacity - weights[items]]
            seen = fills[0] > 0
            for item in items[np.argsort(-values, kind="stable")].tolist():
                if len(fills) < many and not seen[item]:
                    counts = table.fill(capacity - int(weights[item]))
                    counts[item] += 1
                    if counts[item] <= caps[item] and counts.sum() <= (pieces or math.inf):
                        fills.append(counts)
                        seen |= counts > 0
            return Fills(fills, most)
    fills, bound = _branched(
        weights, prices, caps, capacity, pieces or capacity, np.unique(lots["item"])
    )
    return Fills(fills, min(most, bound))


def _branched(
    weights: Ints, prices: Floats, caps: Ints, capacity: int, pieces: int, items: Ints
) -> Fills:
    items = items[np.argsort(-prices[items] / weights[items], kind="stable")]
    whole, real = np.int64, np.float64
    rows = records(
        len(items),
        weight=whole,
        cap=whole,
        price=real,
        dearest=real,
        lightest=whole,
        taken=whole,
        best=whole,
    )
    rows["weight"], rows["cap"], rows["price"] = weights[items], caps[items], prices[items]
    rows["dearest"] = np.maximum.accumulate(rows["price"][::-1])[::-1]
    rows["lightest"] = np.minimum.accumulate(rows["weight"][::-1])[::-1]
    counts, most = (
        np.zeros(len(weights), np.int64),
        _branch(rows, capacity, pieces, SAW.knapsack_nodes),
    )
    counts[items] = rows["best"]
    return Fills([counts], most)


@kernel
def _tabulate(lots: Records, best: Floats, taken: NDArray[np.bool_]) -> None:
    """Stretches of one weight do not depend on themselves, so each runs on vectors."""
    for k in range(len(lots)):
        lot = lots[k]
        stretches = (len(best) - 1) // lot.weight
        for stretch in range(stretches):
            start = lot.weight * (stretch + 1 if lot.repeats else stretches - stretch)
            end = min(start + lot.weight, len(best))
            _relax(best[start:end], best[start - lot.weight :], lot.price, taken[k, start:end])
        lot.level = best[-1]


@inlined
def _relax(best: Floats, lighter: Floats, price: float, taken: NDArray[np.bool_]) -> None:
    for cell in range(len(best)):
        value = lighter[cell] + price
        better = value > best[cell] * (1 + LEAST_GAIN)
        taken[cell], best[cell] = better, value if better else best[cell]


@kernel
def _trace(lots: Records, taken: NDArray[np.bool_], capacity: int, counts: Ints) -> None:
    k = len(lots) - 1
    while k >= 0:
        used = taken[k, capacity]
        if used:
            counts[lots[k].item] += lots[k].copies
            capacity -= lots[k].weight
        k -= 0 if used and lots[k].repeats else 1


@kernel
def _branch(rows: Records, room: int, pieces: int, nodes: int) -> float:
    """Gilmore and Gomory's search, densest first. Returns a value that no fill exceeds."""
    k, value, best, most = 0, 0.0, 0.0, _upper_bound(rows[0], room, pieces)
    while nodes > 0:
        while (
            k < len(rows)
            and room >= rows[k].lightest
            and value + _upper_bound(rows[k], room, pieces) > best * (1 + 1e-10)
        ):
            row = rows[k]
            row.taken = min(row.cap, min(room // row.weight, pieces))
            room, pieces = room - row.taken * row.weight, pieces - row.taken
            k, value, nodes = k + 1, value + row.taken * row.price, nodes - 1
        if value > best * (1 + LEAST_GAIN):
            best = value
            for row in rows:
                row.best = row.taken
        k -= 1
        while k >= 0 and rows[k].taken == 0:
            k -= 1
        if k < 0:
            return best
        row = rows[k]
        row.taken -= 1
        k, room, pieces, value, nodes = (
            k + 1,
            room + row.weight,
            pieces + 1,
            value - row.price,
            nodes - 1,
        )
    return most


@inlined
def _upper_bound(row: Record, room: int, pieces: int) -> float:
    return float(min(room * row.price / row.weight, pieces * row.dearest))
