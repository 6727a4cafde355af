"""Earlier routes as nodes, where a place has one for each of its windows."""

import numpy as np

from mctp._model.fields.limits import TOLERANCE
from mctp._model.plan.service import calls_on
from mctp._model.plan.sketch import Sketch
from mctp._solver.flat.flat import FlatProblem
from mctp._support.types import NodeRoutes


def timed_nodes(flat: FlatProblem, start: Sketch) -> NodeRoutes:
    """For each call, the node that covers most among those that are open at its time, or else the nearest."""
    model, (opens, closes, _) = flat.model, flat.node_hours
    vehicles = [vehicle or model.fleet.vehicles[0] for vehicle in start.vehicles_in(model)]
    covers = np.bincount(flat.pair_node, minlength=flat.size).tolist()
    kerbs = (flat.node_rows if flat.node_kerbs is None else flat.node_kerbs).tolist()
    unused: dict[tuple[int, bool], list[int]] = {}
    for node, key in enumerate(zip(flat.node_rows.tolist(), flat.is_stop.tolist(), strict=True)):
        unused.setdefault(key, []).append(node)

    def misfit(node: int, at: float, kerb: int) -> tuple[float, bool, int]:
        off = max(opens[node] - at, at - closes[node], 0) if np.isfinite(at) else 0
        return off * (off > 8 * TOLERANCE * at), kerbs[node] != kerb, -covers[node]

    routes: NodeRoutes = []
    for drive in start.drives_in(model, vehicles):
        routes.append([])
        for (row, at, is_stop), kerb in zip(calls_on(drive), drive.legs.kerbs[1:], strict=False):
            if nodes := unused.get((row, is_stop)):
                routes[-1].append(min((misfit(node, at, kerb), node) for node in nodes)[1])
                nodes.remove(routes[-1][-1])
    return routes
