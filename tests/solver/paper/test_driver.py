import _thread
import threading

import numpy as np
import pytest

import mctp
from mctp._solver.paper.empirical import empirical_routes
from mctp._solver.solve import PAPER_HEURISTICS

METHODS = (*PAPER_HEURISTICS, "paper", "empirical")


def scattered(count, **rules):
    points = np.random.default_rng(0).uniform(0, 1000, (count, 2))
    points[0] = 500
    return mctp.Problem.from_points(points, required=range(1, count), **rules)


@pytest.fixture(scope="module")
def long_job():
    """Even its first outer iteration takes every method many polls."""
    return scattered(20_000, vehicles=2, balance=None)


@pytest.mark.parametrize("method", METHODS)
def test_a_free_fleet_is_refused(method):
    with pytest.raises(mctp.InputError, match=rf"'{method}'.*free fleet.*'search'"):
        mctp.solve(scattered(5, vehicles=None), method=method)


@pytest.mark.parametrize("method", ["sweep", "sector", "balanced-sector", "empirical"])
def test_angles_need_coordinates(method):
    with pytest.raises(mctp.InputError, match=rf"'{method}'.*no coordinates.*'greedy'"):
        mctp.solve(mctp.Problem.from_matrix(np.ones((3, 3)), required=[1, 2]), method=method)


@pytest.mark.parametrize(
    ("method", "count"),
    [
        ("greedy", 14),
        ("sweep", 14),
        ("route-first", 14),
        ("sector", 10),
        ("balanced-sector", 10),
        ("paper", 62),
    ],
)
def test_the_number_of_outer_iterations(method, count):
    plan = mctp.solve(scattered(41, vehicles=3), method=method)  # 40 stops: runs of 14, 13 and 13
    assert (plan.iterations, plan.stop_reason) == (count, "finished")


@pytest.mark.parametrize("method", [*PAPER_HEURISTICS, "paper"])
def test_an_iteration_limit_is_obeyed_and_more_is_never_worse(method):
    plans = [mctp.solve(scattered(41, vehicles=3), method=method, iterations=limit) for limit in (0, 1, 7)]
    assert [(plan.iterations, plan.stop_reason) for plan in plans] == [(n, "iterations") for n in (0, 1, 7)]
    assert plans[0].cost >= plans[1].cost >= plans[2].cost


def test_a_callback_gets_a_plan_and_can_stop_the_solve():
    seen = []

    def stop_at_first_plan(progress):
        seen.append(progress.plan())
        return seen[-1] is not None

    plan = mctp.solve(scattered(200, vehicles=3), method="paper", callback=stop_at_first_plan)
    assert (plan.stop_reason, plan.routes) == ("callback", seen[-1].routes)


@pytest.mark.parametrize("method", METHODS)
def test_a_callbacks_exception_leaves_the_first_iteration(method, long_job):
    def fail(progress):
        raise StopIteration(progress.iterations)  # the one that a generator would mangle

    with pytest.raises(StopIteration, match="0"):
        mctp.solve(long_job, method=method, callback=fail)


@pytest.mark.parametrize("method", METHODS)
def test_the_time_limit_ends_the_first_iteration(method, long_job):
    with pytest.raises(mctp.NoPlanFoundError, match="within the time limit"):
        mctp.solve(long_job, method=method, time_limit=0)


def test_ctrl_c_gets_through(long_job):
    timer = threading.Timer(0.05, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        mctp.solve(long_job, method="paper")
    timer.join()


def lopsided(**rules):
    """Four places to the east, each further than the last, and one to the north."""
    points = [(0, 0), (9, 1), (2, 0), (5, 1), (14, 0), (0, 7)]
    return mctp.Problem.from_points(points, required=range(1, 6), vehicles=2, **rules)


def test_empirical_routes_take_the_nearest_stop_in_fixed_sectors():
    assert empirical_routes(lopsided()) == ((2, 3, 1, 4), (5,))
    assert mctp.solve(lopsided(balance=3), method="empirical").routes == ((2, 3, 1, 4), (5,))


def test_solve_refuses_empirical_routes_that_break_a_rule():
    with pytest.raises(mctp.NoPlanFoundError, match="from 1 to 4 stops, but balance is 2"):
        mctp.solve(lopsided(), method="empirical")


def test_rio(public_data):
    problem = mctp.read(public_data / "benchmarks" / "city" / "rio-m5-r6.json")
    baseline = mctp.check(problem, empirical_routes(problem))
    assert all("balance" in violation for violation in baseline.violations)
    assert mctp.solve(problem, method="paper", iterations=5).cost < 0.9 * baseline.cost
