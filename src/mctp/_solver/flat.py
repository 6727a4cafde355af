"""A problem as the flat arrays that the core works on, after the safe reductions."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mctp._core.implied import implied_sites
from mctp._core.instance import Instance
from mctp._core.pairs import sorted_by
from mctp._core.tables import Table
from mctp._model.fleet import Route
from mctp._model.legs import legs_of
from mctp._model.model import Model
from mctp._model.places import Role
from mctp._model.problem import Problem, model_of
from mctp._model.visits import Visits
from mctp._solver.instances import Goal, Measures, measures
from mctp._support.geometry import local_plane, on_sphere
from mctp._support.ragged import first_alike
from mctp._support.types import Floats, Id, Ints, NodeRoutes

_PRIZE_DIGITS = 14


@dataclass(frozen=True, eq=False)
class FlatProblem:
    """Node 0 is the first base, nodes 1 to `required_count` must be visited, and the rest are optional.

    Only the sites that need a choice remain, and only optional nodes cover them.
    """

    problem: Problem
    node_rows: Ints
    required_count: int
    site_rows: Ints
    pair_site: Ints  # with `pair_node`: who covers what, sorted by site
    pair_node: Ints
    is_reduced: bool = False  # implied sites have been dropped
    other_goal: Goal | None = None
    node_kerbs: Ints | None = None  # on streets, once `with_kerbs` has chosen them; a row may then repeat
    # Per site, under `partial`: what covering it is worth, or inf for a must. A required place that may be
    # missed is then an optional node, with a site that it alone covers.
    prizes: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.node_rows)

    @property
    def needs_no_route(self) -> bool:
        return self.problem.vehicles is None and self.required_count == 0 and len(self.site_rows) == 0

    @property
    def model(self) -> Model:
        return model_of(self.problem)

    @property
    def goal(self) -> Goal:
        return self.other_goal or Goal.of(self.model)

    @cached_property
    def terminals(self) -> dict[int | None, int]:
        """By row, the index among `visits` of each place where a vehicle starts or ends. None is anywhere."""
        fleet = self.model.fleet
        others: list[int | None] = [row for row in fleet.terminals if row != self.node_rows[0]]
        others += [None] * any(vehicle.end is None for vehicle in fleet.vehicles)
        return {self.node_rows.item(0): 0} | {row: index for index, row in enumerate(others, self.size)}

    @cached_property
    def visits(self) -> Visits:
        """The nodes, and then the other terminals."""
        others = [self.model.places.base if row is None else row for row in list(self.terminals)[1:]]
        assert self.node_kerbs is not None or not self.model.travel.on_streets
        kerbs = self.node_rows if self.node_kerbs is None else self.node_kerbs
        return Visits.at(self.model, self.node_rows, kerbs) + Visits.at_terminals(self.model, others)

    @property
    def cost_unit(self) -> float:
        return self._measures.cost_unit

    @property
    def time_unit(self) -> float:
        """The seconds that a time of 1 in the core stands for."""
        return self._measures.time_unit

    @property
    def visit_table(self) -> Table:
        """As the instance has it."""
        return np.asarray(self._measures.arguments["visits"])

    @cached_property
    def _measures(self) -> Measures:
        return measures(self.model, self.goal, self.visits, self.terminals)

    @cached_property
    def instance(self) -> Instance:
        rules, arguments = self.model.rules, self._measures.arguments
        points = None
        if arguments["matrix"] is None:
            points = self._points(self._measures.location_rows)
            if None in self.terminals:
                points[-1] = np.nan
        vehicles = self.model.fleet.vehicles
        most = self.size + max(vehicle.stops_made for vehicle in vehicles)
        return Instance(
            **arguments,
            metric=self.model.travel.metric,
            points=points,
            twins=self._twins() if rules.padding else None,
            prizes=self._whole_prizes(),
            size=self.size,
            required_count=self.required_count,
            site_count=len(self.site_rows),
            pair_site=self.pair_site,
            pair_node=self.pair_node,
            vehicles=rules.vehicles or 0,
            balance=most if rules.balance is None else min(rules.balance, most),
            min_stops=rules.min_stops,
            max_stops=min(max(vehicle.max_stops or most for vehicle in vehicles), most),
            padding=rules.padding,
        )

    @property
    def is_must(self) -> NDArray[np.bool_]:
        """Per site."""
        return np.ones(len(self.site_rows), dtype=bool) if self.prizes is None else np.isinf(self.prizes)

    @cached_property
    def prize_unit(self) -> float:
        """A power of ten that makes the prizes whole numbers, so that their sums are exact."""
        total = 0.0 if self.prizes is None else self.prizes[~self.is_must].sum()
        return float(10.0 ** max(np.ceil(np.log10(total or 1)) - _PRIZE_DIGITS, -300))

    def _whole_prizes(self) -> Floats | None:
        if self.prizes is None:
            return None
        whole = np.maximum(np.rint(self.prizes / self.prize_unit), 1)
        return np.asarray(whole if self.goal.seeks_prizes else np.where(self.is_must, np.inf, 0))

    def _twins(self) -> Ints | None:
        """Without padding they need no watching, as one of two would always be needless."""
        order = np.argsort(self.node_rows, kind="stable")
        firsts = np.flatnonzero(np.diff(self.node_rows[order], prepend=-1))
        if len(firsts) == self.size:
            return None
        following = np.arange(1, self.size + 1)
        following[np.append(firsts[1:], self.size) - 1] = firsts
        twins = np.empty(self.size, dtype=np.int32)
        twins[order] = order[following]
        return twins

    @cached_property
    def points(self) -> Floats:
        """The visits in three dimensions, where nearer in a straight line is nearer by the metric."""
        return self._points(self.visits.rows)

    def _points(self, rows: Ints) -> Floats:
        places = self.model.places
        assert places.coordinates is not None
        coordinates = places.coordinates[rows]
        return on_sphere(coordinates) if places.geographic else np.pad(coordinates, ((0, 0), (0, 1)))

    def offsets_from_base(self, rows: Ints) -> Floats | None:
        """(east, north) of the given rows as seen from the base; None if the problem has no coordinates."""
        places = self.model.places
        if places.coordinates is None:
            return None
        points, base = places.coordinates[rows], places.coordinates[places.base]
        return local_plane(points, base) if places.geographic else points - base

    def id_routes(self, routes: NodeRoutes) -> tuple[tuple[Id, ...], ...]:
        ids = self.problem.ids
        return tuple(tuple(ids[row] for row in self.node_rows[route].tolist()) for route in routes)

    def routes(self, node_routes: NodeRoutes, kinds: Sequence[int] | None = None) -> list[Route]:
        """`kinds` index those of the fleet."""
        vehicles = self.model.fleet.of_kinds(kinds or [0] * len(node_routes))
        return [
            Route(vehicle, self.node_rows[nodes].tolist())
            for nodes, vehicle in zip(node_routes, vehicles, strict=True)
        ]

    def used_routes(self, tour: Ints) -> tuple[NodeRoutes, list[int]]:
        """The stops and the kind of each route. A car that has made stops may just drive home."""
        ends = np.flatnonzero(tour <= 0).tolist()
        nodes, kinds, is_fixed = tour.tolist(), self.model.fleet.kinds, self.problem.vehicles is not None
        routes = [
            (nodes[first + 1 : end], -nodes[end]) for first, end in zip([-1, *ends], ends, strict=False)
        ]
        driven = [
            (stops, kind) for stops, kind in routes if stops or (is_fixed and kinds[kind][0].stops_made)
        ]
        return [stops for stops, _ in driven], [kind for _, kind in driven]

    def usable_nodes(self, stops: Iterable[Iterable[int]]) -> NodeRoutes:
        """A node for each row that is of use as a stop, and no repeat. `best_nodes` chooses the kerbs."""
        unused = {row: node for node, row in enumerate(self.node_rows.tolist()) if node}
        return [[unused.pop(row) for row in rows if row in unused] for rows in stops]

    def best_nodes(self, node_routes: NodeRoutes, kinds: Sequence[int] | None = None) -> NodeRoutes:
        """The same stops, each by the visit that suits the route and its vehicle."""
        if self.node_kerbs is None:
            return node_routes
        node_of = {kerb: node for node, kerb in enumerate(self.node_kerbs.tolist())}
        best = (legs_of(self.model, route).kerbs[1:-1] for route in self.routes(node_routes, kinds))
        return [
            [node_of.get(kerb, node) for kerb, node in zip(kerbs, nodes, strict=True)]
            for kerbs, nodes in zip(best, node_routes, strict=True)
        ]

    def node_routes(self, routes: Iterable[Iterable[Id]]) -> NodeRoutes:
        """For a fleet of one kind."""
        row_of = self.model.places.row_of
        return self.best_nodes(self.usable_nodes(map(row_of.__getitem__, route) for route in routes))

    def renumbered(self, order: Ints) -> "FlatProblem":
        """The same problem with the required nodes, and the optional ones, numbered in the given order."""
        kinds = np.searchsorted([0, self.required_count], order)
        old_nodes = order[np.argsort(kinds, kind="stable")]
        pair_node = np.argsort(old_nodes).astype(np.int32)[self.pair_node]
        sites_by_node = sorted_by(pair_node, self.pair_site, self.size)
        pair_node = sorted_by(sites_by_node, sorted_by(pair_node, pair_node, self.size), len(self.site_rows))
        kerbs = None if self.node_kerbs is None else self.node_kerbs[old_nodes]
        return dataclasses.replace(
            self, node_rows=self.node_rows[old_nodes], pair_node=pair_node, node_kerbs=kerbs
        )

    def without_implied_sites(self) -> "FlatProblem":
        """Drop each site whose coverers include all those of another. Nodes may be dropped and renumbered.

        This goes beyond the paper. The feasible plans stay the same: whatever covers the other site covers
        this one, and a stop that alone covers this one alone covers the other too, so it is no padding.
        """
        return self._less_implied_sites or self

    @cached_property
    def _less_implied_sites(self) -> "FlatProblem | None":
        if self.is_reduced or self.prizes is not None:
            return None
        kept = ~implied_sites(self.pair_site, self.pair_node, len(self.site_rows), self.size)
        if kept.all():
            return None
        required = self.node_rows[1 : self.required_count + 1]
        sites, rows = self.pair_site, self.node_rows[self.pair_node]
        smaller = _numbered(self.problem, required, self.site_rows, kept, sites, rows)
        return dataclasses.replace(smaller, is_reduced=True)


def flatten(
    problem: Problem, *, left_out: NDArray[np.bool_] | None = None, in_full: bool = False
) -> FlatProblem:
    """Apply the paper's reductions, none of which changes the set of feasible plans.

    So none depends on lengths or times, and no window, stop time or objective can make one unsafe.
    Under `partial`, `left_out` marks rows to do without, and `in_full` demands all that can be served.
    """
    places = model_of(problem).places
    _require_headroom(len(places.ids))
    coverage, missable = places.coverage, places.may_be_missed(problem.partial)
    usable = np.ones(len(places.ids), dtype=bool) if left_out is None else ~left_out
    pair_site, pair_row = coverage.pairs_at(usable)
    counts = np.diff(np.searchsorted(pair_site, np.arange(len(coverage.sites) + 1, dtype=np.int32)))
    still_open = (counts > 0) | ~missable[coverage.sites]
    missable &= not in_full
    certain = (places.roles <= Role.REQUIRED) & usable & ~missable
    # The only coverer of a site that must be covered must be visited, and is never padding.
    certain[pair_row[((counts == 1) & ~missable[coverage.sites])[pair_site]]] = True
    still_open[pair_site[certain[pair_row]]] = False
    certain[list(places.bases)] = False
    required = np.flatnonzero(certain).astype(np.int32)
    wished = np.flatnonzero((places.roles == Role.REQUIRED) & usable & ~certain).astype(np.int32)
    if not len(wished) and not missable[coverage.sites[still_open]].any():
        return _numbered(problem, required, coverage.sites, still_open, pair_site, pair_row)

    site_rows = np.concatenate([coverage.sites, wished])
    if len(wished):
        pair_site = np.append(pair_site, np.arange(len(coverage.sites), len(site_rows), dtype=np.int32))
        pair_row = np.append(pair_row, wished)
    is_open = np.append(still_open, np.ones(len(wished), dtype=bool))
    alike = np.where(is_open, first_alike(pair_site, pair_row, len(site_rows)), np.arange(len(site_rows)))
    prizes = np.bincount(alike, np.where(missable, places.worths, np.inf)[site_rows], len(site_rows))
    kept = (alike == np.arange(len(site_rows))) & is_open
    flat = _numbered(problem, required, site_rows, kept, pair_site, pair_row)
    return dataclasses.replace(flat, prizes=None if np.isinf(prizes[kept]).all() else prizes[kept])


def _require_headroom(place_count: int) -> None:
    """Raise MemoryError now if the set-up might run out of address space. No page is touched.

    NumPy can crash, or index with garbage, if one of its small internal buffers is the allocation that fails.
    """
    np.empty(96 * 2**20 + 1024 * place_count, dtype=np.uint8)


def _numbered(
    problem: Problem,
    required: Ints,
    site_rows: Ints,
    kept: NDArray[np.bool_],
    pair_site: Ints,
    pair_row: Ints,
) -> FlatProblem:
    """Of the sites and their pairs, only those that are `kept`."""
    places = model_of(problem).places
    if not kept.all():
        pairs, number = kept[pair_site], np.cumsum(kept, dtype=np.int32) - 1
        pair_site, pair_row = number[pair_site[pairs]], pair_row[pairs]
    # A place that covers nothing can still fill a short route, but only where padding is allowed.
    useful = places.may_be_chosen & problem.padding
    useful[pair_row] = True
    useful[required] = False
    node_rows = np.concatenate([[places.base], required, np.flatnonzero(useful)]).astype(np.int32)
    node_of_row = np.zeros(len(places.ids), dtype=np.int32)
    node_of_row[node_rows] = np.arange(len(node_rows))
    return FlatProblem(problem, node_rows, len(required), site_rows[kept], pair_site, node_of_row[pair_row])
