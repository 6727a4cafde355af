"""Private estates. The street nearest to a place in one may lie behind a fence, far from the way in."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.network import Roads, strong_parts
from mctp._streets.graph.snapping import nearest_pieces
from mctp._support.geometry import on_sphere
from mctp._support.types import Floats

_NEARER_BY_M = 10.0
_AT_THE_GATE_M = 50.0


class Byways(NamedTuple):
    """Pieces of road that a patrol cannot use."""

    lines: Floats = np.zeros((0, 2, 2))
    node_ids: NDArray[Any] = np.zeros((0, 2), dtype=np.int64)

    def with_cut_off(self, roads: Roads, connected: Roads) -> "Byways":
        """And those that lie behind a barrier, or that no road leads to."""
        ids, ends = roads.node_ids, roads.network.ends
        if ids.dtype == object:  # a graph's, whose maker has chosen its roads
            return self
        cut_off = ends[~np.isin(ids, connected.node_ids)[ends].all(axis=1)]
        lines = np.vstack([self.lines, roads.network.points[cut_off]])
        return Byways(lines, np.vstack([self.node_ids, ids[cut_off]]))


def fenced_off(
    byways: Byways, roads: Roads, usable: NDArray[np.bool_], lat_lon: Floats, gaps: Floats
) -> NDArray[np.bool_]:
    """Per place, whether it lies by a byway that does not lead to its street. `gaps` are to that street."""
    found = np.zeros(len(lat_lon), dtype=bool)
    suspects = np.flatnonzero(gaps > _NEARER_BY_M)
    if not len(byways.lines) or not len(suspects):
        return found
    places = on_sphere(lat_lon)
    lines = on_sphere(byways.lines.reshape(-1, 2)).reshape(-1, 2, 3)
    own, _, own_gaps = nearest_pieces(lines, places[suspects])
    is_inside = own_gaps < gaps[suspects] - _NEARER_BY_M
    if not is_inside.any():
        return found

    ids, ends = np.unique(byways.node_ids, return_inverse=True)
    ends = ends.reshape(-1, 2)
    estate_of = strong_parts(ends.ravel(), ends[:, ::-1].ravel(), len(ids))
    network, corners = roads.network, on_sphere(roads.network.points)
    at_gates, sides = np.nonzero(np.isin(roads.node_ids, ids)[network.ends])
    gates = network.ends[at_gates, sides]
    gate_estates = estate_of[np.searchsorted(ids, roads.node_ids[gates])]
    candidates, inside = np.flatnonzero(usable), suspects[is_inside]
    streets, shares, _ = nearest_pieces(corners[network.ends[candidates]], places[inside])
    for place, piece, share, byway in zip(inside, candidates[streets], shares, own[is_inside], strict=True):
        leads_in = gate_estates == estate_of[ends[byway, 0]]
        kerb = np.array([1 - share, share]) @ corners[network.ends[piece]]
        is_near = np.linalg.norm(corners[gates[leads_in]] - kerb, axis=1) <= _AT_THE_GATE_M
        is_same_way = roads.way_ids[at_gates[leads_in]] == roads.way_ids[piece]
        is_same_street = network.streets[at_gates[leads_in]] == (network.streets[piece] or -1)
        found[place] = not (is_near | is_same_way | is_same_street).any()
    return found
