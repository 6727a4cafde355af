"""The search on problems too large for brute force, where `solve` itself checks every plan."""

import numpy as np
import pytest

import mctp
from benchmarks.bench_planted import planted
from mctp._model.problem.travel import Points
from mctp._solver.flat.flatten import flatten
from mctp._solver.search import driver
from tests.brute_force import assert_keeps_the_rules


def scattered(count, seed=0, **rules):
    """A fifth of the places are required, and a fifth are sites that each lie beside an optional place."""
    rng = np.random.default_rng(seed)
    fifth = count // 5
    points = rng.uniform(0, 100, (count, 2))
    points[-fifth:] = points[fifth + 1 : 2 * fifth + 1] + 0.1
    return mctp.Problem.from_points(
        points,
        required=range(1, fifth + 1),
        watched=range(count - fifth, count),
        radius=150 / count**0.5,
        **rules,
    )


RULES = [
    {"vehicles": 1},
    {"vehicles": 4, "balance": 0},
    {"vehicles": 12, "balance": 1},
    {"vehicles": 7, "balance": 3, "padding": True, "min_stops": 30},
    {"vehicles": 8, "balance": None, "max_length": 330},
    {"vehicles": None, "balance": None, "max_stops": 9},
    {"vehicles": None, "balance": 1, "max_length": 300},
    {"vehicles": None, "balance": 0, "min_stops": 10, "max_stops": 14, "padding": True},
]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("rules", RULES, ids=str)
def test_the_same_seed_iterations_and_threads_give_the_same_plan(rules, threads):
    problem = scattered(500, **rules)
    first, second = (mctp.solve(problem, iterations=6000, threads=threads, seed=5) for _ in range(2))
    assert first == second
    assert (first.iterations, first.stop_reason) == (6000, "iterations")


def test_an_evolving_pool_repeats_itself_on_several_threads():
    problem = scattered(100, vehicles=3)
    first, second = (mctp.solve(problem, iterations=20_000, threads=3) for _ in range(2))
    assert first == second


def test_another_seed_gives_another_plan():
    problem = scattered(500, vehicles=4)
    assert mctp.solve(problem, iterations=500, seed=1).routes != mctp.solve(problem, iterations=500).routes


@pytest.mark.parametrize("threads", [1, 2])
def test_distances_on_demand_improve_as_tabulated_ones_do(threads, monkeypatch):
    problem = scattered(2000, vehicles=9, balance=3, padding=True)
    assert not flatten(problem).instance.has_table
    first = mctp.solve(problem, iterations=0)
    on_demand = mctp.solve(problem, iterations=30_000, threads=threads)
    monkeypatch.setattr(Points, "is_straight", False)
    assert flatten(problem).instance.has_table
    tabulated = mctp.solve(problem, iterations=30_000, threads=threads)
    assert on_demand.cost < 0.92 * first.cost
    assert on_demand.cost == pytest.approx(tabulated.cost, rel=0.03)


def test_points_on_a_circle_are_visited_in_order():
    angles = np.random.default_rng(1).permutation(400) * 2 * np.pi / 400
    problem = mctp.Problem.from_points(np.c_[np.cos(angles), np.sin(angles)], required=range(1, 400))
    assert mctp.solve(problem, iterations=5000).cost == pytest.approx(400 * 2 * np.sin(np.pi / 400))


def test_a_feasible_start_is_never_made_worse():
    problem = scattered(500, vehicles=4)
    good = mctp.solve(problem, iterations=20_000)
    for iterations in (0, 300):
        assert mctp.solve(problem, iterations=iterations, start=good).cost <= good.cost * (1 + 1e-12)


@pytest.mark.parametrize(
    "changes", [{"vehicles": 2}, {"vehicles": 7}, {"radius": 3}, {"required": range(50, 150)}]
)
def test_a_start_from_before_the_problem_changed_is_mended(changes):
    problem = scattered(500, vehicles=4)
    changed = problem.replace(**changes)
    earlier = mctp.solve(problem, iterations=2000)
    assert not mctp.check(changed, earlier).feasible
    mended = mctp.solve(changed, iterations=2000, start=earlier)
    assert mended.cost < 1.05 * mctp.solve(changed, iterations=2000).cost
    assert_keeps_the_rules(mended)


def test_the_default_effort_grows_with_the_problem():
    small, larger = (mctp.solve(scattered(count)) for count in (20, 100))
    assert small.iterations < larger.iterations


def test_a_time_limit_is_given_as_the_reason():
    assert mctp.solve(scattered(50), time_limit=0.05).stop_reason == "time_limit"


def test_a_free_fleet_with_nothing_to_do_stays_at_the_base():
    plan = mctp.solve(mctp.Problem.from_points([(0, 0), (1, 0)], watched=[1], radius=2, vehicles=None))
    assert (plan.routes, plan.cost, plan.status) == ((), 0, "optimal")


@pytest.mark.parametrize("seed", [8, 42, 76])
def test_a_free_fleet_with_windows_gives_up_routes_under_a_tight_balance(seed):
    problem, cost = planted(seed)
    assert mctp.solve(problem, iterations=150_000).cost < 1.05 * cost


@pytest.mark.parametrize(
    "rules", [{"vehicles": 2, "balance": 10}, {"vehicles": 4, "base": [0, 300]}], ids=str
)
@pytest.mark.parametrize("limit", [{"shift": "20h"}, {"max_duration": "20h"}], ids=str)
def test_a_shift_with_time_to_spare_is_searched_without_the_clock(rules, limit, monkeypatch):
    problem, outcomes = scattered(600, speed=1, stop_time=5, **rules, **limit), []
    search = driver.search_untimed
    monkeypatch.setattr(driver, "search_untimed", lambda *all: outcomes.append(search(*all)) or outcomes[-1])
    plan, watched = (mctp.solve(problem, iterations=5000, callback=told) for told in (None, lambda _: False))
    assert outcomes == [True, True] and plan.routes == watched.routes
    assert plan.cost < 0.95 * mctp.solve(problem, iterations=0).cost
    assert plan.stop_reason == "iterations" and 4000 < plan.iterations <= 5000


@pytest.mark.parametrize("limit", [{"iterations": 5000}, {"time_limit": 0.6}], ids=str)
def test_a_shift_that_binds_after_all_is_kept(limit, monkeypatch):
    loose = scattered(600, speed=1, vehicles=4, balance=None)
    problem = loose.replace(shift=(0, max(mctp.solve(loose, iterations=0).durations)))
    monkeypatch.setattr(driver, "has_time_to_spare", lambda *_: True)
    plan, watched = (mctp.solve(problem, **limit, callback=told) for told in (None, lambda _: False))
    assert mctp.check(problem, plan).feasible
    assert "time_limit" in limit or plan.routes == watched.routes
