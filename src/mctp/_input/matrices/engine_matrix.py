"""The matrix replies of OSRM, Valhalla and openrouteservice."""

from typing import Any

import numpy as np

from mctp._input.records.problem_json import matrix_of
from mctp._support.errors import InputError
from mctp._support.limits import limit_matrix
from mctp._support.messages import shown
from mctp._support.types import Floats
from mctp._support.units import LENGTH

_HOW_TO_ASK = "ask OSRM with annotations=distance,duration, or openrouteservice with both metrics"


def engine_matrix(reply: dict[str, Any], noun: str) -> Floats:
    """In metres for the noun "distance", and in seconds for "duration"."""
    if reply.get("code", "Ok") != "Ok" or reply.get("error"):
        cause = reply.get("message") or reply.get("error") or reply.get("code")
        raise InputError(f"the routing engine replied with an error: {cause!s:.200}")
    key, body = f"{noun}s", reply.get("sources_to_targets", reply)
    rows = (
        _valhalla_rows(body, "time" if noun == "duration" else noun)
        if isinstance(body, list)
        else _at(body, key)
    )
    if rows is None:
        raise InputError(f'it has no "{key}"; {_HOW_TO_ASK}')
    matrix = matrix_of(rows, key)
    if noun == "duration":
        return matrix
    unit = reply.get("units") or _at(reply, "metadata", "query", "units") or ("m" if body is reply else "km")
    if not isinstance(unit, str) or not (metres := LENGTH.unit(unit.lower())):
        raise InputError(f"its unit is {shown(unit)}, which is no known length")
    return matrix * metres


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


def _valhalla_rows(rows: list[Any], key: str) -> list[list[Any]]:
    cells = [cell for row in rows for cell in (row if isinstance(row, list) else [row])]
    limit_matrix(size := round(len(cells) ** 0.5))
    matrix: list[list[Any]] = [[None] * size for _ in range(size)]
    if size * size != len(cells) or not all(isinstance(cell, dict) for cell in cells):
        raise InputError("sources_to_targets must be square; ask with the same places as sources and targets")
    for index, cell in enumerate(cells):
        origin, target = cell.get("from_index", index // size), cell.get("to_index", index % size)
        if not all(type(at) is int and 0 <= at < size for at in (origin, target)):
            raise InputError(
                "sources_to_targets must be square; ask with the same places as sources and targets"
            )
        matrix[origin][target] = cell.get(key)
    return matrix
