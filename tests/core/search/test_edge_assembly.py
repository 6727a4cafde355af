"""Edge assembly: crossing two plans, and merging the regions of two threads."""

from unittest.mock import Mock

import numpy as np
import pytest

import mctp
from mctp._core.search.anneal import Annealer
from mctp._solver.flat.flatten import flatten
from mctp._solver.search.neighbours import nearest_nodes, spatial_order
from mctp._solver.search.strategies import spend
from mctp._solver.search.tours import EMPTY_TOUR, joined
from tests.core.search.test_at_size import scattered


def annealer_of(flat, tour, *, seed=0, iterations=0):
    annealer = Annealer(flat.instance, nearest_nodes(flat, lambda: False), spatial_order(flat))
    annealer.load(tour, scale=5.0, stop_weight=2.0, firm=False, seed=seed)
    annealer.schedule(0.3, 0.1, iterations, np.inf)
    annealer.advance(np.inf)
    return annealer


def circle(count):
    angles = np.arange(count) * 2 * np.pi / count
    return flatten(mctp.Problem.from_points(np.c_[np.cos(angles), np.sin(angles)], required=range(1, count)))


def with_swaps(count, *firsts):
    order = np.arange(1, count)
    for first in firsts:
        order[[first - 1, first]] = first + 1, first
    return joined([order])


def one_way(count, **rules):
    rng = np.random.default_rng(count)
    points = rng.uniform(0, 100, (count, 2))
    lengths = np.hypot(*(points[:, None] - points).T) * rng.uniform(1, 1.5, (count, count))
    covers = rng.integers(count // 4, count, (count // 4, 3)).tolist()
    return mctp.Problem.from_matrix(lengths, required=range(1, count // 4), covers=covers, **rules)


def test_a_child_takes_the_donors_better_part_and_leaves_its_worse():
    annealer = annealer_of(circle(20), with_swaps(20, 3))
    ends = annealer.cross(with_swaps(20, 12))
    assert annealer.tour().tolist() == with_swaps(20).tolist()
    assert sorted(ends) == [2, 3, 4, 5]


def test_equal_plans_have_no_child():
    annealer = annealer_of(circle(20), with_swaps(20, 3))
    assert len(annealer.cross(joined([with_swaps(20, 3)[-2::-1]]))) == 0
    assert annealer.tour().tolist() == with_swaps(20, 3).tolist()


def test_a_region_is_taken_over_for_better_or_worse():
    annealer = annealer_of(circle(30), with_swaps(30, 3, 17))
    annealer.adopt(with_swaps(30, 8, 24), (np.arange(30) >= 15).view(np.uint8))
    assert annealer.tour().tolist() == with_swaps(30, 3, 24).tolist()


@pytest.mark.parametrize("make", [scattered, one_way])
@pytest.mark.parametrize(
    "rules",
    [
        {"vehicles": 1},
        {"vehicles": 1, "padding": True, "min_stops": 70},
        {"vehicles": 5, "balance": None},
        {"vehicles": None, "balance": None, "max_stops": 9},
    ],
    ids=str,
)
def test_every_child_serves_everything_at_the_cost_that_it_claims(make, rules):
    problem = make(160, **rules)
    flat, free = flatten(problem), problem.replace(vehicles=None, balance=None, max_stops=None, min_stops=1)
    tours = [annealer_of(flat, EMPTY_TOUR, seed=seed, iterations=20).tour() for seed in range(4)]
    rng, changed = np.random.default_rng(0), 0
    for seed in range(60):
        own, donor = rng.choice(4, 2, replace=False)
        annealer = annealer_of(flat, tours[own], seed=seed)
        if seed % 3:
            annealer.cross(tours[donor])
        else:
            annealer.adopt(tours[donor], (rng.random(flat.size) < 0.6).view(np.uint8))
        annealer.schedule(1, 1, 0, np.inf)
        annealer.advance(np.inf)
        assert mctp.check(free, flat.id_routes(flat.used_routes(annealer.tour())[0])).feasible
        if annealer.record.cost < np.inf:
            report = mctp.check(problem, flat.id_routes(flat.used_routes(annealer.best_tour())[0]))
            assert (report.feasible, report.cost) == (
                True,
                pytest.approx(annealer.record.cost * flat.cost_unit),
            )
        changed += not np.array_equal(annealer.tour(), tours[own])
    assert changed > 30


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("make", [lambda: scattered(450), lambda: one_way(340)], ids=["covering", "one-way"])
def test_breeding_repeats_itself_and_keeps_a_good_start(make, threads, monkeypatch):
    problem, spy = make(), Mock(wraps=spend.breed)
    monkeypatch.setattr(spend, "breed", spy)
    first, second = (mctp.solve(problem, iterations=30_000, threads=threads) for _ in range(2))
    assert (first, first.iterations, spy.call_count) == (second, 30_000, 2)
    assert first.cost < mctp.solve(problem, iterations=500).cost
    assert mctp.solve(problem, iterations=20_000, start=first, seed=1).cost <= first.cost * (1 + 1e-12)


@pytest.mark.parametrize(("vehicles", "calls"), [(2, 1), (3, 0)])
def test_a_fleet_of_more_than_two_long_routes_is_not_bred(vehicles, calls, monkeypatch):
    points = np.random.default_rng(0).uniform(0, 100, (320, 2))
    problem = mctp.Problem.from_points(points, required=range(1, 320), vehicles=vehicles, balance=10)
    monkeypatch.setattr(spend, "breed", spy := Mock(wraps=spend.breed))
    mctp.solve(problem, iterations=55_000)
    assert spy.call_count == calls


@pytest.mark.parametrize("vehicles", [1, 3])
def test_threads_in_regions_get_as_far_as_one_with_all_their_iterations(vehicles):
    problem = scattered(3000, vehicles=vehicles, balance=4)
    one, four = (mctp.solve(problem, iterations=30_000, threads=threads).cost for threads in (1, 4))
    assert four < 1.02 * one
