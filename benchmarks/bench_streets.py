"""From an extract to a plan: time, memory and illegal moves."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import mctp
from benchmarks import made_up_city
from benchmarks.common import data_folder, print_table
from mctp._model.problem.places import Places
from mctp._output.places.problem_files import write_places
from mctp._streets import extract_places, streets_for

REQUIRED = ["amenity=school,hospital,clinic,police,bus_station"]  # Porto Alegre has only the last
WATCHED = ["amenity=bank,pharmacy,place_of_worship", "leisure=park"]

# Its time includes starting Python and every import.
_ONE_RUN = """
import json, math, resource, sys, time, warnings
import mctp

table, extract, output, started, seconds, rules = json.loads(sys.argv[1])
warnings.simplefilter("ignore", mctp.MctpWarning)
problem = mctp.read(table, streets=extract, skip_uncovered=True, radius=150, vehicles=5, balance=6, **rules)
plan = mctp.solve(problem, callback=lambda progress: progress.cost < math.inf)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
result = {"seconds": time.time() - started, "peak_mb": peak / 1e6}
if output:
    plan = mctp.solve(problem, time_limit=seconds)
    plan.write(output)
print(json.dumps(result | {"cost": plan.cost}))
"""


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks streets", description=__doc__)
    parser.add_argument("--seconds", type=float, default=2, help="the time limit for each cost")
    parser.add_argument("--only", choices=["first-plan", "legal"])
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "legal":
            _time_first_plans(Path(folder))
        if options.only != "first-plan":
            _audit_every_extract(Path(folder), options.seconds)


def _time_first_plans(folder: Path) -> None:
    data, city = data_folder() / "data", (folder / "city.csv", folder / "city.osm.pbf")
    larger = folder / "larger.csv", city[1]
    made_up_city.write_places(city[0])
    made_up_city.write_places(larger[0], 20_000)
    # In another process, as a child's peak memory starts at its parent's.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(made_up_city.write_city, city[1]).result()
    rio = data / "rio-places.csv", data / "osm" / "rio-governador.osm.pbf"
    rows = []
    for name, files, rules, (seconds, megabytes) in (
        ("Rio", rio, {}, (3, 200)),
        ("Rio, with a shift", rio, {"shift": "8h"}, (3, 200)),
        ("made-up city", city, {}, (8, 2000)),
        ("made-up city, with a shift", city, {"shift": "48h"}, (8, 2000)),
        ("made-up city, 20,000 possible stops", larger, {}, (60, 4000)),
    ):
        run = _run(*files, rules=rules)
        verdict = "met" if run["seconds"] <= seconds and run["peak_mb"] <= megabytes else "MISSED"
        rows.append(
            [
                name,
                f"{run['seconds']:.1f}",
                f"{run['peak_mb']:,.0f}",
                f"{seconds} s, {megabytes} MB: {verdict}",
            ]
        )
    print_table(["problem", "first plan (s)", "peak (MB)", "target"], rows)


def _audit_every_extract(folder: Path, seconds: float) -> None:
    rows, table, output = [], folder / "places.csv", folder / "plan.geojson"
    for extract in sorted((data_folder() / "data" / "osm").iterdir()):
        for name in _write_tables(extract, table):
            cost = _run(table, extract, output, seconds)["cost"]
            rows.append([extract.name, name, f"{cost:,.0f}", _illegal_moves(extract, output)])
    print_table(["extract", "places", "cost (m)", "illegal moves"], rows)


def _write_tables(extract: Path, table: Path) -> Iterator[str]:
    """In turn: as `mctp places` would, then made up beside any roads, and beside the central ones."""
    with warnings.catch_warnings(action="ignore", category=mctp.MctpWarning):
        middle = np.median(extract_places(extract, REQUIRED, WATCHED, (0, 0)).coordinates, axis=0)
        places: Places = extract_places(extract, REQUIRED, WATCHED, tuple(middle))
        points = streets_for(places, extract).roads.network.points
    write_places(places, table)
    yield "amenities"
    rng = np.random.default_rng(0)
    central = points[np.argsort(np.hypot(*(points - middle).T))[: len(points) // 4]]
    for name, among in (("scattered", points), ("central", central)):
        spots = np.vstack([middle, rng.choice(among, 140) + rng.normal(0, 1e-4, (140, 2))])
        mctp.Problem.from_latlon(*spots.T, required=range(1, 61), watched=range(61, 141), radius=150).write(
            table
        )
        yield name


def _illegal_moves(extract: Path, geojson: Path) -> str:
    command = [sys.executable, data_folder() / "street_audit.py", extract, geojson]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    return done.stderr.strip() or str(done.stdout.count("route "))


def _run(
    table: Path,
    extract: Path,
    output: Path | str = "",
    seconds: float = 0,
    rules: dict[str, str] | None = None,
) -> Any:
    order = json.dumps([str(table), str(extract), str(output), time.time(), seconds, rules or {}])
    return json.loads(subprocess.check_output([sys.executable, "-c", _ONE_RUN, order]))
