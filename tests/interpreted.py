"""A pytest plugin that runs kernels as plain Python, where numpy checks every index.

    NUMBA_DISABLE_JIT=1 PYTHONPATH=tests python -m pytest -n 0 -p interpreted TEST...

It stands in for what only compiled code has: fields as attributes, intrinsics and calls by address.
A negative index counts from the end, as it does in numba, so that is not seen.
"""

import functools
import importlib
import pkgutil

import numba
import numpy as np
from numba.core.extending import _Intrinsic

import nest.compiled.cache
from nest.compiled.lanes import BLOCK_ROWS, LANES, RUN

assert numba.config.DISABLE_JIT, "set NUMBA_DISABLE_JIT=1"

ADDRESSED = []  # a function's address is its place here
KERNELS_RUN = set()


class Record(np.void):
    """Its fields are attributes too. They are widened to 64 bits, as in numba's arithmetic."""

    def __setattr__(self, name, value):
        self[name] = value


def field(name, dtype):
    if dtype.kind in "if":
        wide = np.int64 if dtype.kind == "i" else np.float64
        return property(lambda record: wide(record[name]))
    return property(lambda record: record[name])


@functools.cache
def with_attributes(dtype):
    fields = {name: field(name, dtype[name]) for name in dtype.names}
    return np.dtype((type("Record", (Record,), fields), dtype))


def records(count, /, **fields):
    return np.zeros(count, with_attributes(np.dtype(list(fields.items()), align=True)))


def kernel(function):
    @functools.wraps(function)
    def run(*arguments, **named):
        KERNELS_RUN.add(f"{function.__module__}.{function.__name__}")
        with np.errstate(all="ignore"):
            return function(*arguments, **named)

    return run


def address_of(function, bundle):
    ADDRESSED.append(function)
    return len(ADDRESSED) - 1


def call_at(address, *arguments):
    return ADDRESSED[address](*arguments)


def vector(array, first, count):
    """A vector is read whole, so all of it must lie in the array. A slice would be cut short."""
    if not 0 <= first <= len(array) - count:
        raise IndexError(f"{count} elements from {first} are out of bounds for size {len(array)}")
    return array[first : first + count]


def bits_of(flags):
    return sum(1 << int(k) for k in np.flatnonzero(flags))


def boxes_hit(boxes, first, box):
    left, bottom, right, top = (vector(side, first, LANES) for side in boxes)
    box = np.float32(box)
    return bits_of((left < box[2]) & (bottom < box[3]) & (right > box[0]) & (top > box[1]))


def add_run(costs, at, depths, first, count, by):
    added = by * vector(depths, first, RUN).astype(int) * (np.arange(RUN) < count)
    vector(costs, at, RUN)[:] += added.astype(np.uint16)


def least_in_block(costs, at, stride):
    return int(min(vector(costs, at + row * stride, RUN).min() for row in range(BLOCK_ROWS)))


def exchange(word, value):
    before, word[0] = word[0], value
    return before


STAND_INS = {
    "add_run": add_run,
    "bits_set": lambda bits: int(bits).bit_count(),
    "boxes_hit": boxes_hit,
    "call_at": call_at,
    "either": lambda condition, first, second: first if condition else second,
    "equal_in_run": lambda costs, at, cost: bits_of(vector(costs, at, RUN) == cost),
    "least_in_block": least_in_block,
    "lowest_bit": lambda bits: (bits & -bits).bit_length() - 1,
    "_exchange": exchange,
}


class WrappingNumpy:
    """numpy, but a negative number becomes a huge unsigned one, as it does in compiled code."""

    class uint64:
        dtype = np.dtype(np.uint64)

        def __new__(cls, number):
            return np.uint64(int(number) % 2**64)

    def __getattr__(self, name):
        return getattr(np, name)


# All this comes before the first module with kernels is imported.
nest.compiled.kernel, nest.compiled.records, nest.compiled.address_of = kernel, records, address_of
nest.compiled.cache.cache_folder = lambda: None  # or a warm-up would mark its kernels as cached
for found in pkgutil.iter_modules(nest.compiled.__path__, "nest.compiled."):
    names = vars(importlib.import_module(found.name))
    names |= {name: STAND_INS[name] for name in names if isinstance(names[name], _Intrinsic)}
importlib.import_module("nest.geometry.depth_maps").np = WrappingNumpy()


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(" ".join(["Kernels run:", *sorted(KERNELS_RUN)]))
