"""Mixes of repeated visits, hours and passing with the other rules."""

import pytest

import mctp
from tests.rounds import optimum, planted_rounds, tiny_round_problem

pytestmark = pytest.mark.filterwarnings("ignore::mctp.MctpWarning")


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_tiny_problems_against_brute_force(first, verdict):
    solved = 0
    for seed in range(first, first + 40):
        data = tiny_round_problem(seed)
        if (best := optimum(data)) is None:
            with pytest.raises((mctp.InfeasibleError, mctp.NoPlanFoundError)):
                mctp.solve(mctp.read(data), iterations=300)
            continue
        plan = mctp.solve(mctp.read(data))
        worths = {place["id"]: place.get("priority") for place in data["places"]}
        assert (sum(map(worths.get, plan.missed)), plan.cost) == pytest.approx(best), seed
        assert verdict(plan) == [], seed
        solved += 1
    assert solved >= 15


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_as_short_as_the_planted_one_is_found(seed, verdict):
    data, length = planted_rounds(seed)
    plan = mctp.solve(mctp.read(data), iterations=20_000, threads=1 + seed % 2)
    assert plan.cost <= length * 1.01
    assert verdict(plan) == []


@pytest.mark.parametrize("objective", ["time", "longest"])
@pytest.mark.parametrize("seed", [1, 2])
def test_other_objectives(seed, objective, verdict):
    data = planted_rounds(seed)[0] | {"objective": objective}
    assert verdict(mctp.solve(mctp.read(data), iterations=10_000)) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_car_fewer_misses_some_visits(seed, verdict):
    data = planted_rounds(seed)[0]
    data |= {"fleet": data["fleet"][:2], "vehicles": 2, "partial": True}
    plan = mctp.solve(mctp.read(data), iterations=10_000)
    assert 0 < len(plan.missed) <= 24  # what the third car saw
    assert len(set(zip(plan.missed, plan.missed_visits, strict=True))) == len(plan.missed)
    assert verdict(plan) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_is_kept_as_a_start(seed):
    problem = mctp.read(planted_rounds(seed)[0])
    plan = mctp.solve(problem, iterations=5000)
    assert mctp.solve(problem, start=plan, iterations=0).cost <= plan.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_rounds_rotate(seed, verdict):
    data = planted_rounds(seed, stops_each=6)[0]
    for place in data["places"]:
        place.pop("hours", None)
    for car in data["fleet"]:
        car["shift"] = [0, 12_000]
    days = mctp.rotate(mctp.read(data), 3, slack=0.3, apart=200, iterations=30_000)
    assert len({day.times for day in days}) == 3
    assert [verdict(day) for day in days] == [[]] * 3


@pytest.mark.parametrize("now", [1700, 3000, 4500])
@pytest.mark.parametrize("seed", range(4))
def test_rounds_are_planned_again(seed, now, verdict):
    plan = mctp.solve(mctp.read(planted_rounds(seed)[0]), iterations=5000)
    same = mctp.replan(plan, now)
    timed = zip(plan.vehicles, plan.routes, plan.times, strict=True)
    left = {car: tuple(stop for stop, at in zip(*own, strict=True) if at >= now) for car, *own in timed}
    assert dict(zip(same.vehicles, same.routes, strict=True)).items() <= left.items()
    fewer = mctp.replan(plan, now, without=plan.vehicles[-1], partial=True, iterations=3000)
    assert verdict(same) == verdict(fewer) == []
