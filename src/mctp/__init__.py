"""Patrol planning: the balanced multi-vehicle covering tour problem."""

from mctp._batch import solve_many
from mctp._check import Report, check
from mctp._input import read
from mctp._plan import Plan
from mctp._problem import Problem
from mctp._solver.bound import lower_bound
from mctp._solver.rotate import rotate
from mctp._solver.run import Progress
from mctp._solver.solve import solve
from mctp._support.errors import InfeasibleError, InputError, MctpError, MctpWarning, NoPlanFoundError
from mctp._support.version import __version__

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
