"""PyVRP and VROOM on problems with a fleet. Each gives routes of ids, and the vehicle of each."""

import time
import warnings
from datetime import timedelta
from typing import Any

import numpy as np

from benchmarks.peers import Modeller
from mctp import Problem
from mctp._model.problem.problem import model_of
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.kinds import Kinds
from mctp._support.types import Id

Routes = tuple[list[list[Id]], list[Id] | None]
_FORBIDDEN = 2**40
_PRIZE_WEIGHT = 100  # times the longest route, so that priority comes first


class _Whole:
    """In whole numbers, rounded against the peer so that its plans hold. The last location is anywhere."""

    def __init__(self, problem: Problem) -> None:
        self.model, flat = model_of(problem), flatten(problem.replace(partial=False))
        nodes = [
            *range(1, flat.required_count + 1),
            *(Modeller(flat, 0).cover([]) if len(flat.site_rows) else ()),
        ]
        self.terminals, self.stops = self.model.fleet.terminals, flat.node_rows[nodes].tolist()
        rows = np.array([*self.terminals, *self.stops])
        lengths = self.model.travel.table(rows)
        self.scale = (
            1 if (lengths == np.rint(lengths)).all() else 10 if self.model.travel.in_metres else 10_000
        )
        drives = self.model.profiles[0].times(rows[:, None], rows) if self.model.has_clock else 0 * lengths
        self.lengths, self.drives = (np.pad(self.up(table), (0, 1)) for table in (lengths, drives))

    def up(self, amounts: Any) -> Any:
        return np.ceil(np.asarray(amounts) * self.scale - 1e-6).astype(np.int64)

    def down(self, limit: float | None, most: int = _FORBIDDEN) -> int:
        return most if limit is None else int(min(limit * self.scale + 1e-6, most))

    def terminal(self, row: int | None) -> int:
        return len(self.lengths) - 1 if row is None else self.terminals.index(row)

    def hours(self, row: int, most: int = _FORBIDDEN) -> tuple[int, int, int]:
        hours = self.model.hours
        return (
            int(self.up(hours.opens[row])),
            self.down(hours.closes[row], most),
            int(self.up(hours.stays[row])),
        )

    def routes(self, stops: list[list[int]], kinds: list[int]) -> Routes:
        ids, fleet = self.model.places.ids, self.model.fleet
        names = [car.id for car in Kinds.of(self.model).drivers(kinds)] if fleet.is_named else None
        return [[ids[self.stops[stop]] for stop in route] for route in stops], names


def with_pyvrp(problem: Problem, seconds: float) -> Routes:
    """Skills are profiles in which the arcs into other places are prohibitive. It has no breaks."""
    import pyvrp

    deadline, whole = time.perf_counter() + seconds, _Whole(problem)
    fleet, places, first = whole.model.fleet, whole.model.places, len(whole.terminals)
    prize = _PRIZE_WEIGHT * whole.down(problem.max_length) if problem.partial else 0
    clients = [
        pyvrp.Client(
            first + index,
            [int(places.loads[row])],
            **dict(zip(("tw_early", "tw_late", "service_duration"), whole.hours(row), strict=True)),
            prize=int(prize * places.worths[row]),
            required=not problem.partial,
        )
        for index, row in enumerate(whole.stops)
    ]
    cars = Kinds.of(whole.model).vehicles
    profiles = list(dict.fromkeys(car.skills for car in cars))
    matrices = [whole.lengths.copy() for _ in profiles]
    for matrix, skills in zip(matrices, profiles, strict=True):
        unfit = [first + k for k, row in enumerate(whole.stops) if not fleet.needs.get(row, set()) <= skills]
        matrix[:, unfit] = 1000 * whole.lengths.max()
        np.fill_diagonal(matrix, 0)
    kinds = [
        pyvrp.VehicleType(
            car.count or len(clients),
            capacity=[int(car.capacity or _FORBIDDEN)],
            start_depot=whole.terminal(car.start),
            end_depot=min(whole.terminal(car.end), first),
            tw_early=int(whole.up(car.leaves)),
            tw_late=whole.down(car.due),
            shift_duration=whole.down(car.max_duration),
            max_distance=whole.down(car.max_length),
            profile=profiles.index(car.skills),
        )
        for car in cars
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(whole.lengths),
        clients=clients,
        depots=[pyvrp.Depot(location) for location in (*range(first), whole.terminal(None))],
        vehicle_types=kinds,
        distance_matrices=matrices,
        duration_matrices=[whole.drives] * len(matrices),
    )
    with warnings.catch_warnings(action="ignore"):
        routes = pyvrp.solve(
            data, lambda _: time.perf_counter() >= deadline, collect_stats=False
        ).best.routes()
    stops = [[stop.idx for stop in route if stop.is_client()] for route in routes]
    return whole.routes(stops, [route.vehicle_type() for route in routes])


def with_vroom(problem: Problem, seconds: float) -> Routes:
    """At its deepest level of exploration, on a greedy cover. It may finish early."""
    import vroom

    deadline, whole, most = time.perf_counter() + seconds, _Whole(problem), 2**31
    task, fleet = vroom.Input(), whole.model.fleet
    task.set_durations_matrix("car", whole.drives.astype(np.uint32))
    task.set_costs_matrix("car", whole.lengths.astype(np.uint32))
    for number, car in enumerate(fleet.vehicles):
        # It may split a drive for a break, which `check` then places at a stop.
        breaks = [
            vroom.Break(
                k,
                [vroom.TimeWindow(int(whole.up(rest.opens)), whole.down(rest.closes))],
                int(whole.up(rest.duration)),
            )
            for k, rest in enumerate(car.breaks)
        ]
        shift = vroom.TimeWindow(int(whole.up(car.leaves)), whole.down(car.due, most))
        ends = whole.terminal(car.start), whole.terminal(car.end)
        task.add_vehicle(vroom.Vehicle(number, *ends, time_window=shift, breaks=breaks))
    for index, row in enumerate(whole.stops):
        *window, stay = whole.hours(row, most)
        at = len(whole.terminals) + index
        task.add_job(vroom.Job(index, at, default_service=stay, time_windows=[vroom.TimeWindow(*window)]))
    steps = task.solve(5, nb_threads=1, timeout=timedelta(seconds=deadline - time.perf_counter())).routes
    routes = list(steps[steps["type"] == "job"].groupby("vehicle_id"))
    index_of = Kinds.of(whole.model).index_of
    kinds = [index_of[fleet.vehicles[number]] for number, _ in routes]
    return whole.routes([route["id"].astype(int).tolist() for _, route in routes], kinds)
