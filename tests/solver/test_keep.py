"""`keep` and `away`."""

import pickle
import random

import pytest

import mctp
from mctp import Place, Problem, Vehicle
from tests import fleets, rounds
from tests.brute_force import tiny_partial_problem, tiny_problem, tiny_shift_problem
from tests.solver.test_replan import roomy
from tests.solver.test_replan_chains import DAY, HOUR, cars, replan, solve, town
from tests.streets.towns import patrol

pytestmark = pytest.mark.filterwarnings("ignore::mctp.MctpWarning")


def stops_by_name(plan):
    names = plan.vehicles or range(1, len(plan.routes) + 1)
    passed = plan.passed or [()] * len(plan.routes)
    return {
        name: [stop for k, stop in enumerate(route) if k not in skipped]
        for name, route, skipped in zip(names, plan.routes, passed, strict=True)
    }


def some_keep(plan, rng):
    names = list(stops_by_name(plan))
    return {name: rng.choice([1, 2, 5, None]) for name in rng.sample(names, rng.randint(1, len(names)))}


def assert_kept(before, after, keep):
    old, new = stops_by_name(before), stops_by_name(after)
    for name, count in keep.items():
        told = old[name][:count]
        assert new.get(name, [])[: None if count is None else len(told)] == told


def first_plan(problem, **options):
    try:
        return mctp.solve(problem, **options)
    except (mctp.InfeasibleError, mctp.NoPlanFoundError):
        return None


def test_the_rest_of_a_tiny_plan_is_the_best_that_there_is(verdict):
    compared = 0
    for seed in range(120):
        data, rng = fleets.tiny_fleet_problem(seed), random.Random(seed)
        # A start that is right, but made for another aim.
        other = data | {"objective": "length" if data["objective"] == "longest" else "longest"}
        if not (start := first_plan(mctp.read(other), iterations=300)) or not start.routes:
            continue
        keep, old = some_keep(start, rng), stops_by_name(start)

        def allows(car, order, keep=keep, old=old):
            told = old[car][: keep[car]] if car in keep else []
            return list(order)[: None if keep.get(car, 0) is None else len(told)] == told

        plan = mctp.solve(mctp.read(data), start=start, keep=keep, iterations=3000)
        assert_kept(start, plan, keep)
        assert verdict(plan) == []
        priorities = {place["id"]: place.get("priority") for place in data["places"]}
        missed, cost = fleets.optimum(data, allows)
        assert (sum(map(priorities.get, plan.missed)), plan.cost) == (missed, pytest.approx(cost)), seed
        compared += 1
    assert compared > 40


@pytest.mark.parametrize("make", [tiny_problem, tiny_shift_problem, tiny_partial_problem])
def test_without_a_fleet_a_route_is_known_by_its_number(make):
    for seed in range(80):
        if (start := first_plan(problem := make(seed), iterations=0)) and start.routes:
            keep = some_keep(start, random.Random(seed))
            plan = mctp.solve(problem, start=start, keep=keep, iterations=300)
            assert_kept(start, plan, keep)
            assert mctp.check(problem, plan).feasible
            assert plan.missed != start.missed or plan.cost <= start.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("planted", [fleets.planted_problem, rounds.planted_rounds])
def test_with_every_rule_at_medium_size(planted, seed, verdict):
    problem, rng = mctp.read(planted(seed)[0]), random.Random(seed)
    start = mctp.solve(problem, iterations=10_000)
    plan = mctp.solve(problem, start=start, keep=(keep := some_keep(start, rng)), iterations=2000)
    assert_kept(start, plan, keep)
    assert verdict(plan) == []
    assert plan.cost <= start.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_on_streets(seed, tmp_path):
    problem = patrol(tmp_path, seed)
    start = mctp.solve(problem, iterations=0)
    plan = mctp.solve(problem, start=start, keep=(keep := some_keep(start, random.Random(seed))))
    assert_kept(start, plan, keep)
    assert mctp.check(problem, plan).feasible
    assert plan.cost <= start.cost * (1 + 1e-9)


def test_the_stops_after_those_that_are_kept_are_put_in_order():
    problem = town(vehicles=1)
    plan = mctp.solve(problem, start=[["p6", "p1", "p5", "p3", "p4", "p2"]], keep={1: 2}, iterations=500)
    assert plan.routes == (("p6", "p1", "p2", "p3", "p5", "p4"),)


@pytest.mark.parametrize(
    ("rules", "keep", "rule", "place"),
    [
        ({"closes": {"p2": "06:10"}}, 2, "hours", "p2"),
        ({"needs": {"p3": "B"}}, None, "needs", "p3"),
        ({"max_stops": 3}, 4, "max_stops", "p4"),
        ({"capacity": 5, "demand": {"p1": 3, "p2": 3}}, 3, "capacity", "p2"),
        ({"drop": "p2"}, 2, "stop", "p2"),
    ],
)
def test_what_cannot_be_kept_is_named(rules, keep, rule, place):
    day = town(fleet=cars(DAY, DAY), balance=None)
    start = mctp.read_plan({"routes": [["p1", "p2", "p3", "p4"], ["p5", "p6"]], "vehicles": ["A", "B"]}, day)
    with pytest.raises(mctp.InfeasibleError, match=f"'A' cannot keep .*{place}") as caught:
        mctp.solve(day.replace(**rules), start=start, keep={"A": keep})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.rule, error.places, error.vehicles) == (rule, (place,), ("A",))


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"keep": {"A": 1}, "start": None}, "keep needs a start"),
        ({"keep": {"Z": 1}}, "keep has 'Z', but the start has 'A'"),
        ({"keep": ["A"]}, "keep must map vehicles"),
        ({"keep": {"A": -1}}, r"keep\['A'\]"),
        ({"keep": {"A": 1.5}}, r"keep\['A'\]"),
        ({"keep": {"A": True}}, r"keep\['A'\]"),
        ({"keep": {"A": False}}, r"keep\['A'\]"),
        ({"keep": {"A": ""}}, r"keep\['A'\]"),
        ({"keep": {"A": 1}, "method": "exact"}, "'exact' cannot keep"),
    ],
)
def test_a_wrong_keep_is_refused(options, text):
    day = town(fleet=cars(DAY))
    with pytest.raises(mctp.InputError, match=text):
        mctp.solve(day, **{"start": solve(day)} | options)


@pytest.mark.parametrize("seed", range(6))
def test_a_chain_with_calls_keeps_each_next_stop(seed, verdict):
    rng, day = random.Random(seed), roomy(seed)
    plan = solve(day)
    for now in range(300, 2400, 500):
        as_it_was = replan(plan, now)
        day = day.replace(add=[Place(f"call{now}", "required", x=rng.uniform(-300, 300), y=0)])
        keep = dict.fromkeys(as_it_was.vehicles, 1)
        away = {rng.choice(as_it_was.vehicles): 100}
        plan = replan(plan, now, problem=day, keep=keep, away=away, partial=True)
        assert_kept(as_it_was, plan, keep)
        assert verdict(plan) == []


def leaves(plan, name):
    return next(car["shift"][0] for car in plan.problem.fleet if car["id"] == name)


@pytest.mark.parametrize(
    ("given", "back"), [("40min", 7 + 40 / 60), (1800, 7.5), ("09:15", 9.25), ("0:45", 7.75)]
)
def test_a_car_that_is_away_drives_again(given, back):
    plan = solve(town(9, stop_time="7min", opens={"p9": "07:00"}, fleet=cars(DAY)))
    later = town(12, stop_time="7min", opens={"p9": "07:00"}, fleet=cars(DAY))
    rest = replan(plan, "07:00", away={"A": given}, positions={"A": "p1"}, problem=later)
    assert leaves(rest, "A") == pytest.approx(back * HOUR)
    assert min(rest.times[0]) >= back * HOUR
    assert rest.problem.fleet[0]["start"] == "p1"


def test_it_stays_away_through_the_next_plan_unless_it_is_back_sooner():
    rest = replan(solve(town(fleet=cars(DAY, DAY), balance=None)), "06:00", away={"A": "2h"})
    assert leaves(replan(pickle.loads(pickle.dumps(rest)), "06:30"), "A") == 8 * HOUR
    assert leaves(replan(rest, "06:30", away={"A": 0}), "A") == 6.5 * HOUR


def test_its_shift_still_holds():
    rest = replan(solve(town(fleet=cars("06:00-09:00", DAY), balance=None)), "06:00", away={"A": "5h"})
    assert rest.vehicles == ("B",)
    assert len(rest.routes[0]) == 6


def test_its_break_is_still_taken():
    day = town(fleet=[Vehicle("A", shift=DAY, breaks="30min 07:00-08:00")])
    for gone, begins in (("90min", 7.5), ("3h", 9)):
        rest = replan(solve(day), "06:00", away={"A": gone})
        assert rest.breaks[0][0] >= begins * HOUR


@pytest.mark.parametrize(
    ("news", "text"),
    [
        ({"away": {"Z": 60}}, "away has 'Z'"),
        ({"away": "A"}, "away must map"),
        ({"away": {"A": "soon"}}, r"away\['A'\]"),
        ({"away": {"A": -5}}, r"away\['A'\]"),
        ({"away": {"A": None}}, r"away\['A'\]"),
        ({"away": {"A": 60}, "without": "A"}, "called away for the rest"),
        ({"keep": {"A": 1}, "without": "A"}, "called away"),
        ({"keep": {"Z": 1}}, "keep has 'Z'"),
    ],
)
def test_wrong_news_is_refused(news, text):
    with pytest.raises(mctp.InputError, match=text):
        replan(solve(town(fleet=cars(DAY, DAY))), "06:10", **news)


def test_a_kept_stop_that_the_day_has_lost_is_named():
    plan = solve(day := town(fleet=cars(DAY)))
    with pytest.raises(mctp.InfeasibleError, match=f"cannot keep '{plan.routes[0][1]}'"):
        replan(plan, "06:10", keep={"A": 1}, problem=day.replace(drop=plan.routes[0][1]))


def test_a_kept_stop_may_be_the_one_that_sees_a_site():
    places = [Place("hq", "base", x=0, y=0), Place("site", "watched", x=50, y=0)]
    places += [Place("near", "optional", x=45, y=0), Place("far", "optional", x=55, y=0)]
    problem = Problem.from_places([*places, Place("shop", "required", x=0, y=9)], radius=6)
    assert mctp.solve(problem, start=[["far", "shop"]], keep={1: 1}).routes == (("far", "shop"),)
