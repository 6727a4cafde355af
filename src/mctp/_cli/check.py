"""`mctp check`"""

import argparse
from pathlib import Path

from mctp._cli.files import (
    check_plan_outputs,
    problem_files,
    read_problem,
    require_safe_to_write,
    write_plan_outputs,
)
from mctp._cli.options import Commands, voice_of
from mctp._cli.terminal import Exit, say, show
from mctp._cli.wording import Lengths
from mctp._model.plan.check import examine
from mctp._model.plan.service import Calls, Service
from mctp._model.problem.model import Model
from mctp._model.problem.problem import model_of
from mctp._model.route.drive import Drive
from mctp._support.errors import InputError, counted
from mctp._support.units import clock_text

_EXAMPLES = """\
mctp check problem.json plan.json
mctp check places.csv plan.json --radius 150 --vehicles 5 --balance 6
mctp check problem.json edited.xlsx -o routes.xlsx -o map.html -o plan.json
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "check",
        help="judge a plan against a problem",
        description="Measure a plan, and list every rule that it breaks. The rules come from INPUT and the "
        "flags, never from the plan. The exit code is 1 if it breaks one, or states a wrong cost.",
        usage="%(prog)s INPUT PLAN [options] [-o FILE]...",
        examples=_EXAMPLES,
    )
    parser.add_input()
    parser.add_argument("plan", metavar="PLAN", type=Path, help="a plan JSON, or a route sheet (.csv, .xlsx)")
    parser.add_outputs(
        "write the plan if it is feasible, in any format of `solve`; may repeat", required=False
    )
    parser.add_driver_flags()
    parser.add_problem_flags()
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    from mctp._formats.plan_reader import read_plan_file
    from mctp._input.plans import plan_as_read
    from mctp._model.plan.remainder import problem_for

    require_safe_to_write(arguments.output, problem_files(arguments))
    voice_of(arguments)
    file, day = read_plan_file(arguments.plan), read_problem(arguments)
    check_plan_outputs(day, arguments)
    file = file.read_in(model_of(day))
    routes, bases, problem = file.sketch.routes, file.sketch.bases, problem_for(day, file.sketch)
    if bases is None and len(problem.bases) > 1 and routes and problem.fleet is None:
        raise InputError(f'{arguments.plan}: with several bases, a plan needs "bases": an id for each route')
    drives, report = examine(model_of(problem), file.sketch)
    faults: list[str] = list(report.violations)
    if file.has_wrong_cost(report.cost):
        faults.append(f"the plan states a cost of {file.cost:.10g}, but it is {report.cost:.10g}")
    verdict = "infeasible" if report.violations else "wrong cost" if faults else "feasible"
    cost = Lengths.of_costs(problem, report.cost).text(report.cost)
    stops = sum(map(len, routes)) - sum(map(len, file.sketch.passed or ()))
    size = f"{counted(len(routes), 'route')}, {counted(stops, 'stop')}"
    if problem.partial:
        size += f", {_service_text(model_of(problem), drives)}"
    if how := file.sketch.history:
        verdict += f" from {clock_text(how.now)} on"
    show(f"{verdict}: {size}, cost {cost}", *(f"- {fault}" for fault in faults))
    if problem.vehicles not in (None, len(routes)) and "vehicles" not in arguments:
        say("if the plan was solved with flags such as --vehicles, give check the same ones", "hint")
    code = Exit.DONE
    if arguments.output and report.violations:
        say("nothing was written, as the plan breaks a rule", "hint")
    elif arguments.output:
        code = write_plan_outputs(plan_as_read(file, day, problem, drives, report), arguments)
    return code or (Exit.FAILED if faults else Exit.DONE)


def _service_text(model: Model, drives: list[Drive]) -> str:
    rows, is_served = model.duties.rows, Service(model, Calls.of(drives)).is_served
    return f"{(~is_served).sum():,} missed, priority {model.places.worths[rows[is_served]].sum():,.10g}"
