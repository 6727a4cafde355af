"""Places whose distances are drives along a road network."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctp._arguments import frozen
from mctp._errors import InputError
from mctp._places import Places, Role
from mctp._streets.network import Network
from mctp._streets.routing import drive_metres, drive_nodes
from mctp._types import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MOST_TABULATED_PLACES = 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class StreetPlaces(Places):
    """Every junction keeps its row, but `distances` spans only the places that a plan could visit.

    The two arrays run over `visitable`, so they stay true when watched rows are dropped.
    """

    network: Network
    nodes: Ints  # where on the network a car stops
    tabulated: NDArray[np.bool_]  # has a row and a column in `distances`

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(StreetPlaces, **fields_of(self, StreetPlaces)), ()

    @cached_property
    def matrix_index(self) -> Ints:
        """Each row's index in `distances`; out of range for a row that has none."""
        index = np.full(len(self.ids), np.iinfo(np.int32).max, dtype=np.int32)
        index[self.visitable[self.tabulated]] = np.arange(self.tabulated.sum())
        return index

    def travel(self, origins: Any, targets: Any) -> Floats:
        """Drives to or from other places, as in a plan edited by hand, are worked out when asked for."""
        if all(self.tabulated[self._positions(rows)].all() for rows in (origins, targets)):
            return super().travel(origins, targets)
        starts, ends = self.nodes[self._positions(origins)], self.nodes[self._positions(targets)]
        sources, sinks = np.unique(starts), np.unique(ends)
        metres = drive_metres(self.network, sources, sinks)
        return np.asarray(metres[np.searchsorted(sources, starts), np.searchsorted(sinks, ends)])

    def path(self, from_row: int, to_row: int) -> Floats:
        origin, target = self.nodes[self._positions([from_row, to_row])].tolist()
        nodes = drive_nodes(self._graph, origin, target, float(self.travel(from_row, to_row)))
        return self.network.points[nodes if len(nodes) > 1 else nodes * 2]

    def segments(self) -> Floats:
        return self.network.points[self.network.ends]

    def tabulated_for(self, padding: bool) -> "StreetPlaces":
        return self._tabulating(self._could_be_stops(padding, among=self._open_sites()), padding)

    def as_matrix(self, padding: bool) -> Places:
        """All coverers stay, even those of a site that a required place covers, as files list them."""
        every_site = np.ones(len(self.coverage.sites), dtype=bool)
        table = self._tabulating(self._could_be_stops(padding, among=every_site), padding)
        kept = self.roles == Role.WATCHED
        kept[self.visitable[table.tabulated]] = True
        rows, new_row = np.flatnonzero(kept).tolist(), np.cumsum(kept) - 1
        assert self.coordinates is not None
        return Places(
            ids=tuple(self.ids[row] for row in rows),
            roles=self.roles[kept],
            metric="matrix",
            names=self.names and tuple(self.names[row] for row in rows),
            coordinates=self.coordinates[kept],
            geographic=True,
            distances=table.distances,
            radius=self.radius,
            radii=None if self.radii is None else self.radii[kept],
            covered_by={
                int(new_row[site]): tuple(new_row[list(coverers)].tolist())
                for site, coverers in self.covered_by.items()
            },
        )

    @cached_property
    def _graph(self) -> "csr_matrix[np.float64]":
        return self.network.graph()

    def _positions(self, rows: Any) -> NDArray[np.intp]:
        return np.asarray(np.searchsorted(self.visitable, np.asarray(rows, dtype=np.int32)))

    def _open_sites(self) -> NDArray[np.bool_]:
        """The sites that neither the base nor a required place covers."""
        coverage = self.coverage
        is_open = np.ones(len(coverage.sites), dtype=bool)
        is_open[coverage.pair_site[self.roles[coverage.pair_place] <= Role.REQUIRED]] = False
        return is_open

    def _could_be_stops(self, padding: bool, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Without padding, an optional place must cover one of these sites. With it, any will do."""
        useful = (self.roles <= Role.REQUIRED) | padding
        useful[self.coverage.pair_place[among[self.coverage.pair_site]]] = True
        return useful[self.visitable]

    def _tabulating(self, wanted: NDArray[np.bool_], padding: bool) -> "StreetPlaces":
        if np.array_equal(wanted, self.tabulated):
            return self
        if wanted.sum() > MOST_TABULATED_PLACES:
            remedy = "turn padding off, since it lets a route visit every junction" if padding else None
            raise InputError(
                f"{wanted.sum():,} places could be stops, and the limit on streets is "
                f"{MOST_TABULATED_PLACES:,}; {remedy or 'use a smaller radius or fewer places'}, "
                "or list the optional places in the table"
            )
        if self.tabulated[wanted].all():
            rows = self.visitable[wanted]
            distances = self.travel(rows[:, None], rows[None, :])
        else:
            distances = drive_metres(self.network, self.nodes[wanted], self.nodes[wanted])
        return dataclasses.replace(self, tabulated=wanted, distances=distances)

    def _check_distances(self) -> None:
        """Drives on a connected network need no check, but are frozen like the rest."""
        for array in (self.nodes, self.tabulated, *vars(self.network).values()):
            frozen(array)


def fields_of(places: Places, kind: type[Places]) -> dict[str, Any]:
    return {field.name: getattr(places, field.name) for field in dataclasses.fields(kind)}
