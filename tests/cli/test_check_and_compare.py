import json
from pathlib import Path

import pytest

import mctp
from mctp._cli import compare


@pytest.mark.parametrize(
    ("routes", "cost", "code", "said"),
    [
        ([["school", "corner", "clinic"]], 140, 0, "feasible: 1 route, 3 stops, cost 140.00"),
        ([["school", "corner", "clinic"]], 139, 1, "states a cost of 139, but it is 140"),
        ([["school", "clinic"]], 120, 1, "not covered: 'bank'"),
        ([["school"], ["corner", "clinic"]], 180, 1, "give check the same ones"),
        ("school", 60, 2, "routes"),
    ],
)
def test_check(mctp_command, routes, cost, code, said):
    Path("plan.json").write_text(
        json.dumps({"format": "mctp-plan", "version": 1, "routes": routes, "cost": cost}), encoding="utf-8"
    )
    result = mctp_command("check demo.csv plan.json --radius 5")
    assert result.code == code
    assert said in result.out + result.err


def table_of(result):
    return {row[0]: row[1:] for row in result.rows if len(row) == 5 and row[2].isdigit()}


def test_compare_shows_an_unbalanced_baseline_and_why_a_method_failed(mctp_command):
    # Nine stops to the north-east and one to the south-west: no fixed sectors can balance them.
    points = [[0, 0], *([10 + step, 10.5 + step] for step in range(9)), [-10, -10.5]]
    mctp.Problem.from_points(points, required=range(1, 11), vehicles=2, balance=0).write("lopsided.json")
    result = mctp_command("compare lopsided.json")
    table = table_of(result)
    assert result.code == 0
    assert (table["search"][1], table["search"][3]) == ("0", "1.000")
    cost, spread, _, index = map(float, table["empirical"])
    assert spread == 8
    assert index == pytest.approx(cost / float(table["search"][0]), abs=1e-3)
    assert "empirical: breaks a rule" in result.out


def test_compare_gives_the_reason_why_a_method_cannot_serve(mctp_command):
    mctp.Problem.from_matrix([[0, 1], [2, 0]], required=[1]).write("matrix.json")
    result = mctp_command("compare matrix.json --method search,sweep,empirical")
    assert (result.code, list(table_of(result))) == (0, ["search"])
    assert all(line.split(":")[0] in ("sweep", "empirical") for line in result.out.splitlines()[-2:])
    assert "coordinates" in result.out
    assert mctp_command("compare matrix.json --method sweep").code == 1


def test_compare_reports_an_infeasible_problem_once(mctp_command):
    result = mctp_command("compare demo.csv --radius 1")
    assert (result.code, result.out, result.err.count("'bank'")) == (1, "", 1)


def test_an_interrupted_compare_shows_what_finished(mctp_command, monkeypatch):
    def solve_until_sweep(problem, method, **options):
        if method == "sweep":
            raise KeyboardInterrupt
        return mctp.solve(problem, method=method, **options)

    monkeypatch.setattr(compare, "solve", solve_until_sweep)
    result = mctp_command("compare demo.csv --radius 5")
    assert (result.code, list(table_of(result))) == (130, ["search", "greedy"])
