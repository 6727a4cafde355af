"""Covering problems made from TSPLIB's points, with long routes: what 2 s leave to be gained in 20 s."""

import argparse
from collections.abc import Iterator
from statistics import fmean

import numpy as np
from scipy.spatial import KDTree

import mctp
from benchmarks.common import data_folder, gap_percent, print_table
from mctp._model.problem.problem import model_of

# The points, the routes, their balance, and the shares of the places that are required and watched.
RECIPES = (
    ("pr1002", 2, 10, 0.4, 0.3),
    ("dsj1000", 8, 2, 0.1, 0.3),
    ("fl1400", 12, 3, 0.15, 0.25),
    ("nrw1379", 3, 10, 0.6, 0.2),
    ("pr2392", 5, 4, 0.07, 0.27),
    ("pr2392", 2, 10, 0.2, 0.4),
    ("fnl4461", 15, 5, 0.07, 0.27),
    ("fnl4461", 4, 10, 0.3, 0.35),
    ("usa13509", 3, 8, 0.05, 0.2),
    ("usa13509", 6, 10, 0.1, 0.45),
    ("usa13509", 30, 10, 0.5, 0.25),
    ("usa13509", 20, 6, 0.07, 0.27),
)


def problems() -> Iterator[mctp.Problem]:
    for name, vehicles, balance, *shares in RECIPES:
        points = model_of(mctp.read(data_folder() / "data" / "tsplib" / f"{name}.tsp")).places.coordinates
        rows = np.random.default_rng(vehicles).permutation(len(points))
        required, watched, optional = np.split(rows[1:], (np.cumsum(shares) * len(points)).astype(int))
        radii = KDTree(points[optional]).query(points[watched], 6)[0][:, -1] * 1.001
        problem = mctp.Problem.from_points(
            points,
            base=rows[0],
            required=required,
            watched=watched,
            radius=radii,
            vehicles=vehicles,
            balance=balance,
        )
        yield problem.replace(name=f"{name}-m{vehicles}")


def with_idle_shift(problem: mctp.Problem) -> mctp.Problem:
    """It is half as long again as the longest route of a first plan."""
    timed = problem.replace(speed=10, stop_time=30)
    return timed.replace(shift=(0, 1.5 * max(mctp.solve(timed, iterations=0).durations)))


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks unseen", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="for the short runs")
    parser.add_argument(
        "--long",
        type=float,
        nargs=len(RECIPES),
        metavar="COST",
        help="in place of the long runs, say another version's",
    )
    options, rows, gaps, shift_gaps = parser.parse_args(arguments), [], [], []
    for problem, long in zip(problems(), options.long or [None] * len(RECIPES), strict=True):
        short, with_shift = (
            fmean(mctp.solve(each, time_limit=2, seed=seed).cost for seed in range(options.seeds))
            for each in (problem, with_idle_shift(problem))
        )
        shift_gaps.append(gap_percent(with_shift, short))
        long = long or mctp.solve(problem, time_limit=20).cost
        gaps.append(gap_percent(short, long))
        rows.append(
            (problem.name, f"{short:,.0f}", f"{long:,.0f}", f"{gaps[-1]:.2f}%", f"{shift_gaps[-1]:+.2f}%")
        )
    print_table(("problem", "cost in 2 s", "cost in 20 s", "gap", "with a shift"), rows)
    means = [f"{fmean(own):.2f}%" for own in (gaps[::2], gaps[1::2], shift_gaps)]
    print_table(("tuned on", "held out", "with a shift"), [means])
