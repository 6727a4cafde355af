import csv
import dataclasses

import pytest

from tests.output.plans import AWKWARD_NAMES, awkward_plan, flat_plan, matrix_plan, town_plan, written

openpyxl = pytest.importorskip("openpyxl")


def csv_rows(plan, folder):
    with written(plan, folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def workbook(plan, folder):
    return openpyxl.load_workbook(written(plan, folder / "plan.xlsx"))


def test_csv_lists_each_route_from_base_to_base(tmp_path):
    assert written(flat_plan(), tmp_path / "plan.csv").read_text("utf-8").splitlines() == [
        "\ufeffroute,stop,id,name,role,x,y,leg,running,watched_ids,watched_names",
        "1,0,hq,Station,base,0.0,0.0,0.0,0.0,kiosk,Kiosk",
        "1,1,school,Escola São João,required,30.0,0.0,30.0,30.0,,",
        "1,2,corner,,optional,30.0,40.0,40.0,70.0,bank,Bank",
        "1,3,hq,Station,base,0.0,0.0,50.0,120.0,,",
        "2,0,hq,Station,base,0.0,0.0,0.0,0.0,,",
        "2,1,007,Clinic,required,-20.0,0.0,20.0,20.0,,",
        "2,2,hq,Station,base,0.0,0.0,20.0,40.0,,",
    ]


def test_legs_follow_the_direction_of_a_matrix(tmp_path):
    assert [float(row["leg"]) for row in csv_rows(matrix_plan(), tmp_path)] == [0, 1, 2, 4]


def test_tiny_distances_are_not_rounded_away(tmp_path):
    assert float(csv_rows(flat_plan(scale=1e-9), tmp_path)[3]["running"]) == 120e-9


def test_legs_are_road_metres_on_streets(tmp_path, street_plan):
    # Two sides of the block each way, of 222.4 m each.
    assert [float(row["leg_m"]) for row in csv_rows(street_plan, tmp_path)] == [0, 444.8, 444.8]


@pytest.mark.parametrize("name", ["=SUM(A1)", "+1+1", "-1+1", "@A1", "  =A1", "\t1"])
def test_csv_disarms_formulas(tmp_path, name):
    row = csv_rows(town_plan([name] * 7), tmp_path)[0]
    assert (row["name"], row["watched_names"]) == (f"'{name}", f"'{name}")


@pytest.mark.parametrize("name", ["-12", 'a, "b"\nc', "<script>", "a=b"])
def test_csv_leaves_other_names_alone(tmp_path, name):
    assert csv_rows(town_plan([name] * 7), tmp_path)[0]["name"] == name


def test_xlsx_has_numbers_ids_as_text_totals_and_a_page_per_route(tmp_path):
    plan = flat_plan()
    book = workbook(
        dataclasses.replace(plan, problem=dataclasses.replace(plan.problem, skipped=(5,))), tmp_path
    )
    stops = list(book["Stops"].values)
    assert stops[3] == (1, 2, "corner", None, "optional", 30, 40, 40, 70, "bank", "Bank")
    assert stops[6][2] == "007"
    assert [page.id for page in book["Stops"].row_breaks.brk] == [5]
    assert list(book["Routes"].values)[1:] == [(1, 2, 120), (2, 1, 40), ("total", 3, 160)]
    assert list(book["Skipped sites"].values) == [("id",), ("5",)]


def test_xlsx_names_stay_text(tmp_path):
    names = workbook(awkward_plan(), tmp_path)["Stops"]["D"][1:4]
    assert [(cell.value, cell.data_type) for cell in names] == [(name, "s") for name in AWKWARD_NAMES[:3]]


def test_xlsx_marks_the_characters_that_it_cannot_hold(tmp_path):
    assert workbook(town_plan(["a\x07b\uffff"] * 7), tmp_path)["Stops"]["D2"].value == "a\ufffdb\ufffd"
