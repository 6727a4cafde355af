"""From an extract to a plan: time and memory, and the cost beside the `city` suite's road instances."""

import argparse
import math
import multiprocessing
import pickle
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import mctp
from benchmarks.common import best_known, data_folder, gap_percent, print_table
from mctp._output.problem_files import write_places
from mctp._streets import extract_places

RULES = {"radius": 150, "vehicles": 5, "balance": 6}
REQUIRED = ["amenity=school,hospital,clinic,police,bus_station"]  # Porto Alegre has only the last
WATCHED = ["amenity=bank,pharmacy,place_of_worship", "leisure=park"]
EXTRACT_OF_TOWN = {"rio": "rio-governador.osm.pbf", "baltimore": "baltimore.osm.pbf"}
TARGET_SECONDS, TARGET_MB = 5, 500


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks streets", description=__doc__)
    parser.add_argument(
        "--seconds", type=float, help="a time limit for each cost; by default, the usual effort"
    )
    seconds = parser.parse_args(arguments).seconds
    _compare_with_references(seconds)
    _try_every_extract(seconds)


def _compare_with_references(seconds: float | None) -> None:
    data, rows, runs = data_folder() / "data", [], {}
    for town, extract in EXTRACT_OF_TOWN.items():
        run = runs[town] = _in_new_process(data / f"{town}-places.csv", data / "osm" / extract, seconds)
        reference = best_known("city")[f"{town}-roads-m5-r6"]
        gap = gap_percent(run["cost"], reference)
        rows.append([town, *_effort(run), f"{run['cost']:,.0f}", f"{reference:,.0f}", f"{gap:+.1f}%"])
    print_table(["table", *_EFFORT, "cost (m)", "`city` reference (m)", "difference"], rows)
    met = runs["rio"]["seconds"] < TARGET_SECONDS and runs["rio"]["peak_mb"] < TARGET_MB
    print(f"Rio in under {TARGET_SECONDS} s and {TARGET_MB} MB: {'met' if met else 'MISSED'}\n")


def _try_every_extract(seconds: float | None) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for extract in sorted((data_folder() / "data" / "osm").iterdir()):
            table = Path(folder) / "places.csv"
            _write_table(extract, table)
            run = _in_new_process(table, extract, seconds)
            rows.append(
                [
                    extract.name,
                    *(f"{count:,}" for count in run["counts"]),
                    *_effort(run),
                    f"{run['cost']:,.0f}",
                ]
            )
    print_table(["extract", "required", "watched", "skipped", "junctions", *_EFFORT, "cost (m)"], rows)


def _write_table(extract: Path, table: Path) -> None:
    """As `mctp places` would, with the base amid the places."""
    with warnings.catch_warnings(action="ignore", category=mctp.MctpWarning):
        middle = np.median(extract_places(extract, REQUIRED, WATCHED, (0, 0)).coordinates, axis=0)
        write_places(extract_places(extract, REQUIRED, WATCHED, tuple(middle)), table)


_EFFORT = ["first plan (s)", "CPU (s)", "peak (MB)", "pickle (MB)"]


def _effort(run: dict[str, Any]) -> list[str]:
    return [f"{run['seconds']:.1f}", f"{run['cpu']:.1f}", f"{run['peak_mb']:.0f}", f"{run['pickle_mb']:.1f}"]


def _in_new_process(table: Path, extract: Path, seconds: float | None) -> dict[str, Any]:
    """So that the time includes starting Python and every import, and the memory is this run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, table, extract, seconds, time.time()).result()


def _measure(table: Path, extract: Path, seconds: float | None, started: float) -> dict[str, Any]:
    warnings.simplefilter("ignore", mctp.MctpWarning)
    problem = mctp.read(table, streets=extract, skip_uncovered=True, **RULES)
    mctp.solve(problem, callback=lambda progress: progress.cost < math.inf)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {
        "seconds": time.time() - started,
        "cpu": time.process_time(),
        "peak_mb": peak / 1e6,
        "pickle_mb": len(pickle.dumps(problem)) / 1e6,
        "counts": list(map(len, (problem.required, problem.watched, problem.skipped, problem.optional))),
        "cost": mctp.solve(problem, time_limit=seconds).cost,
    }
