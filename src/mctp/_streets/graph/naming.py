"""Names by which a driver can find a spot on the roads."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from mctp._streets.graph.network import Network
from mctp._streets.graph.snapping import nearest_pieces
from mctp._support.geometry import on_sphere
from mctp._support.types import Floats

_PIECES_LOOKED_AT = 48
_SPOTS_PER_BATCH = 10_000
_FARTHEST_LANDMARK_M = 1000.0
_FARTHEST_OWN_STREET_M = 400.0
_SAVED = re.compile(r"(?:Unnamed road|(.+)), near (.+)|(?:Road|(.+)) at (-?\d+\.\d{5} -?\d+\.\d{5})")


class SpotName(NamedTuple):
    """The streets that meet there, or else its street and the nearest other, or else its coordinates."""

    road: str  # empty if it has no name
    near: str = ""
    position: str = ""

    def __str__(self) -> str:
        """As a table or a problem file holds it."""
        if self.near:
            return f"{self.road or 'Unnamed road'}, near {self.near}"
        return f"{self.road or 'Road'} at {self.position}" if self.position else self.road

    @classmethod
    def saved_as(cls, text: str) -> "SpotName":
        """For a file that was saved without its roads, which has nothing else left."""
        found = _SAVED.fullmatch(text)
        return cls(found[1] or found[3] or "", found[2] or "", found[4] or "") if found else cls(text)


def names_of_nodes(network: Network, nodes: Any) -> list[str]:
    return list(map(str, spot_names(network, nodes)))


def spot_names(network: Network, nodes: Any) -> list[SpotName]:
    streets: dict[int, set[int]] = defaultdict(set)
    pieces, sides = np.nonzero(np.isin(network.ends, nodes) & (network.streets > 0)[:, None])
    for node, street in np.column_stack([network.ends[pieces, sides], network.streets[pieces]]).tolist():
        streets[node].add(street)
    vague = [node for node in dict.fromkeys(nodes.tolist()) if len(streets[node]) < 2]
    others = _nearest_other(network, vague, [max(streets[node], default=0) for node in vague])
    landmarks = dict(zip(vague, others, strict=True))

    def name(node: int) -> SpotName:
        own = " / ".join(sorted(network.names[street] for street in streets[node]))
        if landmarks.get(node) == 0:
            return SpotName(own, position="{:.5f} {:.5f}".format(*network.points[node]))
        return SpotName(own, network.names[landmarks.get(node, 0)])

    return list(map(name, nodes.tolist()))


def streets_near(network: Network, lat_lon: Floats) -> list[str]:
    """The nearest street that has a name; empty if that is far."""
    named = np.flatnonzero(network.streets > 0)
    if not len(named) or not len(lat_lon):
        return [""] * len(lat_lon)
    lines, _, gaps = nearest_pieces(on_sphere(network.points)[network.ends[named]], on_sphere(lat_lon))
    streets = np.where(gaps <= _FARTHEST_OWN_STREET_M, network.streets[named[lines]], 0)
    return [network.names[street] for street in streets.tolist()]


def _nearest_other(network: Network, nodes: list[int], own: list[int]) -> list[int]:
    """The nearest street of another name than `own`; 0 if there is none."""
    from scipy.spatial import KDTree

    # Only where a street ends or meets another, since its many bends would crowd out the rest.
    pieces, sides = np.nonzero((network.degrees() != 2)[network.ends] & (network.streets > 0)[:, None])
    if not nodes or not len(pieces):
        return [0] * len(nodes)
    streets = np.append(network.streets[pieces], 0)
    tree = KDTree(on_sphere(network.points[network.ends[pieces, sides]]), balanced_tree=False)
    found: list[int] = []
    for first in range(0, len(nodes), _SPOTS_PER_BATCH):
        batch = slice(first, first + _SPOTS_PER_BATCH)
        spots = on_sphere(network.points[nodes[batch]])
        near = streets[tree.query(spots, _PIECES_LOOKED_AT, distance_upper_bound=_FARTHEST_LANDMARK_M)[1]]
        near[near == np.array(own[batch])[:, None]] = 0
        found += near[np.arange(len(near)), (near > 0).argmax(axis=1)].tolist()
    return found
