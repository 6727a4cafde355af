import contextlib
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import mctp
from mctp._solver.solve import METHODS
from tests.embedding.support import brief_solve, long_solve, scattered


@pytest.fixture
def switch_interval():
    usual = sys.getswitchinterval()
    yield sys.setswitchinterval
    sys.setswitchinterval(usual)


@pytest.mark.parametrize("method", METHODS)
def test_threads_that_share_a_problem_get_the_plans_they_would_get_in_turn(method, switch_interval):
    in_turn = [brief_solve(scattered(30), method, seed=seed) for seed in range(4)]
    # Unsolved so far, so that the threads also race to fill its caches.
    shared = scattered(30)
    together = threading.Barrier(4)

    def solve(seed):
        together.wait()
        return brief_solve(shared, method, seed=seed)

    switch_interval(1e-5)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(4))) == in_turn


@pytest.mark.parametrize("method", METHODS)
def test_a_plan_does_not_depend_on_earlier_solves(method):
    first = brief_solve(scattered(24), method, seed=5)
    brief_solve(scattered(33, seed=1, vehicles=3), method, seed=6, threads=2)
    assert brief_solve(scattered(24), method, seed=5) == first


@pytest.mark.parametrize("method", ["search", "greedy", "sweep", "route-first", "sector", "exact"])
def test_python_code_runs_in_another_thread_during_a_solve(method, switch_interval):
    """With forced switches off, the other thread ticks only while the solve has let go of the GIL."""
    ticks, ticks_between_reports = [], []
    finished = threading.Event()

    def tick():
        while not finished.wait(0.001):
            ticks.append(None)

    def until_it_has_ticked(progress):
        ticks_between_reports.append(len(ticks))
        ticks.clear()
        # The first report follows the set-up, in which NumPy lets go of the GIL too.
        return max(ticks_between_reports[1:], default=0) >= 3

    switch_interval(1000)
    ticker = threading.Thread(target=tick)
    ticker.start()
    try:
        with contextlib.suppress(mctp.NoPlanFoundError):
            long_solve(method, callback=until_it_has_ticked)
    finally:
        finished.set()
        ticker.join()
    assert max(ticks_between_reports[1:]) >= 3


@pytest.mark.parametrize("method", ["search", "paper", "exact"])
def test_a_solve_leaves_no_thread_behind(method):
    before = set(threading.enumerate())
    brief_solve(scattered(24), method, threads=3)
    assert set(threading.enumerate()) <= before
