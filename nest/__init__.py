"""Nest parts on stock with little waste.

>>> import nest
>>> job = nest.Job([nest.Part("tile", length=2, width=1, quantity=4)], nest.Stock("roll", width=2))
>>> round(nest.solve(job, time_limit=10).utilization, 4)
1.0
"""

from nest import datasets
from nest.check import Fault, check
from nest.errors import (
    InputError,
    Interrupted,
    InvalidLayoutError,
    NestError,
    OutputError,
    UnsupportedError,
)
from nest.formats import read, read_layout
from nest.job import Flaw, Job, Part, Stock
from nest.layout import Layout, Placement, Sheet, Statistics, Unplaced
from nest.remnants import remnants
from nest.solve import max_depth, polish, solve

__version__ = "0.1.0"

__all__ = [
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
    "Placement",
    "Sheet",
    "Statistics",
    "Stock",
    "Unplaced",
    "UnsupportedError",
    "check",
    "datasets",
    "max_depth",
    "polish",
    "read",
    "read_layout",
    "remnants",
    "solve",
]
