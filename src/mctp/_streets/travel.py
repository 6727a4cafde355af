"""Travel along a road network."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from mctp._places import Places, Role
from mctp._rules import Rules
from mctp._streets.network import Network
from mctp._streets.routing import drive_metres, drive_nodes
from mctp._support.arguments import frozen
from mctp._support.errors import InputError
from mctp._support.types import Floats, Ints
from mctp._travel import Matrix, Travel

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MOST_TABULATED_PLACES = 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class Streets(Travel):
    """Every junction keeps its row, but `distances` spans only the places that a plan could visit.

    `nodes` and `tabulated` run over `places.visitable`, so they stay true when watched rows are dropped.
    """

    network: Network
    nodes: Ints  # where on the network a car stops
    tabulated: NDArray[np.bool_]  # has a row and a column in `distances`
    distances: Floats

    def __post_init__(self) -> None:
        if self.durations is not None:
            raise InputError("give durations or streets, not both")
        for array in (self.nodes, self.tabulated, self.distances, *vars(self.network).values()):
            frozen(array)

    @property
    def on_streets(self) -> bool:
        return True

    @property
    def in_metres(self) -> bool:
        return True

    def lengths(self, origins: Any, targets: Any) -> Floats:
        """Drives to or from other places, as in a plan edited by hand, are worked out when asked for."""
        starts, ends = self.places.visitable_index[origins], self.places.visitable_index[targets]
        if self.tabulated[starts].all() and self.tabulated[ends].all():
            return np.asarray(self.distances[self._table_index[starts], self._table_index[ends]])
        starts, ends = self.nodes[starts], self.nodes[ends]
        sources, sinks = np.unique(starts), np.unique(ends)
        metres = drive_metres(self.network, sources, sinks)
        return np.asarray(metres[np.searchsorted(sources, starts), np.searchsorted(sinks, ends)])

    def path(self, origin: int, target: int) -> Floats:
        start, end = self.nodes[self.places.visitable_index[[origin, target]]].tolist()
        nodes = drive_nodes(self._graph, start, end, float(self.lengths(origin, target)))
        return self.network.points[nodes if len(nodes) > 1 else nodes * 2]

    def road_segments(self) -> Floats:
        return self.network.points[self.network.ends]

    def serving(self, places: Places, rules: Rules) -> Self:
        streets = Travel.serving(self, places, rules)
        return streets.tabulating(_could_be_stops(places, rules, among=_open_sites(places)), rules)

    def portable(self, rules: Rules) -> Matrix:
        """All coverers stay, even those of a site that a required place covers, as files list them."""
        every_site = np.ones(len(self.places.coverage.sites), dtype=bool)
        table = self.tabulating(_could_be_stops(self.places, rules, among=every_site), rules)
        kept = self.places.roles == Role.WATCHED
        kept[self.places.visitable[table.tabulated]] = True
        return Matrix(places=self.places.keeping(kept), distances=table.distances)

    @cached_property
    def _graph(self) -> "csr_matrix[np.float64]":
        return self.network.graph()

    @cached_property
    def _table_index(self) -> Ints:
        return np.asarray(np.cumsum(self.tabulated) - 1, dtype=np.int32)

    def tabulating(self, wanted: NDArray[np.bool_], rules: Rules) -> Self:
        if np.array_equal(wanted, self.tabulated):
            return self
        if wanted.sum() > MOST_TABULATED_PLACES:
            remedy = "turn padding off, since it lets a route visit every junction" if rules.padding else None
            raise InputError(
                f"{wanted.sum():,} places could be stops, and the limit on streets is "
                f"{MOST_TABULATED_PLACES:,}; {remedy or 'use a smaller radius or fewer places'}, "
                "or list the optional places in the table"
            )
        if self.tabulated[wanted].all():
            distances = self.table(self.places.visitable[wanted])
        else:
            distances = drive_metres(self.network, self.nodes[wanted], self.nodes[wanted])
        return dataclasses.replace(self, tabulated=wanted, distances=distances)


def _open_sites(places: Places) -> NDArray[np.bool_]:
    """The sites that neither the base nor a required place covers."""
    coverage = places.coverage
    is_open = np.ones(len(coverage.sites), dtype=bool)
    is_open[coverage.pair_site[places.roles[coverage.pair_place] <= Role.REQUIRED]] = False
    return is_open


def _could_be_stops(places: Places, rules: Rules, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Without padding, an optional place must cover one of these sites. With it, any will do."""
    useful = (places.roles <= Role.REQUIRED) | rules.padding
    useful[places.coverage.pair_place[among[places.coverage.pair_site]]] = True
    return useful[places.visitable]
