"""Repeated visits, several windows and watching in passing, on one thread."""

import argparse
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

import mctp
from benchmarks.bench_patrols import INCIDENTS, first_plan_of_incidents
from benchmarks.common import best_known, data_folder, gap_percent, print_table, suite_files
from mctp._model.plan.plan import drives_of
from mctp._model.problem.problem import model_of
from mctp._support.geometry import local_plane

SECONDS = 5.0
TARGETS = {"rounds": -3.0, "hours": 0.0}  # percent above the reference
RADIUS = 150


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks rounds", description=__doc__)
    parser.add_argument("part", choices=list(PARTS))
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args(arguments)
    PARTS[options.part](options.seeds)


def _quality(seeds: int) -> None:
    rows = []
    for suite, target in TARGETS.items():
        gaps = {}
        for path in suite_files(suite):
            costs = [mctp.solve(mctp.read(path), time_limit=SECONDS, seed=seed).cost for seed in range(seeds)]
            gaps[path.stem] = gap_percent(fmean(costs), best_known(suite)[path.stem])
        values, worst = list(gaps.values()), max(gaps, key=gaps.__getitem__)
        means = (f"{fmean(part):+.2f}%" for part in (values, values[::2], values[1::2]))
        rows.append((suite, len(gaps), *means, f"{worst}: {gaps[worst]:+.2f}%", f"{target:+g}%"))
    print_table(("suite", "instances", "mean gap", "tuned on", "held out", "worst", "target"), rows)


class _Day(NamedTuple):
    hours: float
    length: float
    set_up: float  # seconds
    peak: float  # MB, by the end of the set-up
    illegal_moves: int
    unseen_sites: int


def _day(town: str, watch: str, seed: int) -> _Day:
    extract, began = next((data_folder() / "data/osm").glob(f"{town}*")), time.perf_counter()
    rules = {"radius": RADIUS, "vehicles": 5, "stop_time": "10min", "watch": watch}
    with warnings.catch_warnings(action="ignore"):
        problem = mctp.read(data_folder() / f"data/{town}-places.csv", streets=extract, **rules)
    mctp.solve(problem, callback=lambda progress: progress.cost < np.inf)
    set_up, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    plan = mctp.solve(problem, time_limit=SECONDS, seed=seed)
    with tempfile.TemporaryDirectory() as folder:
        plan.write(drawn := Path(folder, "plan.geojson"))
        command = [sys.executable, data_folder() / "street_audit.py", extract, drawn]
        audit = subprocess.run(command, capture_output=True, text=True, check=False)
    illegal = len((audit.stdout + audit.stderr).splitlines()) if audit.returncode else 0
    return _Day(sum(plan.durations) / 3600, plan.cost, set_up, peak, illegal, _unseen_sites(plan))


def _unseen_sites(plan: mctp.Plan) -> int:
    """Those beyond the radius of every line, and of every place that must be visited."""
    problem, points = plan.problem, model_of(plan.problem).places.coordinates
    lines = [drive.path.line for drive in drives_of(plan)]
    certain = points[[problem.base, *problem.required]]
    tails, heads = (np.vstack([certain, *(line[part] for line in lines)]) for part in np.s_[:-1, 1:])

    def gap(site: int) -> float:
        first, last = local_plane(tails, points[site]), local_plane(heads, points[site])
        steps = last - first
        shares = np.clip(-(first * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-12), 0, 1)
        return np.hypot(*(first + shares[:, None] * steps).T).min()

    return sum(gap(site) > RADIUS + 0.01 for site in problem.watched)


def _passing(seeds: int) -> None:
    rows = []
    # A process for each, so that its peak memory is its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for town in ("rio", "baltimore"):
            stop, passing = (
                _Day(*np.mean([pool.submit(_day, town, watch, seed).result() for seed in range(seeds)], 0))
                for watch in ("stop", "pass")
            )
            shares = (f"{own / other:.0%}" for own, other in zip(passing[:4], stop[:4], strict=True))
            rows.append((town, *shares, f"{passing.illegal_moves:g}", f"{passing.unseen_sites:g}"))
    header = ("pass over stop", "car-hours", "length", "set-up", "memory", "illegal moves", "sites unseen")
    print_table(header, [*rows, ("target", "85%", "102%", "300%", "300%", 0, 0)])


def _hot_spots(_: int) -> None:
    seconds, peak = first_plan_of_incidents("00:00-24:00", in_bands=True)
    header = ("incidents in three-hour bands", "first plan", "peak", "target")
    print_table(header, [(f"{INCIDENTS:,}", f"{seconds:.1f} s", f"{peak:.0f} MB", "5 s, 600 MB")])


PARTS = {"quality": _quality, "passing": _passing, "hot-spots": _hot_spots}
