"""JSON Schemas of the problem and plan files. Rules, vehicles and places follow from their fields."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from mctp._model.fields import kinds
from mctp._model.fields.breaks import MOST_BREAKS
from mctp._model.fields.field import ROLE_WORDS, Field
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.fields.roster import CAR_FIELDS, MOST_CARS
from mctp._model.fields.rules import FLEET, RULE_FIELDS
from mctp._support.errors import InputError
from mctp._support.messages import shown

_Schema: TypeAlias = dict[str, Any]

_TEXT: _Schema = {"type": "string"}
_FLAG: _Schema = {"type": "boolean"}
_ID: _Schema = {"type": ["string", "integer"]}
_NUMBER: _Schema = {"type": "number"}
_AMOUNT: _Schema = {"type": "number", "minimum": 0}
_COUNT: _Schema = {"type": "integer", "minimum": 0}


def schema(name: Literal["problem", "plan"]) -> dict[str, Any]:
    """The JSON Schema (2020-12) of the "problem" file or of the "plan" file, as a fresh dict."""
    if not isinstance(name, str) or name not in ("problem", "plan"):
        raise InputError(f"name must be 'problem' or 'plan', not {shown(name)}")
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"mctp {name}"}
    return dict(_unshared(head | (_problem() if name == "problem" else _plan())))


def _problem() -> _Schema:
    from mctp._formats.problem_reader import METRICS

    matrix = _or_null(_list(_list(_or_null(_AMOUNT))))
    keys = {
        **_header("mctp-problem"),
        "name": _told("what the outputs call it", _or_null(_TEXT)),
        "metric": _told("how the distance between two places is found", {"enum": list(METRICS)}),
        "radius": _told("for each watched site that has none of its own", _or_null(_AMOUNT)),
        **_keys(RULE_FIELDS),
        "places": _told("the bases, the stops and the watched sites", _list(_place(), minItems=1)),
        "distances": _told("[from][to], over the places that are not watched; null is a missing arc", matrix),
        "durations": _told("driving times in seconds, laid out like distances", matrix),
        "skipped": _told("the sites that were left out as uncovered", _or_null(_list(_ID))),
    }

    def places_have(*names: str) -> _Schema:
        place = {"required": list(names), "properties": dict.fromkeys(names, _NUMBER)}
        return {"properties": {"places": {"items": place}}}

    def under(*metrics: str) -> _Schema:
        return {"required": ["metric"], "properties": {"metric": {"enum": list(metrics)}}}

    planar = [metric for metric in METRICS if metric not in ("haversine", "matrix")]
    conditions = [
        {"if": under(*planar), "then": places_have("x", "y")},
        {"if": under("haversine"), "then": places_have("lat", "lon")},
        {
            "if": under("matrix"),
            "then": {"required": ["distances"], "properties": {"distances": {"type": "array"}}},
            "else": {"properties": {"distances": {"type": "null"}}},
        },
    ]
    text = (
        "Places, and the rules of a patrol. A rule that is absent or null does not apply. Times are seconds "
        "from the midnight before the shift. With lat and lon, lengths are metres and speeds metres a second."
    )
    return _told(text, _object(keys, "metric", "places")) | {"allOf": conditions}


def _place() -> _Schema:
    keys = {
        "id": _told('unique; 7 is not "7"', _ID),
        "name": _told("shown on maps and route sheets", _or_null(_TEXT)),
        "role": _told("a base, a place that must or may be visited, or a site", {"enum": list(ROLE_WORDS)}),
        "x": _told("in a plane, in any unit", _or_null(_NUMBER)),
        "y": _told("in the unit of x", _or_null(_NUMBER)),
        "lat": _told("degrees north", _or_null(_NUMBER | {"minimum": -90, "maximum": 90})),
        "lon": _told("degrees east", _or_null(_NUMBER)),
        "radius": _told("how near a stop must be to watch this site", _or_null(_AMOUNT)),
        "covered_by": _told("all the places from which this site is watched", _or_null(_list(_ID))),
        **_keys(PLACE_FIELDS),
    }
    return _object(keys, "id", "role")


def _plan() -> _Schema:
    ids, amounts = _list(_ID), _list(_AMOUNT)
    sighting = {"site": _told("a watched site", _ID), "stop": _told("the stop or base that sees it", _ID)}
    keys = {
        **_header("mctp-plan"),
        "problem": _told("the problem's name", _TEXT),
        "routes": _told("the ids of each route's stops, without the base", _list(ids)),
        "cost": _told("the objective's value", _or_null(_AMOUNT)),
        "status": _told("whether it is proven optimal", {"enum": ["feasible", "optimal"]}),
        "lower_bound": _told("a proven bound on the cost", _or_null(_NUMBER)),
        "spread": _told("the most stops of a route less the fewest", _COUNT),
        "lengths": _told("of each route", amounts),
        "vehicles": _told("the id of each route's vehicle, with a fleet", _or_null(ids)),
        "bases": _told("the id of each route's start, unless that is the one base", _or_null(ids)),
        "passed": _told("the positions in each route that are no stops", _or_null(_list(_list(_COUNT)))),
        "durations": _told("of each route", _or_null(amounts)),
        "times": _told("when each stop of each route begins", _or_null(_list(amounts))),
        "departures": _told("when each route leaves", _or_null(amounts)),
        "breaks": _told("when each break of each route begins", _or_null(_list(amounts))),
        "covered_by": _told("from where each site is watched", _list(_object(sighting, *sighting))),
        "skipped": _told("the sites that were left out as uncovered", ids),
        "missed": _told("under partial, the places that are not served", ids),
        "missed_visits": _told("which of its visits each of those is", _list(_COUNT)),
        "priority": _told("under partial, the priority that is served", _AMOUNT),
        "replanned": _told("how a plan came about in mid-shift", _or_null(_replanned())),
        "rules": _told("those of the problem", _object(_keys(RULE_FIELDS))),
        "radius": _told("the problem's common radius", _or_null(_AMOUNT)),
        "method": _told("the method that made it", _TEXT),
        "seed": _told("of the solve's random choices", _COUNT),
        "threads": _told("how many the solve used", _COUNT),
        "iterations": _told("how many the solve made", _COUNT),
        "seconds": _told("how long the solve took", _AMOUNT),
        "stop_reason": _told("why the solve ended", _TEXT),
        "history": _told(
            "each better plan's seconds, iterations and cost", _list(_row(_AMOUNT, _COUNT, _AMOUNT))
        ),
        "mctp_version": _told("the release that wrote it", _TEXT),
        "in_metres": _told("in a batch's plans, whether the lengths are metres", _FLAG),
    }
    text = "Routes for a problem. Times are seconds from the midnight before the shift."
    return _told(text, _object(keys, "routes"))


def _replanned() -> _Schema:
    change = {
        "vehicle": _told("its id, or its route's number", _ID),
        "withdrawn": _told("whether it is called away", _FLAG),
        "gained": _told("the stops that are new to it", _list(_ID)),
        "lost": _told("the stops that it no longer has", _list(_ID)),
    }
    keys = {
        "now": _told("the time from which it plans", _AMOUNT),
        "changes": _told("for each vehicle, from the plan before", _list(_object(change, *change))),
    }
    # The other keys are mctp's own record of the day, which differs between releases.
    return _object(keys, *keys) | {"additionalProperties": True}


def _header(format_name: str) -> dict[str, _Schema]:
    from mctp._formats.versions import LATEST_VERSION

    versions = {"type": "integer", "minimum": 1, "maximum": LATEST_VERSION}
    return {
        "format": _told("what kind of file this is", {"const": format_name}),
        "version": _told("the lowest version of the format that holds it", versions),
    }


def _keys(fields: Mapping[str, Field]) -> dict[str, _Schema]:
    keys = {}
    for name, field in fields.items():
        value = _of_kind(field.kind)
        # The help is written for what is typed, with its units, so a kind says how a file has it.
        text = ". In a file: ".join(filter(None, (field.help, value.get("description"))))
        keys[name] = _or_null(value) | {"description": text}
    return keys


def _of_kind(kind: kinds.Kind) -> _Schema:
    if kind.choices:
        return {"enum": list(kind.choices)}
    if kind.least is not None:
        limits: Any = kind.check
        return {"type": "integer", "minimum": kind.least, "maximum": limits.keywords["most"]}
    if kind is FLEET:
        return _told("a list", _list(_object(_keys(CAR_FIELDS)), minItems=1, maxItems=MOST_CARS))
    positive = {"type": "number", "exclusiveMinimum": 0}
    by_kind: dict[kinds.Kind, _Schema] = {
        kinds.FLAG: _FLAG,
        kinds.DATE: _TEXT | {"format": "date", "pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"},
        kinds.TIMEZONE: _TEXT,
        kinds.ID: _ID,
        kinds.PHRASES: _list(_ID),
        kinds.WORDS: _list(_ID),
        kinds.AMOUNT: _AMOUNT,
        kinds.LOAD: _AMOUNT,
        kinds.LENGTH: _AMOUNT,
        kinds.PRIORITY: {"anyOf": [positive, {"const": "must"}]},
        kinds.SPEED: _told("a length per second", positive),
        kinds.DURATION: _told("seconds", _AMOUNT),
        kinds.MOMENT: _told("seconds from midnight", _AMOUNT),
        kinds.SHIFT: _told("[start, end] in seconds; the end may be null", _row(_AMOUNT, _or_null(_AMOUNT))),
        kinds.HOURS: _told("a list of [opens, closes] in seconds", _list(_row(_AMOUNT, _AMOUNT))),
        kinds.BREAKS: _told(
            "a list of [duration, opens, closes] in seconds",
            _list(_row(_AMOUNT, _AMOUNT, _AMOUNT), maxItems=MOST_BREAKS),
        ),
    }
    return by_kind[kind]


def _told(description: str, value: _Schema) -> _Schema:
    return {"description": description} | value


def _object(keys: Mapping[str, _Schema], *required: str) -> _Schema:
    return {"type": "object", "properties": keys, "required": list(required), "additionalProperties": False}


def _list(item: _Schema, **limits: int) -> _Schema:
    return {"type": "array", "items": item, **limits}


def _row(*items: _Schema) -> _Schema:
    return {"type": "array", "prefixItems": list(items), "minItems": len(items), "maxItems": len(items)}


def _or_null(value: _Schema) -> _Schema:
    if "enum" in value:
        return value | {"enum": [*value["enum"], None]}
    if "anyOf" in value:
        return value | {"anyOf": [*value["anyOf"], {"type": "null"}]}
    types = value["type"]
    return value | {"type": [*(types if isinstance(types, list) else [types]), "null"]}


def _unshared(value: Any) -> Any:
    """Unlike a deep copy, it leaves no part in two places, where one edit would change both."""
    if isinstance(value, dict):
        return {key: _unshared(item) for key, item in value.items()}
    return list(map(_unshared, value)) if isinstance(value, list) else value
