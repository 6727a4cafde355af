"""The matrix replies of OSRM, Valhalla, openrouteservice, GraphHopper and Google."""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from mctp._formats.problem_reader import matrix_of
from mctp._support.arguments import LARGEST_NUMBER
from mctp._support.errors import InputError
from mctp._support.limits import limit_matrix
from mctp._support.messages import shown, warn
from mctp._support.types import Floats
from mctp._support.units import LENGTH

ELEMENTS = "elements"  # the key under which a reply that is one list is to be put
_HOW_TO_ASK = (
    "ask OSRM with annotations=distance,duration, openrouteservice with both metrics, or GraphHopper with "
    "both out_arrays"
)
_SQUARE = "must be square; ask with the same places as sources and targets"
_MOST_BELOW_ZERO = 10.0  # OSRM's rounding, between two places on one piece of road
# Google's Python client writes its own names for the fields, and numbers for the conditions.
_CAMEL_CASE = {
    "origin_index": "originIndex",
    "destination_index": "destinationIndex",
    "distance_meters": "distanceMeters",
    "static_duration": "staticDuration",
}
_ROUTE_EXISTS, _ROUTE_NOT_FOUND = ("ROUTE_EXISTS", 1), ("ROUTE_NOT_FOUND", 2)
_SIGNS_OF_A_ROUTE = ("distanceMeters", "duration", "staticDuration")
_SECONDS = re.compile(r"\d{1,12}(\.\d+)?s")


def engine_matrix(reply: dict[str, Any], noun: str) -> Floats:
    """In metres for the noun "distance", and in seconds for "duration"."""
    _refuse_error(reply)
    key = f"{noun}s"
    if (rows := _rows(reply, noun)) is None:
        raise InputError(f'it has no "{key}"; {_HOW_TO_ASK}')
    matrix = matrix_of(rows, key)
    matrix[(matrix < 0) & (matrix > -_MOST_BELOW_ZERO) & (matrix != -1)] = 0  # -1 may stand for no route
    for origin, target in np.argwhere((matrix < 0) | ((matrix > LARGEST_NUMBER) & (matrix < np.inf)))[:1]:
        raise InputError(
            f"{key}[{origin}][{target}] is {matrix[origin, target]:g}; each {noun} must be from 0 to "
            f"{LARGEST_NUMBER:g}, or null for a missing arc"
        )
    if noun == "duration":
        return matrix
    usual = "km" if "sources_to_targets" in reply else "m"
    unit = reply.get("units") or _at(reply, "metadata", "query", "units") or usual
    if not isinstance(unit, str) or not (metres := LENGTH.unit(unit.lower())):
        raise InputError(f"its unit is {shown(unit)}, which is no known length")
    return matrix * metres


def _refuse_error(reply: dict[str, Any]) -> None:
    listed = reply.get(ELEMENTS)
    error = reply.get("error") or (isinstance(listed, list) and listed and _at(listed[0], "error"))
    status = reply.get("status", "OK") if "rows" in reply else "OK"
    is_only_a_message = "message" in reply and reply.keys() <= {"message", "hints", "status"}
    if error or reply.get("code", "Ok") != "Ok" or status != "OK" or is_only_a_message:
        messages = reply.get("message"), reply.get("error_message"), _at(error, "message")
        cause = next(filter(None, (*messages, error, reply.get("code"))), status)
        raise InputError(f"the routing engine replied with an error: {cause!s:.200}")


def _rows(reply: dict[str, Any], noun: str) -> Any:
    body = reply.get("sources_to_targets", reply.get("solution", reply))
    if isinstance(body, list):
        name = "time" if noun == "duration" else noun
        cells = [cell for row in body for cell in (row if isinstance(row, list) else [row])]
        return _square(cells, "sources_to_targets", ("from_index", "to_index"), lambda cell: cell.get(name))
    if isinstance(cells := _at(reply, ELEMENTS), list):
        return _routes_rows(cells, "duration" if noun == "duration" else "distanceMeters")
    if isinstance(rows := reply.get("rows"), list):
        elements = (_at(row, ELEMENTS) for row in rows)
        return [
            [_element_value(cell, noun) for cell in row] if isinstance(row, list) else row for row in elements
        ]
    return _at(body, f"{noun}s") or (_at(body, "times") if noun == "duration" else None)


def _routes_rows(cells: list[Any], field: str) -> list[list[Any]]:
    """Of Google's Routes API. It leaves out a 0, but for the "0s" of a route that exists."""
    zeros = {"originIndex": 0, "destinationIndex": 0}
    if cells and isinstance(cells[-1], dict) and cells[-1].keys() & _CAMEL_CASE:
        cells = [_renamed(cell) if isinstance(cell, dict) else cell for cell in cells]
    if not any(_at(cell, field) for cell in cells) and len(cells) > 1:
        raise InputError(f'it has no "{field}"; name that in the field mask')
    cells = [zeros | cell if isinstance(cell, dict) else cell for cell in cells]
    rows = _square(cells, "the reply", tuple(zeros), lambda cell: _route_value(cell, field))
    if not any(cell.get("condition") or cell.get("duration") for cell in cells):
        gaps = ((k, at) for k, row in enumerate(rows) for at, value in enumerate(row) if value is None)
        for origin, target in islice((pair for pair in gaps if pair[0] != pair[1]), 1):
            warn(
                f"the reply has no distance from {origin} to {target}, which may mean 0 m or no route; "
                'taking each such cell for no route. Name "condition" in the field mask'
            )
    return rows


def _renamed(cell: dict[str, Any]) -> dict[str, Any]:
    return {_CAMEL_CASE.get(key, key): value for key, value in cell.items()}


def _route_value(cell: dict[str, Any], field: str) -> Any:
    if (condition := cell.get("condition")) in _ROUTE_NOT_FOUND:
        return None
    if _at(cell, "status", "code"):
        return _at(cell, "status", "message") or "an error"
    if condition not in _ROUTE_EXISTS and not any(map(cell.get, _SIGNS_OF_A_ROUTE)):
        return None
    value = cell.get(field, 0)
    return float(value[:-1]) if isinstance(value, str) and _SECONDS.fullmatch(value) else value


def _element_value(cell: Any, noun: str) -> Any:
    """Of Google's Distance Matrix API. A place that was not found is no mere missing arc."""
    if (status := _at(cell, "status") or "OK") != "OK":
        return None if status == "ZERO_RESULTS" else status
    in_traffic = _at(cell, f"{noun}_in_traffic", "value")
    value = _at(cell, noun, "value") if in_traffic is None else in_traffic
    return cell if value is None else value


def measured_points(reply: dict[str, Any], *keys: str) -> Floats | None:
    """The (lat, lon) of each source or each target, if the reply has them under one of the keys."""
    listed = next(filter(None, map(reply.get, keys)), None)
    try:
        if listed and isinstance(listed[0], list):
            (listed,) = listed
        points = [
            each["location"][1::-1] if "location" in each else (each["lat"], each["lon"])
            for each in listed or ()
        ]
        return np.array(points, dtype=np.float64).reshape(len(points), 2)
    except (TypeError, ValueError, LookupError, OverflowError):
        return None


def _at(record: Any, *keys: str) -> Any:
    for key in keys:
        record = record.get(key) if isinstance(record, dict) else None
    return record


def _square(
    cells: list[Any], name: str, index_keys: tuple[str, ...], value: Callable[[dict[str, Any]], Any]
) -> list[list[Any]]:
    """From cells in any order, if they state their indices."""
    limit_matrix(size := round(len(cells) ** 0.5))
    if size * size != len(cells):
        raise InputError(f"{name} has {len(cells):,} cells, but {_SQUARE}")
    matrix: list[list[Any]] = [[None] * size for _ in range(size)]
    seen = set()
    for index, cell in enumerate(cells):
        if not isinstance(cell, dict):
            raise InputError(f"cell {index} of {name} must be an object, not {shown(cell)}")
        pair: tuple[Any, ...] = tuple(map(cell.get, index_keys, divmod(index, size)))
        origin, target = pair
        if not all(type(at) is int and 0 <= at < size for at in pair) or pair in seen:
            raise InputError(
                f"cell {index} of {name} is from {shown(origin)} to {shown(target)}, but it {_SQUARE}"
            )
        seen.add(pair)
        matrix[origin][target] = value(cell)
    return matrix
