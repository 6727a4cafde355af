"""The rows of the model. All have one form, over visits y (y[0] counts the routes) and arcs x."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._solver.exact.network import Band, Flags, Network
from mctp._support.types import Floats

WHOLE = 1e-6  # a value this near a whole number counts as one


@dataclass(frozen=True, eq=False)
class Row:
    """lower <= per_visit . y - per_inner_arc * x(arcs within `inside`, or along `teeth`) <= upper."""

    per_visit: NDArray[np.int16]
    inside: Flags
    per_inner_arc: int = 0
    lower: float = -math.inf
    upper: float = math.inf
    teeth: tuple[tuple[int, int], ...] = ()  # edges that leave `inside` and share no node
    is_cut: bool = False  # a cut may be dropped once it is slack

    def key(self) -> Hashable:
        """Equal for rows that say the same."""
        arrays = self.per_visit.tobytes(), self.inside.tobytes()
        return arrays, self.per_inner_arc, self.teeth, self.lower, self.upper

    def between(self, lower: float = -math.inf, upper: float = math.inf) -> "Row":
        return replace(self, lower=lower, upper=upper, is_cut=False)

    def cut(self, lower: float = -math.inf, upper: float = math.inf) -> "Row":
        return replace(self, lower=lower, upper=upper, is_cut=True)

    def plus_visits(self, nodes: Any, weight: int) -> "Row":
        per_visit = self.per_visit.copy()
        per_visit[nodes] += weight
        return replace(self, per_visit=per_visit)


def visits(size: int, nodes: Any, weight: int = 1) -> Row:
    return Row(np.zeros(size, dtype=np.int16), np.zeros(size, dtype=bool)).plus_visits(nodes, weight)


def entries(inside: Flags, weight: int = 1) -> Row:
    """How often routes enter a set of stops: its visits less the arcs within it."""
    return Row(inside * np.int16(weight), inside, weight)


def edge_uses(size: int, a: int, b: int) -> Row:
    """The arcs between two nodes, either way."""
    inside = np.zeros(size, dtype=bool)
    inside[[a, b]] = True
    return Row(np.zeros(size, dtype=np.int16), inside, -1)


@dataclass(frozen=True)
class Flow:
    """A solution of the linear program."""

    edges: Floats  # symmetric: the arcs between two nodes, either way
    visits: Floats  # per node
    group_visits: Floats

    @classmethod
    def along(cls, network: Network, edges: Floats) -> "Flow":
        visits = edges.sum(axis=1) / 2
        return cls(edges, visits, np.bincount(network.group, visits).astype(float))

    @property
    def is_whole(self) -> bool:
        return all(fractions(values).max() <= WHOLE for values in (self.visits, self.edges[self.edges > 0]))


def fractions(values: Floats) -> Floats:
    return np.asarray(np.abs(values - np.rint(values)))


def plan_rows(network: Network) -> Iterator[Row]:
    """What the model starts with in every band. The rest is added as cuts."""
    size, fleet = network.size, network.rules.vehicles
    if fleet is not None:
        yield visits(size, 0).between(fleet, fleet)
    for node in range(1, network.first_optional):
        yield visits(size, node).between(1, 1)
    for nodes in network.coverers:
        yield entries(np.isin(np.arange(size), nodes)).between(lower=1)
    if not network.rules.padding:
        yield from _cluster_rows(network)


def band_rows(network: Network, band: Band) -> Iterator[Row]:
    stops = visits(network.size, slice(1, None))
    yield stops.plus_visits(0, -band.fewest).between(lower=0)
    yield stops.plus_visits(0, -band.most).between(upper=0)


def _cluster_rows(network: Network) -> Iterator[Row]:
    """Without padding, a cluster of sites that share coverers gets no more stops than it has sites."""
    cluster = np.arange(len(network.coverers))
    for sites in network.group_sites[network.first_optional :]:
        joined = cluster[list(sites)]
        cluster[np.isin(cluster, joined)] = joined[0]
    by_cluster = defaultdict(list)
    for site, nodes in enumerate(network.coverers):
        by_cluster[cluster[site]].append(nodes)
    for coverers in by_cluster.values():
        if len(coverers) > 1:
            yield visits(network.size, np.unique(np.concatenate(coverers))).cut(upper=len(coverers))
