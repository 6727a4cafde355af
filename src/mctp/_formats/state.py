"""A model as the dicts, numbers and arrays that a pickle holds. No private class is named, so any may move.

A field that is added later needs a default. One that is renamed needs a new version, and a migration.
"""

import dataclasses
from typing import Any

from mctp._model.fields.breaks import Break
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.roster import Car
from mctp._model.problem.rules import Rules
from mctp._model.problem.travel import Matrix, Points, Travel
from mctp._support.errors import InputError

State = dict[str, Any]

VERSION = 3  # 1 and 2 named classes: see released.py


def fields_of(part: Any) -> State:
    """Of a dataclass, without its caches."""
    return {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}


def versioned(**state: Any) -> State:
    return {"version": VERSION, **state}


def require_known_version(state: State) -> None:
    if state["version"] > VERSION:
        raise InputError(
            f"this pickle has version {state['version']}, and this release of mctp reads up to {VERSION}; "
            "upgrade mctp"
        )


def state_of(model: Model) -> State:
    return {
        "places": fields_of(model.places),
        "travel": {"kind": model.travel.kind, **model.travel.state()},
        "rules": _rule_state(model.rules),
    }


def model_from(state: State) -> Model:
    """By the constructors, so that it is checked and frozen."""
    travel = dict(state["travel"])
    kind = _travel_class(travel.pop("kind"))
    return Model(kind.restored(Places(**state["places"]), travel), _rules_from(state["rules"]))


def _rule_state(rules: Rules) -> State:
    def plain(fields: State) -> State:
        return fields | {"breaks": fields["breaks"] and tuple(map(tuple, fields["breaks"]))}

    return plain(fields_of(rules)) | {"fleet": rules.fleet and [plain(fields_of(car)) for car in rules.fleet]}


def _rules_from(state: State) -> Rules:
    def typed(fields: State) -> State:
        breaks = fields.get("breaks", ())
        return fields | {"breaks": breaks and tuple(Break(*rest) for rest in breaks)}

    cars = state.get("fleet")
    return Rules(**typed(state | {"fleet": cars and tuple(Car(**typed(car)) for car in cars)}))


def _travel_class(kind: str) -> type[Travel]:
    if kind == "streets":
        from mctp._streets.travel import Streets

        return Streets
    return Points if kind == "points" else Matrix
