"""Work at the edges: how well time limits hold, what writing a month takes, and the most covering pairs."""

import argparse
import contextlib
import multiprocessing
import resource
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import mctp
from benchmarks.bench_patrols import write_incidents
from benchmarks.common import data_folder, print_table
from mctp._model.problem.problem import model_of
from mctp._output.rotation_files import MAP, rotation_names, write_rotation_file

Row = tuple[str, str, str]  # what, measured, target


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    with contextlib.suppress(mctp.NoPlanFoundError):
        work()
    return time.perf_counter() - began


def _extract(town: str) -> Path:
    return next((data_folder() / "data/osm").glob(f"{town}*"))


def year(folder: Path) -> Row:
    rules = {"radius": 150, "vehicles": 5, "stop_time": "10min", "shift": "06:00-13:00"}
    problem = mctp.read(data_folder() / "data/rio-places.csv", streets=_extract("rio"), **rules)
    seconds = _seconds(lambda: mctp.rotate(problem, 366, time_limit=5))
    return "366 days on Rio's streets, with a limit of 5 s", f"{seconds:.1f} s", "5.1 s"


def incidents(folder: Path) -> Row:
    write_incidents(table := folder / "incidents.csv")
    rules = {"radius": 150, "vehicles": 5, "stop_time": "10min", "shift": "6h", "partial": True}
    problem = mctp.read(table, streets=_extract("baltimore"), **rules)
    seconds = _seconds(lambda: mctp.solve(problem, time_limit=0.5))
    return "50,000 sites on Baltimore's streets, with a limit of 0.5 s", f"{seconds:.1f} s", "0.6 s"


def month(folder: Path) -> Row:
    town = mctp.read(data_folder() / "data/baltimore-places.csv", radius=150)
    junctions = model_of(town).places.coordinates[list(town.optional)]
    lat, lon = (np.random.default_rng(0).permutation(junctions)[:1001] + 1e-4).T
    table = {"role": ["base"] + ["required"] * 1000, "lat": lat, "lon": lon}
    rules = {"vehicles": 20, "stop_time": "5min", "shift": "06:00-14:00"}
    plans = mctp.rotate(
        mctp.Problem.from_table(table, streets=_extract("baltimore"), **rules), 30, time_limit=10
    )
    names = rotation_names(plans[0].problem, len(plans))
    seconds = _seconds(lambda: [write_rotation_file(plans, 1800, folder / name) for name in names])
    measured = f"{seconds:.1f} s; the map has {(folder / MAP).stat().st_size / 1e6:.1f} MB"
    return "writing 30 days of 1,000 stops on streets", measured, "10 s"


def pairs(folder: Path) -> Row:
    points = np.random.default_rng(0).uniform(0, 1, (120_000, 2))
    problem = mctp.Problem.from_points(points, watched=range(20_000, 120_000), radius=0.085, vehicles=5)
    seconds = _seconds(lambda: mctp.solve(problem, callback=lambda progress: progress.cost < np.inf))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    count = len(model_of(problem).places.coverage.pair_site) / 1e6
    return (
        f"a first plan for 100,000 sites with {count:.0f} million pairs",
        f"{seconds:.0f} s, {peak:.1f} GB",
        "2 GB",
    )


PARTS = {part.__name__: part for part in (year, incidents, month, pairs)}


def _measure(name: str) -> Row:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        return PARTS[name](Path(folder))


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks limits", description=__doc__)
    parser.add_argument("--only", choices=list(PARTS))
    only = parser.parse_args(arguments).only
    # A process for each, so that its peak memory is its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(("work", "measured", "target"), list(pool.map(_measure, [only] if only else PARTS)))
