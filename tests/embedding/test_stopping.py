"""The callback and Ctrl-C. How soon a solve stops is measured by `python -m benchmarks embed`."""

import math
import signal
import threading

import pytest

import mctp
from mctp._solver.solve import METHODS
from tests.embedding.support import brief_solve, long_solve, scattered

METHODS_AND_THREADS = [*((method, 1) for method in METHODS), ("search", 2), ("paper", 2), ("exact", 2)]


def test_progress_only_improves_and_its_plan_is_feasible():
    reports = []

    def record(progress):
        reports.append((progress, progress.plan(), threading.current_thread()))
        return sum(plan is not None for _, plan, _ in reports) == 4

    final = mctp.solve(scattered(600), time_limit=60, threads=2, callback=record)
    assert final.stop_reason == "callback"
    costs = [progress.cost for progress, _, _ in reports]
    assert costs == sorted(costs, reverse=True)
    for field in ("iterations", "seconds"):
        values = [getattr(progress, field) for progress, _, _ in reports]
        assert values == sorted(values)
        assert values[0] < values[-1] <= getattr(final, field)
    for progress, plan, thread in reports:
        assert thread is threading.current_thread()
        assert progress.cost == (pytest.approx(plan.cost) if plan else math.inf)
        assert plan is None or final.cost <= plan.cost


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_that_only_looks_does_not_change_the_plan(method):
    costs = []
    watched = brief_solve(scattered(30), method, callback=lambda progress: costs.append(progress.cost))
    assert costs
    assert watched == brief_solve(scattered(30), method)


@pytest.mark.parametrize(("method", "threads"), METHODS_AND_THREADS)
def test_a_callback_that_says_stop_is_not_called_again(method, threads):
    calls = []
    try:
        ending = long_solve(method, threads=threads, callback=lambda _: calls.append(1) or True).stop_reason
    except mctp.NoPlanFoundError as error:
        ending = str(error)
    assert "callback" in ending
    assert len(calls) == 1


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, SystemExit, mctp.NoPlanFoundError])
@pytest.mark.parametrize(("method", "threads"), METHODS_AND_THREADS)
def test_an_exception_in_the_callback_reaches_the_caller(method, threads, kind):
    error = kind("from the callback")

    def fail(progress):
        raise error

    before = set(threading.enumerate())
    with pytest.raises(kind) as caught:
        brief_solve(scattered(30), method, threads=threads, callback=fail)
    assert caught.value is error
    assert set(threading.enumerate()) <= before


def test_a_callback_may_solve_another_problem():
    inner = []
    outer = brief_solve(scattered(30), callback=lambda _: inner.append(brief_solve(scattered(24))))
    assert outer == brief_solve(scattered(30))
    assert inner[0] == brief_solve(scattered(24))


@pytest.fixture
def ctrl_c():
    """A timer that raises SIGINT shortly after it is started."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.02, signal.raise_signal, [signal.SIGINT])
    yield timer
    timer.cancel()
    signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize(("method", "threads"), METHODS_AND_THREADS)
def test_ctrl_c_propagates_and_leaves_the_library_usable(method, threads, ctrl_c):
    expected = brief_solve(scattered(24), method)
    before = set(threading.enumerate())

    def press_once(progress):
        if ctrl_c.ident is None:
            ctrl_c.start()

    with pytest.raises(KeyboardInterrupt):
        # A quick method may finish before the signal; a swallowed signal would let every solve finish.
        for _ in range(1 if method in ("search", "exact") else 20):
            long_solve(method, threads=threads, callback=press_once)
    ctrl_c.join()
    assert set(threading.enumerate()) <= before
    assert brief_solve(scattered(24), method) == expected
