"""`mctp solve`"""

import argparse
import dataclasses
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from mctp._cli.files import check_outputs, check_plan_outputs, read_problem, write_plan_outputs
from mctp._cli.options import SOLVE_FLAGS, Commands, add_keep_flag, by_vehicle, given, voice_of
from mctp._cli.plan_table import show_plan
from mctp._cli.progress import live_status
from mctp._cli.terminal import Exit, say, show
from mctp._cli.wording import Lengths
from mctp._model.plan.plan import Plan
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import Problem
from mctp._output.wording.words import Voice, speaking
from mctp._solver.bound import lower_bound
from mctp._solver.options import MOST_THREADS
from mctp._solver.run import Progress
from mctp._solver.solve import solve
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.threads import usable_cores

_EXAMPLES = """\
mctp solve places.csv --radius 150 --vehicles 5 --balance 6 -o map.html
mctp solve places.csv --radius 150 --streets town.osm.pbf -o routes.xlsx
mctp solve places.csv --radius 150 --vehicles free --max-length 12000
mctp solve places.csv --radius 150 --speed 25km/h --stop-time 10min --shift 6h
mctp solve problem.json --start plan.json --time-limit 60 --bound -o plan.json
"""
_OUTPUT_HELP = (
    "write the plan; may repeat: .json, a route sheet (.csv, .xlsx), .geojson, .gpx, .kml, .gpkg, .sol, "
    "a picture (.png, .svg, .pdf) or an interactive map (.html). A name with {vehicle} gives a file per route"
)


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "solve",
        help="plan the routes",
        description="Plan the routes. Ctrl-C stops early and keeps the best plan so far.",
        usage="%(prog)s INPUT [options] [-o FILE]...",
        examples=_EXAMPLES,
    )
    parser.add_input()
    parser.add_outputs(_OUTPUT_HELP, required=False)
    parser.add_argument("--json", action="store_true", help="print the plan JSON in place of the table")
    parser.add_driver_flags()
    parser.add_problem_flags()
    group = parser.add_solve_flags()
    group.add_argument("--start", metavar="PLAN", type=Path, help="begin from a plan JSON or a route sheet")
    add_keep_flag(group, "--start")
    text = "then prove how far from optimal the plan can be; takes the time limit again, or 10 s"
    group.add_argument("--bound", action="store_true", help=text)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    problem, options = _prepare(arguments)
    plan, interrupted = until_interrupted(partial(solve, problem), problem, options)
    # Saved before the bound is sought, which may fail or be killed, and again with it.
    code = write_plan_outputs(plan, arguments)
    if "bound" in arguments and not interrupted and plan.status != "optimal":
        try:
            if (bounded := _with_bound(plan, options.get("time_limit"))) is not plan:
                plan = bounded
                code = write_plan_outputs(plan, arguments)
        except KeyboardInterrupt:
            say("interrupted; keeping the best plan so far")
            interrupted = True
    show_result(plan, arguments)
    return Exit.INTERRUPTED if interrupted else code


def show_result(plan: Plan, arguments: argparse.Namespace) -> None:
    if "json" in arguments:
        show(json.dumps(plan.to_dict()))
    else:
        with speaking(Voice(units=voice_of(arguments).units)):
            show_plan(plan)


def solve_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"threads": min(usable_cores(), MOST_THREADS)} | given(arguments, SOLVE_FLAGS)


def require_exact(flag: str) -> None:
    require("highspy", extra="exact", purpose=flag)


def _prepare(arguments: argparse.Namespace) -> tuple[Problem, dict[str, Any]]:
    """Whatever can go wrong with the files or the extras goes wrong here, before any solving."""
    check_outputs(arguments)
    voice_of(arguments)
    options = solve_options(arguments) | by_vehicle(arguments, "keep")
    if "keep" in arguments and "start" not in arguments:
        raise InputError("--keep needs --start, the plan whose stops are kept")
    if "bound" in arguments or options.get("method") == "exact":
        require_exact("--bound" if "bound" in arguments else "--method exact")
    if "start" in arguments:
        options["start"] = Sketch.of(arguments.start, "--start")
    problem = read_problem(arguments)
    check_plan_outputs(problem, arguments)
    return problem, options


def until_interrupted(
    attempt: Callable[..., Plan], problem: Problem, options: dict[str, Any]
) -> tuple[Plan, bool]:
    latest: Progress | None = None

    def follow(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        if progress.cost < float("inf"):
            best = Lengths.of_costs(problem, progress.cost).text(progress.cost)
            status.detail = f"best {best}  {progress.iterations:,} iterations"

    try:
        with live_status(options.get("method", "search"), seconds=options.get("time_limit")) as status:
            return attempt(callback=follow, **options), False
    except KeyboardInterrupt:
        if latest is None or (plan := latest.plan()) is None:
            say("there is no plan yet, so nothing is written")
            raise
        say("interrupted; keeping the best plan so far")
        return plan, True


def _with_bound(plan: Plan, time_limit: float | None) -> Plan:
    from mctp._solver.exact.incumbent import OPTIMALITY_TOLERANCE

    try:
        with live_status("bound", seconds=time_limit):
            bound = max(lower_bound(plan.problem, time_limit=time_limit), plan.lower_bound or 0.0)
    except Exception as error:  # the plan stands, whatever the reason
        say(f"no bound: {'out of memory' if isinstance(error, MemoryError) else error}", "warning")
        return plan
    # A bound that proves a cost optimal comes back this much short of it, give or take a rounding.
    if bound >= plan.cost * (1 - 1.001 * OPTIMALITY_TOLERANCE):
        return dataclasses.replace(plan, lower_bound=plan.cost, status="optimal")
    return dataclasses.replace(plan, lower_bound=bound)
