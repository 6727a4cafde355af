"""PyVRP and OR-Tools on the problems of the suites `unit-vrp`, `city`, `patrol` and `ha`.

Neither solver has a covering rule or a balance rule, but both can pick one stop from each of several
groups and bound the stops of a route. So a greedy cover comes first, and each of its stops grows into the
group of the places that could take over its sites. The solver picks from the groups and routes, within a
band of stop counts. Round after round, the best plan is solved again with part of its cover chosen anew
or with its band moved. A plain routing problem gets a single run.
"""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyvrp
from numpy.typing import NDArray
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from pyvrp.exceptions import PenaltyBoundWarning

from mctp import Problem, check
from mctp._model.problem.problem import model_of
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten
from mctp._support.types import Id, NodeRoutes

# Both solvers need whole numbers, and PyVRP's penalties are tuned for distances of about this size.
LONGEST_ARC = 10_000
MOST_STOPS_CHOSEN_ANEW = 6


@dataclass(frozen=True)
class Model:
    """Visit one node of each group and any of the fillers. Node 0 is the base."""

    distances: NDArray[np.int64]
    groups: list[list[int]]
    fillers: list[int]
    vehicles: int
    fewest_stops: int  # 0 where a vehicle may stay at the base
    most_stops: int
    start: NodeRoutes

    @property
    def penalty(self) -> int:
        """More than any one stop can add to a route."""
        return 2 * int(self.distances.max()) + 1


Router = Callable[[Model, float, int], NodeRoutes]  # the model, a deadline on perf_counter, a seed


def route_with_pyvrp(model: Model, deadline: float, seed: int) -> NodeRoutes:
    """PyVRP has no least load, so overtime stands in for it.

    A stop takes one unit of time and a shift is `fewest_stops` long: the overtime of the fleet is least
    when no route is short. A filler's prize refunds its overtime, so that it pays only on a short route.
    """
    overtime_cost = model.penalty if model.fewest_stops else 0
    client = partial(pyvrp.Client, delivery=[1], service_duration=int(model.fewest_stops > 0))
    clients = [client(node, required=False, prize=overtime_cost) for node in model.fillers]
    groups: list[pyvrp.ClientGroup] = []
    for group in model.groups:
        if len(group) == 1:
            clients.append(client(group[0]))
        else:
            groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(group)))))
            clients += [client(node, required=False, group=len(groups) - 1) for node in group]
    fleet = pyvrp.VehicleType(model.vehicles, capacity=[model.most_stops])
    if overtime_cost:
        fleet = fleet.replace(
            shift_duration=model.fewest_stops, max_overtime=len(clients), unit_overtime_cost=overtime_cost
        )
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(model.distances),
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[fleet],
        distance_matrices=[model.distances],
        duration_matrices=[np.zeros_like(model.distances)],
        groups=groups,
    )
    number = {client.location: index for index, client in enumerate(clients)}
    start = [[number[node] for node in route] for route in model.start]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        result = pyvrp.solve(
            data,
            stop=lambda _: time.perf_counter() >= deadline,
            seed=seed,
            collect_stats=False,
            initial_solution=pyvrp.Solution(data, start) if start else None,
        )
    return [
        [clients[stop.idx].location for stop in route if stop.is_client()] for route in result.best.routes()
    ]


def route_with_ortools(model: Model, deadline: float, seed: int) -> NodeRoutes:
    """Guided local search, which takes no seed. Groups and the band are soft, so that any start will do."""
    manager = pywrapcp.RoutingIndexManager(len(model.distances), model.vehicles, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(model.distances.tolist()))
    for group in model.groups:
        if len(group) > 1 or model.start:
            routing.AddDisjunction([manager.NodeToIndex(node) for node in group], 3 * model.penalty)
    for node in model.fillers:
        routing.AddDisjunction([manager.NodeToIndex(node)], 0)
    capacity = max([model.most_stops, *map(len, model.start)])
    routing.AddVectorDimension([0] + [1] * (len(model.distances) - 1), capacity, True, "stops")
    stops = routing.GetDimensionOrDie("stops")
    for vehicle in range(model.vehicles):
        if model.fewest_stops:
            routing.SetVehicleUsedWhenEmpty(True, vehicle)
            stops.SetCumulVarSoftLowerBound(routing.End(vehicle), model.fewest_stops, model.penalty)
        if capacity > model.most_stops:
            stops.SetCumulVarSoftUpperBound(routing.End(vehicle), model.most_stops, model.penalty)

    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    options.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(max(1, int(1000 * (deadline - time.perf_counter()))))
    routing.CloseModelWithParameters(options)
    start = [[manager.NodeToIndex(node) for node in route] for route in model.start]
    first = routing.ReadAssignmentFromRoutes(start, True) if start else None
    solution = routing.SolveFromAssignmentWithParameters(first, options)
    if solution is None:
        return []
    routes: NodeRoutes = [[] for _ in range(model.vehicles)]
    for vehicle, route in enumerate(routes):
        index = routing.Start(vehicle)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            route.append(manager.IndexToNode(index))
    return [route for route in routes if route]


class Modeller:
    """Turns a covering tour problem, and the best routes so far, into the next round's model."""

    def __init__(self, flat: FlatProblem, seed: int) -> None:
        self.problem = flat.problem
        self.required = list(range(1, flat.required_count + 1))
        self.random = np.random.default_rng(seed)
        self.covers = np.zeros((flat.size, len(flat.site_rows)), dtype=bool)
        self.covers[flat.pair_node, flat.pair_site] = True
        distances = model_of(self.problem).travel.lengths(flat.node_rows[:, None], flat.node_rows[None, :])
        if (distances % 1).any():
            distances = np.rint(distances * (LONGEST_ARC / distances.max()))
        self.distances = distances.astype(np.int64)

    def next_model(self, best: NodeRoutes) -> tuple[Model, list[int]]:
        """The model, and for each of its nodes the node of the problem."""
        cover = self.cover(best)
        # Both solvers reach a good first plan sooner when the cover is fixed.
        groups = [[node] for node in self.required]
        groups += self._groups(cover) if best else [[node] for node in cover]
        grouped = {node for group in groups for node in group}
        fillers = []
        if self.problem.padding and self.problem.vehicles:
            fillers = [node for node in range(1, len(self.distances)) if node not in grouped]
        nodes = [0, *sorted(grouped), *fillers]
        number = {node: index for index, node in enumerate(nodes)}
        kept = {*self.required, *cover, *fillers}
        start = [[number[node] for node in route if node in kept] for route in best]
        fewest, most = self._band(len(groups), best)
        model = Model(
            distances=self.distances[np.ix_(nodes, nodes)],
            groups=[[number[node] for node in group] for group in groups],
            fillers=[number[node] for node in fillers],
            vehicles=self.problem.vehicles or max(len(best), math.ceil(len(groups) / most)) + 3,
            fewest_stops=fewest,
            most_stops=most,
            start=[route for route in start if route],
        )
        return model, nodes

    def without_needless(self, stops: list[int]) -> list[int]:
        """The stops less the optional ones that no site needs, earlier ones dropped first."""
        watchers = self.covers[stops].sum(axis=0)
        kept = []
        for node in stops:
            if node <= len(self.required) or (watchers[self.covers[node]] == 1).any():
                kept.append(node)
            else:
                watchers -= self.covers[node]
        return kept

    def cover(self, best: NodeRoutes) -> list[int]:
        """The best cover less a few neighbouring stops, completed by least detour per site gained."""
        cover = [node for route in best for node in route if node > len(self.required)]
        if cover:
            centre = self.random.choice(cover)
            cover.sort(key=lambda node: self.distances[centre, node])
            del cover[: self.random.integers(MOST_STOPS_CHOSEN_ANEW + 1)]
        detours = self.distances[[0, *self.required, *cover]].min(axis=0) + self.distances.mean() / 20
        noise = self.random.uniform(1, 3 if best else 1, len(detours))
        uncovered = ~self.covers[cover].any(axis=0)
        while uncovered.any():
            node = int(np.argmax(self.covers[:, uncovered].sum(axis=1) * noise / detours))
            cover.append(node)
            uncovered &= ~self.covers[node]
        return self.without_needless(cover)

    def _groups(self, cover: list[int]) -> list[list[int]]:
        """Disjoint groups, each of the places that cover all the sites dealt to one stop of the cover."""
        if not cover:
            return []
        keeper = np.argmax(self.covers[cover] * self.random.uniform(1, 2, (len(cover), 1)), axis=0)
        free = np.ones(len(self.covers), dtype=bool)
        free[cover] = False
        groups = []
        for index, node in enumerate(cover):
            substitutes = np.flatnonzero(free & self.covers[:, keeper == index].all(axis=1))
            free[substitutes] = False
            groups.append([node, *substitutes.tolist()])
        return groups

    def _band(self, stops: int, best: NodeRoutes) -> tuple[int, int]:
        """The fewest and the most stops of a route: at first about the mean, then near the best plan's."""
        problem = self.problem
        most = problem.max_stops or len(self.distances)
        if problem.vehicles is None:
            return 0, most
        if problem.balance is None:
            return problem.min_stops, most
        mean = stops / problem.vehicles
        wanted = round(mean - problem.balance / 2)
        if best:
            wanted = min(map(len, best)) + int(self.random.choice([-1, 0, 0, 0, 1]))
        fewest = max(min(wanted, math.floor(mean)), math.ceil(mean) - problem.balance, problem.min_stops)
        return fewest, min(fewest + problem.balance, most)


def solve_in_rounds(
    router: Router, seconds_per_stop: float, problem: Problem, seconds: float, seed: int
) -> list[list[Id]] | None:
    """The best feasible routes found in `seconds`, set-up included, or None."""
    deadline = time.perf_counter() + seconds
    flat = flatten(problem)
    modeller = Modeller(flat, seed)
    one_round = not len(flat.site_rows) and problem.balance is None
    best: NodeRoutes = []
    best_cost, patience = math.inf, 1
    while time.perf_counter() < deadline:
        model, nodes = modeller.next_model(best)
        share = seconds if one_round else patience * seconds_per_stop * len(model.groups)
        found = router(
            model, min(deadline, time.perf_counter() + share), int(modeller.random.integers(2**31))
        )
        routes = [[nodes[index] for index in route] for route in found]
        if not problem.padding:
            needed = set(modeller.without_needless([node for route in routes for node in route]))
            routes = [[node for node in route if node in needed] for route in routes]
        report = check(problem, flat.id_routes(routes))
        if report.feasible and report.cost < best_cost:
            best, best_cost = routes, report.cost
        patience = 1 if best else 2 * patience
    return [list(route) for route in flat.id_routes(best)] or None


PEERS: dict[str, Callable[[Problem, float, int], list[list[Id]] | None]] = {
    "PyVRP": partial(solve_in_rounds, route_with_pyvrp, 0.002),
    "OR-Tools": partial(solve_in_rounds, route_with_ortools, 0.006),
}
