"""Results as pandas data frames."""

from typing import Any

from mctp._formats.place_records import place_columns
from mctp._model.plan.plan import Plan, missed_rows
from mctp._model.problem.problem import Problem
from mctp._output.itinerary import itineraries
from mctp._output.places.problem_files import with_own_radii
from mctp._output.sheets.sheet import TEXT_COLUMNS, all_rows, sheet_header
from mctp._support.extras import require


def _pandas() -> Any:
    return require("pandas", extra="pandas", purpose="to_frame")


def plan_frame(plan: Plan) -> Any:
    """The route sheet. What is missed has no route, so that the column stays one of numbers."""
    pandas, header, rows = _pandas(), sheet_header(plan), list(all_rows(plan))
    columns: dict[str, Any] = {name: [row[at] for row in rows] for at, name in enumerate(header)}
    for name in columns.keys() - TEXT_COLUMNS - {"date"}:
        numbers = [None if isinstance(cell, str) else cell for cell in columns[name]]
        whole = "Int64" if None in numbers else "int64"
        columns[name] = pandas.Series(numbers, dtype=whole if name in ("route", "stop") else "float64")
    if "date" in columns:
        columns["date"] = pandas.Series([cell or None for cell in columns["date"]], dtype="datetime64[s]")
    # The sheet has ids as text, but these must match the problem's.
    ids, missed = plan.problem.ids, missed_rows(plan)
    calls = [(call, route) for route in itineraries(plan) for call in route.calls]
    columns["id"] = [ids[row] for row in (*(call.row for call, _ in calls), *missed)]
    if any(isinstance(name, str) for name in plan.vehicles or ()):
        names = [call.route for call, _ in calls]
        columns["route"] = pandas.Series([*names, *[None] * len(missed)], dtype=object)
    if "base" in columns:
        bases = [ids[route.start.row] for _, route in calls]
        columns["base"] = pandas.Series([*bases, *[None] * len(missed)], dtype=object)
    return pandas.DataFrame(columns)


def problem_frame(problem: Problem) -> Any:
    return _pandas().DataFrame(place_columns(with_own_radii(problem)))
