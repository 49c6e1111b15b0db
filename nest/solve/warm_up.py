"""Compiles every kernel once, so that no later run stops to do so."""

import logging
from contextlib import suppress
from functools import cache
from itertools import islice

import numpy as np

from nest.compiled import cache_folder
from nest.geometry.problem import Problem
from nest.geometry.variants import variant_sets
from nest.job import Job, Part, Stock
from nest.solve.budget import Budget
from nest.sqp.model import Moulds
from nest.strategies.search import Search
from nest.strategies.thesis import Swap
from nest.strategies.worker import Setup


def ensure_compiled(budget: Budget) -> None:
    folder = cache_folder()
    if not (folder and (folder / "ready").exists()):
        with budget.paused():
            compile_kernels()


@cache
def compile_kernels() -> None:
    folder = cache_folder()
    again = (
        "Later runs start at once."
        if folder
        else "Set NEST_CACHE_DIR to a folder that can be written, or every run will do so."
    )
    logging.getLogger("nest").warning("Compiling the engine takes about half a minute. %s", again)
    wedge = Part("wedge", [(0, 0), (3, 0), (1, 2)], quantity=4, rotations="free")
    problem = Problem(Job([wedge], Stock("roll", width=4)))
    setup = Setup(problem, variant_sets(problem)[0], Moulds(), None, 1, lambda: False)
    for method in (Search, Swap):
        worker = method(setup, np.random.default_rng(0))
        for _ in islice(worker.run(), 1000):
            if worker.counts.calls > 2:
                break
    if folder:
        with suppress(OSError):
            (folder / "ready").touch()
