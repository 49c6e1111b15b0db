"""Nest parts on stock with little waste.

>>> import nest
>>> job = nest.Job([nest.Part("tile", length=2, width=1, quantity=4)], nest.Stock("roll", width=2))
>>> round(nest.solve(job, time_limit=10).utilization, 4)
1.0
"""

from nest import datasets
from nest.check import Fault, check
from nest.compare import Change, Difference, diff
from nest.formats import read, read_layout, read_stock
from nest.formats.drawings.findings import DrawingError, DrawingReport, drawing_reports
from nest.geometry.remnants import remnants
from nest.model.errors import (
    InputError,
    Interrupted,
    InvalidLayoutError,
    NestError,
    OutputError,
    UnsupportedError,
)
from nest.model.guillotine import Cut
from nest.model.job import Job
from nest.model.layout import Layout, Placement, Sheet, Statistics, Unplaced
from nest.model.part import Part
from nest.model.stock import Flaw, Stock
from nest.rect.corrugator import Schedule, corrugate
from nest.solve import max_depth, polish, solve
from nest.solve.circuit_boards import CircuitBoards, circuit_boards
from nest.solve.patterns import Pattern, patterns

__version__ = "0.1.0"

__all__ = [
    "Change",
    "CircuitBoards",
    "Cut",
    "Difference",
    "DrawingError",
    "DrawingReport",
    "Fault",
    "Flaw",
    "InputError",
    "Interrupted",
    "InvalidLayoutError",
    "Job",
    "Layout",
    "NestError",
    "OutputError",
    "Part",
    "Pattern",
    "Placement",
    "Schedule",
    "Sheet",
    "Statistics",
    "Stock",
    "Unplaced",
    "UnsupportedError",
    "check",
    "circuit_boards",
    "corrugate",
    "datasets",
    "diff",
    "drawing_reports",
    "max_depth",
    "patterns",
    "polish",
    "read",
    "read_layout",
    "read_stock",
    "remnants",
    "solve",
]
