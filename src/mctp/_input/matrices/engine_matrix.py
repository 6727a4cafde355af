"""The matrix replies of OSRM, Valhalla, openrouteservice, GraphHopper and Google."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from mctp._formats.problem_reader import matrix_of
from mctp._support.arguments import LARGEST_NUMBER
from mctp._support.errors import InputError
from mctp._support.limits import limit_matrix
from mctp._support.messages import shown
from mctp._support.types import Floats
from mctp._support.units import LENGTH

ELEMENTS = "elements"  # the key under which a reply that is one list is to be put
_HOW_TO_ASK = (
    "ask OSRM with annotations=distance,duration, openrouteservice with both metrics, or GraphHopper with "
    "both out_arrays"
)
_SQUARE = "must be square; ask with the same places as sources and targets"
_MOST_BELOW_ZERO = 10.0  # OSRM's rounding, between two places on one piece of road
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
        field = "duration" if noun == "duration" else "distanceMeters"
        if not any(_at(cell, field) for cell in cells) and len(cells) > 1:
            raise InputError(f'it has no "{field}"; name that in the field mask')
        zeros = {"originIndex": 0, "destinationIndex": 0}  # which the reply may leave out
        cells = [zeros | cell if isinstance(cell, dict) else cell for cell in cells]
        return _square(cells, "the reply", tuple(zeros), lambda cell: _route_value(cell, field))
    if isinstance(rows := reply.get("rows"), list):
        elements = (_at(row, ELEMENTS) for row in rows)
        return [
            [_element_value(cell, noun) for cell in row] if isinstance(row, list) else row for row in elements
        ]
    return _at(body, f"{noun}s") or (_at(body, "times") if noun == "duration" else None)


def _route_value(cell: dict[str, Any], field: str) -> Any:
    """Of Google's Routes API, which leaves out a 0."""
    if cell.get("condition") == "ROUTE_NOT_FOUND":
        return None
    if _at(cell, "status", "code"):
        return _at(cell, "status", "message") or "an error"
    value = cell.get(field, 0)
    return float(value[:-1]) if isinstance(value, str) and _SECONDS.fullmatch(value) else value


def _element_value(cell: Any, noun: str) -> Any:
    """Of Google's Distance Matrix API. A place that was not found is no mere missing arc."""
    if (status := _at(cell, "status") or "OK") != "OK":
        return None if status == "ZERO_RESULTS" else status
    in_traffic = _at(cell, f"{noun}_in_traffic", "value")
    value = _at(cell, noun, "value") if in_traffic is None else in_traffic
    return cell if value is None else value


def source_points(reply: dict[str, Any]) -> Floats | None:
    """The (lat, lon) from which each row was measured, if the reply says."""
    sources = reply.get("sources")
    try:
        if sources and isinstance(sources[0], list):
            (sources,) = sources
        points = [
            each["location"][1::-1] if "location" in each else (each["lat"], each["lon"])
            for each in sources or ()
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
