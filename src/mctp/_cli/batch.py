"""`mctp batch`"""

import argparse
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from mctp._cli.files import problem_files, refuse_overwriting, side_files
from mctp._cli.options import READ_FLAGS, SOLVE_FLAGS, Commands, given
from mctp._cli.progress import live_status
from mctp._cli.solve import require_exact
from mctp._cli.terminal import Exit, say, show, show_table
from mctp._cli.wording import Lengths
from mctp._input.flag_values import whole
from mctp._support.errors import InputError, counted
from mctp._support.messages import located

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from mctp._batch.jobs import Job, Series
    from mctp._batch.results import Results, Row

_MOST_ROWS_SHOWN = 50
_LONGEST_MESSAGE = 300  # The summary has the whole of it.
_EXAMPLES = """\
mctp batch places.csv --radius 100,150 --vehicles 4,5,6 --seed 1,2 -o results
mctp batch problems/ --time-limit 5 -o results
mctp batch problems/ --scheduler tcp://127.0.0.1:8786 -o results
"""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "batch",
        help="solve many files, or one with many settings",
        description="Solve every input with every combination of the listed values. The rules of the "
        "problem, --method, --time-limit, --iterations and --seed take lists such as 4,5,6. A second run "
        "skips what is finished for the same input and options.",
        usage="%(prog)s INPUT... [options] -o DIR",
        examples=_EXAMPLES,
    )
    parser.add_inputs()
    parser.add_output_folder("folder for the plans and summary.csv")
    where = parser.add_mutually_exclusive_group()
    text = "local processes (the usable cores over --threads)"
    where.add_argument("--workers", metavar="N", type=whole(1, 1024), help=text)
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on the workers of this Dask scheduler")
    parser.add_problem_flags(lists=True)
    parser.add_solve_flags(lists=("method", "time_limit", "iterations", "seed"), default_threads="1")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    from mctp._batch.results import Results

    methods = [method for group in arguments.groups for method in getattr(group, "method", ())]
    if "exact" in methods and "scheduler" not in arguments:
        require_exact("--method exact")
    jobs = _jobs(arguments)
    results = Results(arguments.output, jobs)
    unfinished = results.unfinished()
    if len(unfinished) < len(jobs):
        say(f"skipping {len(jobs) - len(unfinished):,} of {counted(len(jobs), 'solve')}: already finished")
    try:
        if unfinished:
            _solve_all(arguments, unfinished, results)
    except KeyboardInterrupt:
        say(f"interrupted with {counted(len(results.unfinished()), 'solve')} left; run it again to go on")
        return Exit.INTERRUPTED
    finally:
        results.write_last_summary()
        if results.summary_error:
            say(f"{results.summary_error}; the plans are saved: close it, and run the batch again", "error")
    rows = results.rows()
    if len(rows) <= _MOST_ROWS_SHOWN:
        _show_rows(rows)
    statuses = Counter(row["status"] for row in rows)
    tally = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    if results.summary_error:
        show(f"{counted(len(rows), 'solve')}: {tally}")
        return Exit.BAD_INPUT
    show(f"{counted(len(rows), 'solve')}: {tally}. Summary: {results.summary_path}")
    return Exit.FAILED if any("error" in row for row in rows) else Exit.DONE


def _jobs(arguments: argparse.Namespace) -> list["Job"]:
    from mctp._batch.jobs import list_jobs

    beside = [path for group in arguments.groups for path in side_files(group)]
    series = []
    for group in arguments.groups:
        with located(group.settings) if "settings" in group else nullcontext():
            series.append(_series(group, arguments.output, beside))
    return list_jobs(series)


def _series(group: argparse.Namespace, folder: Path, beside: list[Path]) -> "Series":
    from mctp._batch.jobs import LISTED, Series, find_inputs
    from mctp._batch.results import SUMMARY_NAME
    from mctp._input.files.parts import file_and_part

    if folder.is_dir() and any(path.is_dir() and path.samefile(folder) for path in group.inputs):
        raise InputError(f"{folder} is an input too, and the next run would take its plans for problems")
    for path in side_files(group):
        if not file_and_part(path)[0].is_file():
            raise InputError(f"cannot read {path}: there is no such file")
    inputs = find_inputs(group.inputs, ignored=[folder, *beside])
    refuse_overwriting(folder / SUMMARY_NAME, [*inputs, *problem_files(group)])
    fixed = given(group, [name for name in (*READ_FLAGS, *SOLVE_FLAGS) if name not in LISTED])
    return Series(inputs, fixed, given(group, LISTED), getattr(group, "settings", None))


def _solve_all(arguments: argparse.Namespace, jobs: Sequence["Job"], results: "Results") -> None:
    from mctp._batch.dispatch import outcomes
    from mctp._batch.jobs import with_problems

    failures = 0
    with (
        _executor(arguments) as (executor, most_pending),
        live_status("solving", steps=len(jobs)) as status,
        closing(outcomes(executor, with_problems(jobs), most_pending)) as finishing,
    ):
        for job, outcome in finishing:
            row = results.add(job, outcome)
            status.steps_done += 1
            if "error" in row:
                failures += 1
                status.detail = f"{failures:,} without a plan"
                say(textwrap.shorten(row["error"], _LONGEST_MESSAGE), f"{job.name}: {row['status']}")


@contextmanager
def _executor(arguments: argparse.Namespace) -> Iterator[tuple["Executor", int]]:
    """Where to solve, and how many problems to keep in hand so that no worker waits."""
    import logging

    from mctp._batch.cluster import dask_executor
    from mctp._batch.processes import Processes, worker_count

    if "scheduler" in arguments:
        with dask_executor(arguments.scheduler) as (executor, slots):
            # Dask logs tracebacks when it loses the scheduler, which the failed solves already report.
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
            if not slots:
                say("the cluster has no workers yet; waiting for one")
            yield executor, max(64, 4 * slots)  # A cluster may grow.
    else:
        threads = max(getattr(group, "threads", 1) for group in arguments.groups)
        count = worker_count(getattr(arguments, "workers", None), threads)
        with Processes(count) as processes:
            yield processes, 2 * count


def _show_rows(rows: Sequence["Row"]) -> None:
    """The settings that tell the rows apart, and what each one bought."""
    from mctp._batch.jobs import LISTED

    varied = [name for name in ("input", *LISTED) if len({row[name] for row in rows if name in row}) > 1]
    measures = {"cost": "", "longest": "", "routes": ",", "spread": ","}
    if any("back" in row for row in rows):
        measures["back"] = ""
    if any("missed" in row for row in rows):
        measures |= {"missed": ",", "priority": ",.10g"}
    in_metres = {row["input"] for row in rows if row.get("in_metres")}
    styles = dict.fromkeys([*varied, "status"], "") | measures
    cells = [
        [format(row[name], style) if name in row else "" for name, style in styles.items()]
        for row in (_with_units(row, row["input"] in in_metres) for row in rows)
    ]
    show_table(list(styles), cells, words=("input", "objective", "method", "status"))
    show("")


def _with_units(row: "Row", in_metres: bool) -> "Row":
    """In each cell, since the inputs and the objectives may differ in theirs."""
    units = {"time_limit": " s"} | dict.fromkeys(("radius", "max_length"), " m" * in_metres)
    shown = {name: row[name] + unit for name, unit in units.items() if row.get(name, "none") != "none"}
    if "cost" in row:
        lengths = Lengths("km", 1000, 3) if in_metres else Lengths("", 1, 2)
        costs = Lengths.of_times(in_metres) if row["cost_is_time"] else lengths
        shown |= {"cost": costs.text(row["cost"]), "longest": lengths.text(row["longest"])}
    return row | shown
