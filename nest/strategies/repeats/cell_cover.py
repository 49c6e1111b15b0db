"""Which sets of parts to make cells of, and how much of the job each cell should hold.

A linear programme covers the job with cells and loose parts in the least area. Its prices say which
cells are worth more search.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nest.geometry.cell import Cell
from nest.geometry.plan import Counts
from nest.geometry.problem import Problem
from nest.geometry.sheet_types import SheetType
from nest.model.shapes import Array
from nest.sqp.highs import solved_linear
from nest.strategies.repeats.cell_search import CellSearch
from nest.strategies.repeats.settings import PATTERNS


class LossEstimate(NamedTuple):
    """Factors on the guessed loss at the edges of patterns and on the room of loose parts."""

    edges: float
    loose: float


USUAL = LossEstimate(1.0, 1.07)
# The guesses can be far out, so a job is laid under each of these, and the plans are compared.
OUTLOOKS = (
    USUAL,
    LossEstimate(0.3, 1.25),
    LossEstimate(3.0, 1.2),
    LossEstimate(1.0, 1.15),
    LossEstimate(1.0, 0.97),
)


class Band(NamedTuple):
    """A stretch of stock in one pattern, which holds this `area` of parts."""

    cell: Cell
    area: float
    rivals: tuple[Cell, ...] = ()
    rows: tuple[Cell, ...] = ()


class CellCover:
    def __init__(self, problem: Problem, sheet_type: SheetType) -> None:
        self.problem, self.sheet_type = problem, sheet_type
        hulls = [kind.polygon.convex_hull for kind in problem.kinds]
        self.breadths = np.array([hull.length / math.pi + problem.spacing for hull in hulls])
        spaced = np.array([k.area + k.polygon.length * problem.spacing / 2 for k in problem.kinds])
        # About the room that a loose part takes, from runs on parts of known convexity.
        self.loose = spaced / 0.87 * ([hull.area for hull in hulls] / problem.areas) ** 0.75
        self.room = sum(each.quantity * each.room() for each in problem.sheet_types)
        self.demand = problem.needed.astype(float)
        if problem.job.objective != "min-material":
            self.demand *= min(self.room / (self.demand @ problem.areas), 1.0)
        self.prices = USUAL.loose * self.loose
        self.searches: dict[tuple[bytes, bool], CellSearch] = {}
        self.untried: list[CellSearch] = []
        self.used: list[CellSearch] = []
        for counts, spans in self._first_contents():
            self._add(counts, spans)

    def next_search(self, rng: np.random.Generator, adventurous: bool) -> CellSearch | None:
        """The one that has had the least of its due share of the work."""
        if adventurous and self.used and not self.untried and rng.random() < PATTERNS.new_share:
            self._add(*self._variation(rng))
        if self.untried:
            return self.untried.pop(0)
        open_ = [each for each in self.searches.values() if each.best and not each.is_perfect]
        return min(open_, key=lambda each: each.work / self._due(each, adventurous), default=None)

    def bands(self, estimate: LossEstimate = USUAL) -> list[Band]:
        """The largest parts first. The usual estimate also renews the prices."""
        found = [(each, each.best) for each in self.searches.values() if each.best]
        if not found:
            return []
        contents = np.array([each.counts for each, _ in found], float).T
        costs, ends = np.array([self._costs(each, estimate.edges) for each, _ in found]).T
        repeats = np.array([self._repeats(each.counts) for each, _ in found])
        for _ in range(3):  # The ends of a band weigh more the less it is used.
            uses, prices = self._cover(
                contents, costs + ends / repeats, estimate.loose * self.loose
            )
            repeats = np.where(uses > 1e-6, np.maximum(uses, 0.5), repeats)
        chosen = [(*each, use) for each, use in zip(found, uses, strict=True) if use >= 2]
        if estimate == USUAL:
            self.prices, self.used = prices, [search for search, _, _ in chosen]
        chosen.sort(key=lambda each: -self._breadth(each[0]))
        return [
            Band(cell, use * each.parts_area, (*each.rivals,), each.close_rows)
            for each, cell, use in chosen
        ]

    def density(self, bands: list[Band]) -> float:
        """That of the job in these bands, if nothing were lost at their edges."""
        areas = self.problem.areas
        total, covered = float(self.demand @ areas), sum(band.area for band in bands)
        room = sum(b.area * b.cell.area / areas[b.cell.parts.kinds].sum() for b in bands)
        room += max(1 - covered / total, 0.0) * USUAL.loose * (self.demand @ self.loose)
        return float(max(total, covered) / room)

    def _cover(self, contents: Array, costs: Array, loose: Array) -> tuple[Array, Array]:
        """The uses of each cell, and the area that one more copy of each kind would take."""
        problem, (kinds, cells) = self.problem, contents.shape
        by_value = problem.job.objective == "max-value"
        areas = np.concatenate([costs, loose, np.zeros(kinds)])
        rewards = 1e3 * problem.worths / ((problem.worths / loose).max() or 1.0) * by_value
        least, most = (np.zeros(kinds), problem.needed) if by_value else (self.demand, self.demand)
        found = solved_linear(
            areas - np.append(np.zeros(cells + kinds), rewards),
            np.vstack([np.hstack([-contents, -np.eye(kinds), np.eye(kinds)]), areas * by_value]),
            np.append(np.zeros(kinds), min(self.room, 1e15)),
            np.append(np.zeros(cells + kinds), least),
            np.append(np.full(cells + kinds, np.inf), most),
        )
        if found is None:
            return np.zeros(cells), loose
        values, prices = found
        return values[:cells], prices[:-1] / (1 + prices[-1])

    def _costs(self, search: CellSearch, edge_factor: float = 1.0) -> tuple[float, float]:
        """The area of one repeat with its share of the edges, and that of a band's two ends."""
        assert search.best is not None
        sheet_type, lost = (
            self.sheet_type,
            2 * PATTERNS.edge_loss * edge_factor * self._breadth(search),
        )
        edges = lost / sheet_type.length + (0.0 if search.spans else lost / sheet_type.width)
        return search.best.area * (1 + edges), lost * sheet_type.width

    def _breadth(self, search: CellSearch) -> float:
        return float((search.counts * self.problem.areas) @ self.breadths / search.parts_area)

    def _repeats(self, counts: Counts) -> float:
        most = self.problem.needed if self.problem.job.objective == "max-value" else self.demand
        return float((most[counts > 0] / counts[counts > 0]).min())

    def _due(self, search: CellSearch, adventurous: bool) -> float:
        (cost, ends), repeats = self._costs(search), self._repeats(search.counts)
        worth = self.prices @ search.counts / (cost + ends / repeats)
        promise = (
            PATTERNS.promise / math.sqrt(1 + search.attempts / (4 * search.size)) * adventurous
        )
        if (
            search.size <= PATTERNS.few_parts
        ):  # Its attempts are fresh starts, and the first say little.
            promise *= 1 + 2 / max(search.attempts, 1)
        share = min(repeats * search.parts_area / (self.demand @ self.problem.areas), 1.0)
        hope = max(worth + promise - 0.98, 1e-4) + 0.03 * (search in self.used)
        return float(share * hope * search.size**0.25)

    def _add(self, counts: Counts, spans: bool) -> None:
        key, most = (
            (counts.tobytes(), spans),
            PATTERNS.most_spanning if spans else PATTERNS.most_in_cell,
        )
        known = key in self.searches or len(self.searches) >= PATTERNS.most_cells
        if (
            not known
            and 0 < counts.sum() <= most
            and self._repeats(counts) >= PATTERNS.least_repeats
        ):
            self.searches[key] = CellSearch(self.problem, self.sheet_type, counts, spans)
            self.untried.append(self.searches[key])

    def _first_contents(self) -> Iterator[tuple[Counts, bool]]:
        """The job's own mix, both ways, and then a pair of each kind."""
        demand, areas = self.demand, self.problem.areas
        if len(areas) == 1:
            yield np.array([2]), False
        else:
            yield (
                self._mix(min(len(areas), PATTERNS.most_in_cell // 2), PATTERNS.most_in_cell),
                False,
            )
        breadth = np.average(self.breadths, weights=demand * areas + 1e-12)
        across = self.sheet_type.width * breadth * demand.sum() / max(demand @ self.loose, 1e-12)
        if across < PATTERNS.most_spanning / 1.5:
            yield self._mix(1.5 * across, min(4 * across, PATTERNS.most_spanning)), True
            yield self._mix(0.9 * across, 1.5 * across), True
        for kind in np.argsort(-demand * areas, kind="stable")[: PATTERNS.most_kinds]:
            yield 2 * (np.arange(len(areas)) == kind), False

    def _mix(self, least: float, most: float) -> Counts:
        """The contents of about this many parts that leave the least of the job over."""
        sizes = np.linspace(least, max(least, most), 60)
        repeats = np.maximum(self.demand.sum() / sizes, PATTERNS.least_repeats)
        counts = np.floor(self.demand / repeats[:, None] + 0.1).astype(np.int64)
        covered = [c @ self.problem.areas * self._repeats(c) if c.any() else 0.0 for c in counts]
        chosen: Counts = counts[np.argmax(covered * (1 - 0.03 * sizes / sizes[-1]))]
        return chosen

    def _variation(self, rng: np.random.Generator) -> tuple[Counts, bool]:
        """Of a cell in use: with more of a dear kind, joined with another, or across the stock."""
        areas = self.problem.areas
        chance = np.array([self._repeats(each.counts) * each.parts_area for each in self.used])
        first, second = (self.used[k] for k in rng.choice(len(chance), 2, p=chance / chance.sum()))
        counts, choice = first.counts.copy(), rng.random()
        if first.spans or choice < 0.6:
            dear = (self.prices / areas) ** 4 * np.sqrt(self.demand) + 1e-12
            kind = rng.choice(len(areas), p=dear / dear.sum())
            counts[kind] = max(
                counts[kind] + rng.choice([-1, 1, 2] if first.spans else [1, 2, 2]), 0
            )
            return counts, first.spans
        if choice < 0.8 and not second.spans:
            return counts + second.counts, False
        columns = self.sheet_type.width * self._breadth(first) / (counts @ self.loose)
        return np.round(counts * columns * rng.uniform(0.7, 2.0)).astype(np.int64), True
