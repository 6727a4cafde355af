"""From a saved plan back to a `Plan`."""

import contextlib
import math
import time
from typing import Any

import numpy as np

from mctp._formats.plan_reader import PlanFile, read_plan_file
from mctp._model.plan.check import examine
from mctp._model.plan.plan import Plan, in_mid_shift, plan_from
from mctp._model.plan.remainder import problem_for
from mctp._model.plan.report import Report
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, as_problem, model_of
from mctp._model.problem.records import rule_record
from mctp._model.route.drive import Drive
from mctp._support.errors import InputError
from mctp._support.log import debug
from mctp._support.messages import located, warn

# For a file that was written by hand, or by another program.
_MADE = {
    "method": "unknown",
    "seed": 0,
    "threads": 1,
    "iterations": 0,
    "seconds": 0.0,
    "stop_reason": "finished",
}
_MOST_VIOLATIONS_SHOWN = 5


def plan_from_file(source: Any, problem: Problem) -> Plan:
    """`mctp.read_plan`."""
    began, file = time.perf_counter(), read_plan_file(source)
    file = file.read_in(model_of(day := as_problem(problem)))
    with located(file.source):
        model = model_of(problem := problem_for(problem, file.sketch))
        drives, report = examine(model, file.sketch)
        if report.violations:
            more = len(report.violations) - _MOST_VIOLATIONS_SHOWN
            shown = "; ".join(report.violations[:_MOST_VIOLATIONS_SHOWN])
            rest = f"; and {more:,} more" if more > 0 else ""
            raise InputError(f"the plan does not fit this problem: {shown}{rest}")
    if file.has_wrong_cost(report.cost):
        warn(f"{file.source}: the plan states a cost of {file.cost:.10g}, but it is {report.cost:.10g} here")
    debug(f"read the plan {file.source}", since=began)
    return plan_as_read(file, day, problem, drives, report)


def plan_as_read(file: PlanFile, day: Problem, problem: Problem, drives: list[Drive], report: Report) -> Plan:
    """Of drives that are feasible in `problem`, which in mid-shift is what was left of `day`."""
    made = {
        name: value if type(value := file.record.get(name)) is type(usual) else usual
        for name, usual in _MADE.items()
    }
    plan = plan_from(
        problem,
        drives,
        report,
        _improvements=_improvements(file, report.cost),
        **made,
        **_proof(file, model_of(problem), report.cost),
    )
    return in_mid_shift(plan, day, file.sketch.history)


def _improvements(file: PlanFile, cost: float) -> tuple[Any, ...]:
    """Only if they lead to this cost."""
    with contextlib.suppress(KeyError, TypeError, ValueError, IndexError, OverflowError):
        *earlier, last = (
            (float(when), int(effort), float(at)) for when, effort, at in file.record["history"]
        )
        if math.isclose(last[2], cost) and np.isfinite(np.array([*earlier, last], dtype=float)).all():
            return (*earlier, (*last[:2], cost))
    return ()


def _proof(file: PlanFile, model: Model, cost: float) -> dict[str, Any]:
    """A bound holds only under the rules that it was found for."""
    bound, record = file.record.get("lower_bound"), file.record
    is_same = record.get("rules") == rule_record(model) and record.get("radius") == model.places.radius
    is_same = is_same and file.cost is not None and math.isclose(file.cost, cost, rel_tol=1e-12)
    if not (is_same and isinstance(bound, int | float) and 0 <= bound <= cost * (1 + 1e-12)):
        return {"status": "feasible", "lower_bound": None}
    is_optimal = record.get("status") == "optimal"
    return {"status": "optimal" if is_optimal else "feasible", "lower_bound": min(float(bound), cost)}
