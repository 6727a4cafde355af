"""Reading the routes of a plan JSON, or of a route sheet."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from mctp._formats.histories import history_from
from mctp._formats.versions import TIMETABLES_SINCE, checked_version
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.model import Model
from mctp._support.arguments import finite_amount
from mctp._support.errors import InputError
from mctp._support.files import as_path
from mctp._support.messages import located, shown
from mctp._support.text import json_content
from mctp._support.types import Id

_COST_TOLERANCE = 1e-6
_SHEET = re.compile(r".*\.(?:csv|tsv|(?:xlsx|xlsm|xls|ods)(?:#.*)?)", re.IGNORECASE | re.DOTALL)
_HAND_OUTS = (".geojson", ".gpx", ".kml", ".gpkg", ".html", ".png", ".svg", ".pdf", ".sol")


class PlanFile(NamedTuple):
    source: object
    sketch: Sketch  # its times are left out if they are missing, or the routes were edited since
    cost: float | None  # as it states it
    record: dict[str, Any]

    def read_in(self, model: Model) -> "PlanFile":
        return self._replace(sketch=self.sketch.read_in(model))

    def has_wrong_cost(self, cost: float) -> bool:
        return self.cost is not None and not math.isclose(self.cost, cost, rel_tol=_COST_TOLERANCE)


def read_plan_file(given: Any, name: str = "path") -> PlanFile:
    """From a path, or from what such a file holds."""
    given = given if isinstance(given, Mapping) else as_path(given, name)
    source = "the plan" if isinstance(given, Mapping) else given
    with located(source):
        if isinstance(given, Path) and given.suffix.lower() != ".json" and _SHEET.fullmatch(given.name):
            from mctp._input.sheets.routes import RouteSheet

            return PlanFile(source, Sketch((), source=source, sheet=RouteSheet.read(given)), None, {})
        if isinstance(given, Path) and given.suffix.lower() in _HAND_OUTS:
            raise InputError(
                "this is a hand-out, which cannot be read back; give the plan's .json file or its route sheet"
            )
        record = json_content(given)
        sketch, cost = dataclasses.replace(sketch_from(record), source=source), record.get("cost")
        return PlanFile(source, sketch, None if cost is None else finite_amount(cost, "cost"), record)


def sketch_from(record: dict[str, Any]) -> Sketch:
    version, routes = checked_version(record, "mctp-plan", unstated=1), record.get("routes")
    if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
        raise InputError('a plan needs "routes": a list of routes that are each a list of ids')
    for number, route in enumerate(routes, start=1):
        for stop in route:
            if not _is_id(stop):
                raise InputError(f"route {number} lists {shown(stop)}; an id is text or a whole number")
    bases, vehicles = (_per_route(record, key, _is_id, "an id") for key in ("bases", "vehicles"))
    passed = _per_route(record, "passed", lambda own: isinstance(own, list), "a list of positions")
    for number, (route, own) in enumerate(zip(routes, passed or (), strict=False), start=1):
        if not all(type(at) is int and 0 <= at < len(route) for at in own):
            raise InputError(f'"passed" must list positions in route {number}, from 0; not {shown(own)}')
    missed, how = record.get("missed"), record.get("replanned")
    sketch = Sketch(
        routes,
        bases,
        _times(record.get("times"), routes),
        vehicles,
        passed=passed,
        missed=missed if isinstance(missed, list) and all(map(_is_id, missed)) else (),
        history=None if how is None else history_from(how, missed is not None, sketch_from),
    )
    if sketch.times is None or version < TIMETABLES_SINCE:
        return sketch
    return dataclasses.replace(
        sketch,
        departures=_per_route(record, "departures", _is_time, "a time"),
        breaks=_per_route(record, "breaks", _are_times, "a list of times"),
        durations=_per_route(record, "durations", _is_time, "a duration"),
        is_timetable=True,
    )


def _times(times: object, routes: list[list[Id]]) -> list[list[float]] | None:
    if not isinstance(times, list) or not all(isinstance(route, list) for route in times):
        return None
    if list(map(len, times)) != list(map(len, routes)):
        return None
    return times if all(map(_are_times, times)) else None


def _per_route(record: dict[str, Any], key: str, is_right: Callable[[Any], bool], expected: str) -> Any:
    values = record.get(key)
    if values is None or (
        isinstance(values, list) and len(values) == len(record["routes"]) and all(map(is_right, values))
    ):
        return values
    raise InputError(f'"{key}" must be a list with {expected} for each route, not {shown(values)}')


def _is_id(value: object) -> bool:
    return type(value) in (str, int)


def _is_time(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e300


def _are_times(values: object) -> bool:
    return isinstance(values, list) and all(map(_is_time, values))
