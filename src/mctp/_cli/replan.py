"""`mctp replan`"""

import argparse
import contextlib
from functools import partial
from pathlib import Path
from typing import Any

from mctp._cli.files import (
    check_outputs,
    check_plan_outputs,
    problem_files,
    read_problem,
    require_safe_to_write,
    write_outputs,
    write_plan_outputs,
)
from mctp._cli.options import Commands, add_keep_flag, by_vehicle, given, voice_of
from mctp._cli.solve import show_result, solve_options, until_interrupted
from mctp._cli.terminal import Exit
from mctp._cli.values import time_away
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import model_of
from mctp._support.errors import InputError
from mctp._support.units import Bare, bare_if_number

_EXAMPLES = """\
mctp replan places.csv plan.json --fleet roster.csv --speed 25km/h --now 10:15 --without K9 -o map.html
mctp replan problem.json plan.json --now 10:15 --at Alpha=-22.81,-43.19 --partial -o rest.json
mctp replan patrol.toml plan.json --now 10:15 --keep Alpha=1 --away K9=40min
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "replan",
        help="plan again in mid-shift",
        description="Plan what is left of the shift. Give the flags that PLAN was solved with; INPUT may "
        "have changed since. PLAN may itself come from this command.",
        usage="%(prog)s INPUT PLAN --now TIME [options] [-o FILE]...",
        examples=_EXAMPLES,
    )
    parser.add_input()
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the JSON or route sheet being driven")
    parser.add_outputs("write the new plan, in any format of `solve`; may repeat", required=False)
    parser.add_argument("--json", action="store_true", help="print the plan JSON in place of the table")
    parser.add_argument("--save-problem", metavar="FILE", type=Path, help="write what is left as a problem")
    group = parser.add_argument_group("what has happened")
    text = "such as 10:15 or, with a date, 2027-03-01T10:15"
    group.add_argument("--now", metavar="TIME", type=bare_if_number, required=True, help=text)
    add_list = partial(group.add_argument, action="append")
    add_list("--without", metavar="VEHICLE", default=[], help="it is called away; may repeat")
    text = "it is called away and comes back, as in K9=40min; may repeat"
    add_list("--away", metavar="VEHICLE=TIME", type=time_away, help=text)
    add_list("--done", metavar="ID", help="a stop that is made; may repeat (all that began before --now)")
    text = "where it is, or the id of a place; may repeat (its last stop)"
    add_list("--at", metavar="VEHICLE=LAT,LON", type=_position, default=[], help=text)
    add_keep_flag(group, "what is left of PLAN")
    parser.add_driver_flags()
    parser.add_problem_flags()
    parser.add_solve_flags(with_method=False)
    parser.set_defaults(run=run)


def _position(text: str) -> tuple[str, Any]:
    vehicle, equals, where = text.partition("=")
    if not (vehicle and equals and where):
        raise argparse.ArgumentTypeError(f"{text!r} is not VEHICLE=LAT,LON")
    with contextlib.suppress(ValueError):
        first, second = where.split(",")
        return vehicle, (float(first), float(second))
    return vehicle, where


def run(arguments: argparse.Namespace) -> Exit:
    from mctp._output.places.problem_files import check_problem_output
    from mctp._solver.replan import replan

    check_outputs(arguments)
    voice_of(arguments)
    saved = [arguments.save_problem] if "save_problem" in arguments else []
    require_safe_to_write(saved, [arguments.plan, *problem_files(arguments)])
    for output in saved:
        check_problem_output(output)
    earlier: Any = Sketch.of(arguments.plan, "PLAN")
    problem = read_problem(arguments)
    check_plan_outputs(problem, arguments)
    if isinstance(arguments.now, Bare) and model_of(problem).places.geographic:
        raise InputError("with lat and lon, --now must be a time of day, such as 10:15")
    events = given(arguments, ("without", "done")) | by_vehicle(arguments, "keep", "away")
    attempt = partial(replan, earlier, arguments.now, problem=problem, positions=dict(arguments.at), **events)
    plan, interrupted = until_interrupted(attempt, problem, solve_options(arguments))
    code = write_plan_outputs(plan, arguments) or write_outputs(saved, plan.problem.write)
    show_result(plan, arguments)
    return Exit.INTERRUPTED if interrupted else code
