import dataclasses
import json
import subprocess
import sys

from mctp._formats.plan_reader import read_plan_file
from mctp._formats.plan_writer import plan_record
from tests.output.plans import flat_plan, matrix_plan, plan_of, written


def test_the_file_holds_the_plan_and_how_it_was_made(tmp_path):
    plan = flat_plan()
    plan = dataclasses.replace(
        plan, lower_bound=150.0, problem=dataclasses.replace(plan.problem, skipped=("far",))
    )
    record = json.loads(written(plan, tmp_path / "plan.json").read_text("utf-8"))
    assert record == plan_record(plan)
    expected = {
        "format": "mctp-plan",
        "version": 1,
        "cost": 160.0,
        "lengths": [120.0, 40.0],
        "routes": [["school", "corner"], ["007"]],
        "spread": 1,
        "covered_by": [{"site": "bank", "stop": "corner"}, {"site": "kiosk", "stop": "hq"}],
        "skipped": ["far"],
        "status": "feasible",
        "lower_bound": 150.0,
        "method": "search",
        "seed": 3,
        "threads": 1,
        "iterations": 10,
        "seconds": 0.5,
        "stop_reason": "iterations",
    }
    assert {key: record[key] for key in expected} == expected


def test_whole_number_ids_stay_numbers(tmp_path):
    path = written(matrix_plan(), tmp_path / "plan.json")
    assert json.loads(path.read_text("utf-8"))["covered_by"] == [{"site": 3, "stop": 2}]
    _, sketch, cost, _ = read_plan_file(path)
    routes = sketch.routes
    assert (plan_of(matrix_plan().problem, routes).routes, cost) == (((1, 2),), 7.0)


def test_the_referee_accepts_it(tmp_path, public_data):
    plan = flat_plan()
    plan.problem.write(tmp_path / "problem.json")
    files = [tmp_path / "problem.json", written(plan, tmp_path / "plan.json")]
    verdict = subprocess.run(
        [sys.executable, public_data / "referee.py", *files], capture_output=True, encoding="utf-8"
    )
    assert verdict.stdout == "feasible, cost 160.000000\n"
