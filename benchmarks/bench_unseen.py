"""Covering problems made from TSPLIB's points, with long routes: what 2 s leave to be gained in 20 s."""

import argparse
from collections.abc import Iterator
from statistics import fmean

import numpy as np
from scipy.spatial import KDTree

import mctp
from benchmarks.common import data_folder, gap_percent, print_table
from mctp._problem import model_of

# The points, the routes, and the share of the places that is required. As many are watched as are optional.
RECIPES = (
    ("pr1002", 2, 0.4),
    ("nrw1379", 3, 0.6),
    ("pr2392", 2, 0.2),
    ("fnl4461", 4, 0.3),
    ("usa13509", 6, 0.1),
    ("usa13509", 30, 0.5),
)


def problems() -> Iterator[mctp.Problem]:
    for name, vehicles, share in RECIPES:
        points = model_of(mctp.read(data_folder() / "data" / "tsplib" / f"{name}.tsp")).places.coordinates
        rows = np.random.default_rng(vehicles).permutation(len(points))
        required, rest = np.split(rows[1:], [int(share * len(points))])
        optional, watched = np.array_split(rest, 2)
        radii = KDTree(points[optional]).query(points[watched], 4)[0][:, -1] * 1.001
        problem = mctp.Problem.from_points(
            points,
            base=rows[0],
            required=required,
            watched=watched,
            radius=radii,
            vehicles=vehicles,
            balance=10,
        )
        yield problem.replace(name=f"{name}-m{vehicles}")


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks unseen", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="for the short runs")
    seeds, rows = parser.parse_args(arguments).seeds, []
    for problem in problems():
        short = fmean(mctp.solve(problem, time_limit=2, seed=seed).cost for seed in range(seeds))
        long = mctp.solve(problem, time_limit=20).cost
        rows.append((problem.name, f"{short:,.0f}", f"{long:,.0f}", f"{gap_percent(short, long):.2f}%"))
    print_table(("problem", "cost in 2 s", "cost in 20 s", "gap"), rows)
