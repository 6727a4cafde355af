"""The best plan known to the threads of one proof."""

import math
import threading

import numpy as np

from mctp._model.plan.check import check
from mctp._solver.exact.network import SUM_ERROR, Network
from mctp._support.types import Floats, NodeRoutes

# "Optimal" means that no plan is cheaper by more than this share.
OPTIMALITY_TOLERANCE = 1e-9


class Incumbent:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.best: tuple[NodeRoutes, float] | None = None
        # Only plans that cost less than this are still of interest.
        self.cutoff = network.dearest_plan * (1 + SUM_ERROR) or 1.0
        self._lock = threading.Lock()

    def offer(self, routes: NodeRoutes) -> None:
        """Keeps the routes if they are feasible and the cheapest yet."""
        flat = self.network.flat
        report = check(flat.problem, flat.id_routes(routes))
        with self._lock:
            if report.feasible and (self.best is None or report.cost < self.best[1]):
                self.best = routes, report.cost
                self.cutoff = report.cost * (1 - OPTIMALITY_TOLERANCE)
                if self.network.whole_costs:
                    self.cutoff = min(self.cutoff, report.cost - 0.999)


def routes_along(network: Network, edges: Floats) -> NodeRoutes:
    """The routes through the base that whole edge counts describe, each in its cheaper direction."""
    left = np.rint(edges).astype(int)
    routes = []
    while left[0].any():
        tour = [0]
        while (len(tour) == 1 or tour[-1]) and left[tour[-1]].any():
            tour.append(int(left[tour[-1]].argmax()))
            left[tour[-2], tour[-1]] -= 1
            left[tour[-1], tour[-2]] -= 1
        tails, heads = tour[:-1], tour[1:]
        backwards = math.fsum(network.costs[heads, tails]) < math.fsum(network.costs[tails, heads])
        routes.append(tour[-2:0:-1] if backwards else tour[1:-1])
    return routes
