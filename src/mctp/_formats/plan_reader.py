"""Reading the routes of a plan JSON."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from mctp._input.files.text import json_content, require_format
from mctp._model.plan.sketch import Sketch
from mctp._support.arguments import finite_amount
from mctp._support.errors import InputError
from mctp._support.files import as_path
from mctp._support.messages import located, shown
from mctp._support.types import Id

_COST_TOLERANCE = 1e-6


class PlanFile(NamedTuple):
    source: object
    sketch: Sketch  # its times are left out if they are missing, or the routes were edited since
    cost: float | None  # as it states it
    record: dict[str, Any]

    def has_wrong_cost(self, cost: float) -> bool:
        return self.cost is not None and not math.isclose(self.cost, cost, rel_tol=_COST_TOLERANCE)


def read_plan_file(given: Any, name: str = "path") -> PlanFile:
    """From a path, or from what such a file holds."""
    given = given if isinstance(given, Mapping) else as_path(given, name)
    source = "the plan" if isinstance(given, Mapping) else given
    with located(source):
        record = json_content(given)
        require_format(record, "mctp-plan")
        routes, cost = record.get("routes"), record.get("cost")
        if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
            raise InputError('a plan needs "routes": a list of routes that are each a list of ids')
        for number, route in enumerate(routes, start=1):
            for stop in route:
                if type(stop) not in (str, int):
                    raise InputError(f"route {number} lists {shown(stop)}; an id is text or a whole number")
        bases, vehicles = (_per_route(record, key, _is_id, "an id") for key in ("bases", "vehicles"))
        passed = _per_route(record, "passed", lambda own: isinstance(own, list), "a list of positions")
        for number, (route, own) in enumerate(zip(routes, passed or (), strict=False), start=1):
            if not all(type(at) is int and 0 <= at < len(route) for at in own):
                raise InputError(f'"passed" must list positions in route {number}, from 0; not {shown(own)}')
        sketch = Sketch(routes, bases, _times(record.get("times"), routes), vehicles, passed=passed)
        if sketch.times is not None and record.get("version", 1) >= 3:
            sketch = dataclasses.replace(
                sketch,
                departures=_per_route(record, "departures", _is_time, "a time"),
                breaks=_per_route(record, "breaks", _are_times, "a list of times"),
                durations=_per_route(record, "durations", _is_time, "a duration"),
            )
        elif sketch.times is not None:
            sketch = dataclasses.replace(sketch, is_timed_by_routes=True)
        missed = record.get("missed")
        missed = missed if isinstance(missed, list) and all(map(_is_id, missed)) else ()
        sketch = dataclasses.replace(sketch, missed=missed, replanned=_replanned(record.get("replanned")))
        return PlanFile(source, sketch, None if cost is None else finite_amount(cost, "cost"), record)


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


def _replanned(how: Any) -> Any:
    """Only mctp writes it, so a fault in it is not worth naming more closely."""
    if how is None:
        return None
    try:
        earlier = read_plan_file({"version": 3} | how["earlier"]).sketch
        changes = [
            (each["vehicle"], *each["gained"], *each["lost"], int(each["withdrawn"]))
            for each in how["changes"]
        ]
        ids = [
            *how["without"],
            *(how["done"] or ()),
            *(name for name, _ in how["positions"]),
            *chain(*changes),
        ]
        points = [where for _, where in how["positions"] if not _is_id(where)]
        is_whole = all(map(_is_id, ids)) and _is_time(how["now"]) and type(how["spares"]) is int
        if is_whole and all(len(point) == 2 and {*map(type, point)} <= {int, float} for point in points):
            return how | {
                "fleet": how["fleet"],
                "earlier": {key: it for key, it in vars(earlier).items() if key in how["earlier"]},
            }
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError('"replanned" is not as mctp wrote it')


def _is_id(value: object) -> bool:
    return type(value) in (str, int)


def _is_time(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e300


def _are_times(values: object) -> bool:
    return isinstance(values, list) and all(map(_is_time, values))
