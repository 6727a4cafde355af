"""The objective `presence`."""

import json
import math
import pickle
from itertools import product

import numpy as np
import pytest

import mctp
from mctp import Place, Problem, Vehicle
from mctp._input.generate import town as made_up_town
from tests import fleets, rounds
from tests.embedding.support import ROOT
from tests.streets.towns import patrol

HOUR = 3600


def town(**rules):
    usual = {"radius": 150, "vehicles": 2, "speed": "25km/h", "stop_time": "10min", "shift": "08:00-16:00"}
    return mctp.read(ROOT / "examples/town.csv", **usual | {"objective": "presence"} | rules)


def line(*places, **rules):
    usual = {"speed": 1, "stop_time": 10, "shift": (0, 100), "objective": "presence"}
    return Problem.from_places([Place("hq", "base", x=0, y=0), *places], **usual | rules)


def test_the_cost_is_the_weighted_mean_time_since_each_place_was_seen():
    problem = line(
        Place("a", "required", x=10, y=0, priority=3),
        Place("site", "watched", x=11, y=0, hours=[(0, 15), (60, 200)]),
        Place("at the base", "watched", x=0, y=1),
        radius=2,
    )
    report = mctp.check(problem, [["a", "a"]])  # at 10 and 20
    of_a, of_site = (10**2 + 10**2 + 80**2) / 2 / 100, (10**2 + 5**2 + 40**2) / 2 / 55
    assert (report.violations, report.cost) == ((), pytest.approx((3 * of_a + of_site) / 4))


def test_an_optional_stop_must_see_a_site_within_its_hours():
    site = Place("site", "watched", x=11, y=0, hours=[(0, 15)])
    [fault] = mctp.check(
        line(Place("post", "optional", x=10, y=0), site, radius=2), [["post"] * 2]
    ).violations
    assert (fault.rule, fault.places) == ("padding", ("post",))


def least_unseen(points, weights, stay, end):
    """Of one car that never waits."""

    def best(at, now, times):
        costs = [math.inf]
        if all(times):
            gaps = [np.diff([0, *own, end]) for own in times]
            costs.append(np.average([(own**2).sum() / 2 / end for own in gaps], weights=weights))
        for k, point in enumerate(points):
            if (begins := now + math.dist(at, point)) + stay + math.hypot(*point) <= end:
                costs.append(best(point, begins + stay, [*times[:k], [*times[k], begins], *times[k + 1 :]]))
        return min(costs)

    return best((0, 0), 0, [[] for _ in points])


@pytest.mark.parametrize("seed", range(12))
def test_a_tiny_patrol_equals_brute_force(seed, verdict):
    rng = np.random.default_rng(seed)
    points, weights = rng.uniform(-20, 20, (3, 2)).tolist(), rng.choice([1, 2, 5], 3).tolist()
    places = [Place(k, "required", x=x, y=y, priority=weights[k]) for k, (x, y) in enumerate(points)]
    plan = mctp.solve(line(*places, stop_time=30, shift=(0, 280)))
    assert verdict(plan) == []
    assert plan.cost == pytest.approx(least_unseen(points, weights, 30, 280))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("planted", [fleets.planted_problem, rounds.planted_rounds])
def test_with_every_rule_at_medium_size(planted, seed, partial, verdict):
    data = planted(seed)[0]
    listed = mctp.read(data, vehicles=len(data["fleet"]), partial=partial, padding=False)
    problem, start = listed.replace(objective="presence"), mctp.solve(listed, iterations=10_000)
    plan = mctp.solve(problem, iterations=60_000, threads=1 + seed % 2)
    assert verdict(plan) == []
    assert plan.cost < mctp.check(problem, start.to_dict()).cost
    assert len(plan.missed) <= len(start.missed)


@pytest.mark.filterwarnings("ignore:no vehicle has")
def test_tiny_mixes_get_a_plan_wherever_the_list_has_one(verdict):
    for make, seed in product([fleets.tiny_fleet_problem, rounds.tiny_round_problem], range(60)):
        data = make(seed)
        try:
            listed = mctp.read(data, vehicles=data.get("vehicles") or 1, objective="length", padding=False)
            start = mctp.solve(listed, iterations=500) if "speed" in data else None
        except (mctp.InfeasibleError, mctp.NoPlanFoundError):
            continue
        if start and any(start.routes):
            assert verdict(mctp.solve(listed.replace(objective="presence"), iterations=5000)) == [], seed


@pytest.mark.parametrize("seed", [2, 3])
def test_on_streets(seed, tmp_path, verdict):
    problem = patrol(tmp_path, seed).replace(objective="presence")
    plan = mctp.solve(problem, iterations=50_000)
    assert verdict(plan) == []
    assert min(trip.back for trip in plan.trips) > 8.8 * HOUR


def test_the_shifts_are_filled_and_the_plan_is_saved_whole():
    plan = mctp.solve(problem := town(), iterations=100_000)
    assert min(trip.back for trip in plan.trips) > 15.75 * HOUR
    assert plan.routes == mctp.solve(problem, iterations=100_000).routes
    assert (problem.to_dict()["version"], plan.history[-1][2]) == (4, plan.cost)
    record = json.loads(json.dumps(plan.to_dict()))
    for copy in (pickle.loads(pickle.dumps(plan)), mctp.read_plan(record, mctp.read(problem.to_dict()))):
        assert (copy.times, copy.cost) == (plan.times, plan.cost)
    assert mctp.solve(problem, start=plan, iterations=2000).cost <= plan.cost


@pytest.mark.parametrize("limit", [{"max_stops": 4}, {"max_length": 45}, {"capacity": 4}])
@pytest.mark.parametrize("breaks", [None, [(50, 400, 600)]])
def test_a_car_that_a_limit_holds_back_spreads_its_stops(limit, breaks, verdict):
    demand = 1 if "capacity" in limit else None
    places = [Place(name, "required", x=x, y=0, demand=demand) for name, x in (("a", 5), ("b", -5))]
    problem = line(*places, shift=(0, 1000), breaks=breaks, **limit)
    plan = mctp.solve(problem, iterations=50_000)
    assert verdict(plan) == []
    assert plan.cost < 1.2 * 1000 / 3 / 2  # which two evenly spaced visits each would give


def test_a_town_too_large_for_a_table(verdict):
    rules = {"speed": 7, "stop_time": 120, "shift": (0, 12 * HOUR), "objective": "presence"}
    problem = made_up_town(required=300, optional=4000, watched=1200, vehicles=12).replace(**rules)
    assert verdict(mctp.solve(problem, iterations=20_000)) == []


def test_stops_that_take_no_time_are_not_piled_up(verdict):
    plan = mctp.solve(town(stop_time=0, shift="08:00-10:00"), iterations=200_000)
    gaps = np.concatenate([np.diff(times) for times in plan.times])
    assert verdict(plan) == []
    assert (gaps < 1e-3).mean() < 0.02


def test_more_cars_and_stops_than_the_list_needs(verdict):
    plan = mctp.solve(line(Place("a", "required", x=5, y=0), vehicles=3, min_stops=4, balance=0))
    assert verdict(plan) == []


def test_where_nothing_is_open_for_a_while_the_list_is_the_plan():
    plan = mctp.solve(line(Place("a", "required", x=0, y=10, opens=20, closes=20)))
    assert (plan.routes, plan.times, plan.cost) == ((("a",),), ((20,),), 0)


def test_a_place_out_of_reach_is_named_though_there_are_cars_to_spare():
    with pytest.raises(mctp.InfeasibleError, match="'far'"):
        mctp.solve(line(Place("far", "required", x=0, y=100), vehicles=3))


def test_a_callback_sees_the_time_unseen_and_may_stop_it():
    costs = []
    plan = mctp.solve(
        town(), time_limit=60, callback=lambda now: costs.append(now.cost) or now.cost < math.inf
    )
    assert (plan.stop_reason, plan.cost) == ("callback", pytest.approx(costs[-1]))


def test_what_is_owed_and_does_not_fit_gets_advice():
    with pytest.raises(mctp.NoPlanFoundError, match="shift"):
        mctp.solve(town(shift="08:00-11:00"), iterations=20_000)


def test_a_shift_without_an_end_is_named():
    with pytest.raises(mctp.InputError, match="the shift of 'B' needs an end") as caught:
        line(shift=None, fleet=[Vehicle("A", shift=(0, 50)), Vehicle("B")])
    assert (caught.value.rule, caught.value.vehicles) == ("shift", ("B",))


def test_what_does_not_work_with_it_is_refused_by_name():
    plan = mctp.solve(problem := town(), iterations=5000)
    refused = {
        "replan": lambda: mctp.replan(plan, "09:00"),
        "rotate": lambda: mctp.rotate(problem, 2),
        "keep": lambda: mctp.solve(problem, start=plan, keep={1: 1}),
        "a free number of vehicles": lambda: mctp.solve(problem.replace(vehicles=None)),
        "method 'exact'": lambda: mctp.solve(problem, method="exact"),
        "lower_bound": lambda: mctp.lower_bound(problem),
    }
    for name, call in refused.items():
        with pytest.raises(mctp.InputError, match=f"{name}.*presence"):
            call()


def test_a_file_of_its_version_with_a_rule_that_is_not_served_is_refused():
    record = town().to_dict()
    record["places"][1]["beat"] = "north"
    with pytest.raises(mctp.InputError, match=r"'beat'.*upgrade"):
        mctp.read(record)
