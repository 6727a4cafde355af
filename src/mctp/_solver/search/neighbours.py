"""Each node's nearest nodes, and an order of the nodes that keeps near ones together."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._core.instance import Instance
from mctp._core.search.anneal import NEIGHBOUR_STRIDE
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.search import tuning
from mctp._support.geometry import z_order
from mctp._support.types import Floats, Ints

_CELLS_PER_STEP = 200_000  # about 30 ms of work, between which the solve can be stopped
_INDEX_BITS = np.uint64(0xFFFFF)


def nearest_nodes(flat: FlatProblem, should_stop: Callable[[], bool]) -> Ints | None:
    """A row of nodes per visit, nearest first, without itself or a terminal. None if told to stop."""
    has_table, count = flat.instance.has_table, flat.instance.visit_count
    width = min(flat.size - 1, _row_width(flat))
    rows = np.zeros((count, max(1, -(-width // NEIGHBOUR_STRIDE)) * NEIGHBOUR_STRIDE), dtype=np.int32)
    if flat.model.has_rounds and flat.instance.has_windows and flat.size > tuning.MOST_NODES_COMPARED:
        nearest, work = _by_place(flat, width), tuning.CANDIDATES_PER_NEIGHBOUR * width
    elif has_table:
        nearest, work = _by_table(flat, width), flat.size // 4 + 1
    else:
        nearest, work = nearest_by_tree(flat.points, flat.size, width), width
    step = max(1, _CELLS_PER_STEP // work)
    for first in range(0, count, step):
        if first and should_stop():
            return None
        nodes = np.arange(first, min(first + step, count), dtype=np.int32)
        found = nearest(nodes)
        rows[nodes, :width] = np.where(found == nodes[:, None], 0, found)
    return rows


def _row_width(flat: FlatProblem) -> int:
    """Wide enough to hold a few dozen stops, though most optional nodes are not visited."""
    likely_stops = flat.required_count + len(flat.site_rows) // 2 + 1
    if flat.prizes is not None:
        likely_stops = min(likely_stops, int(tuning.MOST_VISITED_SHARE * flat.size) + 1)
    widest = tuning.WIDEST_ROW if flat.size < tuning.MANY_NODES else tuning.WIDEST_ROW_AT_SIZE
    return int(np.clip(tuning.STOPS_IN_A_ROW * flat.size / likely_stops, tuning.NARROWEST_ROW, widest))


def _by_table(flat: FlatProblem, width: int) -> Callable[[Ints], Ints]:
    instance, visits = flat.instance, flat.visit_table

    def nearest(nodes: Ints) -> Ints:
        there = instance.table(nodes, np.s_[:])
        back = there if instance.symmetric else instance.table(np.s_[:], nodes).T
        closeness = _closeness(instance, visits[nodes, None], visits[None], there, back)
        closeness[:, 0] = closeness[:, flat.size :] = closeness[np.arange(len(nodes)), nodes] = np.inf
        # With the node's number in the low bits no two keys tie, so every sort gives the same order.
        keys = closeness.view(np.uint64) & ~_INDEX_BITS | np.arange(len(visits), dtype=np.uint64)
        keys.partition(width, axis=1)
        return np.asarray(np.sort(keys[:, :width], axis=1) & _INDEX_BITS, dtype=np.int32)

    return nearest


def _by_place(flat: FlatProblem, width: int) -> Callable[[Ints], Ints]:
    """Of the nodes that are near in a straight line, or by the table, those whose windows fit best."""
    instance, visits = flat.instance, flat.visit_table
    count = min(tuning.CANDIDATES_PER_NEIGHBOUR * width, flat.size - 1)
    _, firsts, group = np.unique(flat.visits.rows, return_index=True, return_inverse=True)
    if flat.model.places.coordinates is None:
        return _by_table(flat, width)
    around = nearest_by_tree(flat.points, flat.size, count)(firsts.astype(np.int32))

    def nearest(nodes: Ints) -> Ints:
        others = around[group[nodes]]
        others = np.where(others == nodes[:, None], firsts[group[nodes], None], others).astype(np.int32)
        own = nodes.repeat(count)
        there = instance.distances(own, others.ravel()).reshape(others.shape)
        back = there if instance.symmetric else instance.distances(others.ravel(), own).reshape(others.shape)
        theirs = {name: visits[name][others] for name in ("opens", "closes", "stay")}
        closeness = _closeness(instance, visits[nodes, None], theirs, there, back)
        closeness[(others == 0) | (others >= flat.size)] = np.inf
        keys = np.sort(closeness.view(np.uint64) & ~_INDEX_BITS | others.astype(np.uint64), axis=1)[:, :width]
        found = np.asarray(keys & _INDEX_BITS, dtype=np.int32)
        return np.where(found < flat.size, found, 0)

    return nearest


def _closeness(instance: Instance, own: Any, theirs: Any, there: Floats, back: Floats) -> Floats:
    if instance.has_windows:
        there, back = there + _mismatch(own, theirs, there), back + _mismatch(theirs, own, back)
    return np.asarray(np.minimum(there, back) + 0.0)  # adding 0 turns -0 into 0


def _mismatch(here: Any, there: Any, drives: Floats) -> Floats:
    """How ill two windows fit each other: the least wait, and the least lateness, of going straight on."""
    lead = here["stay"] + drives
    wait, late = there["opens"] - here["closes"] - lead, here["opens"] + lead - there["closes"]
    wait, late = np.maximum(wait, 0), np.maximum(late, 0)
    return np.asarray(tuning.WAIT_AS_DISTANCE * wait + tuning.LATE_AS_DISTANCE * late)


def nearest_by_tree(points: Floats, node_count: int, width: int) -> Callable[[Ints], Ints]:
    from scipy.spatial import KDTree

    points = points if points[:, 2].any() else points[:, :2]
    tree = KDTree(points[:node_count], balanced_tree=False)

    def nearest(nodes: Ints) -> Ints:
        found = np.asarray(tree.query(points[nodes], width + 1)[1], dtype=np.int32)
        # A node is its own nearest, unless another on the same spot came first.
        return np.where(found[:, 1:] == nodes[:, None], found[:, :1], found[:, 1:])

    return nearest


def spatial_order(flat: FlatProblem) -> Ints:
    """The nodes along a Z-order curve, or as they are if they have no coordinates."""
    offsets = flat.offsets_from_base(flat.node_rows)
    if offsets is None or flat.size < tuning.LEAST_NODES_TO_RENUMBER:
        return np.arange(flat.size, dtype=np.int32)
    return np.argsort(z_order(offsets), kind="stable").astype(np.int32)


def spacings(instance: Instance, neighbours: Ints, tour: Ints) -> NDArray[np.float32]:
    """Per node, how far apart the nodes near it lie, where those near the tour's stops average 1.

    One temperature for the whole map would melt the routes in a town while those in the country are frozen.
    """
    stops, nodes = tour[tour > 0], np.arange(instance.size, dtype=np.int32)
    rank = min(tuning.SPACING_STOPS * instance.size // max(len(stops), 1), neighbours.shape[1] - 1)
    if rank >= instance.size - 2 or not len(stops) or instance.has_windows:  # rows are then not by distance
        return np.ones(instance.size, dtype=np.float32)
    near = neighbours[nodes, rank]
    gaps = np.minimum(instance.distances(nodes, near), instance.distances(near, nodes))
    usual = gaps[stops].mean()
    if not 0 < usual < instance.missing_arc_price / instance.size:
        return np.ones(instance.size, dtype=np.float32)
    return np.asarray(np.clip(gaps / usual, 1 / tuning.SPACING_RANGE, tuning.SPACING_RANGE), dtype=np.float32)
