"""Pickles of versions 1 and 2 name private classes where they stood at the time. These stand in for those."""

import importlib
import sys
from functools import partial
from types import ModuleType

# By old module and name: where it is now. `Streets` has not moved.
_MOVED = {
    "mctp._check": {"Report": "mctp._model.plan.report:Report"},
    "mctp._model": {"Model": "mctp._model.problem.model:Model"},
    "mctp._places": {"Places": "mctp._model.problem.places:Places", "_unpickle": "builtins:dict"},
    "mctp._plan": {"Plan": "mctp._model.plan.plan:Plan"},
    "mctp._problem": {"Problem": "mctp._model.problem.problem:Problem"},
    "mctp._rules": {"Rules": "mctp._model.fields.rules:Rules"},
    "mctp._streets.network": {"Network": "mctp._formats.street_pickles:NamedNetwork"},
    "mctp._streets.routing": {
        "RoadMap": "mctp._streets.driving.routing:RoadMap",
        "Pace": "mctp._streets.driving.costs:Pace",
    },
    "mctp._streets.street_places": {"StreetPlaces": "builtins:dict"},
    "mctp._support.pickling": {"rebuild": "mctp._formats.pickles:rebuild"},
    "mctp._travel": {
        "Matrix": "mctp._model.problem.travel:Matrix",
        "Points": "mctp._model.problem.travel:Points",
    },
}


def enter_released_names() -> None:
    importlib.import_module("mctp._model")  # which is still a package
    for name in _MOVED:
        vars(sys.modules.setdefault(name, ModuleType(name)))["__getattr__"] = partial(_moved, name)


def _moved(old_module: str, name: str) -> object:
    if name not in _MOVED[old_module]:
        raise AttributeError(f"module {old_module!r} has no attribute {name!r}")
    module, member = _MOVED[old_module][name].split(":")
    return getattr(importlib.import_module(module), member)
