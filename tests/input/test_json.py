import json

import pytest

import mctp
from mctp._formats.plan_reader import read_plan_file
from mctp._model.plan.sketch import Sketch
from mctp._support import limits

BASE = {"id": "hq", "role": "base", "x": 0, "y": 0}
STOP = {"id": "a", "role": "required", "x": 3, "y": 4}
SITE = {"id": "w", "role": "watched", "x": 3, "y": 9}
PROBLEM = {"format": "mctp-problem", "version": 1, "metric": "euclidean", "places": [BASE, STOP]}


@pytest.fixture
def read(saved):
    return lambda changes, **overrides: mctp.read(saved("p.json", json.dumps(PROBLEM | changes)), **overrides)


@pytest.mark.parametrize("rules", [{}, dict.fromkeys(["vehicles", "balance", "min_stops", "padding"])])
def test_an_absent_or_null_rule_does_not_apply(read, rules):
    problem = read(rules)
    assert (problem.vehicles, problem.balance, problem.max_stops, problem.max_length) == (None,) * 4
    assert (problem.min_stops, problem.padding, problem.name) == (1, False, "p")


def test_overrides_replace_the_files_rules(read):
    problem = read({"vehicles": 3, "balance": 4, "max_stops": 5}, vehicles=None, balance=0, name="other")
    assert (problem.vehicles, problem.balance, problem.max_stops, problem.name) == (None, 0, 5, "other")


def test_a_radius_override_serves_the_sites_without_their_own(read):
    changes = {"radius": 1, "places": [BASE, SITE, SITE | {"id": "v", "radius": 2}]}
    assert read(changes).radius == (1, 2)
    assert read(changes, radius=9).radius == (9, 2)
    assert read(changes, radius=[7, 8]).radius == (7, 2)


@pytest.mark.parametrize("last", [STOP, SITE | {"radius": 2}, SITE | {"covered_by": ["hq"]}])
def test_a_radius_that_has_no_effect_warns_at_the_callers_line(read, last):
    with pytest.warns(mctp.MctpWarning, match="has no effect") as caught:
        read({"places": [BASE, last]}, radius=9)
    assert caught[0].filename == __file__


def test_a_mistyped_rule_in_the_file_warns(read):
    with pytest.warns(mctp.MctpWarning, match="ignoring 'vehicle'"):
        read({"vehicle": 3})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 5, "places": "new form"}, "version 5.*upgrade"),
        ({"version": "1"}, "version must be from 1 to 4"),
        ({"format": "mctp-plan"}, "'mctp-plan', but an mctp-problem"),
        ({"metric": "manhattan"}, "metric must be one of"),
        ({"metric": "haversine"}, r"places\[0\] \(id 'hq'\): lat is missing"),
        ({"places": []}, 'needs "places"'),
        ({"places": [STOP]}, "must be a base"),
        ({"places": [BASE, STOP, STOP]}, "'a' is used by more than one"),
        ({"places": [BASE, STOP | {"x": "3"}]}, r"\(id 'a'\): x must be a number"),
        ({"places": [BASE, STOP | {"x": True}]}, "x must be a number"),
        ({"places": [BASE, STOP | {"x": 10**400}]}, "too large"),
        ({"places": [BASE, STOP | {"x": float("nan")}]}, "line 1, column .*NaN"),
        ({"places": [BASE, STOP | {"name": "\ud800"}]}, "not valid Unicode"),
        ({"places": [BASE, STOP | {"role": "stop"}]}, "unknown role 'stop'"),
        ({"places": [BASE, STOP | {"covered_by": []}]}, "only a watched place"),
        ({"places": [BASE, SITE]}, "'w' needs a radius"),
        ({"places": [BASE, SITE | {"radius": -1}]}, "radius of site 'w'"),
        ({"places": [BASE, SITE | {"covered_by": ["b"]}]}, "unknown id 'b'"),
        ({"vehicles": 1.5}, "vehicles must be a whole number"),
        ({"distances": [[0, 1], [1, 0]]}, "metric must be 'matrix'"),
        ({"metric": "matrix"}, 'needs "distances"'),
        ({"metric": "matrix", "distances": [[0]]}, "2 x 2"),
        ({"metric": "matrix", "distances": [[0, 1], [1]]}, r"distances\[1\]"),
        ({"metric": "matrix", "distances": [[0, "1"], [1, 0]]}, "\\[0\\]\\[1\\] must be a number"),
        ({"metric": "matrix", "distances": [[0, -1], [1, 0]]}, "from 'hq' to 'a'"),
    ],
)
def test_a_wrong_problem_names_the_file_and_cause(read, changes, message):
    with pytest.raises(mctp.InputError, match=rf"p\.json: .*{message}"):
        read(changes)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.json", "", "empty"),
        ("p.json", '{\n"a": 1,,}', "line 2, column 8"),
        ("p.json", "[]", "JSON object"),
        ("p.json", '{"vehicles": 1, "vehicles": 2}', "'vehicles' is given twice"),
        pytest.param("p.json", "[" * 200_000, "too deep|not valid JSON", id="deep"),
        ("p.doc", "x", "extension must name the format"),
        ("p.osm.pbf", "x", "--streets"),
    ],
)
def test_an_unreadable_file(saved, name, text, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved(name, text))


def test_a_missing_file_or_a_folder(tmp_path):
    (tmp_path / "folder.csv").mkdir()
    for name in ("folder.csv", "absent.csv"):
        with pytest.raises(mctp.InputError, match=f"{name}: cannot read"):
            mctp.read(tmp_path / name)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"vehicle": 2}, "unknown argument 'vehicle'"),
        ({"radius": "150"}, "radius must be"),
        ({"radius": [1, float("nan")]}, "radius must be"),
        ({"name": 3}, "name must be text"),
        ({"skip_uncovered": "no"}, "skip_uncovered must be"),
        ({"distances": [[0]]}, "distances must be a file name"),
        ({"distances": "m.csv", "streets": "town.osm"}, "not both"),
    ],
)
def test_a_wrong_argument_is_reported_before_the_file_is_opened(overrides, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read("absent.json", **overrides)


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_PLACES", "MOST_MATRIX_ROWS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(mctp.InputError, match="the limit of"):
        read({"metric": "matrix", "distances": [[0, 1], [1, 0]]})


def test_a_plan_need_not_state_its_cost(saved):
    assert read_plan_file(saved("plan.json", '{"routes": [["a", 2], []]}'))[1:3] == (
        Sketch([["a", 2], []]),
        None,
    )


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (PROBLEM, "an mctp-plan file is needed"),
        ({"version": 5, "routes": []}, "upgrade"),
        ({"routes": [["a"]], "bases": []}, "an id for each route"),
        ({"routes": ["a", "b"]}, "list of routes"),
        ({"routes": [["a"], [1.5]]}, "route 2 lists 1.5"),
        ({"routes": [], "cost": "12"}, "cost must be"),
    ],
)
def test_a_wrong_plan(saved, plan, message):
    with pytest.raises(mctp.InputError, match=rf"plan\.json: .*{message}"):
        read_plan_file(saved("plan.json", json.dumps(plan)))
