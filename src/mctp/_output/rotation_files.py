"""The folder of a rotation: a plan for each day, and a workbook, a map and a chart for all."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from mctp._model.plan.plan import Plan, on_consecutive_dates
from mctp._model.problem.problem import Problem, model_of
from mctp._output.wording.words import ENGLISH, Voice, speaking
from mctp._support.files import atomic_file

CHART, MAP = "visit-times.svg", "map.html"


def rotation_names(problem: Problem, days: int) -> list[str]:
    """Without the `excel` extra the sheets are CSV, and without coordinates there is no map."""
    sheets = "routes.xlsx" if find_spec("openpyxl") else "routes.csv"
    has_map = model_of(problem).places.coordinates is not None
    plans = (f"day-{day:0{len(str(days))}}.json" for day in range(1, days + 1))
    return [*plans, sheets, *[MAP] * has_map, CHART]


def write_rotation_file(plans: Sequence[Plan], apart: float, path: Path, voice: Voice = ENGLISH) -> None:
    plans = on_consecutive_dates(plans)
    if path.suffix == ".json":
        plans[rotation_names(plans[0].problem, len(plans)).index(path.name)].write(path)
        return
    from mctp._output.drawing.time_chart import write_time_chart
    from mctp._output.page import write_days_html
    from mctp._output.sheets.sheet import write_days_csv

    with speaking(ENGLISH if path.suffix == ".svg" else voice), atomic_file(path) as file:
        if path.suffix == ".xlsx":
            from mctp._output.sheets.workbook import write_days_xlsx

            write_days_xlsx(plans, file)
        elif path.suffix == ".svg":
            write_time_chart(plans, apart, file)
        else:
            (write_days_html if path.suffix == ".html" else write_days_csv)(plans, file)
