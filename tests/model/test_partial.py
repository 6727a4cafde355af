"""Priorities in constructors and files, and what is missed in every output."""

import csv
import json
import pickle

import numpy as np
import pytest

import mctp
from mctp._output.drawing.scene import make_scene
from mctp._solver.flat.flatten import flatten

TABLE = """id,role,lat,lon,priority
hq,base,0,0,
east,required,0,0.001,{}
west,required,0,-0.001,3
bank,watched,0.0001,0.001,2.5
far,watched,0.01,0.01,
"""


def read(folder, east="1", **options):
    """One car can get to one of two places. The eastern one also watches the bank."""
    (folder / "places.csv").write_text(TABLE.format(east), encoding="utf-8")
    return mctp.read(folder / "places.csv", **{"radius": 20, "max_length": 250, "partial": True} | options)


@pytest.mark.parametrize(
    ("east", "missed"),
    [("1", ("west", "far")), ("0.25", ("bank", "far", "east")), (" Must ", ("west", "far"))],
)
def test_a_missed_required_place_covers_nothing(tmp_path, east, missed):
    assert mctp.solve(read(tmp_path, east)).missed == missed


def test_check_holds_a_plan_to_the_musts_alone(tmp_path):
    assert mctp.check(read(tmp_path), [["west"]]).feasible
    assert mctp.check(read(tmp_path, "must"), [["west"]]).violations == ("required but not visited: 'east'",)


def test_a_must_that_does_not_fit_is_named(tmp_path):
    with pytest.raises(mctp.InfeasibleError, match="'east', which must be visited"):
        mctp.solve(read(tmp_path, "must", max_length=100))
    with pytest.raises(mctp.NoPlanFoundError, match=r"least for which it has a plan is max_length 444\.7"):
        mctp.solve(read(tmp_path).replace(priority=[0, "must", "must", 1, 1]))


@pytest.mark.parametrize("cell", ["0", "-1", "high", "inf"])
def test_a_bad_priority_names_its_row(tmp_path, cell):
    with pytest.raises(mctp.InputError, match="row 3: priority"):
        read(tmp_path, cell)


@pytest.mark.parametrize("priority", [[1, 0], [1, True], [1, "high"], [1, np.inf], [1], 5])
def test_a_bad_priority_in_python(priority):
    with pytest.raises(mctp.InputError, match="priority"):
        mctp.Problem.from_points([(0, 0), (1, 1)], required=[1], partial=True, priority=priority)


def test_priorities_are_read_only_with_the_rule(tmp_path):
    with pytest.warns(mctp.MctpWarning, match="ignoring 'priority'"):
        read(tmp_path, partial=False)
    assert not read(tmp_path, "high", partial=False).partial


def test_the_other_methods_refuse_it(tmp_path):
    with pytest.raises(mctp.InputError, match="cannot serve a problem with partial"):
        mctp.solve(read(tmp_path), method="greedy")


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
@pytest.mark.parametrize("name", ["p.json", "p.csv", "p.geojson"])
def test_a_saved_problem_keeps_its_priorities(tmp_path, name):
    problem = pickle.loads(pickle.dumps(read(tmp_path).replace(priority=[None, 0.1, "must", 9, None])))
    problem.write(tmp_path / name)
    options = {} if name == "p.json" else {"max_length": 250, "partial": True}
    assert mctp.solve(mctp.read(tmp_path / name, **options)).missed == ("bank", "far", "east")
    assert name != "p.json" or json.loads((tmp_path / name).read_bytes())["version"] == 2


def test_every_output_lists_what_is_missed(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    plan = mctp.solve(read(tmp_path))

    def written(name):
        plan.write(tmp_path / name)
        return (tmp_path / name).read_text("utf-8-sig", errors="replace")

    assert str(plan).endswith("missed: 'west', 'far'")
    assert [json.loads(written("p.json"))[key] for key in ("missed", "priority")] == [["west", "far"], 3.5]
    assert [row[2] for row in csv.reader(written("p.csv").splitlines()) if row[0] == "missed"] == [
        "west",
        "far",
    ]
    features = [feature["properties"] for feature in json.loads(written("p.geojson"))["features"]]
    assert [each["id"] for each in features if each.get("missed")] == ["west", "far"]
    assert "2 missed, priority 3.5 of 7.5. Missed: west, far" in written("p.gpx")
    assert '"missed":[2,4]' in written("p.html")
    written("p.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "p.xlsx")["Missed"].values)
    assert [(row[0], row[-1]) for row in rows] == [("id", "priority"), ("west", 3), ("far", 1)]


def hot_spots():
    """3,000 incidents beside one corner, and 1,000 beside another, of which a car can reach either."""
    spread = np.random.default_rng(0).uniform(-1, 1, (4000, 2))
    points = [(0, 0), (10, 0), (-10, 0), *(spread[:3000] + np.array([10, 0])), *(spread[3000:] - [10, 0])]
    return mctp.Problem.from_points(points, watched=range(3, 4003), radius=2, max_length=25, partial=True)


def test_sites_with_the_same_coverers_are_one_and_are_drawn_as_density(tmp_path):
    pytest.importorskip("matplotlib")
    assert flatten(hot_spots()).prizes.tolist() == [3000, 1000]
    plan = mctp.solve(hot_spots())
    assert (plan.routes, len(plan.missed)) == (((1,),), 1000)
    scene = make_scene(plan)
    assert (scene.watcher_of, scene.missed, scene.density.levels.max()) == ({}, [], 5)
    plan.write(tmp_path / "map.svg")
    assert (tmp_path / "map.svg").stat().st_size < 100_000
