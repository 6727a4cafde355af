"""Live progress on stderr, when that is a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mctp._cli.terminal import console, is_terminal, printable

if TYPE_CHECKING:
    from rich.console import RenderableType


class Status:
    """One line. The work only sets these fields, and a background thread draws them."""

    def __init__(self, activity: str, *, seconds: float | None = None, steps: int | None = None) -> None:
        self.activity = activity
        self.detail = ""
        self.steps_done = 0
        self._seconds, self._steps = seconds, steps
        self._started = time.monotonic()

    def __rich__(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar
        from rich.table import Table

        elapsed = time.monotonic() - self._started
        clock = _duration(elapsed)
        if self._steps:
            bar = ProgressBar(self._steps, self.steps_done, width=20)
            clock = f"{self.steps_done:,}/{self._steps:,}  {clock}"
            if self.steps_done:
                clock += f", about {_duration(elapsed * (self._steps / self.steps_done - 1))} left"
        else:
            bar = ProgressBar(self._seconds or None, elapsed, width=20)
        line = Table.grid(padding=(0, 2))
        line.add_row(printable(self.activity), bar, clock, self.detail)
        return line


@contextmanager
def live_status(activity: str, *, seconds: float | None = None, steps: int | None = None) -> Iterator[Status]:
    """The bar fills over `seconds` or `steps`, if either is known. The line is erased at the end."""
    status = Status(activity, seconds=seconds, steps=steps)
    if not is_terminal(sys.stderr):
        yield status
        return
    from rich.live import Live

    with Live(
        status, console=console(sys.stderr), refresh_per_second=8, transient=True, redirect_stdout=False
    ):
        yield status


def _duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest:02} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"
