"""The rules in JSON's own types, with nothing left that depends on how a reader takes it."""

from typing import Any

from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.roster import ANYWHERE, Car, skill_key
from mctp._support.types import Id


def rule_record(model: Model) -> dict[str, Any]:
    record = {
        name: list(rule) if isinstance(rule, tuple) else rule for name, rule in model.rules.stated().items()
    }
    if model.rules.breaks:
        is_off_its_day = model.rules.fleet is not None  # and then each car that needs to has its own
        breaks = model.rules.breaks if is_off_its_day else model.fleet.vehicles[0].breaks
        record["breaks"] = [list(rest[:3]) for rest in breaks]
    if model.rules.fleet:
        spelling, cars = spellings(model), zip(model.rules.fleet, model.fleet.vehicles, strict=True)
        record["fleet"] = [_car_record(model, car, vehicle, spelling) for car, vehicle in cars]
    return record


def spellings(model: Model) -> dict[str, Id]:
    """One for each skill, as other programs may compare them letter by letter."""
    cars = model.rules.fleet or ()
    names = [*(skill for car in reversed(cars) for skill in car.skills), *(car.id for car in cars)]
    return {skill_key(name): name for name in names}


def _car_record(model: Model, car: Car, vehicle: Vehicle, spelling: dict[str, Id]) -> dict[str, Any]:
    record, ids = car.stated(), model.places.ids
    exact = {
        "start": ids[vehicle.start],
        "end": ANYWHERE if vehicle.end is None else ids[vehicle.end],
        "shift": [vehicle.leaves, vehicle.due],
        "breaks": [list(rest[:3]) for rest in vehicle.breaks],
        "skills": [spelling[skill_key(skill)] for skill in car.skills],
    }
    if car.breaks is None and exact["breaks"] != [list(rest[:3]) for rest in model.rules.breaks]:
        record["breaks"] = None
    return {key: exact.get(key, value) for key, value in record.items()}
