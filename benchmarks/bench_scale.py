"""The search on the `large` suite, and on two threads."""

import argparse
import math
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean

import mctp
from benchmarks.bench_unseen import problems
from benchmarks.common import gap_percent, print_table, suite_files

THREAD_SECONDS = {"city": 1.0, "unseen": 2.0, "large": 10.0}


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks scale", description=__doc__)
    parser.add_argument("part", choices=["sizes", "patience", "threads"])
    parser.add_argument("--seeds", type=int, default=3, help="for `threads`, but on `large`")
    parser.add_argument("--seconds", type=float, nargs="+", default=[10, 60, 600], help="for `patience`")
    options = parser.parse_args(arguments)
    paths = sorted(suite_files("large"), key=lambda path: path.stat().st_size)
    if options.part == "sizes":
        sizes(paths)
    elif options.part == "patience":
        patience(paths[-1], options.seconds)
    else:
        threads(options.seeds)


def measure(path: Path, seconds: float) -> tuple[str, ...]:
    began = time.perf_counter()
    first_plan = [math.inf]

    def note_first_plan(progress: mctp.Progress) -> None:
        if progress.cost < math.inf:
            first_plan.append(time.perf_counter() - began)

    problem = mctp.read(path)
    reading = time.perf_counter() - began
    plan = mctp.solve(problem, time_limit=seconds, callback=note_first_plan)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return (
        f"{len(problem.ids):,}",
        f"{sum(map(len, plan.routes)):,}",
        f"{reading:.2f} s",
        f"{min(first_plan):.2f} s",
        f"{1e6 * (reading + plan.seconds - min(first_plan)) / plan.iterations:.1f} µs",
        f"{peak:.0f} MB",
        f"{plan.cost:,.0f}",
    )


def sizes(paths: list[Path]) -> None:
    rows = []
    for path in paths:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:  # for a peak of its own
            rows.append((path.stem, *fresh.submit(measure, path, 20).result()))
    header = ("instance", "places", "stops", "reading", "first plan", "per iteration", "peak memory", "cost")
    print_table(header, rows)


def patience(path: Path, limits: list[float]) -> None:
    problem = mctp.read(path)
    costs = [f"{mctp.solve(problem, time_limit=seconds).cost:,.0f}" for seconds in limits]
    print_table(("instance", *(f"cost in {seconds:g} s" for seconds in limits)), [(path.stem, *costs)])


def few_routes() -> list[mctp.Problem]:
    """Too few to give each thread a group of its own."""
    return [problem for problem in problems() if problem.vehicles < 6]


def threads(seeds: int) -> None:
    rows = []
    for suite, seconds in THREAD_SECONDS.items():
        gaps = []
        for problem in few_routes() if suite == "unseen" else map(mctp.read, suite_files(suite)):
            for seed in range(1 if suite == "large" else seeds):
                two = mctp.solve(problem, time_limit=seconds, threads=2, seed=seed)
                one = mctp.solve(problem, time_limit=1.7 * seconds, seed=seed)
                gaps.append(gap_percent(two.cost, one.cost))
        spread = f"{min(gaps):+.2f}% to {max(gaps):+.2f}%"
        rows.append((suite, f"{seconds:g} s", len(gaps), f"{fmean(gaps):+.2f}%", spread))
    print_table(("suite", "T", "pairs", "cost of 2 threads for T over 1 for 1.7 T", "range"), rows)
