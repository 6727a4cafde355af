"""A route sheet, edited or not, as a plan again."""

import csv

import numpy as np
import pytest

import mctp
from mctp._cli import main
from tests.model.test_rounds import town
from tests.output.plans import flat_plan, written

_IDS = ["hq", "007", "7", "=x", "a | b", "São", *(f"p{k}" for k in range(6, 16))]
_CLOCK = {"speed": 0.07, "shift": "20:00-06:00", "stop_time": 300}
_CARS = [{"id": "01", "start": "007", "end": "7"}, {"id": "missed", "end": "anywhere"}, {"id": "K9"}]
_HOURS = {"p12": "23:00-23:30", "p13": "01:00-02:00", "São": "22:00-03:00"}
_ROUNDS = _CLOCK | {"visits": {"007": 7, "=x": 2, "p14": 3}, "hours": _HOURS}
RULES = {
    "plain": {"vehicles": 3},
    "fleet": _CLOCK | {"fleet": _CARS, "vehicles": 3, "date": "2027-03-01"},
    "bases": {"base": [0, 6], "vehicles": 4, "balance": 1},
    "partial": {"vehicles": 2, "partial": True, "max_length": 150},
    "rounds": _ROUNDS | {"vehicles": 3, "objective": "time"},
    "breaks": _ROUNDS | {"vehicles": 3, "breaks": "30min 00:00-02:00", "max_duration": "9h"},
    "passing": _ROUNDS | {"watch": "pass", "fleet": _CARS},
}


def solved(kind, seed=0):
    points = np.random.default_rng(seed).uniform(0, 100, (len(_IDS), 2))
    points[12:] = points[8:12] + 1
    roles = {"ids": _IDS, "required": [1, 2, 3, 5, 7], "watched": range(12, 16), "radius": 10}
    return mctp.solve(mctp.Problem.from_points(points, **roles, **RULES[kind]), iterations=300)


def edited(plan, folder, edit, encoding="utf-8", **dialect):
    with written(plan, folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(reader := csv.DictReader(file))
    with (folder / "sheet.csv").open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, reader.fieldnames, **dialect)
        writer.writeheader()
        writer.writerows(edit(rows))
    return folder / "sheet.csv"


def changing(at, **cells):
    return lambda rows: [row | cells if k == at else row for k, row in enumerate(rows)]


def in_order(*order):
    return lambda rows: [rows[k] for k in order]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["p.csv", "p.xlsx"])
@pytest.mark.parametrize("kind", RULES)
def test_an_unedited_sheet_is_the_same_plan(kind, name, seed, tmp_path):
    if name == "p.xlsx":
        pytest.importorskip("openpyxl")
    plan = solved(kind, seed)
    plan.write(tmp_path / name, language="pt")
    again = mctp.read_plan(tmp_path / name, plan.problem)
    for field in ("routes", "bases", "vehicles", "passed", "missed"):
        assert getattr(again, field) == getattr(plan, field)
    assert again.cost == pytest.approx(plan.cost)


@pytest.mark.parametrize(
    ("edit", "routes"),
    [
        (in_order(0, 2, 1, 3, 4, 5, 6), (("corner", "school"), ("007",))),
        (in_order(4, 5, 6, 0, 1, 2, 3), (("school", "corner"), ("007",))),
        (in_order(1, 2, 5), (("school", "corner"), ("007",))),
        (changing(2, route="2"), (("school",), ("corner", "007"))),
        (changing(1, route="2"), (("corner",), ("school", "007"))),
        (changing(5, route="1"), (("school", "corner", "007"),)),
        (changing(5, id="7"), (("school", "corner"), ("007",))),
        (lambda rows: sorted(rows, key=lambda row: row["stop"]), (("school", "corner"), ("007",))),
        (lambda rows: [*rows[:2], *rows[3:], {"route": 2, "id": "corner"}], (("school",), ("007", "corner"))),
    ],
)
def test_edits(edit, routes, tmp_path):
    plan = flat_plan()
    sheet = edited(plan, tmp_path, edit, "cp1252", delimiter=";")
    assert mctp.read_plan(sheet, plan.problem.replace(vehicles=len(routes))).routes == routes


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (changing(1, id="shcool"), r"row 3: no place has the id 'shcool' \(did you mean 'school'"),
        (changing(1, id=""), "row 3: it has no id"),
        (changing(1, route=""), "row 3: 'school' has no route"),
        (changing(1, route="K9"), "row 3: the route is 'K9'"),
        (changing(2, id="bank"), "row 4: 'bank' is a watched site"),
        (changing(2, id="hq"), "row 4: 'hq' is a base"),
        (lambda rows: changing(1, stop=2)(changing(2, stop=1)(rows)), "row 4: .* have not been moved"),
        (lambda rows: sorted(rows, key=lambda row: row["id"]), "sorted by 'id'"),
        (lambda rows: sorted(rows, key=lambda row: (row["route"], row["name"])), "sorted"),
        (lambda rows: rows[::-1], "sorted"),
    ],
)
def test_bad_rows_are_named(edit, message, tmp_path):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read_plan(edited(flat_plan(), tmp_path, edit), flat_plan().problem)


def test_a_name_or_a_position_tells_ids_apart_that_became_one_number(tmp_path):
    plan = solved("plain")
    sheet = edited(plan, tmp_path, lambda rows: [row | {"id": row["id"].lstrip("0")} for row in rows])
    assert mctp.read_plan(sheet, plan.problem).routes == plan.routes


@pytest.mark.parametrize("time", ["", "08:00:00", "15:59:00", "soon"])
def test_stale_times_do_no_harm(time, tmp_path):
    plan = mctp.solve(town(visits={"school": 2}, hours={"bank": "11:00-12:00"}), iterations=100)
    sheet = edited(plan, tmp_path, lambda rows: [row | {"begins": time} for row in rows])
    assert mctp.read_plan(sheet, plan.problem).routes == plan.routes


def test_a_sheet_from_mid_shift_needs_what_was_left(tmp_path):
    plan = solved("fleet")
    rest = mctp.replan(plan, "20:20", without="K9", iterations=100)
    again = mctp.read_plan(written(rest, tmp_path / "p.csv"), rest.problem)
    assert (again.routes, again.vehicles, again.cost) == (rest.routes, rest.vehicles, rest.cost)
    with pytest.raises(mctp.InputError, match=r"mid-shift.*--save-problem"):
        mctp.read_plan(tmp_path / "p.csv", plan.problem)


def test_the_command_writes_hand_outs_only_of_a_feasible_plan(tmp_path, capsys):
    plan, fresh = flat_plan(), tmp_path / "fresh.json"
    plan.problem.write(problem := tmp_path / "problem.json")
    command = ["check", str(problem), str(tmp_path / "sheet.csv"), "-o", str(fresh), "--language", "es"]
    edited(plan, tmp_path, in_order(0, 2, 3, 4, 5, 6))
    assert main(command) == 1
    assert "required but not visited: 'school'" in capsys.readouterr().out
    assert not fresh.exists()
    edited(plan, tmp_path, in_order(0, 2, 1, 3, 4, 5, 6))
    assert main(command) == 0
    assert mctp.read_plan(fresh, plan.problem).routes[0] == ("corner", "school")


def test_every_taker_of_a_plan_takes_a_sheet(tmp_path):
    plan = solved("fleet")
    sheet, problem = written(plan, tmp_path / "p.csv"), plan.problem
    assert mctp.check(problem, sheet).cost == plan.cost
    assert mctp.solve(problem, start=sheet, iterations=0).cost <= plan.cost
    assert mctp.replan(sheet, "20:20", problem=problem).routes == mctp.replan(plan, "20:20").routes
    days = [mctp.rotate(problem, 2, after=each, iterations=200) for each in (sheet, plan)]
    assert days[0] == days[1]
    assert [day.problem.date.day for day in days[0]] == [1, 2]
    with pytest.warns(mctp.MctpWarning, match="row 3: no place has the id 'gone'"):
        mctp.solve(problem, start=edited(plan, tmp_path, changing(1, id="gone")), iterations=100)


def test_each_car_gets_its_sheet_when_places_are_missed(tmp_path):
    plan = solved("partial")
    plan.write(tmp_path / "{vehicle}.csv")
    alone = plan.problem.replace(vehicles=1)
    assert plan.missed
    assert mctp.read_plan(tmp_path / "2.csv", alone).routes == plan.routes[1:]


def test_a_column_that_is_in_order_by_chance_is_no_sign_of_sorting(tmp_path):
    plan = flat_plan()
    sheet = edited(
        plan, tmp_path, lambda rows: changing(2, route="2", watched_ids="", watched_names="")(rows)
    )
    assert mctp.read_plan(sheet, plan.problem).routes == (("school",), ("corner", "007"))
