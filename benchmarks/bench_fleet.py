"""Fleets, loads, breaks and a new plan in mid-shift, on one thread."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, median

import mctp
from benchmarks.common import best_known, data_folder, gap_percent, print_table, suite_files
from benchmarks.fleet_peers import Routes, with_pyvrp, with_vroom
from mctp._model.problem.problem import model_of

SECONDS = 5.0
TARGETS = {"demands": 0.5, "open": 0.3, "team-ends": 0.15, "skills": 1.5, "depots": 2.0}  # percent
ROSTER = [
    *(
        {"id": name, "shift": "06:00-14:00", "break": "45min 10:00-11:00"}
        for name in ("Alpha", "Bravo", "K9")
    ),
    *({"id": name, "shift": "10:00-18:00", "break": "30min 13:00-14:00"} for name in ("Delta", "Echo")),
]
Solver = Callable[[mctp.Problem, float], Routes]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks fleet", description=__doc__)
    parser.add_argument("part", choices=["quality", "peer", "breaks", "replan"])
    parser.add_argument("--suite", action="append", choices=list(TARGETS), help="default: all")
    parser.add_argument("--seconds", type=float, default=SECONDS)
    parser.add_argument("--every", type=int, default=1, help="for `peer`: take every nth instance")
    parser.add_argument("--workers", type=int, default=1, help="solves side by side")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore", mctp.MctpWarning)
    if options.part in ("breaks", "replan"):
        (_town_with_breaks if options.part == "breaks" else _replanning)(options.seconds)
        return
    solver, rows = search if options.part == "quality" else with_pyvrp, []
    with ProcessPoolExecutor(options.workers) as pool:
        for suite in options.suite or TARGETS:
            paths = suite_files(suite)[options.every - 1 :: options.every]
            gaps = list(pool.map(partial(gap, solver, suite, options.seconds), paths))
            halves = [mean_text(gaps[0::2]), mean_text(gaps[1::2])] if options.every == 1 else ["", ""]
            worst = max(zip(gaps, paths, strict=True))
            rows.append(
                (
                    suite,
                    len(gaps),
                    mean_text(gaps),
                    *halves,
                    f"{worst[1].stem}: {worst[0]:.2f}%",
                    TARGETS[suite],
                )
            )
    print_table(("suite", "instances", "mean gap", "tuned on", "held out", "worst", "mctp's target"), rows)


def search(problem: mctp.Problem, seconds: float) -> Routes:
    try:
        plan = mctp.solve(problem, time_limit=seconds)
    except mctp.NoPlanFoundError:
        return [], None
    return list(map(list, plan.routes)), plan.vehicles and list(plan.vehicles)


def gap(solver: Solver, suite: str, seconds: float, path: Path) -> float:
    """In percent; inf without a feasible plan."""
    problem, reference = mctp.read(path), best_known(suite)[path.stem]
    routes, vehicles = solver(problem, seconds)
    if not routes or not (report := mctp.check(problem, routes, vehicles=vehicles)).feasible:
        return math.inf
    if not problem.partial:
        return gap_percent(report.cost, reference)
    places = model_of(problem).places
    return -gap_percent(
        sum(places.worths[places.row_of[stop]] for route in routes for stop in route), reference
    )


def mean_text(gaps: list[float]) -> str:
    found = [gap for gap in gaps if gap < math.inf]
    mean = f"{fmean(found):.2f}%" if found else ""
    return mean + f", and no plan for {len(gaps) - len(found)}" * (len(found) < len(gaps))


def _town_with_breaks(seconds: float) -> None:
    rules = {"speed": "25km/h", "stop_time": "10min", "fleet": ROSTER, "vehicles": None, "balance": None}
    rows = []
    for town in ("rio", "baltimore"):
        problem = mctp.read(data_folder() / f"data/{town}-places.csv", radius=150, **rules)
        plans = (solver(problem, seconds) for solver in (search, with_vroom))
        reports = [mctp.check(problem, routes, vehicles=vehicles) for routes, vehicles in plans]
        rows.append(
            (town, *(f"{one.cost / 1000:.2f} km" + ", infeasible" * (not one.feasible) for one in reports))
        )
    print_table(("town", "mctp", "VROOM"), rows)


def _replanning(seconds: float) -> None:
    data = data_folder() / "data"
    with tempfile.TemporaryDirectory() as folder:
        roster, plan = Path(folder, "roster.json"), Path(folder, "plan.json")
        roster.write_text(json.dumps({"fleet": ROSTER}), "utf-8")
        rules = {"streets": data / "osm/rio-governador.osm.pbf", "stop_time": "10min", "fleet": roster}
        first = mctp.solve(mctp.read(data / "rio-places.csv", radius=150, **rules), time_limit=seconds)
        first.write(plan)
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in rules.items()]
        command = [sys.executable, "-m", "mctp", "replan", str(data / "rio-places.csv"), str(plan), *flags]
        command += ["--radius=150", "--now=08:15", "--without=K9", "--partial", "--threads=1"]
        calls = {
            "`mctp.replan`": partial(mctp.replan, first, "08:15", without=["K9"], partial=True),
            "`mctp replan`, from the start of Python": partial(
                subprocess.run, command, check=True, capture_output=True
            ),
        }
        print_table(
            ("Rio without a car", "median of 5"), [(name, _timed(call)) for name, call in calls.items()]
        )


def _timed(call: Callable[[], object]) -> str:
    seconds = []
    for _ in range(5):
        began = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - began)
    return f"{median(seconds):.2f} s"
