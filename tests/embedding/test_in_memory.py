"""Plans and problems in and out, without files."""

import csv
import io
import json
import logging
import pickle
import re
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import mctp
from mctp._output.plan_files import PLAN_FORMATS
from tests.embedding.support import ROOT, run_python, scattered

CLOCK = {"speed": "25 km/h", "stop_time": "10 min", "shift": "06:00-07:30"}


@pytest.fixture(scope="module")
def town():
    return mctp.read(ROOT / "examples/town.csv", radius=150, vehicles=3, partial=True, **CLOCK)


@pytest.fixture(scope="module")
def plan(town):
    return mctp.solve(town, iterations=500, seed=3)


def triangle(**rules):
    return mctp.Problem.from_points([(0, 0), (30, 0), (30, 40)], required=[1, 2], ids=["hq", 7, "b"], **rules)


def test_a_plan_comes_back_from_its_file_and_from_its_dict(plan, town, tmp_path):
    plan.write(path := tmp_path / "plan.json")
    assert plan.to_dict() == json.loads(path.read_bytes())
    for source in (path, str(path), plan.to_dict()):
        again = mctp.read_plan(source, town)
        assert (again, again.times, again.missed, again.seconds) == (
            plan,
            plan.times,
            plan.missed,
            plan.seconds,
        )
        assert mctp.check(town, source).cost == plan.cost
        assert mctp.solve(town, start=source, iterations=0).missed == plan.missed


def test_a_path_serves_as_an_earlier_day(plan, town, tmp_path):
    plan.write(path := tmp_path / "plan.json")
    expected = mctp.rotate(town, 1, after=[plan], iterations=3000)
    assert expected != mctp.rotate(town, 1, iterations=3000)
    for after in (path, str(path), [path], [plan.to_dict()]):
        assert mctp.rotate(town, 1, after=after, iterations=3000) == expected


def test_changing_a_dict_leaves_the_plan_alone(plan):
    before = json.dumps(plan.to_dict())
    for key in ("times", "routes"):
        plan.to_dict()[key][0].clear()
    assert json.dumps(plan.to_dict()) == before


def test_a_plan_that_does_not_fit_is_refused_with_the_rule(tmp_path):
    mctp.solve(triangle()).write(path := tmp_path / "p.json")
    with pytest.raises(mctp.InputError, match=r"p\.json: .*route 1 is 120 long, but max_length is 100"):
        mctp.read_plan(path, triangle(max_length=100))
    with pytest.raises(mctp.InputError, match="required but not visited: 'b'"):
        mctp.read_plan({"routes": [[7]]}, triangle())


def test_an_edited_plan_is_measured_anew_and_loses_its_proof():
    record = mctp.solve(triangle()).to_dict() | {"status": "optimal", "lower_bound": 120}
    assert mctp.read_plan(record, triangle()).status == "optimal"
    assert mctp.read_plan(record, triangle(padding=True)).lower_bound is None
    with pytest.warns(mctp.MctpWarning, match="states a cost of 99, but it is 120"):
        edited = mctp.read_plan(record | {"cost": 99, "seed": "x"}, triangle())
    assert (edited.cost, edited.status, edited.seed) == (120, "feasible", 0)


@pytest.mark.parametrize("extension", PLAN_FORMATS)
def test_every_format_goes_to_a_stream(plan, extension, tmp_path):
    pytest.importorskip(
        {"excel": "openpyxl", "gis": "pyogrio"}.get(PLAN_FORMATS[extension].extra, "matplotlib")
    )
    plan.write(stream := io.BytesIO(), format=extension[1:].upper())
    plan.write(path := tmp_path / f"plan{extension}")
    if extension in (".xlsx", ".gpkg", ".pdf", ".svg"):  # which hold the time of writing
        assert stream.getvalue()[:6] == path.read_bytes()[:6]
        assert stream.tell() == pytest.approx(path.stat().st_size, rel=0.02)
    else:
        assert stream.getvalue() == path.read_bytes()


def test_text_streams_open_files_and_a_format_for_a_path(plan, tmp_path):
    plan.write(text := io.StringIO(), format="csv")
    assert text.getvalue().startswith("route,stop,id")
    with (tmp_path / "a.json").open("w", encoding="utf-8") as file:
        plan.write(file)
    plan.write(tmp_path / "b.txt", format="json")
    assert (tmp_path / "a.json").read_text("utf-8") == (tmp_path / "b.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("stream", "format", "message"),
    [
        (io.BytesIO(), None, "needs a format"),
        (io.BytesIO(), "doc", "must end in"),
        (io.BytesIO(), 3, "format must be text"),
        (io.BytesIO(), "geojson", "needs places with lat and lon"),
        (io.StringIO(), "png", "give a binary stream"),
        (io.BufferedReader(io.BytesIO()), "json", "cannot write the stream"),
    ],
)
def test_a_wrong_stream_or_format_is_refused_before_anything_is_written(stream, format, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.solve(triangle()).write(stream, format=format)
    assert stream.tell() == 0


def test_the_frame_is_the_route_sheet_with_numbers_as_numbers(plan):
    pytest.importorskip("pandas")
    plan.write(text := io.StringIO(newline=""), format="csv")
    header, *rows = csv.reader(io.StringIO(text.getvalue()))
    frame = plan.to_frame()
    assert (list(frame.columns), list(frame["id"])) == (header, [row[2] for row in rows])
    assert frame["route"].isna().sum() == len(plan.missed) > 0
    stops = frame[(frame["role"] != "base") & frame["route"].notna()]
    assert list(stops["begins"]) == [time for route in plan.times for time in route]
    assert list(frame.groupby("route")["running_m"].max()) == pytest.approx(plan.lengths, abs=0.05)
    assert sorted(mctp.solve(triangle()).to_frame()["id"], key=str) == [7, "b", "hq", "hq"]


def test_without_pandas_a_frame_names_the_extra(plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"mctp\[pandas\]"):
        plan.to_frame()


def test_the_geo_interface_is_the_geojson(plan, town):
    plan.write(stream := io.BytesIO(), format="geojson")
    assert plan.__geo_interface__ == json.loads(stream.getvalue())
    geopandas = pytest.importorskip("geopandas")
    assert list(geopandas.GeoDataFrame.from_features(plan).geom_type[:4]) == ["LineString"] * 3 + ["Point"]
    assert list(geopandas.GeoDataFrame.from_features(town)["id"]) == list(town.ids)


def test_places_in_a_plane_have_no_geo_interface():
    assert not hasattr(triangle(), "__geo_interface__")
    with pytest.raises(mctp.InputError, match="lat and lon"):
        _ = mctp.solve(triangle()).__geo_interface__


def test_a_problem_comes_back_from_its_dict_its_stream_and_its_frame(town, plan):
    town.write(stream := io.BytesIO(), format="json")
    assert town.to_dict() == json.loads(stream.getvalue())
    assert mctp.read(town.to_dict()).to_dict() == town.to_dict()
    assert mctp.read(town.to_dict(), vehicles=2).vehicles == 2
    pytest.importorskip("pandas")
    again = mctp.Problem.from_table(town.to_frame(), vehicles=3, partial=True, **CLOCK)
    assert mctp.solve(again, iterations=500, seed=3) == plan


def test_a_plan_is_one_line_and_in_a_notebook_a_table_and_a_picture(plan):
    assert repr(mctp.solve(triangle())) == "<Plan: 1 route, 2 stops, cost 120, feasible>"
    page = ElementTree.fromstring(f"<div>{plan._repr_html_()}</div>")
    assert [row[1].text for row in page.iter("tr")][1:-1] == [str(len(route)) for route in plan.routes]
    assert len([path for path in page.iter("path") if path.get("stroke-linejoin")]) == 3


def test_a_notebook_shows_names_as_text_and_large_plans_briefly():
    named = triangle().replace(name="<script>")
    assert "<script>" not in named._repr_html_() + mctp.solve(named)._repr_html_()
    assert "2 required, 0 optional, 0 watched" in named._repr_html_()
    assert len(mctp.solve(scattered(30_000, vehicles=200), iterations=0)._repr_html_()) < 120_000
    matrix = mctp.solve(mctp.Problem.from_matrix(np.ones((2, 2)), required=[1]))._repr_html_()
    assert "<table>" in matrix and "<svg" not in matrix


@pytest.mark.parametrize(
    ("rules", "routes", "expected"),
    [
        ({}, [[7]], ("required", None, ("b",))),
        ({}, [[7, "b", "x"]], ("stop", 1, ("x",))),
        ({}, [[7], ["b"]], ("vehicles", None, ())),
        ({"vehicles": 2, "max_length": 70}, [[7], ["b"]], ("max_length", 2, ())),
        ({"max_stops": 1}, [[7, "b"]], ("max_stops", 1, ())),
        ({"speed": 1, "closes": {"b": 60}}, [[7, "b"]], ("hours", 1, ("b",))),
        ({"speed": 1, "shift": 100}, [[7, "b"]], ("shift", 1, ())),
    ],
)
def test_a_violation_is_a_sentence_with_its_rule_route_and_places(rules, routes, expected):
    report = mctp.check(triangle(**rules), routes)
    for (violation,) in (report.violations, pickle.loads(pickle.dumps(report)).violations):
        assert isinstance(violation, str) and json.dumps(violation) == json.dumps(str(violation))
        assert (violation.rule, violation.route, violation.places) == expected


def test_a_violation_has_all_its_places_though_it_names_ten():
    problem = scattered(90, vehicles=None)
    assert mctp.check(problem, []).violations[0].places == problem.required


def test_the_log_tells_what_was_read_reduced_and_tried(caplog):
    with caplog.at_level(logging.DEBUG, "mctp"):
        mctp.solve(mctp.read(ROOT / "examples/town.csv", radius=150), iterations=2000)
    assert {(record.name, record.levelname) for record in caplog.records} == {("mctp", "DEBUG")}
    assert all(re.search(r"\(\d+\.\d+ s\)$", message) for message in caplog.messages)
    for start in (
        "read ",
        "reduced 365 places to 2",
        "first plans: cost",
        "cooling: cost",
        "method 'search'",
    ):
        assert any(message.startswith(start) for message in caplog.messages), start


def test_the_log_is_silent_unless_asked_for():
    code = "import logging, mctp; logging.basicConfig(level=20); "
    code += "mctp.solve(mctp.read('examples/town.csv', radius=150))"
    assert run_python("-c", code) == ("", "")
