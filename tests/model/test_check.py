import importlib.util
import json

import numpy as np
import pytest

import mctp
from mctp._model.problem import coverage as _coverage
from mctp._model.problem.problem import model_of
from tests.brute_force import tiny_problem

# hq -30- a -40- b -50- hq; c and b both cover w, and d covers nothing.
PROBLEM = mctp.Problem.from_points(
    [(0, 0), (30, 0), (30, 40), (36, 48), (0, 9), (33, 44)],
    required=[1],
    watched=[5],
    radius=5,
    ids=["hq", "a", "b", "c", "d", "w"],
)


def test_a_feasible_plan_with_the_site_and_length_on_their_bounds():
    report = mctp.check(PROBLEM.replace(max_length=120), np.array([["a", "b"]]))
    assert (report.feasible, report.cost, report.lengths, report.violations) == (True, 120, (120,), ())


@pytest.mark.parametrize(
    ("rules", "routes", "violation"),
    [
        ({}, [["a", "b", "z"]], "'z', which is not a place"),
        ({}, [["hq", "a", "b"]], "the base 'hq'"),
        ({}, [["a", "b", "w"]], "'w', which is a watched site"),
        ({}, [["a", "b", "a"]], "more than once: 'a'"),
        ({}, [["b"]], "not visited: 'a'"),
        ({}, [["a"]], "not covered: 'w'"),
        ({}, [["a", "b", "d"]], "no watched site needs: 'd'"),
        ({}, [["a", "b", "c"]], "no watched site needs: 'b', 'c'"),
        ({}, [["a"], ["b"]], "2 routes, but vehicles is 1"),
        ({"vehicles": 2}, [["a", "b"], []], "route 2 has 0 stops, but min_stops is 1"),
        ({"vehicles": 2, "balance": 0, "padding": True}, [["a", "b"], ["d"]], "from 1 to 2 stops"),
        ({"max_stops": 1}, [["a", "b"]], "max_stops is 1"),
        ({"max_length": 119.999}, [["a", "b"]], "120 long"),
    ],
)
def test_each_rule_is_reported_alone(rules, routes, violation):
    (reported,) = mctp.check(PROBLEM.replace(**rules), routes).violations
    assert violation in reported


@pytest.mark.parametrize("metric", ["euclidean", "rounded", "haversine"])
def test_the_tree_finds_the_same_coverers_as_trying_every_pair(metric, monkeypatch):
    points = np.random.default_rng(0).integers(0, 12, (120, 2))
    radius = 333_585.24 if metric == "haversine" else 5  # many pairs lie on or next to the bound

    def pairs():
        problem = mctp.Problem.from_points(points, watched=range(60, 120), radius=radius, metric=metric)
        return model_of(problem).places.coverage.pair_site.tolist(), model_of(
            problem
        ).places.coverage.pair_place.tolist()

    every_pair = pairs()
    monkeypatch.setattr(_coverage, "_PAIRS_WITHOUT_TREE", 0)
    assert pairs() == every_pair


def random_routes(problem, rng):
    stops = [row for row in problem.required if rng.random() < 0.97]
    stops += [row for row in problem.optional if rng.random() < 0.4]
    stops += stops[: int(rng.random() < 0.05)]
    routes = [[] for _ in range(problem.vehicles or rng.integers(1, 4))]
    for position, stop in enumerate(rng.permutation(stops).tolist()):
        routes[position % len(routes) if rng.random() < 0.8 else 0].append(stop)
    return [route for route in routes if route]


def test_check_agrees_with_the_referee_on_written_problems(public_data, tmp_path):
    spec = importlib.util.spec_from_file_location("referee", public_data / "referee.py")
    referee = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(referee)
    verdicts = []
    for seed in range(120):
        problem, rng = tiny_problem(seed), np.random.default_rng(seed)
        problem.write(tmp_path / "p.json")
        instance = referee.Instance(json.loads((tmp_path / "p.json").read_bytes()))
        for _ in range(8):
            routes = random_routes(problem, rng)
            report = mctp.check(problem, routes)
            cost, broken = referee.judge(instance, {"routes": routes, "cost": report.cost})
            assert report.feasible == (not broken), (seed, routes)
            assert report.cost == pytest.approx(cost, rel=1e-12)
            verdicts.append(report.feasible)
    assert 50 < sum(verdicts) < len(verdicts) - 50
