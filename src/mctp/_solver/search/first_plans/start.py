"""The caller's routes as a tour."""

import numpy as np

from mctp._model.fields.limits import TOLERANCE
from mctp._model.plan.service import calls_on
from mctp._model.plan.sketch import Sketch
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.search.first_plans.construct import nearest_vehicles
from mctp._solver.search.tours import joined
from mctp._support.types import Ints, NodeRoutes


def tour_of(flat: FlatProblem, start: Sketch) -> Ints:
    """If there are too many routes, the smallest are dissolved."""
    kinds, is_timed = _kinds_of(flat, start), flat.model.has_rounds or flat.kinds.keeping is not None
    nodes = _timed_nodes(flat, start) if is_timed else flat.usable_nodes(start.stops_in(flat.model))
    order = sorted((k for k, route in enumerate(nodes) if route), key=lambda k: -len(nodes[k]))
    # The stops of a car that has left the fleet are free.
    if flat.kinds.keeping or (start.vehicles and any(kind is not None for kind in kinds)):
        order = [k for k in order if kinds[k] is not None]
    routes = [nodes[k] for k in order]
    own = [kind for k in order if (kind := kinds[k]) is not None]
    own = own if len(own) == len(routes) else nearest_vehicles(flat, routes)
    return joined(routes if is_timed else flat.best_nodes(routes, own), own)


def _kinds_of(flat: FlatProblem, start: Sketch) -> list[int | None]:
    kinds = [flat.kinds.index_of.get(car) if car else None for car in start.vehicles_in(flat.model)]
    for index, drive in enumerate(start.drives_in(flat.model) if flat.kinds.keeping else ()):
        if flat.kinds.keeping and (kept := flat.kinds.keeping.of_route(drive.route)):
            kinds[index] = next((kind for kind, own in enumerate(flat.kinds.kept) if own is kept), None)
    return kinds


def _timed_nodes(flat: FlatProblem, start: Sketch) -> NodeRoutes:
    """For each call, the node that covers most among those that are open at its time, or else the nearest."""
    model, (opens, closes, _) = flat.model, flat.node_hours
    covers = np.bincount(flat.pair_node, minlength=flat.size).tolist()
    kerbs = (flat.node_rows if flat.node_kerbs is None else flat.node_kerbs).tolist()
    unused: dict[tuple[int, bool], list[int]] = {}
    for node, key in enumerate(zip(flat.node_rows.tolist(), flat.nodes.is_stop.tolist(), strict=True)):
        unused.setdefault(key, []).append(node)

    def misfit(node: int, at: float, kerb: int) -> tuple[float, bool, int]:
        off = max(opens[node] - at, at - closes[node], 0) if np.isfinite(at) else 0
        return off * (off > 8 * TOLERANCE * at), kerbs[node] != kerb, -covers[node]

    routes: NodeRoutes = []
    for drive in start.drives_in(model):
        routes.append([])
        kept = flat.kinds.keeping and flat.kinds.keeping.of_route(drive.route)
        calls = list(zip(calls_on(drive), drive.legs.kerbs[1:], strict=False))
        for (row, at, is_stop), kerb in calls[len(kept.route.stops) if kept else 0 :]:
            if nodes := unused.get((row, is_stop)):
                routes[-1].append(min((misfit(node, at, kerb), node) for node in nodes)[1])
                nodes.remove(routes[-1][-1])
    return routes
