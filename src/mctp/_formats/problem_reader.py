"""Reading the problem JSON. It is read a column at a time, which is several times quicker than by place."""

from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._input.draft import ROLE_OF_WORD, Demand, Draft
from mctp._input.files.text import require_format
from mctp._model.fields.windows import checked_hours, checked_visits
from mctp._model.problem.amendment import (
    demand_column,
    is_passing,
    load,
    needs_column,
    number_column,
    priority,
    priority_column,
    quota_column,
    stay_column,
    tuple_column,
    window_columns,
)
from mctp._model.problem.places import ROLE_WORDS, Role
from mctp._model.problem.roster import phrases
from mctp._model.problem.rules import RULE_NAMES, Rules
from mctp._support.arguments import finite_amount, whole_number
from mctp._support.errors import InputError, listing
from mctp._support.limits import limit_matrix, limit_places
from mctp._support.messages import shown, warn
from mctp._support.types import Floats, Id
from mctp._support.units import DURATION, moment

METRICS = ("euclidean", "rounded", "ceiling", "haversine", "matrix")
NO_RULES = Rules(vehicles=None, balance=None)
_KEYS = {
    "format",
    "version",
    "name",
    "metric",
    "radius",
    "places",
    "distances",
    "durations",
    "skipped",
    *RULE_NAMES,
}
_NULL = type(None)

_Record = dict[str, Any]


def draft_from_json(record: _Record, source: object, demand: Demand) -> Draft:
    require_format(record, "mctp-problem")
    places, metric, name = record.get("places"), record.get("metric"), record.get("name")
    if not isinstance(places, list) or not places or set(map(type, places)) != {dict}:
        raise InputError('a problem needs "places": a list with an object for each place')
    limit_places(len(places))
    if metric not in METRICS:
        raise InputError(f"metric must be one of {listing(METRICS)}, not {shown(metric)}")
    if not isinstance(name, str | None):
        raise InputError(f"name must be text, not {shown(name)}")
    if unknown := [key for key in record if key not in _KEYS]:
        warn(f"{source}: ignoring {listing(unknown)}; the rules are {', '.join(RULE_NAMES)}")
    rules = NO_RULES.changed({rule: record[rule] for rule in RULE_NAMES if record.get(rule) is not None})
    fields = _identities(places) | _coordinates(places, metric)
    fields |= _sites(places, fields["ids"], fields["roles"] == Role.WATCHED, record.get("radius"))
    if metric == "matrix":
        fields["distances"] = matrix_of(record.get("distances"), "distances")
    elif record.get("distances") is not None:
        raise InputError(f"it has distances, so its metric must be 'matrix', not {metric!r}")
    if record.get("durations") is not None:
        fields["durations"] = matrix_of(record["durations"], "durations")
    if demand.times or rules.clock_names or "durations" in fields:
        fields |= _times(places)
    fields |= _rounds(record, source, has_clock="opens" in fields)
    if demand.priorities or rules.partial:
        fields |= _priorities(places, fields["roles"])
    if demand.loads or rules.has_capacity:
        fields |= demand_column(_converted(places, "demand", {int, float}, "a number", load))
    if demand.needs or rules.fleet:
        fields |= needs_column(_converted(places, "needs", {list, str}, "a list of skills", phrases))
    if not rules.fleet and (quotas := _quotas(places, fields["roles"])):
        fields["quotas"] = quotas[0]
        rules = rules.changed({"vehicles": rules.vehicles or quotas[1]})
    return Draft(fields | {"metric": metric}, rules, name, tuple(_id_list(record.get("skipped"), "skipped")))


def _column(places: list[_Record], key: str, types: set[type], expected: str) -> list[Any]:
    values = list(map(dict.get, places, repeat(key)))
    if not set(map(type, values)) <= types:
        row = next(row for row, value in enumerate(values) if type(value) not in types)
        found = "is missing" if values[row] is None else f"must be {expected}, not {shown(values[row])}"
        raise InputError(f"{_where(places, row)}: {key} {found}")
    return values


def _where(places: list[_Record], row: int) -> str:
    return f"places[{row}]" + (f" (id {shown(places[row]['id'])})" if "id" in places[row] else "")


def _floats(values: list[Any], name: str) -> Floats:
    """Null becomes NaN."""
    try:
        return np.array(values, dtype=np.float64)
    except OverflowError:
        raise InputError(f"{name} holds a number that is too large") from None


def _identities(places: list[_Record]) -> _Record:
    ids = _column(places, "id", {str, int}, "text or a whole number")
    names = _column(places, "name", {str, _NULL}, "text")
    roles = [ROLE_OF_WORD.get(word, -1) for word in _column(places, "role", {str}, "text")]
    if -1 in roles:
        row = roles.index(-1)
        raise InputError(
            f"{_where(places, row)}: unknown role {shown(places[row]['role'])}; use {', '.join(ROLE_WORDS)}"
        )
    return {
        "ids": tuple(ids),
        "names": tuple(name or None for name in names) if any(names) else None,
        "roles": np.array(roles, dtype=np.int8),
    }


def _coordinates(places: list[_Record], metric: str) -> _Record:
    geographic = metric == "haversine"
    if metric == "matrix":
        # They serve only for drawing and sweeping here, which need them for every place.
        geographic = all(place.get("lat") is not None for place in places)
        if not geographic and not all(place.get("x") is not None for place in places):
            return {}
    keys = ("lat", "lon") if geographic else ("x", "y")
    columns = [_floats(_column(places, key, {int, float}, "a number"), key) for key in keys]
    return {"coordinates": np.column_stack(columns), "geographic": geographic}


def _sites(
    places: list[_Record], ids: tuple[Id, ...], is_watched: NDArray[np.bool_], radius: object
) -> _Record:
    radii = _floats(_column(places, "radius", {int, float, _NULL}, "a number"), "radius")
    radii[~is_watched] = np.nan
    lists = _column(places, "covered_by", {list, _NULL}, "a list of ids")
    listed = [row for row, coverers in enumerate(lists) if coverers is not None]
    row_of = {place: row for row, place in enumerate(ids)} if listed else {}
    covered_by = {}
    for row in listed:
        if not is_watched[row]:
            raise InputError(f"{_where(places, row)}: only a watched place can have covered_by")
        coverers = _id_list(lists[row], f"{_where(places, row)}: covered_by")
        if unknown := [place for place in coverers if place not in row_of]:
            raise InputError(f"{_where(places, row)}: covered_by lists the unknown id {shown(unknown[0])}")
        covered_by[row] = tuple(row_of[place] for place in coverers)
    return {
        "radius": None if radius is None else finite_amount(radius, "radius"),
        "radii": None if np.isnan(radii).all() else radii,
        "covered_by": covered_by,
    }


def _converted(
    places: list[_Record], key: str, types: set[type], expected: str, convert: Callable[[Any, str], Any]
) -> list[Any]:
    return [
        None if value is None else convert(value, f"{_where(places, row)}: {key}")
        for row, value in enumerate(_column(places, key, {*types, _NULL}, expected))
    ]


def _times(places: list[_Record]) -> _Record:
    def column(key: str, convert: Callable[[Any, str], Any]) -> list[Any]:
        return _converted(places, key, {int, float, str}, "a number of seconds", convert)

    return stay_column(column("stop_time", DURATION.of)) | window_columns(
        column("opens", moment), column("closes", moment)
    )


def _rounds(record: _Record, source: object, *, has_clock: bool) -> _Record:
    """These keys meant nothing before version 3."""
    places, fields = record["places"], {}
    used = [key for key in ("hours", "visits", "apart", "watch") if any(map(dict.get, places, repeat(key)))]
    if record.get("version", 3) < 3:
        if used:
            warn(f'{source}: ignoring the places\' {listing(used)}, which count only with "version": 3')
        return {}
    if "watch" in used:
        fields["passing"] = number_column(_converted(places, "watch", {str}, "'stop' or 'pass'", is_passing))
    if has_clock and used:
        fields["hours"] = tuple_column(
            _converted(places, "hours", {list, str}, "a list of windows", checked_hours)
        )
        fields["visits"] = number_column(
            _converted(places, "visits", {int, float}, "a number", checked_visits)
        )
        fields["apart"] = number_column(
            _converted(places, "apart", {int, float, str}, "seconds", DURATION.of)
        )
    elif timed := [key for key in used if key != "watch"]:
        warn(
            f"{source}: ignoring the places' {listing(timed)}, which count only with a clock, such as a speed"
        )
    return fields


def _priorities(places: list[_Record], roles: NDArray[np.int8]) -> _Record:
    values: list[float | None] = [None] * len(places)
    for row in np.flatnonzero(np.isin(roles, (Role.REQUIRED, Role.WATCHED))).tolist():
        if (value := places[row].get("priority")) is not None:
            values[row] = priority(value, f"{_where(places, row)}: priority")
    return priority_column(values)


def _quotas(places: list[_Record], roles: NDArray[np.int8]) -> tuple[Floats | None, int] | None:
    bases = np.flatnonzero(roles == Role.BASE).tolist()
    counts = {
        row: whole_number(places[row]["vehicles"], f"{_where(places, row)}: vehicles", least=0)
        for row in (bases if len(bases) > 1 else ())
        if places[row].get("vehicles") is not None
    }
    return (quota_column(len(places), counts), sum(counts.values()) or 1) if counts else None


def _id_list(values: object, name: str) -> list[Id]:
    if values is None:
        return []
    if not isinstance(values, list) or not set(map(type, values)) <= {str, int}:
        raise InputError(f"{name} must be a list of ids, not {shown(values)}")
    return values


def matrix_of(rows: object, key: str) -> Floats:
    if not isinstance(rows, list) or not rows:
        cause = "the metric 'matrix' needs" if key == "distances" else "it needs"
        raise InputError(f'{cause} "{key}": a list of rows of numbers')
    limit_matrix(len(rows))
    for number, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(f"{key}[{number}] must be a list of {len(rows)} numbers, one for each row")
        if not set(map(type, row)) <= {int, float, _NULL}:
            column = next(at for at, cell in enumerate(row) if type(cell) not in (int, float, _NULL))
            raise InputError(
                f"{key}[{number}][{column}] must be a number, or null for a missing arc; not "
                f"{shown(row[column])}"
            )
    try:
        matrix = np.array(rows, dtype=np.float64)
    except OverflowError:
        cells = ((a, b) for a, row in enumerate(rows) for b, cell in enumerate(row) if abs(cell or 0) > 1e308)
        raise InputError("{}[{}][{}] is a number that is too large".format(key, *next(cells))) from None
    matrix[np.isnan(matrix)] = np.inf
    return matrix
