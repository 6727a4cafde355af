import csv

import pytest

import mctp
from tests.model.test_rounds import town
from tests.output.plans import written


@pytest.fixture(scope="module")
def plan():
    """School at 08:01:40, past the bank at 11:00, and school again at 13:00."""
    problem = town(visits={"school": 2}, hours={"bank": "11:00-12:00"}, watch="pass")
    routes = {"routes": [["school", "corner", "school"]], "passed": [[1]], "times": [[28900, 39600, 46800]]}
    return mctp.read_plan({"format": "mctp-plan", "version": 3} | routes, problem)


def test_a_site_that_is_passed_stands_under_its_leg(plan, tmp_path):
    with written(plan, tmp_path / "p.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["stop"], row["id"], row["passes"]) for row in csv.DictReader(file)]
    passing = "wait 2h55, then pass bank, 11:00"
    assert rows == [("0", "hq", ""), ("1", "school", ""), ("2", "school", passing), ("3", "hq", "")]


def test_the_workbook_tells_when_each_place_is_seen(plan, tmp_path):
    book = pytest.importorskip("openpyxl").load_workbook(written(plan, tmp_path / "p.xlsx"))
    assert list(book["Seen"].values)[1:] == [
        ("school", None, "required", 2, "08:01, 13:00", 298.3),
        ("bank", None, "watched", 1, "11:00", 60),
    ]


def test_so_does_the_map(plan, tmp_path):
    assert "Seen at 08:01, 13:00; longest gap 4h58" in written(plan, tmp_path / "p.html").read_text("utf-8")
