"""PyVRP and VROOM on problems with a clock, one base and the total length as their cost.

Neither has a covering rule, so a greedy cover comes first. A cap on the stops of a route stands in for the
balance. Neither can minimise the longest route.
"""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.exceptions import PenaltyBoundWarning

from benchmarks.peers import Modeller
from mctp import Problem
from mctp._model.problem.problem import model_of
from mctp._solver.flat.flatten import flatten
from mctp._support.types import Id

FREE_FLEET = 25  # as in Solomon's files
Whole = NDArray[np.int64]


@dataclass(frozen=True)
class Timed:
    """In whole numbers, with the base first. Times are rounded against the solver, so its plans hold."""

    distances: Whole
    drives: Whole
    opens: list[int]
    closes: list[int]
    stays: list[int]
    vehicles: int
    most_stops: int


def timed_model(problem: Problem) -> tuple[Timed, list[Id]]:
    model, flat = model_of(problem), flatten(problem)
    rows = flat.node_rows[[0, *range(1, flat.required_count + 1), *Modeller(flat, 0).cover([])]]
    lengths, drives = model.travel.table(rows), model.profiles[0].times(rows[:, None], rows[None, :])
    np.fill_diagonal(lengths, 0)
    np.fill_diagonal(drives, 0)
    finest = 10 if model.travel.in_metres else 10_000
    scale = next((s for s in (1, 10) if np.allclose(lengths * s, np.rint(lengths * s), rtol=0)), finest)
    start, end = problem.shift
    hours = model.hours

    def up(values: NDArray[np.float64]) -> Whole:
        return np.ceil(values * scale - 1e-6).astype(np.int64)

    stops = len(rows) - 1
    timed = Timed(
        distances=np.rint(lengths * scale).astype(np.int64),
        drives=up(drives),
        opens=up(np.maximum(hours.opens[rows], start)).tolist(),
        closes=(-up(-np.minimum(hours.closes[rows], end))).tolist(),
        stays=up(hours.stays[rows]).tolist(),
        vehicles=problem.vehicles or FREE_FLEET,
        most_stops=stops if problem.balance is None else _cap(stops, problem.vehicles, problem.balance),
    )
    return timed, [problem.ids[row] for row in rows]


def _cap(stops: int, vehicles: int, balance: int) -> int:
    """The largest under which the shortest route is still within the balance."""
    return max((stops + balance) // vehicles, math.ceil(stops / vehicles))


def with_pyvrp(timed: Timed, deadline: float, seed: int) -> list[list[int]]:
    hours = {"tw_early": timed.opens[0], "tw_late": timed.closes[0]}
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(timed.opens),
        clients=[
            pyvrp.Client(
                k, [1], service_duration=timed.stays[k], tw_early=timed.opens[k], tw_late=timed.closes[k]
            )
            for k in range(1, len(timed.opens))
        ],
        depots=[pyvrp.Depot(0, **hours)],
        vehicle_types=[pyvrp.VehicleType(timed.vehicles, capacity=[timed.most_stops], **hours)],
        distance_matrices=[timed.distances],
        duration_matrices=[timed.drives],
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        best = pyvrp.solve(data, lambda _: time.perf_counter() >= deadline, seed, collect_stats=False).best
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]


def with_vroom(timed: Timed, deadline: float, seed: int) -> list[list[int]]:
    """At its deepest level of exploration. It takes no seed, and may finish early."""
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", timed.drives.astype(np.uint32))
    problem.set_costs_matrix("car", timed.distances.astype(np.uint32))
    windows = [vroom.TimeWindow(*pair) for pair in zip(timed.opens, timed.closes, strict=True)]
    for car in range(timed.vehicles):
        problem.add_vehicle(vroom.Vehicle(car, 0, 0, time_window=windows[0], max_tasks=timed.most_stops))
    for k in range(1, len(windows)):
        problem.add_job(vroom.Job(k, k, default_service=timed.stays[k], time_windows=[windows[k]]))
    steps = problem.solve(
        5, nb_threads=1, timeout=timedelta(seconds=max(deadline - time.perf_counter(), 0))
    ).routes
    return [
        route["location_index"].tolist() for _, route in steps[steps["type"] == "job"].groupby("vehicle_id")
    ]


def _solve(
    router: Callable[[Timed, float, int], list[list[int]]], problem: Problem, seconds: float, seed: int
) -> list[list[Id]]:
    deadline = time.perf_counter() + seconds
    timed, ids = timed_model(problem)
    return [[ids[stop] for stop in route] for route in router(timed, deadline, seed)]


TIMED_PEERS = {"PyVRP": partial(_solve, with_pyvrp), "VROOM": partial(_solve, with_vroom)}
