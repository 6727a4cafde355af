"""The paper's heuristics beside the paper's own results, and on the town of Rio."""

import argparse
import csv
import math
import time
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import mctp
from benchmarks.common import best_known, data_folder, gap_percent, print_table, suite_files
from mctp._solver.paper.empirical import empirical_routes

IN_THE_PAPER = ("greedy", "sweep", "route-first", "sector")
METHODS = (*IN_THE_PAPER, "balanced-sector", "paper")
# On these, six of the paper's costs equal the best known, so the instances are taken to be the same.
COMPARABLE = ("kroB100", "kroC100", "kroD100", "kroE100")
MOST_COST_RATIO = 1.02
LEAST_SPEED_UP = 5000
MOST_SECONDS_ON_RIO = 2


class Result(NamedTuple):
    cost: float  # NaN if there is no plan
    seconds: float


Results = dict[str, Result]  # by instance


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks paper", description=__doc__)
    parser.add_argument("--summary", action="store_true", help="leave out the table of all instances")
    options = parser.parse_args(arguments)
    theirs = _published_results()
    ours = {
        method: {path.stem: _timed(mctp.read(path), method) for path in suite_files("patrol")}
        for method in METHODS
    }
    if not options.summary:
        _print_instances(ours, theirs)
    misses = [*_print_summary(ours, theirs), *_print_rio()]
    print("\n".join(f"MISSED: {miss}" for miss in misses) or "Every target is met.")


def _timed(problem: mctp.Problem, method: str) -> Result:
    """The time is the processor's, for all of `solve`: coverage, reductions, heuristic and check."""
    started = time.process_time()
    try:
        cost = mctp.solve(problem, method=method).cost
    except mctp.NoPlanFoundError:
        cost = math.nan
    return Result(cost, time.process_time() - started)


def _published_results() -> dict[str, Results]:
    results: dict[str, Results] = {method: {} for method in IN_THE_PAPER}
    with (data_folder() / "benchmarks" / "paper-results.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            results[row["heuristic"]][row["instance"]] = Result(float(row["cost"]), float(row["seconds"]))
    return results


def _cost(results: Results, name: str) -> str:
    return "-" if name not in results or math.isnan(results[name].cost) else f"{results[name].cost:.0f}"


def _print_instances(ours: dict[str, Results], theirs: dict[str, Results]) -> None:
    print("Costs on `patrol`: ours / the paper's\n")
    rows = (
        [
            name,
            *(f"{_cost(ours[method], name)} / {_cost(theirs[method], name)}" for method in IN_THE_PAPER),
            _cost(ours["balanced-sector"], name),
            f"{best_known('patrol')[name]:.0f}",
        ]
        for name in ours["paper"]
    )
    print_table(["instance", *IN_THE_PAPER, "balanced-sector", "best known"], rows)


def _print_summary(ours: dict[str, Results], theirs: dict[str, Results]) -> Iterable[str]:
    rows = []
    for method, results in ours.items():
        solved = [name for name, result in results.items() if not math.isnan(result.cost)]
        gap = fmean(gap_percent(results[name].cost, best_known("patrol")[name]) for name in solved)
        seconds = sum(result.seconds for result in results.values())
        row = [method, f"{len(solved)} of {len(results)}", f"{gap:.2f}%", f"{seconds:.2f}", "-", "-", "-"]
        if method in theirs:
            published = theirs[method]
            alike = [name for name in published if name.startswith(COMPARABLE)]
            ratio = fmean(results[name].cost for name in alike) / fmean(
                published[name].cost for name in alike
            )
            their_seconds = sum(result.seconds for result in published.values())
            speed_up = their_seconds / sum(results[name].seconds for name in published)
            row[-3:] = f"{ratio:.3f}", f"{their_seconds:,.0f}", f"{speed_up:,.0f}"
            if not ratio <= MOST_COST_RATIO:
                yield f"{method} costs {ratio:.3f} times the paper's"
            if speed_up < LEAST_SPEED_UP:
                yield f"{method} is only {speed_up:,.0f} times quicker"
            if method != "sector" and len(solved) < len(results):
                yield f"{method} has no plan for {len(results) - len(solved)} instances"
        rows.append(row)
    header = [
        "method",
        "plans",
        "above best known",
        "seconds",
        "cost / paper's",
        "paper's seconds",
        "speed-up",
    ]
    print_table(header, rows)


def _print_rio() -> Iterable[str]:
    paths = [path for path in suite_files("city") if path.stem.startswith("rio")]
    rows = []
    for method in METHODS:
        results = {path.stem: _timed(mctp.read(path), method) for path in paths}
        rows.append(
            [method, *(f"{cost / 1000:.1f} km, {seconds:.2f} s" for cost, seconds in results.values())]
        )
        for name, result in results.items():
            if method != "paper" and result.seconds >= MOST_SECONDS_ON_RIO:
                yield f"{method} takes {result.seconds:.1f} s on {name}"
    rows.append(["empirical", *(_empirical(mctp.read(path)) for path in paths)])
    rows.append(["best known", *(f"{best_known('city')[path.stem] / 1000:.1f} km" for path in paths)])
    print_table(["method", *(path.stem for path in paths)], rows)


def _empirical(problem: mctp.Problem) -> str:
    routes = empirical_routes(problem)
    sizes = [len(route) for route in routes]
    return f"{mctp.check(problem, routes).cost / 1000:.1f} km, spread {max(sizes) - min(sizes)}"
