"""Free fleets with windows and a balance of 0 or 1, each built around a plan that keeps every rule."""

import argparse
from statistics import fmean

import numpy as np

import mctp
from benchmarks.common import data_folder, gap_percent, print_table

FREE_FLEET_COST = 89_670  # of cases/free-fleet.json, with 4 routes


def planted(seed: int) -> tuple[mctp.Problem, float]:
    """A good plan is found without a clock. The shift and a third of the windows are then cut to fit it."""
    rng = np.random.default_rng(seed)
    routes, each, balance = int(rng.integers(3, 9)), int(rng.integers(8, 21)), seed // 2 % 2
    bases, stops, sites = int(rng.integers(1, 3)), routes * each, 25 * (rng.random() < 0.4)
    points = rng.uniform(0, 10_000, (bases + stops + sites, 2))
    points[bases + stops :] = points[bases : bases + sites] + rng.normal(0, 150, (sites, 2))
    rules = {
        "base": range(bases),
        "required": range(bases + sites // 2, bases + stops),
        "watched": range(bases + stops, len(points)),
        "radius": 800,
        "balance": balance,
        "speed": 8,
        "stop_time": float(rng.choice([0, 120])),
    }
    free = mctp.Problem.from_points(points, **rules, vehicles=routes, padding=bool(sites))
    plan = mctp.solve(free, iterations=3000, seed=seed)
    opens, closes, width = {}, {}, rng.uniform(0.1, 0.3) * max(plan.durations)
    for stop, at in zip(
        np.concatenate(plan.routes).tolist(), np.concatenate(plan.times).tolist(), strict=True
    ):
        if rng.random() < 1 / 3:
            opens[stop] = max(at - width * rng.random(), 0)
            closes[stop] = opens[stop] + width
    problem = free.replace(vehicles=None, opens=opens, closes=closes, shift=(0, 1.02 * max(plan.durations)))
    assert mctp.check(problem, plan.routes, bases=plan.bases).feasible
    return problem, plan.cost


def gap(problem: mctp.Problem, cost: float, seed: int = 0) -> float:
    try:
        return gap_percent(mctp.solve(problem, seed=seed).cost, cost)
    except mctp.NoPlanFoundError:
        return np.inf


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks planted", description=__doc__)
    parser.add_argument("--count", type=int, default=60)
    gaps = [gap(*planted(seed)) for seed in range(parser.parse_args(arguments).count)]
    case = mctp.read(data_folder() / "cases" / "free-fleet.json")
    halves = {"tuned on": gaps[::2], "held out": gaps[1::2]}
    halves["free-fleet.json, by seed"] = [gap(case, FREE_FLEET_COST, seed) for seed in range(10)]
    rows = [
        (name, f"{fmean(own):.2f}%", f"{sum(each > 1 for each in own)} of {len(own)}", f"{max(own):.2f}%")
        for name, own in halves.items()
    ]
    print_table(("problems", "mean above the planted plan", "over 1%", "worst"), rows)
