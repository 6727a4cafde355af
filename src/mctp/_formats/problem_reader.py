"""Reading the problem JSON. It is read a column at a time, which is several times quicker than by place."""

from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._formats.versions import LATEST_VERSION, SINCE, checked_version, refuse_unserved
from mctp._model.fields.field import ROLE_OF_WORD, ROLE_WORDS, STOPS, Field, Role, Switch
from mctp._model.fields.place_fields import PLACE_FIELDS, as_columns, warn_of_rows_without_a_stop
from mctp._model.fields.rules import RULE_FIELDS, Rules
from mctp._model.problem.draft import Draft, Wanted
from mctp._support.arguments import finite_amount
from mctp._support.calendar import reading_times_by
from mctp._support.clock import reading_digits
from mctp._support.errors import InputError, about, listing, nearest_word, reworded
from mctp._support.limits import limit_matrix, limit_places
from mctp._support.messages import shown, warn
from mctp._support.types import Floats, Id

METRICS = ("euclidean", "rounded", "ceiling", "haversine", "matrix")
NO_RULES = Rules(vehicles=None, balance=None)
_KEYS = {"format", "version", "name", "metric", "radius", "places", "distances", "durations", "skipped"}
_PLACE_KEYS = {"id", "name", "role", "x", "y", "lat", "lon", "radius", "covered_by", *PLACE_FIELDS}
# The other keys of a place are read under their rule, whatever the version.
_ONLY_IN_THEIR_VERSION = ("hours", "visits", "apart", "watch")
_NULL = type(None)

_Record = dict[str, Any]


def draft_from_json(record: _Record, source: object, wanted: Wanted) -> Draft:
    version = checked_version(record, "mctp-problem", unstated=LATEST_VERSION)
    places, metric, name = record.get("places"), record.get("metric"), record.get("name")
    if not isinstance(places, list) or not places or set(map(type, places)) != {dict}:
        raise InputError('a problem needs "places": a list with an object for each place', rule="places")
    limit_places(len(places))
    if metric not in METRICS:
        raise InputError(f"metric must be one of {listing(METRICS)}, not {shown(metric)}", rule="metric")
    if not isinstance(name, str | None):
        raise InputError(f"name must be text, not {shown(name)}", rule="name")
    if record.get("version") == LATEST_VERSION:
        refuse_unserved(chain(record, *places))
    if unknown := [key for key in record if key not in _KEYS and key not in RULE_FIELDS]:
        warn(f"{source}: ignoring {listing(unknown)}; the rules are {', '.join(RULE_FIELDS)}")
    rules = NO_RULES.changed({rule: record[rule] for rule in RULE_FIELDS if record.get(rule) is not None})
    fields = _identities(places) | _coordinates(places, metric)
    fields |= _sites(places, fields["ids"], fields["roles"] == Role.WATCHED, record.get("radius"))
    if metric == "matrix":
        fields["distances"] = matrix_of(record.get("distances"), "distances")
    elif record.get("distances") is not None:
        raise InputError(f"it has distances, so its metric must be 'matrix', not {metric!r}", rule="metric")
    if record.get("durations") is not None:
        fields["durations"] = matrix_of(record["durations"], "durations")
    switches = {None, *wanted.switches, *rules.switches, *[Switch.CLOCK] * ("durations" in fields)}
    names = _fields_to_read(places, switches, version, source)
    if rules.fleet or np.count_nonzero(fields["roles"] == Role.BASE) == 1:
        names.discard("vehicles")
    if names & {"opens", "closes"}:
        names |= {"opens", "closes"}
    read = (field for field in PLACE_FIELDS.values() if field.name in names)
    with reading_times_by(rules.calendar), reading_digits(bool(fields.get("geographic"))):
        fields |= as_columns({field.name: _values(places, field, fields["roles"], source) for field in read})
    if fields.get("quotas") is not None:
        rules = rules.changed({"vehicles": rules.vehicles or int(np.nansum(fields["quotas"])) or 1})
    return Draft(fields | {"metric": metric}, rules, name, tuple(_id_list(record.get("skipped"), "skipped")))


def _column(places: list[_Record], key: str, types: set[type], expected: str) -> list[Any]:
    values = list(map(dict.get, places, repeat(key)))
    if not set(map(type, values)) <= types:
        row, *others = (row for row, value in enumerate(values) if type(value) not in types)
        found = "is missing" if values[row] is None else f"must be {expected}, not {shown(values[row])}"
        raise InputError(f"{_where(places, row)}: {key} {found}", rule=key, places=_ids(places, row, *others))
    return values


def _where(places: list[_Record], row: int) -> str:
    return f"places[{row}]" + (f" (id {shown(places[row]['id'])})" if "id" in places[row] else "")


def _ids(places: list[_Record], *rows: int) -> list[Id]:
    return [places[row]["id"] for row in rows if type(places[row].get("id")) in (str, int)]


def _floats(values: list[Any], name: str) -> Floats:
    """Null becomes NaN."""
    try:
        return np.array(values, dtype=np.float64)
    except OverflowError:
        raise InputError(f"{name} holds a number that is too large", rule=name) from None


def _identities(places: list[_Record]) -> _Record:
    ids = _column(places, "id", {str, int}, "text or a whole number")
    names = _column(places, "name", {str, _NULL}, "text")
    roles = [ROLE_OF_WORD.get(word, -1) for word in _column(places, "role", {str}, "text")]
    if -1 in roles:
        row, *others = (row for row, role in enumerate(roles) if role == -1)
        raise InputError(
            f"{_where(places, row)}: unknown role {shown(places[row]['role'])}; use {', '.join(ROLE_WORDS)}",
            rule="role",
            places=_ids(places, row, *others),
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
        try:
            if not is_watched[row]:
                raise InputError("only a watched place can have covered_by")
            coverers = _id_list(lists[row], "covered_by")
            if unknown := [place for place in coverers if place not in row_of]:
                raise InputError(f"covered_by lists the unknown id {shown(unknown[0])}")
        except InputError as error:
            raise InputError(
                f"{_where(places, row)}: {error}", rule="covered_by", places=[ids[row]]
            ) from None
        covered_by[row] = tuple(row_of[place] for place in coverers)
    return {
        "radius": None if radius is None else finite_amount(radius, "radius"),
        "radii": None if np.isnan(radii).all() else radii,
        "covered_by": covered_by,
    }


def _fields_to_read(
    places: list[_Record], switches: set[Switch | None], version: float, source: object
) -> set[str]:
    """With a warning of the keys that are ignored, but for those that wait for a rule."""
    keys = set[str]().union(*places)
    if unknown := sorted(keys - _PLACE_KEYS):
        guess = nearest_word(unknown[0], _PLACE_KEYS)
        warn(f"{source}: ignoring the places' {listing(unknown)}{guess}, as a place has no such key")
    used = [name for name in PLACE_FIELDS if name in keys]
    if late := [name for name in _ONLY_IN_THEIR_VERSION if name in used and SINCE[name] > version]:
        warn(f'{source}: ignoring the places\' {listing(late)}, which need "version": {SINCE[late[0]]}')
    used = [name for name in used if name not in late]
    if Switch.CLOCK not in switches and (
        timed := [name for name in used if PLACE_FIELDS[name].read_with is Switch.CLOCK]
    ):
        warn(
            f"{source}: ignoring the places' {listing(timed)}, which count only with a clock, such as a speed"
        )
    return {name for name in used if PLACE_FIELDS[name].read_with in switches}


def _values(places: list[_Record], field: Field, roles: NDArray[np.int8], source: object) -> list[Any]:
    given, values = list(map(dict.get, places, repeat(field.name))), list[Any]([None] * len(places))
    counts = np.isin(roles, field.roles) | (field.roles == STOPS)
    faults: dict[int, InputError] = {}
    for row in (row for row in np.flatnonzero(counts).tolist() if given[row] is not None):
        try:
            values[row] = field.checked(given[row])
        except InputError as error:
            faults[row] = error
    for row, fault in faults.items():
        with about(places=_ids(places, *faults)):
            raise reworded(fault, f"{_where(places, row)}: {fault}")
    if len(set(values[1:])) > 1:
        sites = np.flatnonzero(roles == Role.WATCHED).tolist()
        warn_of_rows_without_a_stop(field, (values[row] for row in sites), f"{source}: ")
    return values


def _id_list(values: object, name: str) -> list[Id]:
    if values is None:
        return []
    if not isinstance(values, list) or not set(map(type, values)) <= {str, int}:
        raise InputError(f"{name} must be a list of ids, not {shown(values)}", rule=name)
    return values


def matrix_of(rows: object, key: str) -> Floats:
    if not isinstance(rows, list) or not rows:
        cause = "the metric 'matrix' needs" if key == "distances" else "it needs"
        raise InputError(f'{cause} "{key}": a list of rows of numbers', rule=key)
    limit_matrix(len(rows))
    for number, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(
                f"{key}[{number}] must be a list of {len(rows)} numbers, one for each row", rule=key
            )
        if not set(map(type, row)) <= {int, float, _NULL}:
            column = next(at for at, cell in enumerate(row) if type(cell) not in (int, float, _NULL))
            raise InputError(
                f"{key}[{number}][{column}] must be a number, or null for a missing arc; not "
                f"{shown(row[column])}",
                rule=key,
            )
    try:
        matrix = np.array(rows, dtype=np.float64)
    except OverflowError:
        cells = ((a, b) for a, row in enumerate(rows) for b, cell in enumerate(row) if abs(cell or 0) > 1e308)
        raise InputError(
            "{}[{}][{}] is a number that is too large".format(key, *next(cells)), rule=key
        ) from None
    matrix[np.isnan(matrix)] = np.inf
    return matrix
