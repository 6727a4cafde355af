"""Reading the routes of a plan JSON."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from mctp._input.files.text import json_content, require_format
from mctp._model.sketch import Sketch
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
        bases = record.get("bases")
        if bases is not None and not (
            isinstance(bases, list) and len(bases) == len(routes) and set(map(type, bases)) <= {str, int}
        ):
            raise InputError(f'"bases" must be a list with an id for each route, not {shown(bases)}')
        sketch = Sketch(routes, bases, _times(record.get("times"), routes))
        return PlanFile(source, sketch, None if cost is None else finite_amount(cost, "cost"), record)


def _times(times: object, routes: list[list[Id]]) -> list[list[float]] | None:
    if not isinstance(times, list) or not all(isinstance(route, list) for route in times):
        return None
    if list(map(len, times)) != list(map(len, routes)):
        return None
    numbers = all(type(time) in (int, float) and 0 <= time < 1e300 for route in times for time in route)
    return times if numbers else None
