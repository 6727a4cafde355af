"""All that the command prints: results on stdout, messages on stderr, and every name as plain text."""

import contextlib
import errno
import os
import re
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from functools import cache
from typing import TYPE_CHECKING, TextIO

from mctp._support import log
from mctp._support.errors import InputError, MctpWarning

if TYPE_CHECKING:
    from rich.console import Console

# Control characters, and the marks that reorder or break a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_WIDTH_WHEN_PIPED = 100_000
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def printable(text: object) -> str:
    """One line that no terminal reads as a command."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def say(message: str, label: str = "") -> None:
    """A message on stderr. Only a line break before an indent is kept, as in a message's list of places."""
    labelled = f"{label}: {message}" if label else message
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print("mctp:", "\n  ".join(map(printable, labelled.split("\n  "))), file=sys.stderr, flush=True)


@contextlib.contextmanager
def warnings_shown() -> Iterator[None]:
    """Each one once. Python forgets what it has shown whenever a library touches its filters."""
    once = cache(lambda text: say(text, "warning"))
    with warnings.catch_warnings(action="always", category=MctpWarning):
        warnings.showwarning = lambda message, *_, **__: once(" ".join(str(message).split()))
        yield


@contextlib.contextmanager
def log_shown() -> Iterator[None]:
    import logging

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage())

    logger, handler = logging.getLogger(log.NAME), Handler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def note(message: str) -> None:
    """A message that only someone at a terminal needs."""
    if is_terminal(sys.stderr):
        say(message)


def show(*lines: str) -> None:
    _write("".join(printable(line) + "\n" for line in lines))


def show_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    words: Collection[str] = (),
    total: Sequence[str] | None = None,
) -> None:
    """The columns named in `words` go to the left and may wrap; the others are numbers and stay whole."""
    from rich import box
    from rich.table import Table

    table = Table(
        box=box.SIMPLE, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1), show_footer=bool(total)
    )
    for column, title in enumerate(header):
        table.add_column(
            printable(title),
            total[column] if total else "",
            justify="left" if title in words else "right",
            no_wrap=title not in words,
            overflow="fold",
        )
    for row in rows:
        # Escaped here, or the stream's own escaping would push the columns out of line.
        table.add_row(*(_encodable(printable(cell)) for cell in row))
    output = console(sys.stdout)
    with output.capture() as captured:
        output.print(table)
    _write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def console(stream: TextIO) -> "Console":
    from rich.console import Console

    width = None if is_terminal(stream) else _WIDTH_WHEN_PIPED
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def _encodable(text: str) -> str:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _write(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except OSError as error:
        # The reader has seen enough, as `head` does; the exit code still tells how the work went.
        if error.errno not in _CLOSED_PIPE:
            raise InputError(f"cannot write to stdout: {error.strerror}") from error
        flush_streams()


def flush_streams() -> None:
    """What a closed pipe refuses is dropped now, or Rich and Python would stumble over it later."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
