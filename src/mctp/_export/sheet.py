"""The route sheet's table, and its CSV form."""

import csv
import io
import re
from collections.abc import Iterator
from typing import BinaryIO, TypeAlias

from mctp._drawing.captions import given_name, in_metres, name_or_id, storable
from mctp._export.itinerary import itineraries, role_name
from mctp._plan import Plan
from mctp._problem import Problem

Cell: TypeAlias = str | int | float

# Not a comma or a semicolon, at which some spreadsheet would split the cell.
_BETWEEN_SITES = " | "
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def with_unit(problem: Problem, column: str) -> str:
    return f"{column}_m" if in_metres(problem) else column


def rounded(problem: Problem, length: float) -> float:
    return round(length, 1) if in_metres(problem) else float(f"{length:.12g}")


def sheet_header(problem: Problem) -> list[str]:
    places = problem._places
    position = [] if places.coordinates is None else ["lat", "lon"] if places.geographic else ["x", "y"]
    distances = [with_unit(problem, "leg"), with_unit(problem, "running")]
    return ["route", "stop", "id", "name", "role", *position, *distances, "watched_ids", "watched_names"]


def sheet_routes(plan: Plan) -> Iterator[list[list[Cell]]]:
    """The rows of each route."""
    problem, places = plan.problem, plan.problem._places
    for visits in itineraries(plan):
        yield [
            [
                visit.route,
                visit.stop,
                str(places.ids[visit.row]),
                given_name(places, visit.row) or "",
                role_name(places, visit.row),
                *([] if places.coordinates is None else places.coordinates[visit.row].tolist()),
                rounded(problem, visit.leg),
                rounded(problem, visit.running),
                _BETWEEN_SITES.join(str(places.ids[site]) for site in visit.sites),
                _BETWEEN_SITES.join(name_or_id(places, site) for site in visit.sites) if places.names else "",
            ]
            for visit in visits
        ]


def write_csv(plan: Plan, file: BinaryIO) -> None:
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    writer.writerow(sheet_header(plan.problem))
    for rows in sheet_routes(plan):
        writer.writerows(map(_inert, row) for row in rows)
    # Without the byte order mark, Excel garbles accents.
    file.write(storable(text.getvalue()).encode("utf-8-sig"))


def _inert(cell: Cell) -> Cell:
    """An apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
