"""Reading the routes of a plan JSON."""

from typing import NamedTuple

from mctp._input.files.text import parse_json, read_text, require_format
from mctp._support.arguments import finite_amount
from mctp._support.errors import InputError
from mctp._support.files import as_path
from mctp._support.messages import located, shown
from mctp._support.types import Id, PathLike


class PlanFile(NamedTuple):
    routes: list[list[Id]]
    cost: float | None  # as it states it
    bases: list[Id] | None
    times: list[list[float]] | None  # unless they are missing, or the routes were edited since


def read_plan(path: PathLike) -> PlanFile:
    file = as_path(path)
    with located(file):
        record = parse_json(read_text(file))
        require_format(record, "mctp-plan")
        routes, cost = record.get("routes"), record.get("cost")
        if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
            raise InputError('a plan needs "routes": a list of routes that are each a list of ids')
        for number, route in enumerate(routes, start=1):
            for stop in route:
                if type(stop) not in (str, int):
                    raise InputError(f"route {number} lists {shown(stop)}; an id is text or a whole number")
        bases = record.get("bases")
        if bases is not None and not (
            isinstance(bases, list) and len(bases) == len(routes) and set(map(type, bases)) <= {str, int}
        ):
            raise InputError(f'"bases" must be a list with an id for each route, not {shown(bases)}')
        return PlanFile(
            routes,
            None if cost is None else finite_amount(cost, "cost"),
            bases,
            _times(record.get("times"), routes),
        )


def _times(times: object, routes: list[list[Id]]) -> list[list[float]] | None:
    if not isinstance(times, list) or not all(isinstance(route, list) for route in times):
        return None
    if list(map(len, times)) != list(map(len, routes)):
        return None
    numbers = all(type(time) in (int, float) and 0 <= time < 1e300 for route in times for time in route)
    return times if numbers else None
