"""The route sheet as an Excel workbook that prints each route on pages of its own."""

import math
from collections.abc import Sequence
from typing import BinaryIO

from mctp._model.plan.plan import (
    Plan,
    drives_of,
    has_several_starts,
    missed_rows,
    route_names,
    stop_counts,
    timetables,
)
from mctp._model.problem.problem import model_of
from mctp._output.itinerary import Itinerary, itineraries, rest_text
from mctp._output.sheets import sheet
from mctp._output.sheets.driver_sheet import driver_columns, driver_pages
from mctp._output.sheets.sheet import Cell, Time, minutes, place_cells, rounded, with_unit
from mctp._output.sheets.spreadsheet import Book, Page
from mctp._output.wording.captions import clock_of, day_title, load_of, missed_visits
from mctp._output.wording.changes import change_summaries
from mctp._output.wording.seen import times_seen, times_text


def write_xlsx(plan: Plan, file: BinaryIO) -> None:
    book = Book()
    routes = _add_stops(book, "Stops", plan)
    totals = _totals(plan)
    book.add_sheet("Routes", list(totals), [_rows_of(totals)])
    if missed := _missed(plan):
        book.add_sheet("Missed", _missed_header(plan), [missed])
    if seen := _seen(plan):
        book.add_sheet("Seen", ["id", "name", "role", "visits", "seen_at", "longest_gap_min"], [seen])
    _finish(book, plan, list(driver_pages(plan, routes)), file)


def write_days_xlsx(plans: Sequence[Plan], file: BinaryIO) -> None:
    book, days = Book(), list(enumerate(plans, start=1))
    pages: list[Page] = []
    for day, plan in days:
        pages += driver_pages(plan, _add_stops(book, f"Day {day}", plan), day_title(plan, day))
    totals: list[list[Cell]] = [[day, *row] for day, plan in days for row in _rows_of(_totals(plan))]
    book.add_sheet("Routes", ["day", *_totals(plans[0])], [totals])
    missed: list[list[Cell]] = [[day, *row] for day, plan in days for row in _missed(plan)]
    if missed:
        book.add_sheet("Missed", ["day", *_missed_header(plans[0])], [missed])
    _finish(book, plans[0], pages, file)


def _finish(book: Book, plan: Plan, for_drivers: list[Page], file: BinaryIO) -> None:
    if plan.problem.skipped:
        book.add_sheet("Skipped sites", ["id"], [[[str(site)] for site in plan.problem.skipped]])
    book.add_form("Driver", driver_columns(plan), for_drivers)
    book.save(file)


def _add_stops(book: Book, name: str, plan: Plan) -> list[Itinerary]:
    routes = itineraries(plan, with_directions=True)
    book.add_sheet(name, sheet.sheet_header(plan), list(sheet.sheet_routes(plan, routes, between_steps="\n")))
    return routes


def _missed_header(plan: Plan) -> list[str]:
    model = model_of(plan.problem)
    position = () if model.places.coordinates is None else model.places.coordinate_names
    return ["id", "name", "role", *position, "priority", *["visit"] * bool(model.hours.slots)]


def _missed(plan: Plan) -> list[list[Cell]]:
    places, has_slots = model_of(plan.problem).places, bool(model_of(plan.problem).hours.slots)
    missed = zip(missed_rows(plan), missed_visits(plan), strict=True)
    return [[*place_cells(places, row), places.worths.item(row), *[note] * has_slots] for row, note in missed]


def _seen(plan: Plan) -> list[list[Cell]]:
    places, clock = model_of(plan.problem).places, clock_of(plan)
    return [
        [*place_cells(places, seen.row)[:3], seen.owed, times_text(clock, seen), minutes(seen.longest_gap)]
        for seen in times_seen(plan)
    ]


def _rows_of(columns: dict[str, list[Cell]]) -> list[list[Cell]]:
    return [list(row) for row in zip(*columns.values(), strict=True)]


def _totals(plan: Plan) -> dict[str, list[Cell]]:
    """By column, with the totals in the last row."""
    problem, sizes = plan.problem, stop_counts(plan)
    lengths = (*plan.lengths, math.fsum(plan.lengths))
    columns: dict[str, list[Cell]] = {
        "route": [*route_names(plan), "total"],
        "stops": [*sizes, sum(sizes)],
        with_unit(problem, "length"): [rounded(problem, length) for length in lengths],
    }
    if problem.date:
        columns["date"] = [*(sheet.date_cell(plan, trip.leaves) for trip in plan.trips), ""]
    if (tables := timetables(plan)) is not None:
        durations, waits = [times.duration for times in tables], [times.wait for times in tables]
        columns["leaves"] = [*(Time(times.start) for times in tables), ""]
        columns["back"] = [*(Time(times.back) for times in tables), ""]
        columns["duration_min"] = [minutes(seconds) for seconds in (*durations, sum(durations))]
        columns["wait_min"] = [minutes(seconds) for seconds in (*waits, sum(waits))]
        if any(vehicle.breaks for vehicle in model_of(problem).fleet.vehicles):
            breaks = (", ".join(rest_text(clock_of(plan), rest) for rest in times.rests) for times in tables)
            columns["breaks"] = [*breaks, ""]
    if has_several_starts(problem):
        columns["base"] = [*map(str, plan.bases), ""]
    if model_of(problem).rules.has_capacity:
        loads = list(map(load_of, drives_of(plan)))
        columns["load"] = [*loads, math.fsum(loads)]
    if changes := change_summaries(plan):
        columns["change"] = [*(changes.get(name, "") for name in route_names(plan)), ""]
    return columns
