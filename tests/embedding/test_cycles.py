"""No solve leaves its memory to the cycle collector, which may not come for a long time."""

import contextlib
import gc
import warnings

import pytest

import mctp
from tests.embedding.support import METHODS, brief_solve, scattered

CLOCK = {"speed": 1, "shift": 60}


def failing(progress):
    raise KeyError


def keeping_progress():
    reports = []
    brief_solve(scattered(30), callback=reports.append)


WORK = {
    **{method: lambda method=method: brief_solve(scattered(18), method, threads=2) for method in METHODS},
    "partial": lambda: brief_solve(scattered(90, partial=True, max_stops=5)),
    "partial, where all fits": lambda: brief_solve(scattered(30, partial=True)),
    "advice": lambda: brief_solve(scattered(90, max_length=18)),
    "rotate": lambda: mctp.rotate(scattered(30, **CLOCK), 3, iterations=500, callback=lambda _: False),
    "bound": lambda: mctp.lower_bound(scattered(18)),
    "kept progress": keeping_progress,
    "stopped threads": lambda: mctp.solve(
        scattered(3000), threads=2, time_limit=60, callback=lambda progress: progress.iterations > 20_000
    ),
    "time limit": lambda: mctp.solve(scattered(300), threads=2, time_limit=0.2),
    "failing callback": lambda: brief_solve(scattered(90, partial=True, max_stops=5), callback=failing),
}


@pytest.mark.parametrize("name", WORK)
def test_nothing_of_the_package_is_left_in_a_cycle(name):
    pytest.importorskip("highspy")

    def work():
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(mctp.NoPlanFoundError, KeyError):
            WORK[name]()

    work()  # imports make cycles of their own
    gc.collect()
    gc.disable()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        work()
        gc.collect()
        left = {type(item).__name__ for item in gc.garbage if type(item).__module__.startswith("mctp")}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()
    assert left == set()
