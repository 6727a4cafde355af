"""The hand-outs of a plan that was made in mid-shift."""

import csv
import io
import json
import re

import numpy as np
import pytest

import mctp
from mctp._output.drawing.colours import route_styles
from mctp._output.drawing.scene import make_scene
from tests.output.browser import visit
from tests.output.test_languages import written


def first_plan(cars):
    rng, count = np.random.default_rng(1), 3 * cars
    problem = mctp.Problem.from_latlon(
        *(np.array([[60], [10]]) + rng.uniform(0, 0.02, (2, count + 1))),
        ids=["The central police station", *(f"stop-{k}-" for k in range(count))],
        required=range(1, count + 1),
        fleet=[{"id": f"car{k}", "shift": "06:00-14:00"} for k in range(cars)],
        speed="20km/h",
        stop_time="30min",
    )
    return mctp.solve(problem, iterations=300)


def without(plan, car, now="06:20", **changes):
    return mctp.replan(plan, now, without=[car], iterations=300, **changes)


@pytest.fixture(scope="module")
def rest():
    return without(first_plan(3), "car0", positions={"car2": (60.01, 10.01)})


def looks(plan):
    """By car: its style, its colour in GeoJSON and in KML, and its number in GPX."""
    lines = plan.__geo_interface__["features"][: len(plan.routes)]
    strokes = [line["properties"]["stroke"] for line in lines]
    colours = re.findall(r"<color>(\w+)<", written(plan, "kml"))
    numbers = re.findall(r"<number>(\d+)<", written(plan, "gpx"))
    found = zip(route_styles(plan), strokes, colours, numbers, strict=True)
    return dict(zip(plan.vehicles, found, strict=True))


@pytest.mark.parametrize("cars", [4, 9, 15, 20])
def test_a_car_keeps_its_look_through_a_chain_of_new_plans(cars):
    second = without(first := first_plan(cars), "car0")
    third = without(second, "car2", "06:50")
    assert len(third.routes) == cars - 2
    assert looks(third).items() < looks(second).items() < looks(first).items()


def test_a_position_is_no_base_and_the_legend_is_whole(rest):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    from mctp._output.drawing.figure import fill_figure

    ax = fill_figure(rest, figure)
    assert [len(line.get_xdata()) for line in ax.lines if line.get_marker() == "*"] == [1]
    diamonds = [line for line in ax.lines if line.get_marker() == "D"]
    assert [line.get_markerfacecolor() for line in diamonds] == ["#d55e00", "#009e73"]
    assert diamonds[1].get_xydata().tolist() == [[10.01, 60.01]]
    legend = ax.get_legend()
    entry = legend.get_texts()[0].get_text().replace("\n", " ")
    assert re.search(
        r"ends at The central police station, \d\d:\d\d to \d\d:\d\d; .*(gained|lost|stops)$", entry
    )
    assert all(figure.bbox.contains(*corner) for corner in legend.get_window_extent().corners())


def test_the_page_marks_positions_in_their_cars_colours(tmp_path, rest):
    steps = """seen.bases = all("#map .base").length;
    seen.cars = all("#map .outpost").map(mark => mark.style.getPropertyValue("--colour").trim());"""
    seen = visit(tmp_path, {"rest": (rest, steps)}, from_disk=True)["rest"]
    assert (seen["bases"], seen["cars"]) == (1, ["#d55e00", "#009e73"])


def test_a_vehicle_that_starts_at_a_base_has_no_other_mark():
    assert make_scene(first_plan(2)).outposts == []


def test_a_withdrawn_car_gets_a_file_that_says_it_has_no_stops(tmp_path, rest):
    for extension in ("csv", "html", "gpx", "kml", "geojson", "svg"):
        of_a_route = r"stop-\d"
        if extension == "svg":
            pytest.importorskip("matplotlib")
            of_a_route = r"car0: \d stop"  # its labels are outlines
        first_plan(3).write(tmp_path / f"{{vehicle}}.{extension}")
        assert re.search(of_a_route, (tmp_path / f"car0.{extension}").read_text("utf-8"))
        rest.write(tmp_path / f"{{vehicle}}.{extension}")
        text = (tmp_path / f"car0.{extension}").read_text("utf-8")
        assert "no stops; withdrawn, " in text and not re.search(of_a_route, text), extension
    [row] = csv.DictReader(io.StringIO((tmp_path / "car0.csv").read_text("utf-8-sig")))
    assert (row["route"], row["id"]) == ("car0", "")


def test_its_workbook_and_its_geopackage_say_so_too(tmp_path, rest):
    openpyxl, pyogrio = pytest.importorskip("openpyxl"), pytest.importorskip("pyogrio")
    rest.write(tmp_path / "{vehicle}.xlsx", language="pt")
    assert "car0: sem paradas; " in openpyxl.load_workbook(tmp_path / "car0.xlsx")["Driver"]["A2"].value
    rest.write(tmp_path / "{vehicle}.gpkg")
    routes = pyogrio.read_info(tmp_path / "car0.gpkg", layer="routes")
    assert routes["features"] == 0 and routes["layer_metadata"]["DESCRIPTION"].startswith("no stops")


def test_a_car_whose_shift_is_over_gets_such_a_file(tmp_path):
    fleet = [{"id": "early", "shift": "06:00-07:00"}, {"id": "late", "shift": "06:00-14:00"}]
    problem = mctp.Problem.from_latlon(
        [0, 0, 0], [0, 0.01, -0.01], required=[1, 2], speed="25km/h", fleet=fleet
    )
    mctp.replan(mctp.solve(problem), "08:00").write(tmp_path / "{vehicle}.geojson")
    assert json.loads((tmp_path / "early.geojson").read_text("utf-8"))["description"].startswith("no stops")
