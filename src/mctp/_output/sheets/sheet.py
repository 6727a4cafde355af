"""The route sheet's table, and its CSV form."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import BinaryIO, TypeAlias

from mctp._model.fields.field import ROLE_WORDS
from mctp._model.plan.plan import Plan, history_of, missed_rows
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._output.itinerary import Call, Itinerary, itineraries, pass_texts, rest_text
from mctp._output.one_route import OneRoute
from mctp._output.wording.captions import (
    clock_of,
    given_name,
    idle_note,
    missed_visits,
    moment_of,
    name_or_id,
    storable,
)
from mctp._output.wording.steps import step_texts
from mctp._support.spreadsheets import csv_bytes, csv_text
from mctp._support.units import clock_text


class Time(float):
    """A cell that holds seconds from the midnight before the shift."""


Cell: TypeAlias = str | int | float | datetime.date

# Not a comma or a semicolon, at which some spreadsheet would split the cell.
BETWEEN_ITEMS = " | "
_TEXTS_OF_PLACES = {"id", "name", "role", "watched_ids", "watched_names", "base"}
TEXT_COLUMNS = _TEXTS_OF_PLACES | {
    "directions",
    "break",
    "change",
    "passes",
    "visit",
    "passed_ids",
    "passed_at",
}


def with_unit(problem: Problem, column: str) -> str:
    return f"{column}_m" if model_of(problem).travel.in_metres else column


def rounded(problem: Problem, length: float) -> float:
    return round(length, 1) if model_of(problem).travel.in_metres else float(f"{length:.12g}")


def sheet_header(plan: Plan) -> list[str]:
    problem, places = plan.problem, model_of(plan.problem).places
    position = [] if places.coordinates is None else ["lat", "lon"] if places.geographic else ["x", "y"]
    distances = [with_unit(problem, "leg"), with_unit(problem, "running")]
    header = ["route", "stop", "id", "name", "role", *position, *distances, "watched_ids", "watched_names"]
    if problem.date:
        header.append("date")
    if model_of(problem).has_clock:
        header += ["arrives", "wait_min", "begins", "leaves"]
    return header + list(_later_columns(plan))


def minutes(seconds: float) -> float:
    return round(seconds / 60, 1)


def date_cell(plan: Plan, seconds: float | None) -> datetime.date:
    return moment_of(plan, seconds or 0).date()


def _later_columns(
    plan: Plan, between_steps: str = BETWEEN_ITEMS
) -> dict[str, Callable[[Call, Itinerary], Cell]]:
    """Those that only some problems have."""
    problem, model, clock = plan.problem, model_of(plan.problem), clock_of(plan)

    def breaks(call: Call, route: Itinerary) -> Cell:
        return BETWEEN_ITEMS.join(rest_text(clock, rest) for rest in (call.times.rests if call.times else ()))

    def demand(call: Call, route: Itinerary) -> Cell:
        return model.places.loads.item(call.row) if 0 < call.stop <= len(route.stops) else ""

    def passed_ids(call: Call, route: Itinerary) -> Cell:
        return BETWEEN_ITEMS.join(str(stop.id) for stop in call.passed)

    def passed_at(call: Call, route: Itinerary) -> Cell:
        return BETWEEN_ITEMS.join(clock_text(stop.begins or 0, exact=True) for stop in call.passed)

    columns: dict[str, tuple[object, Callable[[Call, Itinerary], Cell]]] = {
        "break": (any(vehicle.breaks for vehicle in model.fleet.vehicles), breaks),
        "demand": (model.rules.has_capacity, demand),
        "passes": (model.has_passing, lambda call, _: BETWEEN_ITEMS.join(pass_texts(model, clock, call))),
        "visit": (problem.partial and model.hours.slots, lambda *_: ""),
        "change": (history_of(plan), lambda call, _: call.change),
        "base": (len(model.places.bases) > 1, lambda _, route: str(problem.ids[route.start.row])),
        "directions": (model.travel.on_streets, lambda call, _: between_steps.join(step_texts(call.steps))),
        # `passes` is for a driver. These are what it takes to read the sheet back.
        "passed_ids": (model.has_passing, passed_ids),
        "passed_at": (model.has_passing and model.has_clock, passed_at),
    }
    return {name: cell for name, (is_used, cell) in columns.items() if is_used}


def _time_cells(call: Call) -> list[Cell]:
    times = call.times
    return [Time(times.arrives), minutes(times.wait), Time(times.begins), Time(times.leaves)] if times else []


def sheet_routes(plan: Plan, routes: list[Itinerary], between_steps: str) -> Iterator[list[list[Cell]]]:
    """The rows of each."""
    problem, places = plan.problem, model_of(plan.problem).places
    later, is_dated = _later_columns(plan, between_steps).values(), problem.date is not None
    if isinstance(plan, OneRoute) and not routes:
        yield [[plan.vehicle, *(idle_note(plan) * (name == "change") for name in sheet_header(plan)[1:])]]
    for route in routes:
        yield [
            [
                call.route,
                call.stop,
                *place_cells(places, call.row),
                rounded(problem, call.leg),
                rounded(problem, call.running),
                BETWEEN_ITEMS.join(str(places.ids[site]) for site in call.sites),
                BETWEEN_ITEMS.join(name_or_id(places, site) for site in call.sites) if places.names else "",
                *([date_cell(plan, call.times.begins if call.times else None)] if is_dated else ()),
                *_time_cells(call),
                *(cell(call, route) for cell in later),
            ]
            for call in route.calls
        ]


def write_csv(plan: Plan, file: BinaryIO) -> None:
    _write_rows([sheet_header(plan), *all_rows(plan)], file)


def write_days_csv(plans: Sequence[Plan], file: BinaryIO) -> None:
    rows = ([day, *row] for day, plan in enumerate(plans, start=1) for row in all_rows(plan))
    _write_rows([["day", *sheet_header(plans[0])], *rows], file)


def place_cells(places: Places, row: int) -> list[Cell]:
    position = [] if places.coordinates is None else places.coordinates[row].tolist()
    return [
        str(places.ids[row]),
        given_name(places, row) or "",
        ROLE_WORDS[places.roles.item(row)],
        *position,
    ]


def all_rows(plan: Plan) -> Iterator[list[Cell]]:
    """What is missed comes last, as a route of that name."""
    yield from chain.from_iterable(sheet_routes(plan, itineraries(plan, with_directions=True), BETWEEN_ITEMS))
    places, header = model_of(plan.problem).places, sheet_header(plan)
    for row, note in zip(missed_rows(plan), missed_visits(plan), strict=True):
        cells = ["missed", "", *place_cells(places, row)]
        yield [*cells, *(note * (name == "visit") for name in header[len(cells) :])]


def _write_rows(rows: Iterable[Sequence[Cell]], file: BinaryIO) -> None:
    texts = (
        [clock_text(cell, exact=True) if isinstance(cell, Time) else cell for cell in row] for row in rows
    )
    file.write(csv_bytes(storable(csv_text(texts))))
