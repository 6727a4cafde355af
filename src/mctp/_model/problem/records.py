"""The rules in JSON's own types, with nothing left that depends on how a reader takes it."""

from typing import Any

from mctp._model.fields.kinds import name_key
from mctp._model.fields.roster import ANYWHERE, CAR_FIELDS, Car
from mctp._model.fields.rules import RULE_FIELDS
from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.model import Model
from mctp._support.types import Id


def rule_record(model: Model) -> dict[str, Any]:
    rules = model.rules.stated()
    if model.rules.breaks and not model.rules.fleet:  # in a fleet, each car that needs to has its own
        rules["breaks"] = model.fleet.vehicles[0].breaks  # on the day of the shift
    record = {
        name: value if value is None else RULE_FIELDS[name].kind.record(value)
        for name, value in rules.items()
    }
    if model.rules.fleet:
        spelling, cars = spellings(model), zip(model.rules.fleet, model.fleet.vehicles, strict=True)
        record["fleet"] = [_car_record(model, car, vehicle, spelling) for car, vehicle in cars]
    return record


def spellings(model: Model) -> dict[str, Id]:
    """One for each skill, as other programs may compare them letter by letter."""
    cars = model.rules.fleet or ()
    names = [*(skill for car in reversed(cars) for skill in car.skills), *(car.id for car in cars)]
    return {name_key(name): name for name in names}


def _car_record(model: Model, car: Car, vehicle: Vehicle, spelling: dict[str, Id]) -> dict[str, Any]:
    stated, ids = car.stated(), model.places.ids
    exact = {
        "start": ids[vehicle.start],
        "end": ANYWHERE if vehicle.end is None else ids[vehicle.end],
        "shift": vehicle.shift,
        "breaks": vehicle.breaks,
        "skills": [spelling[name_key(skill)] for skill in car.skills],
    }
    if car.breaks is None and [rest[:3] for rest in vehicle.breaks] != [
        rest[:3] for rest in model.rules.breaks or ()
    ]:
        stated["breaks"] = None
    return {key: CAR_FIELDS[key].kind.record(exact.get(key, value)) for key, value in stated.items()}
