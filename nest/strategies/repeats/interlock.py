"""Equal sections of a roll have straight ends. As a cell, each reaches into the next."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nest.compiled import Task
from nest.geometry.cell import Cell
from nest.geometry.plan import Arrangement, Plan, boxes_in, count_kinds
from nest.geometry.problem import Problem
from nest.sqp.cell_model import CellModel
from nest.strategies.repeats.cell_search import CellPlacer, CellSearch


class Repeats(NamedTuple):
    """A roll begins with so many `times` the same section of so many `parts`."""

    parts: int
    times: int


class Interlock:
    def __init__(self, start: Plan, repeats: Repeats) -> None:
        self.problem, self.times = start.problem, repeats.times
        (roll,) = start.sheets
        section = roll.only(slice(repeats.parts))
        period = section.length + self.problem.spacing
        self.over = roll.only(slice(repeats.parts * self.times, None)).moved(-period * self.times)
        self.search = CellSearch(
            self.problem, roll.type, count_kinds(self.problem, [section]), True
        )
        vectors = np.diag([period, roll.type.width])
        self.search.keep(Cell(replace(section, type=self.search.sheet_type), vectors, True))
        self.shortest = section, period

    def advance(self, placer: CellPlacer, model: CellModel, rng: np.random.Generator) -> Task[None]:
        """The least cell need not give the shortest roll, whose two ends stay ragged."""
        before = self.search.current
        yield from self.search.advance(placer, model, rng)
        if (cell := self.search.current) and cell is not before:
            found = _cut_open(self.problem, cell), float(cell.vectors[0, 0])
            self.shortest = min(self.shortest, found, key=lambda each: self._length(*each))

    def plan(self) -> Plan:
        section, period = self.shortest
        first, *others = (section.moved(k * period) for k in range(self.times))
        over = self.over.moved(self._length(section, period) + self.problem.spacing)
        return Plan(self.problem, [replace(first.plus(*others, over), type=over.type)])

    def _length(self, section: Arrangement, period: float) -> float:
        return section.length + (self.times - 1) * period


def _cut_open(problem: Problem, cell: Cell) -> Arrangement:
    """Of each part's images, the one that makes the shortest section from x = 0 on."""
    left, _, right, _ = boxes_in(problem, cell.parts).T
    starts = (left - left[:, None]) % cell.vectors[0, 0]
    shifts = starts[(starts + right - left).max(axis=1).argmin()] - left
    return replace(cell.parts, x=cell.parts.x + shifts, ends=right + shifts)
