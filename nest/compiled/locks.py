"""A lock for kernels, in the first element of an array of int64. No thread ever waits for it."""

from typing import Any

from numba import extending, types


def _swap(context: Any, lock: Any, value: Any) -> Any:
    """Set the lock's value, and return the one that it had."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("xchg", data, arguments[1], "acq_rel")

    return types.int64(lock, types.int64), generate


swap = extending.intrinsic(_swap)
