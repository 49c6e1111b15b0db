"""A lock for kernels, in the first element of an array of int64."""

from typing import Any

from numba import extending, types

from nest.compiled import Ints, subroutine

# About a millisecond. A holder that takes longer has lost its core, and may be away for long.
MOST_TRIES = 200_000


def _swap(context: Any, lock: Any, value: Any) -> Any:
    """Set the lock's value, and return the one that it had."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("xchg", data, arguments[1], "acq_rel")

    return types.int64(lock, types.int64), generate


swap = extending.intrinsic(_swap)


@subroutine
def acquire(lock: Ints) -> bool:
    """False if it stayed taken."""
    tries = 0
    while tries < MOST_TRIES and swap(lock, 1):
        tries += 1
    return tries < MOST_TRIES


@subroutine
def release(lock: Ints) -> None:
    swap(lock, 0)
