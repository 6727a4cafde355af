"""Patrol planning: the balanced multi-vehicle covering tour problem."""

from mctp._batch import solve_many
from mctp._input import read
from mctp._model.check import Report, check
from mctp._model.plan import Plan
from mctp._model.problem import Problem
from mctp._model.released import enter_released_names as _enter_released_names
from mctp._solver.bound import lower_bound
from mctp._solver.rotate import rotate
from mctp._solver.run import Progress
from mctp._solver.solve import solve
from mctp._support.errors import InfeasibleError, InputError, MctpError, MctpWarning, NoPlanFoundError
from mctp._support.version import __version__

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
    "__version__",
    "check",
    "lower_bound",
    "read",
    "rotate",
    "solve",
    "solve_many",
]
