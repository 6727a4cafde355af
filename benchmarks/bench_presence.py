"""The objective `presence`: its quality beside the greedy rule, its default effort, and a large force."""

import argparse
import resource
import time

import numpy as np

import mctp
from benchmarks.common import best_known, gap_percent, print_table, suite_files
from mctp._input.generate import town
from mctp._model.plan.presence import Sights, mean_time_unseen
from mctp._model.plan.service import Calls
from mctp._model.problem.problem import model_of


def greedy_cost(problem: mctp.Problem) -> float:
    """The car that is free first goes where it clears most idleness per minute, whatever is owed."""
    model = model_of(problem)
    sights, way, rows = Sights.of(model), model.profiles[0], model.places.visitable
    seen, seers = sights.seen_from(model, rows, np.ones(len(rows), dtype=bool))
    car, last_seen, calls = model.fleet.vehicles[0], sights.opens.copy(), []
    homes, stays = way.kerb_times(rows, np.array([car.start])), model.hours.stays[rows]
    cars = [(car.leaves, car.start)] * (problem.vehicles or 1)
    while cars:
        cars.remove(first := min(cars))
        now, at = first
        begins = now + way.kerb_times(np.array([at]), rows)
        cleared = np.bincount(seers, sights.weights[seen] * (begins[seers] - last_seen[seen]), len(rows))
        rates = np.where(begins + stays + homes <= car.due, cleared / np.maximum(begins + stays - now, 1), 0)
        if rates[best := int(rates.argmax())] > 0:
            last_seen[seen[seers == best]] = begins[best]
            calls.append((rows.item(best), begins[best], True))
            cars.append((begins[best] + stays[best], rows.item(best)))
    return mean_time_unseen(model, Calls.listing(calls))


def quality(seconds: float) -> None:
    references, rows = best_known("presence"), []
    for path in suite_files("presence"):
        problem = mctp.read(path)
        timed, default = mctp.solve(problem, time_limit=seconds), mctp.solve(problem)
        costs = timed.cost, default.cost, greedy_cost(problem)
        gaps = [f"{gap_percent(cost, references[path.stem]):+.1f}%" for cost in costs]
        rows.append([path.stem, f"{timed.cost / 60:.1f}", *gaps[:2], f"{default.seconds:.1f} s", gaps[2]])
    print_table(["town", "minutes unseen", f"in {seconds:g} s", "by default", "which takes", "greedy"], rows)


def size(_: float) -> None:
    rows = []
    for count in (1000, 2000, 4000):
        problem = town(required=count // 4, optional=2 * count, watched=3 * count // 4, vehicles=count // 100)
        problem = problem.replace(speed="25km/h", stop_time="5min", shift="06:00-18:00", objective="presence")
        began = time.perf_counter()
        mctp.solve(problem, time_limit=60, callback=lambda progress: progress.cost < np.inf)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
        rows.append(
            [f"{count:,}", problem.vehicles, f"{time.perf_counter() - began:.1f} s", f"{peak:.0f} MB"]
        )
    print_table(["places and sites", "cars", "a first plan", "peak memory"], rows)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks presence", description=__doc__)
    parser.add_argument("part", choices=["quality", "size"])
    parser.add_argument("--seconds", type=float, default=5)
    given = parser.parse_args(arguments)
    {"quality": quality, "size": size}[given.part](given.seconds)
