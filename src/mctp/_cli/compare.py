"""`mctp compare`"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mctp._cli.files import read_problem
from mctp._cli.options import Commands
from mctp._cli.progress import live_status
from mctp._cli.solve import solve_options
from mctp._cli.terminal import Exit, say, show, show_table
from mctp._cli.wording import Lengths, headline
from mctp._model.plan.check import check
from mctp._model.problem.problem import Problem
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible
from mctp._solver.flat.flatten import flatten
from mctp._solver.options import Method
from mctp._solver.solve import PAPER_HEURISTICS, solve
from mctp._support.errors import MctpError

_DEFAULT_METHODS = ("search", *PAPER_HEURISTICS, "empirical")
_EXAMPLES = """\
mctp compare places.csv --radius 150 --vehicles 5 --balance 6
mctp compare problem.json --method search,paper,exact --time-limit 30
"""


@dataclass(frozen=True)
class _Entry:
    method: str
    cost: float
    spread: int
    seconds: float
    feasible: bool = True
    remark: str = ""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "compare",
        help="run several methods side by side",
        description="Run several methods on one problem, and show each one's cost, spread, time and quality "
        "index: its cost over the lowest cost of a feasible plan.",
        usage="%(prog)s INPUT [options]",
        examples=_EXAMPLES,
    )
    parser.add_input()
    parser.add_problem_flags()
    parser.add_solve_flags(lists=["method"], default_method="a list; all but paper and exact")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Exit:
    problem = read_problem(arguments)
    # This also builds the caches that the first method's time would otherwise include.
    refuse_if_infeasible(flatten(problem))
    options = solve_options(arguments)
    methods = options.pop("method", _DEFAULT_METHODS)
    entries: list[_Entry] = []
    refusals = []
    try:
        for number, method in enumerate(methods, start=1):
            try:
                with live_status(f"{method} ({number} of {len(methods)})"):
                    entries.append(_entry(problem, method, options))
            except MctpError as error:
                refusals.append(f"{method}: {error}")
    except KeyboardInterrupt:
        say("interrupted; showing the methods that finished")
        _show(problem, entries, refusals)
        return Exit.INTERRUPTED
    _show(problem, entries, refusals)
    return Exit.DONE if any(entry.feasible for entry in entries) else Exit.FAILED


def _entry(problem: Problem, method: Method, options: dict[str, Any]) -> _Entry:
    if method == "empirical":
        return _baseline(problem)
    plan = solve(problem, method=method, **options)
    remark = "proven optimal" if plan.status == "optimal" else ""
    return _Entry(method, plan.cost, plan.spread, plan.seconds, remark=remark)


def _baseline(problem: Problem) -> _Entry:
    """Today's practice is worth seeing even where it breaks a rule, and `solve` would refuse it."""
    from mctp._solver.paper.empirical import empirical_routes

    started = time.perf_counter()
    routes = empirical_routes(problem)
    report = check(problem, routes)
    seconds = time.perf_counter() - started
    sizes = [len(route) for route in routes] or [0]
    remark = "" if report.feasible else f"breaks a rule: {report.violations[0]}"
    return _Entry("empirical", report.cost, max(sizes) - min(sizes), seconds, report.feasible, remark)


def _show(problem: Problem, entries: Sequence[_Entry], refusals: Sequence[str]) -> None:
    lengths = Lengths.of_costs(problem, *(entry.cost for entry in entries))
    best = min((entry.cost for entry in entries if entry.feasible), default=None)
    rows = [
        (
            entry.method,
            lengths.number(entry.cost),
            str(entry.spread),
            f"{entry.seconds:.3f}",
            "1.000" if entry.cost == best else f"{entry.cost / best:.3f}" if best else "-",
        )
        for entry in entries
    ]
    show(headline(problem))
    if rows:
        show("")
        header = "method", lengths.title("cost"), "spread", "time (s)", "quality index"
        show_table(header, rows, words=["method"])
    if remarks := [*(f"{entry.method}: {entry.remark}" for entry in entries if entry.remark), *refusals]:
        show("", *remarks)
