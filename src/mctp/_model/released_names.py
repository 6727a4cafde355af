"""Pickles of versions 1 and 2 name private classes where they stood at the time. These stand in for those."""

import importlib
import sys
from functools import partial
from types import ModuleType

# By old module and name: where it is now. `Streets`, `RoadMap`, `Pace` and `Network` have not moved.
_MOVED = {
    "mctp._check": {"Report": "mctp._model.report:Report"},
    "mctp._model": {"Model": "mctp._model.model:Model"},
    "mctp._places": {"Places": "mctp._model.places:Places", "_unpickle": "builtins:dict"},
    "mctp._plan": {"Plan": "mctp._model.plan:Plan"},
    "mctp._problem": {"Problem": "mctp._model.problem:Problem"},
    "mctp._rules": {"Rules": "mctp._model.rules:Rules"},
    "mctp._streets.street_places": {"StreetPlaces": "builtins:dict"},
    "mctp._support.pickling": {"rebuild": "mctp._model.released:rebuild"},
    "mctp._travel": {"Matrix": "mctp._model.travel:Matrix", "Points": "mctp._model.travel:Points"},
}


def enter_released_names() -> None:
    for name in _MOVED:
        vars(sys.modules.setdefault(name, ModuleType(name)))["__getattr__"] = partial(_moved, name)


def _moved(old_module: str, name: str) -> object:
    if name not in _MOVED[old_module]:
        raise AttributeError(f"module {old_module!r} has no attribute {name!r}")
    module, member = _MOVED[old_module][name].split(":")
    return getattr(importlib.import_module(module), member)
