import re
from pathlib import Path

import mctp
from mctp._formats.plan_reader import read_plan_file


def test_the_examples_of_the_formats_page_open(saved):
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text("utf-8")
    table, matrix, problem, plan = re.findall(r"```(?:csv|json)\n(.*?)```", page, re.DOTALL)
    by_matrix = mctp.read(saved("p.csv", table), distances=saved("m.csv", matrix))
    assert mctp.check(by_matrix, [["J4", "007"]]) == mctp.Report(1630, (140 + 700 + 790,), ())
    _, sketch, cost, _ = read_plan_file(saved("plan.json", plan))
    routes = sketch.routes
    assert mctp.check(mctp.read(saved("p.json", problem)), routes) == mctp.Report(cost, (cost,), ())
