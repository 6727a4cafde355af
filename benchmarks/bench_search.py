"""The search's quality at a given time, on one thread, beside other solvers."""

import argparse
import csv
import math
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import fmean

import mctp
from benchmarks.common import best_known, data_folder, gap_percent, print_table, suite_files
from benchmarks.routing_peers import ROUTING_PEERS, tour_with_lkh

Solver = Callable[[mctp.Problem, float, int], Sequence[Sequence[int | str]] | None]
Case = tuple[str, mctp.Problem, float]

SECONDS = {
    "ha": 0.25,
    "ha-length": 0.25,
    "patrol": 0.25,
    "city": 2.0,
    "unit-vrp": 3.0,
    "x-cover": 1.0,
    "gtsp": 5.0,
    "discs": 2.0,
    "tsp": 10.0,
}
TOURS = ("ftv170.atsp", "pr1002.tsp", "pr2392.tsp", "fnl4461.tsp", "usa13509.tsp", "d18512.tsp")
# Suite, the seconds for a peer, and the step between the instances sampled.
CONTESTS = (("unit-vrp", 10.0, 2), ("city", 2.0, 1), ("patrol", 1.0, 5), ("ha", 1.0, 5))
LKH_TOURS = ("pr1002", "pr2392")  # it takes no time limit, and many minutes for the larger ones
CURVE_SECONDS = (0.1, 0.3, 1.0, 3.0, 10.0)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks search", description=__doc__)
    parser.add_argument("part", choices=["quality", "peers", "curve"])
    parser.add_argument("--suite", action="append", choices=list(SECONDS), help="default: all")
    parser.add_argument("--seeds", type=int, default=3, help="for mctp; a peer gets one")
    parser.add_argument("--seconds", type=float, help="for `quality`, in place of each suite's own")
    parser.add_argument("--records", type=Path, help="a folder for plans that beat the best known cost")
    parser.add_argument("--plot", type=Path, default=Path("gap-against-time.png"))
    options = parser.parse_args(arguments)
    suites = options.suite or list(SECONDS)
    if options.part == "quality":
        quality(suites, options.seeds, options.seconds, options.records)
    elif options.part == "peers":
        peers(suites, options.seeds)
    else:
        curve(options.plot)


def cases(suite: str) -> Iterator[Case]:
    if suite != "tsp":
        yield from ((path.stem, mctp.read(path), best_known(suite)[path.stem]) for path in suite_files(suite))
        return
    folder = data_folder() / "data" / "tsplib"
    with (folder / "optima.csv").open(encoding="utf-8") as file:
        optima = {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}
    for path in (folder / name for name in TOURS):
        yield path.stem, mctp.read(path), optima[path.stem]


def search(problem: mctp.Problem, seconds: float, seed: int) -> Sequence[Sequence[int | str]] | None:
    try:
        return mctp.solve(problem, time_limit=seconds, seed=seed).routes
    except mctp.NoPlanFoundError:
        return None


def gap(solver: Solver, case: Case, seconds: float, seed: int) -> float:
    """In percent; inf without a feasible plan."""
    _, problem, reference = case
    routes = solver(problem, seconds, seed)
    report = None if routes is None else mctp.check(problem, routes)
    return gap_percent(report.cost, reference) if report and report.feasible else math.inf


def quality(suites: list[str], seeds: int, seconds: float | None, records: Path | None) -> None:
    """The search is tuned on the first, third and so on of a suite's instances. The others are held out."""
    rows = []
    for suite in suites:
        gaps, limit = {}, seconds or SECONDS[suite]
        for name, problem, reference in cases(suite):
            plans = [mctp.solve(problem, time_limit=limit, seed=seed) for seed in range(seeds)]
            gaps[name] = [gap_percent(plan.cost, reference) for plan in plans]
            if records and min(gaps[name]) < -1e-5:
                min(plans, key=lambda plan: plan.cost).write(records / f"{name}.json")
        reached = [sum(runs[seed] < 1e-5 for runs in gaps.values()) for seed in range(seeds)]
        means = {name: fmean(runs) for name, runs in gaps.items()}
        worst = max(means, key=means.__getitem__)
        parts = [
            f"{fmean(list(means.values())[part]):.3f}%"
            for part in (slice(None), slice(0, None, 2), slice(1, None, 2))
        ]
        counts = f"{', '.join(map(str, reached))} of {len(gaps)}"
        rows.append((suite, f"{limit:g} s", *parts, counts, f"{worst}: {means[worst]:.2f}%"))
        if suite in ("tsp", "gtsp"):
            print_table(tuple(means), [[f"{mean:.2f}%" for mean in means.values()]])
    header = (
        "suite",
        "time",
        "mean gap",
        "tuned on",
        "held out",
        "best known reached, by seed",
        "worst instance",
    )
    print_table(header, rows)


def mean_gap(gaps: list[float]) -> str:
    solved = [value for value in gaps if value < math.inf]
    text = f"{fmean(solved):.2f}%" if solved else "no plan"
    return text if len(solved) in (0, len(gaps)) else f"{text} (no plan for {len(gaps) - len(solved)})"


def peers(suites: list[str], seeds: int) -> None:
    from benchmarks.peers import PEERS

    rows, solvers = [], PEERS | ROUTING_PEERS
    for suite, seconds, step in CONTESTS:
        if suite in suites:
            sample = list(cases(suite))[step - 1 :: step]
            ours = [gap(search, case, SECONDS[suite], seed) for case in sample for seed in range(seeds)]
            theirs = [
                mean_gap([gap(peer, case, seconds, 0) for case in sample])
                if name in PEERS or suite == "unit-vrp"
                else ""
                for name, peer in solvers.items()
            ]
            rows.append(
                (suite, len(sample), f"{SECONDS[suite]:g} s", mean_gap(ours), f"{seconds:g} s", *theirs)
            )
    print_table(("suite", "instances", "mctp's time", "mctp", "peers' time", *solvers), rows)
    if "tsp" in suites:
        beside_lkh(seeds)


def beside_lkh(seeds: int) -> None:
    rows = []
    for case in (case for case in cases("tsp") if case[0] in LKH_TOURS):
        began = time.perf_counter()
        theirs = gap(lambda problem, *_: tour_with_lkh(problem), case, 0, 0)
        seconds = time.perf_counter() - began
        ours = mean_gap([gap(search, case, SECONDS["tsp"], seed) for seed in range(seeds)])
        rows.append((case[0], f"{SECONDS['tsp']:g} s", ours, f"{seconds:.0f} s", f"{theirs:.2f}%"))
    print_table(("tour", "mctp's time", "mctp", "LKH's time", "LKH"), rows)


def curve(path: Path) -> None:
    from matplotlib.figure import Figure

    from benchmarks.peers import PEERS

    figure = Figure(figsize=(10, 4), layout="constrained")
    rows = []
    for axes, suite in zip(figure.subplots(1, 2), ("city", "unit-vrp"), strict=True):
        sample = list(cases(suite))[1::3]
        solvers = {"mctp": search, **PEERS}
        for (name, solver), style in zip(solvers.items(), ("o-", "s--", "^:"), strict=True):
            gaps = [[gap(solver, case, seconds, 0) for case in sample] for seconds in CURVE_SECONDS]
            axes.plot(CURVE_SECONDS, [fmean(values) for values in gaps], style, label=name)
            rows.append((suite, name, *map(mean_gap, gaps)))
        axes.set(xscale="log", xlabel="time limit (s)", ylabel="mean gap to the best known (%)")
        axes.set_title(f"{suite}: {len(sample)} instances")
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=100)
    print_table(("suite", "solver", *(f"{seconds:g} s" for seconds in CURVE_SECONDS)), rows)
