"""Mixes of a fleet's rules. A checked build also recounts the price of every move."""

import math

import pytest

import mctp
from tests.fleets import cars_of, optimum, planted_problem, route_measure, tiny_fleet_problem

pytestmark = pytest.mark.filterwarnings("ignore::mctp.MctpWarning")


def measures_of(data, plan):
    cars = {car["id"]: car for car in cars_of(data)}
    return [
        route_measure(data, cars[name], route) for name, route in zip(plan.vehicles, plan.routes, strict=True)
    ]


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_tiny_problems_against_brute_force(first, verdict):
    solved = 0
    for seed in range(first, first + 50):
        data = tiny_fleet_problem(seed)
        if (best := optimum(data)) is None:
            with pytest.raises((mctp.InfeasibleError, mctp.NoPlanFoundError)):
                mctp.solve(mctp.read(data), iterations=300)
            continue
        plan = mctp.solve(mctp.read(data))
        missed = sum(place["priority"] for place in data["places"] if place["id"] in plan.missed)
        assert (missed, plan.cost) == pytest.approx(best), seed
        assert verdict(plan) == [], seed
        solved += 1
    assert solved >= 25


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_as_short_as_the_planted_one_is_found(seed, verdict):
    data, length = planted_problem(seed)
    plan = mctp.solve(mctp.read(data), iterations=20_000, threads=1 + seed % 2)
    assert plan.cost == pytest.approx(math.fsum(measures_of(data, plan)))
    assert plan.cost <= length * 1.01
    assert verdict(plan) == []


@pytest.mark.parametrize("objective", ["time", "longest"])
@pytest.mark.parametrize("seed", [1, 2])
def test_each_timetable_is_the_shortest_of_its_route(seed, objective, verdict):
    data = planted_problem(seed, count=3)[0] | {"objective": objective}
    plan = mctp.solve(mctp.read(data), iterations=10_000)
    assert plan.durations == pytest.approx(measures_of(data, plan))
    assert verdict(plan) == []


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_fleet_rotates(seed, verdict):
    data = planted_problem(seed, count=3, stops_each=8)[0]
    for car in data["fleet"]:
        car["shift"][1] += 2000
        car.pop("capacity")
    days = mctp.rotate(mctp.read(data), 3, slack=0.3, apart=200, iterations=30_000)
    assert len({day.routes for day in days}) == 3
    assert [verdict(day) for day in days] == [[]] * 3
