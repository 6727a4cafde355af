"""Patrol planning: the balanced multi-vehicle covering tour problem."""

from typing import TYPE_CHECKING

from mctp._batch import solve_many
from mctp._input import read, read_plan
from mctp._model.check import check
from mctp._model.plan import Plan
from mctp._model.problem import Problem
from mctp._model.released import enter_released_names as _enter_released_names
from mctp._model.report import Report, Violation
from mctp._solver.bound import lower_bound
from mctp._solver.rotate import rotate
from mctp._solver.run import Progress
from mctp._solver.solve import solve
from mctp._support.errors import InfeasibleError, InputError, MctpError, MctpWarning, NoPlanFoundError
from mctp._support.version import __version__

if TYPE_CHECKING:
    from mctp._streets.street_map import StreetMap, read_streets
else:

    def __getattr__(name: str) -> object:
        """Few programs need the streets, so those load on first use."""
        if name not in ("StreetMap", "read_streets"):
            raise AttributeError(f"module 'mctp' has no attribute {name!r}")
        from mctp._streets import street_map

        return getattr(street_map, name)

    def __dir__() -> list[str]:
        return __all__


# So that pickles name them where they will stay.
Plan.__module__ = Problem.__module__ = Report.__module__ = __name__
_enter_released_names(Problem, Plan, Report)

__all__ = [
    "InfeasibleError",
    "InputError",
    "MctpError",
    "MctpWarning",
    "NoPlanFoundError",
    "Plan",
    "Problem",
    "Progress",
    "Report",
    "StreetMap",
    "Violation",
    "__version__",
    "check",
    "lower_bound",
    "read",
    "read_plan",
    "read_streets",
    "rotate",
    "solve",
    "solve_many",
]
