import csv
import json
import math
from itertools import combinations
from xml.etree import ElementTree

import pytest

import mctp
from mctp._cli import main
from mctp._output.drawing.scene import make_scene
from mctp._output.rotation_files import write_rotation_file
from mctp._output.wording.captions import plan_summary
from tests.output.plans import flat_plan, plan_of, town_plan, with_names, written
from tests.output.test_languages import timed_plan
from tests.streets.towns import grid, on_streets, table, write_osm


@pytest.mark.parametrize("extension", ["csv", "html", "gpx", "kml", "geojson"])
def test_a_file_per_car_has_its_own_stops_and_sites_and_no_others(tmp_path, extension):
    town_plan().write(tmp_path / f"route-{{vehicle}}.{extension}")
    first, second = (path.read_text("utf-8") for path in sorted(tmp_path.iterdir()))
    assert [name in first for name in ("Escola", "Bank", "Clinic")] == [True, True, False]
    assert [name in second for name in ("Escola", "Bank", "Clinic")] == [False, False, True]


def test_a_route_keeps_its_number_and_its_colour_in_its_own_file(tmp_path):
    town_plan().write(tmp_path / "{vehicle}.geojson")
    own = json.loads((tmp_path / "2.geojson").read_text("utf-8"))["features"][0]
    town_plan().write(tmp_path / "{vehicle}.svg")
    assert [f"Route {k}:" in (tmp_path / "2.svg").read_text("utf-8") for k in (1, 2)] == [False, True]
    assert own == town_plan().__geo_interface__["features"][1]


def test_the_command_names_files_after_vehicles_and_spares_its_inputs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "places.csv").write_text("role,x,y\nbase,0,0\nrequired,1,0\nrequired,0,1\n", "utf-8")

    def solve(ids, output):
        (tmp_path / "cars.txt").write_text("id\n" + "\n".join(ids), "utf-8")
        return main(["solve", "places.csv", "--fleet", "cars.txt", "--iterations", "9", "-o", output])

    assert solve(["A/1", "K9"], "car-{vehicle}.csv") == 0
    assert sorted(path.name for path in tmp_path.glob("car-*")) == ["car-A_1.csv", "car-K9.csv"]
    for ids, output, message in [
        (["A/1", "a:1"], "{vehicle}.csv", "would get the same file"),
        (["places", "K9"], "{vehicle}.csv", "would overwrite the input"),
        (["A", "B"], "{vehicle}.json", "holds the whole plan"),
    ]:
        assert solve(ids, output) == 2
        assert message in capsys.readouterr().err


def test_the_driver_s_sheet_fits_an_upright_page_at_full_size(tmp_path):
    sheet = pytest.importorskip("openpyxl").load_workbook(written(timed_plan(), tmp_path / "p.xlsx"))[
        "Driver"
    ]
    assert list(sheet.values)[:6] == [
        ("Stop", "Time", "Place", "Distance"),
        ("Route 1: 2 stops, 1.3 km, 06:00 to 06:44", None, None, None),
        (None, "06:00", "Start at Station\nWatch: Kiosk", None),
        (1, "06:01 to 06:21", "Escola São João", "334 m"),
        (2, "06:22 to 06:42", "corner\nWatch: Bank", "445 m"),
        (None, "06:44", "Back to Station", "556 m"),
    ]
    assert (sheet.page_setup.orientation, [mark.id for mark in sheet.row_breaks.brk]) == ("portrait", [6])
    assert sheet.row_dimensions[3].height >= 30  # two lines
    # A digit of 11 pt Calibri is 7 pixels, at 96 to the inch; A4 is 8.27 inches wide.
    inches = sum(column.width for column in sheet.column_dimensions.values()) * 7 / 96
    assert inches + sheet.page_margins.left + sheet.page_margins.right < 8.27


def test_excel_s_limits_are_kept_and_a_cut_list_says_so(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    points = [(k, 0) for k in range(1101)] + [(0, 0)] * 4000
    ids = [f"place-{k}" for k in range(len(points))]
    rules = {"required": range(1, 1101), "watched": range(1101, 5101), "radius": 0.1, "vehicles": 1100}
    plan = plan_of(mctp.Problem.from_points(points, ids=ids, **rules), [[stop] for stop in ids[1:1101]])
    book = openpyxl.load_workbook(written(plan, tmp_path / "p.xlsx"))
    assert [len(book[name].row_breaks.brk) for name in ("Stops", "Driver")] == [1023, 1023]
    listed, _, notice = book["Stops"]["J2"].value.partition(" … ")
    assert 32_700 < len(listed + notice) < 32_767 and "the CSV has the whole list" in notice
    assert listed.split(" | ")[-1] in ids


def test_a_place_without_a_name_of_its_own_gets_its_street(tmp_path):
    pytest.importorskip("osmium")
    problem = table([(0, 0), (250, 110)], [(240, 180), (290, 140)], radius=100)
    problem = on_streets(
        with_names(problem, ["Station", "school", "park", None]), write_osm(tmp_path, *grid(6))
    )
    (plan := mctp.solve(problem)).write(tmp_path / "es.gpx", language="es")
    page = written(plan, tmp_path / "p.html").read_text("utf-8")
    assert ">School on Street 1<" in page and ">Watch: Park on Street 2, Site on Avenue 3<" in page
    assert "1.1 Escuela en Street 1" in (tmp_path / "es.gpx").read_text("utf-8")
    with written(plan, tmp_path / "p.csv").open(encoding="utf-8-sig") as sheet:
        assert list(csv.DictReader(sheet))[1]["name"] == "school"


def test_a_partial_plan_tells_required_places_from_watched_sites():
    plan = plan_of(flat_plan().problem.replace(partial=True, vehicles=1), [["school"]])
    assert "left out: 1 of 2 required places, 1 of 2 watched sites, 2 missed" in plan_summary(plan)


def test_a_missed_site_at_null_island_does_not_shrink_the_picture():
    problem = mctp.Problem.from_latlon(
        [60, 60.01, 60.03, 0], [10, 10, 10, 0], required=[1], watched=[2, 3], radius=50, partial=True
    )
    scene = make_scene(mctp.solve(problem))
    assert 59.9 < scene.low[1] < 60 and 60.03 < scene.high[1] < 60.1


def test_no_day_hides_another_in_the_chart(tmp_path):
    write_rotation_file([timed_plan()] * 5, 1800, tmp_path / "chart.svg")
    dots = [
        [float(dot.get(axis)) for axis in ("cx", "cy")]
        for dot in ElementTree.parse(tmp_path / "chart.svg").iterfind(".//{*}circle")
    ]
    assert len(dots) == 15 and min(math.dist(*pair) for pair in combinations(dots, 2)) >= 13
