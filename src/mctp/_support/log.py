"""What the logger `mctp` is told, all of it at DEBUG."""

import sys
import time

NAME = "mctp"


def debug(message: str, *, since: float | None = None) -> None:
    """`since` is when the work began, on `time.perf_counter`."""
    # Nobody listens unless `logging` has been imported, and importing it would slow `import mctp`.
    if get_logger := getattr(sys.modules.get("logging"), "getLogger", None):
        took = "" if since is None else f" ({time.perf_counter() - since:.3f} s)"
        get_logger(NAME).debug("%s%s", message, took, stacklevel=2)
