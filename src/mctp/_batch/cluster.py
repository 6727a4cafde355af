"""A Dask cluster as an executor. Problems and plans travel over its connections, never through a disk."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from types import ModuleType
from typing import Any

from mctp._support.errors import InputError
from mctp._support.extras import require

_SECONDS_TO_CONNECT = 10


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at `address`, and how many solves its workers can now run at once."""
    distributed = require("distributed", extra="dask", purpose="--scheduler")
    with closing(_connect(distributed, address)) as client:
        # Not pure: with a time limit, equal calls may give different plans.
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def _connect(distributed: ModuleType, address: str) -> Any:
    try:
        # A client that meets a malformed address takes 20 s to give up.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
