"""Times and bases in every output."""

import csv
import datetime
import json

import pytest

import mctp

TABLE = {
    "id": ["north", "south", "school", "clinic"],
    "name": ["North Post", "$South$ Post", "School", "Clinic"],
    "role": ["base", "base", "required", "required"],
    "lat": [0.1, 0, 0.09, 0.01],
    "lon": [0] * 4,
    "opens": [None, None, "00:30", None],
}


@pytest.fixture(scope="module")
def plan():
    """Each stop is 1,112 m, or 111 s, from its base. The school opens after midnight."""
    problem = mctp.Problem.from_table(TABLE, vehicles=2, speed=10, stop_time=600, shift="23:00-06:00")
    return mctp.solve(problem, start=[["school"], ["clinic"]])


def written(plan, path):
    plan.write(path)
    return path.read_text("utf-8-sig")


def test_the_sheet_has_its_new_columns_last(plan, tmp_path):
    header, *rows = csv.reader(written(plan, tmp_path / "p.csv").splitlines())
    assert header[10:] == ["watched_names", "arrives", "wait_min", "begins", "leaves", "base"]
    assert [row[11:] for row in rows[:3]] == [
        ["23:00:00", "0.0", "23:00:00", "23:00:00", "north"],
        ["23:01:51", "88.1", "00:30:00 +1", "00:40:00 +1", "north"],
        ["00:41:51 +1", "0.0", "00:41:51 +1", "00:41:51 +1", "north"],
    ]
    assert [row[2] for row in rows[3:]] == ["south", "clinic", "south"]


def test_the_workbook_has_time_cells(plan, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    plan.write(tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    assert (book["Stops"]["N6"].value, book["Stops"]["N6"].number_format) == (
        datetime.time(23, 1, 51),
        "hh:mm",
    )
    header, _, south, total = book["Routes"].values
    assert header == ("route", "stops", "length_m", "leaves", "back", "duration_min", "wait_min", "base")
    assert south[3:] == (datetime.time(23), datetime.time(23, 13, 42), 13.7, 0, "south")
    assert total[5:7] == (115.6, 88.1)


def test_the_plan_json_is_version_2(plan, tmp_path):
    record = json.loads(written(plan, tmp_path / "p.json"))
    assert (record["version"], record["bases"], record["times"][0]) == (2, ["north", "south"], [88_200])
    assert (record["rules"]["shift"], record["durations"]) == ([82_800, 108_000], list(plan.durations))


def test_geojson(plan, tmp_path):
    north, _, *points = (
        shape["properties"] for shape in json.loads(written(plan, tmp_path / "p.geojson"))["features"]
    )
    assert (north["base"], north["leaves"], north["back"]) == ("north", "23:00:00", "00:41:51 +1")
    assert [point["id"] for point in points] == TABLE["id"]
    assert (points[2]["begins"], round(points[2]["wait"])) == ("00:30:00 +1", 5289)


@pytest.mark.parametrize("name", ["p.gpx", "p.html"])
def test_gpx_and_the_map(plan, tmp_path, name):
    text = written(plan, tmp_path / name)
    assert "00:30 +1 to 00:40 +1, after a wait of 1h28" in text
    assert "1 stop, 2.2 km, from $South$ Post, 23:00 to 23:13" in text


def test_the_picture(plan):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    ax = plan.plot(figure.subplots())
    figure.draw_without_rendering()
    assert {"1. 23:01 Clinic", "North Post"} <= {text.get_text() for text in ax.texts}
    assert "from $South$ Post, 23:00 to 23:13" in ax.get_legend().get_texts()[1].get_text().replace("\n", " ")
