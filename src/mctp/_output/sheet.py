"""The route sheet's table, and its CSV form."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import BinaryIO, TypeAlias

from mctp._model.places import Places
from mctp._model.plan import Plan, missed_rows
from mctp._model.problem import Problem, model_of
from mctp._output.drawing.captions import given_name, in_metres, name_or_id, storable
from mctp._output.itinerary import Call, itineraries, role_name, step_texts
from mctp._support.spreadsheets import csv_bytes, csv_text
from mctp._support.units import clock_text


class Time(float):
    """A cell that holds seconds from the midnight before the shift."""


Cell: TypeAlias = str | int | float

# Not a comma or a semicolon, at which some spreadsheet would split the cell.
BETWEEN_ITEMS = " | "
TEXT_COLUMNS = frozenset({"id", "name", "role", "watched_ids", "watched_names", "base", "directions"})


def with_unit(problem: Problem, column: str) -> str:
    return f"{column}_m" if in_metres(problem) else column


def rounded(problem: Problem, length: float) -> float:
    return round(length, 1) if in_metres(problem) else float(f"{length:.12g}")


def sheet_header(problem: Problem) -> list[str]:
    places = model_of(problem).places
    position = [] if places.coordinates is None else ["lat", "lon"] if places.geographic else ["x", "y"]
    distances = [with_unit(problem, "leg"), with_unit(problem, "running")]
    header = ["route", "stop", "id", "name", "role", *position, *distances, "watched_ids", "watched_names"]
    if model_of(problem).has_clock:
        header += ["arrives", "wait_min", "begins", "leaves"]
    header += ["base"] * (len(places.bases) > 1)
    return header + ["directions"] * model_of(problem).travel.on_streets


def minutes(seconds: float) -> float:
    return round(seconds / 60, 1)


def _later_cells(problem: Problem, call: Call, base: int) -> list[Cell]:
    cells: list[Cell] = []
    if times := call.times:
        cells += [Time(times.arrives), minutes(times.wait), Time(times.begins), Time(times.leaves)]
    if len(model_of(problem).places.bases) > 1:
        cells.append(str(problem.ids[base]))
    if model_of(problem).travel.on_streets:
        cells.append(BETWEEN_ITEMS.join(step_texts(problem, call)))
    return cells


def sheet_routes(plan: Plan) -> Iterator[list[list[Cell]]]:
    """The rows of each route."""
    problem, places = plan.problem, model_of(plan.problem).places
    for calls in itineraries(plan, with_directions=True):
        yield [
            [
                call.route,
                call.stop,
                *place_cells(places, call.row),
                rounded(problem, call.leg),
                rounded(problem, call.running),
                BETWEEN_ITEMS.join(str(places.ids[site]) for site in call.sites),
                BETWEEN_ITEMS.join(name_or_id(places, site) for site in call.sites) if places.names else "",
                *_later_cells(problem, call, calls[0].row),
            ]
            for call in calls
        ]


def write_csv(plan: Plan, file: BinaryIO) -> None:
    _write_rows([sheet_header(plan.problem), *all_rows(plan)], file)


def write_days_csv(plans: Sequence[Plan], file: BinaryIO) -> None:
    rows = ([day, *row] for day, plan in enumerate(plans, start=1) for row in all_rows(plan))
    _write_rows([["day", *sheet_header(plans[0].problem)], *rows], file)


def place_cells(places: Places, row: int) -> list[Cell]:
    position = [] if places.coordinates is None else places.coordinates[row].tolist()
    return [str(places.ids[row]), given_name(places, row) or "", role_name(places, row), *position]


def all_rows(plan: Plan) -> Iterator[list[Cell]]:
    """What is missed comes last, as a route of that name."""
    yield from chain.from_iterable(sheet_routes(plan))
    places, width = model_of(plan.problem).places, len(sheet_header(plan.problem))
    for row in missed_rows(plan):
        cells = ["missed", "", *place_cells(places, row)]
        yield [*cells, *[""] * (width - len(cells))]


def _write_rows(rows: Iterable[Sequence[Cell]], file: BinaryIO) -> None:
    texts = (
        [clock_text(cell, exact=True) if isinstance(cell, Time) else cell for cell in row] for row in rows
    )
    file.write(csv_bytes(storable(csv_text(texts))))
