"""`plan.trips`, and the dates on what is written from them."""

import csv
import dataclasses
import datetime
import io
import pickle
import re

import pytest

import mctp
from mctp._output.rotation_files import write_rotation_file
from tests.model.test_rounds import town
from tests.output.plans import flat_plan, plan_of, town_plan, written


def night_plan(**calendar):
    """The first route's second stop comes after midnight."""
    rules = {"speed": "20km/h", "shift": "23:50-06:00", "stop_time": "15min", "date": "2027-03-01"}
    day = town_plan()
    return plan_of(day.problem.replace(**rules | calendar), day.routes)


def test_trips_without_a_clock_are_made_on_demand_and_kept():
    plan = flat_plan()
    assert "trips" not in vars(plan)
    stops = (("school", None, None, None, False, ()), ("corner", None, None, None, False, ("bank",)))
    assert dataclasses.astuple(plan.trips[0]) == (1, "hq", "hq", None, None, 120, (), stops)
    assert plan.trips is plan.trips
    assert pickle.loads(pickle.dumps(plan)).trips == plan.trips
    assert type(plan.trips[0]).__module__ == type(plan.trips[0].stops[0]).__module__ == "mctp"


def test_a_trip_has_its_waits_and_the_places_that_it_passes():
    problem = town(hours={"bank": "11:00-12:00"}, watch="pass")
    routes = {"routes": [["school", "corner"]], "passed": [[1]], "times": [[28900, 39600]]}
    (trip,) = mctp.read_plan({"format": "mctp-plan", "version": 3} | routes, problem).trips
    assert (trip.leaves, trip.back) == (28800, 39700)
    assert list(map(dataclasses.astuple, trip.stops)) == [
        ("school", 28900, 28900, 28960, False, ()),
        ("corner", pytest.approx(28960 + 100 * 2**0.5), 39600, 39600, True, ("bank",)),
    ]


def test_a_stop_after_midnight_has_the_next_date(tmp_path):
    plan = night_plan()
    with written(plan, tmp_path / "p.csv").open(encoding="utf-8-sig") as file:
        assert [row["date"][-2:] for row in csv.DictReader(file)][:4] == ["01", "01", "02", "02"]
    page = written(plan, tmp_path / "p.html").read_text("utf-8")
    assert "<h2>Patrol plan, 2027-03-01, Route 1</h2>" in page
    assert "23:51 to 00:06 (2027-03-02)" in page
    book = pytest.importorskip("openpyxl").load_workbook(written(plan, tmp_path / "p.xlsx"))
    dates = next(column for column in zip(*book["Stops"].values, strict=True) if column[0] == "date")
    assert dates[3].date() == datetime.date(2027, 3, 2)
    assert book["Driver"]["A2"].value.startswith("2027-03-01, Route 1")
    pytest.importorskip("pandas")
    assert plan.to_frame()["date"].dt.day.tolist()[:4] == [1, 1, 2, 2]


@pytest.mark.parametrize(
    ("zone", "in_gpx", "offset"),
    [(None, "2027-03-01T23:50:00", ""), ("America/Sao_Paulo", "2027-03-02T02:50:00Z", "-03:00")],
)
def test_timestamps(zone, in_gpx, offset):
    plan = night_plan(timezone=zone)
    plan.write(gpx := io.BytesIO(), "gpx")
    assert re.findall(r"<rtept [^>]*>\s*<time>(.*?)<", gpx.getvalue().decode())[0] == in_gpx
    features = [feature["properties"] for feature in plan.__geo_interface__["features"]]
    assert (features[0]["leaves"], features[0]["leaves_at"]) == ("23:50:00", f"2027-03-01T23:50:00{offset}")
    corner = next(each for each in features if each.get("id") == "corner")
    assert re.fullmatch(rf"2027-03-02T00:07:\d\d{offset}", corner["begins_at"])
    plan.write(kml := io.BytesIO(), "kml")
    assert f"<begin>2027-03-01T23:50:00{offset}</begin>" in kml.getvalue().decode()


def test_the_days_of_a_rotation_follow_each_other(tmp_path):
    for name in ("routes.csv", "map.html"):
        write_rotation_file([night_plan()] * 3, 1800, tmp_path / name)
    with (tmp_path / "routes.csv").open(encoding="utf-8-sig") as file:
        starts = {(row["day"], row["date"]) for row in csv.DictReader(file) if row["stop"] == "0"}
    assert starts == {(str(day), f"2027-03-0{day}") for day in (1, 2, 3)}
    assert "Patrol plan, Day 3, 2027-03-03, Route 2" in (tmp_path / "map.html").read_text("utf-8")
