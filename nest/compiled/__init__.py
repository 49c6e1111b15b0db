"""How kernels are compiled and cached.

A kernel never allocates: its caller owns all memory, so reference counting is off. A constant
that a kernel reads must stand in a module that has kernels, or the cache misses its changes.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
# A numpy structured array, and one of its rows. Kernels reach their fields as attributes.
Records: TypeAlias = Any
Record: TypeAlias = Any
Result = TypeVar("Result")
# Work that can be paused: it yields every few milliseconds, and returns its result.
Task: TypeAlias = Generator[None, None, Result]

_OPTIONS = {"error_model": "numpy", "_nrt": False}


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """numba loads its whole compiler before any cached code, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with suppress(OSError):
            return self._load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call from Python. It releases the GIL."""
    with _our_cache() as cached:
        compiled = numba.njit(cache=cached, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
        if cached and hasattr(compiled, "_cache") and hasattr(FunctionCache, "_load_overload"):
            compiled._cache = _QuickCache(function)
        return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` as a part of the kernels that call it."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A subroutine that is merged into its callers, for the leaves of hot loops."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """A subroutine whose sums may be taken in any order, so that they run on vectors."""
    return cast(Function, register_jitable(fastmath={"reassoc", "contract"}, **_OPTIONS)(function))


def address_of(function: Callable[[Any, int, int], int], bundle: object) -> int:
    """Where `function(bundle, int, int)` is, compiled.

    numba optimises a callee anew in each of its callers; one called by address is compiled once.
    """
    return int(_compiled_apart(function, numba.typeof(bundle)).address)


def records(count: int, /, **fields: Any) -> Records:
    """`count` zeroed records with these fields and dtypes."""
    return np.zeros(count, np.dtype(list(fields.items()), align=True))


@cache
def _compiled_apart(function: Callable[[Any, int, int], int], bundle_type: Any) -> Any:
    signature = numba.int64(bundle_type, numba.int64, numba.int64)
    with _our_cache() as cached:
        return numba.cfunc(signature, cache=cached, **_OPTIONS)(function)


@contextmanager
def _our_cache() -> Iterator[bool]:
    """numba reads its cache folder when a function is decorated; others' functions keep theirs."""
    folder = cache_folder()
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def cache_folder() -> Path | None:
    """Where compiled code is kept, or None if that place cannot be written.

    It is named after all kernel sources, as numba notices no change in a callee's file. It does
    compile anew for a source at another place or with another date, so those count too.
    """
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {get_host_cpu_name()}".encode())
    for path in sorted(Path(__file__).parent.parent.rglob("*.py")):
        source = path.read_bytes()
        if (
            re.search(rb"^@(kernel|subroutine|inlined)", source, re.M)
            or path.parent.name == "compiled"
        ):
            digest.update(source + f"{path} {path.stat().st_mtime}".encode(errors="replace"))
    root = os.environ.get("NEST_CACHE_DIR") or platformdirs.user_cache_dir("nest-engine", False)
    folder = Path(root) / digest.hexdigest()[:12]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
