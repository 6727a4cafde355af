"""Errors and warnings about a file."""

import inspect
import reprlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from mctp._support.errors import InputError, MctpWarning, reworded


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put a file name or a row in front of each InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise reworded(error, f"{where}: {error}") from error.__cause__


def shown(value: object) -> str:
    """A value from a file, cut short enough for a message."""
    return repr(value[:60] + "..." * (len(value) > 60)) if isinstance(value, str) else reprlib.repr(value)


def warn(message: str) -> None:
    """Warn at the line of the caller's own code, however deep in the package this is."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("mctp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MctpWarning, stacklevel=level)
