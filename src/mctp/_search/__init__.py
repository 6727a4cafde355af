"""The default search."""

import math

import numpy as np

from mctp._core.search.anneal import Annealer
from mctp._reduce import without_implied_sites
from mctp._run import Run
from mctp._search._knobs import P
from mctp._search._neighbours import nearest_nodes, spatial_order


def solve(run: Run) -> None:
    flat = without_implied_sites(run.flat)
    flat = run.flat = flat.renumbered(spatial_order(flat))
    annealer = Annealer(flat.instance, nearest_nodes(flat, lambda: False), spatial_order(flat))
    empty = np.zeros(0, dtype=np.int32)
    annealer.load(empty, flat.instance.distance(0, 1) or 1, 0)
    legs = annealer.legs()
    legs = legs[legs < flat.instance.missing_arc_price]
    scale = (legs.mean() if len(legs) else 0) or flat.instance.distance(0, 1) or 1
    stops = len(legs) + 1
    total = run.iteration_limit or (2**60 if run.time_limit else min(2000 + 14 * stops**2, 400_000))
    restarts = int(P.get("restarts", 4 if stops < 50 else 1))
    for restart in range(restarts):
        hard = None if flat.instance.vehicles else np.full(flat.size, 1000 * scale)
        annealer.load(empty, scale, (run.seed * 1000 + restart) % 2**64, hard)
        annealer.outside_share = min(0.5, P.get("out", 0.7) / (1 if P.get("wglobal") else flat.instance.vehicles or len(annealer.weights)))
        annealer.schedule(P.get("hot", 0.3), P.get("cold", 0.01), total // restarts, run.seconds_left / (restarts - restart))
        over = False
        while not over:
            over = annealer.advance(0.02)
            if annealer.best_cost < min(run.best_cost, math.inf):
                tour = annealer.tour(True)
                routes = [route[:-1].tolist() for route in np.split(tour, np.flatnonzero(tour == 0) + 1)]
                run.offer([route for route in routes if route], annealer.best_cost)
            if run.should_stop():
                return
        run.iterations += annealer.iterations
    P["stats"] = np.array(annealer.stats)
