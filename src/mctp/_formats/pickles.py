"""A pickle holds dicts, numbers and arrays. It names no private class, so any may move.

A field that is added later needs a default. One that is renamed needs a new version, and a migration.
"""

import dataclasses
from typing import Any

from mctp._formats.histories import history_from, history_record
from mctp._formats.plan_reader import sketch_from
from mctp._model.fields.breaks import Break
from mctp._model.fields.roster import Car
from mctp._model.fields.rules import Rules
from mctp._model.plan.plan import Plan
from mctp._model.problem.model import Model, off_street_travel
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem
from mctp._model.problem.travel import Matrix, Points, Travel
from mctp._support.errors import InputError

State = dict[str, Any]

VERSION = 4  # 1 and 2 named classes: see released_names.py
_OFF_STREETS: dict[str, Any] = {"points": Points, "matrix": Matrix}


def state_of(part: Any) -> State:
    """Of a dataclass, without its caches."""
    return {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}


def require_known_version(state: State) -> None:
    if state.get("version", 1) > VERSION:
        raise InputError(
            f"this pickle has version {state['version']}, and this release of mctp reads up to {VERSION}; "
            "upgrade mctp"
        )


def problem_state(problem: Problem) -> State:
    fields = state_of(problem)
    model, whole = (fields[name] and _model_state(fields[name]) for name in ("_model", "_before_skipping"))
    names = {"name": problem.name, "skipped": problem.skipped}
    return {"version": VERSION, "model": model, "whole": whole, **names}


def problem_fields(state: State) -> State:
    require_known_version(state)
    if "_model" in state:  # version 2
        return state
    if "_places" in state:
        keys = ("_places", "_before_skipping")
        model, whole = (state[key] and _first_model(state[key], state["_rules"]) for key in keys)
    else:
        model, whole = (state[key] and _model_from(state[key]) for key in ("model", "whole"))
    return {"_model": model, "name": state["name"], "skipped": state["skipped"], "_before_skipping": whole}


def plan_state(plan: Plan) -> State:
    state = state_of(plan)
    history = state.pop("_so_far")
    return state | {"version": VERSION, "_replanned": history and history_record(history)}


def plan_fields(state: State) -> State:
    require_known_version(state)
    fields = {name: value for name, value in state.items() if name not in ("version", "_replanned")}
    record = state.get("_replanned")
    return fields | {"_so_far": record and history_from(record, state["problem"].partial, sketch_from)}


def _model_state(model: Model) -> State:
    def plain(limits: Any) -> State:
        return state_of(limits) | {"breaks": limits.breaks and tuple(map(tuple, limits.breaks))}

    rules = plain(model.rules) | {"fleet": model.rules.fleet and list(map(plain, model.rules.fleet))}
    if model.travel.on_streets:
        from mctp._formats.street_pickles import streets_state

        travel = streets_state(model.travel)
    else:
        travel = state_of(model.travel) | {"kind": "points" if model.travel.is_straight else "matrix"}
    del travel["places"]
    return {"places": state_of(model.places), "travel": travel, "rules": rules}


def _model_from(state: State) -> Model:
    """By the constructors, so that it is checked and frozen."""

    def typed(limits: State) -> State:
        breaks = limits.get("breaks")
        return limits | {"breaks": breaks and tuple(Break(*rest) for rest in breaks)}

    rules, cars = typed(state["rules"]), state["rules"].get("fleet")
    rules |= {"breaks": rules["breaks"] or None, "fleet": cars and tuple(Car(**typed(car)) for car in cars)}
    return Model(_travel_from(Places(**state["places"]), dict(state["travel"])), Rules(**rules))


def _travel_from(places: Places, state: State) -> Travel:
    if (kind := state.pop("kind")) in _OFF_STREETS:
        travel: Travel = _OFF_STREETS[kind](places=places, **state)
        return travel
    from mctp._formats.street_pickles import streets_from

    return streets_from(places, state)


def rebuild(kind: type, fields: State) -> Any:
    """Version 2 called this for each part of a model."""
    return kind(**{"quotas" if name == "fleets" else name: value for name, value in fields.items()})


def _first_model(fields: State, rules: Rules) -> Model:
    if "network" not in fields:
        return Model(off_street_travel(**fields), rules)
    columns = ("ids", "roles", "names", "coordinates", "radius", "radii", "covered_by")
    places = Places(**{name: fields[name] for name in columns}, sight_metric="haversine")
    streets = {"kind": "streets", "network": vars(fields["network"]), "nodes": fields["nodes"]}
    return Model(_travel_from(places, streets).serving(places, rules), rules)
