"""The connection to a Dask cluster. Dask is optional, and is imported only here."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nest.model.errors import InputError
from nest.model.validate import shown

CONNECT_SECONDS = 10


@contextmanager
def connected(client: object) -> Iterator[Any]:
    """A client with at least one worker. One that is opened from an address is closed again."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a cluster needs Dask. Install nest with its "cluster" extra: pip install ".[cluster]"'
        ) from None
    if isinstance(client, Client):
        yield _with_a_worker(client)
        return
    if not isinstance(client, str) or not client.strip():
        raise InputError(f"give a Dask client or a scheduler's address, not {shown(client)}.")
    try:
        opened = Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no scheduler answers at {shown(client)}. Start `dask scheduler`, and give its "
            "address as tcp://HOST:PORT."
        ) from None
    with opened:
        yield _with_a_worker(opened)


def threads_by_worker(client: Any) -> dict[str, int]:
    """Empty once the scheduler is lost."""
    try:
        return dict(sorted(client.nthreads().items())) if client.status == "running" else {}
    except (OSError, RuntimeError):
        return {}


def _with_a_worker(client: Any) -> Any:
    if client.status != "running" or client.asynchronous:
        raise InputError("the Dask client is closed or asynchronous. Give an open, plain one.")
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError("the cluster has no worker. Start one with `dask worker`.") from None
    return client
