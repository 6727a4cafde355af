import dataclasses
import itertools

import numpy as np
import pytest

import mctp

# Three pairs of stops, each far out in a direction of its own.
POINTS = [(0, 0), (0, 100), (20, 110), (0, -100), (20, -110), (100, 0), (110, 20)]
ROUTES = [(2, 1), (3, 4), (6, 5)]


def star(**rules):
    return mctp.Problem.from_points(POINTS, **{"required": range(1, 7), "vehicles": 3, "balance": 0} | rules)


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize("start", list(itertools.permutations(ROUTES)))
def test_routes_keep_their_numbers_and_directions(start, method):
    pytest.importorskip("highspy")
    assert mctp.solve(star(), start=start, method=method).routes == start


def test_a_new_car_gets_the_last_number_and_a_lost_one_closes_the_gap():
    assert set(mctp.solve(star(), start=[[6, 5], [2, 1]]).routes[2]) == {3, 4}
    assert mctp.solve(star(required=[1, 2, 5, 6], vehicles=2), start=ROUTES).routes == ((2, 1), (6, 5))


def test_a_route_is_not_turned_round_against_a_window():
    plan = mctp.solve(star(speed=1, closes=[None, 100, *[None] * 5]), start=ROUTES)
    assert plan.routes == ((1, 2), *ROUTES[1:])


def test_a_number_stays_with_its_base():
    problem = star(base=[0, 2], required=[1, 3], vehicles=[1, 1])
    plan = mctp.solve(problem)
    swapped = dataclasses.replace(plan, bases=plan.bases[::-1])
    assert mctp.solve(problem, start=swapped).bases == swapped.bases


def test_no_other_numbering_keeps_more_stops():
    points = np.random.default_rng(1).uniform(-1, 1, (81, 2))
    problem = mctp.Problem.from_points(points, required=range(1, 81), vehicles=5)
    old = mctp.solve(problem, iterations=0).routes[::-1]
    new = mctp.solve(problem, iterations=20_000, start=old).routes

    def kept(routes):
        return sum(len({*a} & {*b}) for a, b in zip(old, routes, strict=True))

    assert kept(new) == max(map(kept, itertools.permutations(new)))
