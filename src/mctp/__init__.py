"""Patrol planning: the balanced multi-vehicle covering tour problem."""

import importlib as _importlib
from typing import TYPE_CHECKING

from mctp._formats.released_names import enter_released_names as _enter_released_names
from mctp._support.errors import InfeasibleError, InputError, MctpError, MctpWarning, NoPlanFoundError
from mctp._support.version import __version__

if TYPE_CHECKING:
    from mctp._batch import solve_many
    from mctp._formats.schema import schema
    from mctp._input import read, read_plan
    from mctp._model.fields.objects import Place, Vehicle
    from mctp._model.plan.check import check
    from mctp._model.plan.plan import Plan
    from mctp._model.plan.report import Report, Violation
    from mctp._model.plan.trips import Stop, Trip
    from mctp._model.problem.problem import Problem
    from mctp._solver.bound import lower_bound
    from mctp._solver.replan import replan
    from mctp._solver.rotate import rotate
    from mctp._solver.run import Progress
    from mctp._solver.solve import solve
    from mctp._streets.street_map import StreetMap, read_streets
else:
    # Each loads on first use, so a host program pays only for what it calls.
    _MODULES = {
        "_batch": ("solve_many",),
        "_formats.schema": ("schema",),
        "_model.fields.objects": ("Place", "Vehicle"),
        "_model.plan.trips": ("Stop", "Trip"),
        "_input": ("read", "read_plan"),
        "_model.plan.check": ("check",),
        "_model.plan.plan": ("Plan",),
        "_model.problem.problem": ("Problem",),
        "_model.plan.report": ("Report", "Violation"),
        "_solver.bound": ("lower_bound",),
        "_solver.replan": ("replan",),
        "_solver.rotate": ("rotate",),
        "_solver.run": ("Progress",),
        "_solver.solve": ("solve",),
        "_streets.street_map": ("StreetMap", "read_streets"),
    }

    def __getattr__(name: str) -> object:
        for module in (module for module, names in _MODULES.items() if name in names):
            return globals().setdefault(name, getattr(_importlib.import_module(f"mctp.{module}"), name))
        raise AttributeError(f"module 'mctp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


_enter_released_names()

__all__ = [
    "InfeasibleError",
    "InputError",
    "MctpError",
    "MctpWarning",
    "NoPlanFoundError",
    "Place",
    "Plan",
    "Problem",
    "Progress",
    "Report",
    "Stop",
    "StreetMap",
    "Trip",
    "Vehicle",
    "Violation",
    "__version__",
    "check",
    "lower_bound",
    "read",
    "read_plan",
    "read_streets",
    "replan",
    "rotate",
    "schema",
    "solve",
    "solve_many",
]
