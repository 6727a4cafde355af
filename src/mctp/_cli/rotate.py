"""`mctp rotate`"""

import argparse
import math
from functools import partial
from pathlib import Path

from mctp._cli.files import expanded, problem_files, read_problem, require_safe_to_write, write_outputs
from mctp._cli.options import Commands, voice_of
from mctp._cli.progress import live_status
from mctp._cli.solve import solve_options
from mctp._cli.terminal import Exit, say, show, show_table
from mctp._cli.values import share
from mctp._cli.wording import Lengths, headline
from mctp._input.flag_values import duration, whole
from mctp._model.plan.plan import Plan, priority_served, stop_counts, timetables
from mctp._model.plan.sightings import repeat_rate, sightings_of
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import model_of
from mctp._output.wording.captions import clock_of
from mctp._output.wording.words import Voice, speaking
from mctp._solver.rotate import MOST_DAYS, Rotation, warn_of_equal_days
from mctp._support.errors import InputError, counted, listing
from mctp._support.files import make_folder
from mctp._support.units import Bare, duration_text

_EXAMPLES = """\
mctp rotate places.csv --radius 150 --speed 25km/h --stop-time 10min --days 7 -o week
mctp rotate problem.json --days 1 --after week/day-6.json --after week/day-7.json -o next
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "rotate",
        help="plan several days that differ in their times",
        description="Plan a patrol for each day, so that few places are seen at the same time twice. It "
        "needs a clock. The limits are for all days together, and Ctrl-C keeps the best rotation so far.",
        usage="%(prog)s INPUT --days N [options] -o DIR",
        examples=_EXAMPLES,
    )
    parser.add_input()
    parser.add_output_folder("folder for the plans, sheets, map and chart")
    group = parser.add_argument_group("the rotation")
    group.add_argument("--days", metavar="N", type=whole(1, MOST_DAYS), required=True, help="how many plans")
    text = "what a day may cost more than the best (10%%)"
    group.add_argument("--slack", metavar="SHARE", type=share, default=0.1, help=text)
    text = "nearer times are a repeat (30min)"
    group.add_argument("--apart", metavar="T", type=duration, default=1800.0, help=text)
    text = "plans already driven; may repeat"
    group.add_argument(
        "--after", metavar="PLAN", type=Path, action="extend", nargs="+", default=[], help=text
    )
    parser.add_driver_flags()
    parser.add_problem_flags()
    parser.add_solve_flags(with_method=False)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    from mctp._output.plan_files import check_units
    from mctp._output.rotation_files import write_rotation_file

    voice, rotation, code = voice_of(arguments), _rotation(arguments), Exit.DONE
    check_units(rotation.problem, voice)
    outputs = _outputs(arguments, rotation)
    try:
        with live_status("rotating", seconds=getattr(arguments, "time_limit", None)):
            rotation.plan(**solve_options(arguments))
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    if not (plans := rotation.plans()):
        say("interrupted; there is no plan yet, so nothing is written")
        return code
    if code:
        say("interrupted; keeping the best rotation so far")
    failure = write_outputs(outputs, partial(write_rotation_file, plans, rotation.apart, voice=voice))
    with speaking(Voice(units=voice.units)):
        _show(rotation, plans)
    warn_of_equal_days(plans)
    return code or failure


def _rotation(arguments: argparse.Namespace) -> Rotation:
    arguments.after = expanded(arguments.after)
    after = [Sketch.of(path, "--after") for path in arguments.after]
    problem = read_problem(arguments)
    if isinstance(arguments.apart, Bare) and model_of(problem).places.geographic:
        raise InputError("with lat and lon, --apart needs a unit, as in 30min")
    return Rotation.checked(problem, arguments.days, arguments.slack, arguments.apart, after)


def _outputs(arguments: argparse.Namespace, rotation: Rotation) -> list[Path]:
    from mctp._output.rotation_files import rotation_names

    folder: Path = arguments.output
    make_folder(folder)
    outputs = [folder / name for name in rotation_names(rotation.problem, rotation.days)]
    require_safe_to_write(outputs, [*arguments.after, *problem_files(arguments)])
    if stale := sorted(path.name for path in folder.glob("day-*.json") if path not in outputs):
        say(f"{folder} also holds {listing(stale)}, of an earlier rotation", "warning")
    if folder / "routes.csv" in outputs:
        say("the sheets are CSV; a workbook needs the excel extra: pip install 'mctp[excel]'", "hint")
    return outputs


def _show(rotation: Rotation, plans: list[Plan]) -> None:
    problem, best = rotation.problem, rotation.best or plans[0]
    costs = Lengths.of_costs(problem, best.cost)

    def extra(cost: float) -> str:
        return f"{cost / best.cost - 1 if best.cost else 0:+.1%}"

    def back(plan: Plan) -> str:
        return clock_of(plan)(max((times.back for times in timetables(plan) or ()), default=0))

    columns = {
        "day": [str(day) for day in range(1, len(plans) + 1)],
        "stops": [f"{sum(stop_counts(plan)):,}" for plan in plans],
        costs.title("cost"): [costs.number(plan.cost) for plan in plans],
        "extra": [extra(plan.cost) for plan in plans],
        "back": list(map(back, plans)),
    }
    if problem.partial:
        columns["missed"] = [f"{len(plan.missed):,}" for plan in plans]
        columns["priority"] = [f"{priority_served(plan)[0]:,.10g}" for plan in plans]
    show(headline(problem), "")
    show_table(list(columns), list(zip(*columns.values(), strict=True)))
    rate = repeat_rate([*map(sightings_of, plans), *rotation.earlier], rotation.apart)
    earlier = f", with {counted(len(rotation.earlier), 'earlier day')}" * bool(rotation.earlier)
    priority = f", priority {priority_served(best)[0]:,.10g}" * problem.partial
    mean = math.fsum(plan.cost for plan in plans) / len(plans)
    apart = duration_text(rotation.apart)
    show(
        "",
        f"Repeat rate: {rate:.1%} (a place seen on two days less than {apart} apart{earlier})",
        f"Extra cost: {extra(mean)} on average over the best plan, {costs.text(best.cost)}{priority}",
    )
