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
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, model_of
from mctp._model.route.legs import legs_of
from mctp._model.route.visits import Visits
from mctp._solver.flat.instances import ANYWHERE, Goal, Measures, Terminal, measures, points_of
from mctp._solver.flat.kinds import Kinds
from mctp._solver.flat.nodes import Nodes, may_idle
from mctp._support.geometry import local_plane
from mctp._support.types import Floats, Id, Ints, NodeRoutes

_PRIZE_DIGITS = 14


@dataclass(frozen=True, eq=False, kw_only=True)
class FlatProblem:
    """Node 0 is the first base, nodes 1 to `required_count` must be visited, and the rest are optional.

    Only the sites that need a choice remain, and only optional nodes cover them.
    """

    problem: Problem
    kinds: Kinds
    nodes: Nodes
    required_count: int
    site_duties: Ints
    pair_site: Ints  # with `pair_node`: who covers what, sorted by site
    pair_node: Ints
    is_reduced: bool = False  # implied sites have been dropped
    other_goal: Goal | None = None
    node_kerbs: Ints | None = None  # on streets, once `with_kerbs` has chosen them; a row may then repeat
    # Per site, under `partial`: what covering it is worth, or inf for a must. A required place that may be
    # missed is then an optional node, with a site that it alone covers.
    prizes: Floats | None = None

    @property
    def node_rows(self) -> Ints:
        return self.nodes.rows

    @cached_property
    def site_rows(self) -> Ints:
        return self.model.duties.rows[self.site_duties]

    @property
    def size(self) -> int:
        return len(self.node_rows)

    @property
    def needs_no_route(self) -> bool:
        return self.route_count is None and self.required_count == 0 and len(self.site_rows) == 0

    @property
    def route_count(self) -> int | None:
        return self.kinds.route_count(self.model)

    @property
    def model(self) -> Model:
        return model_of(self.problem)

    @property
    def goal(self) -> Goal:
        return self.other_goal or Goal.of(self.model, self.kinds)

    @cached_property
    def terminals(self) -> dict[Terminal, int]:
        """The index among `visits` of each place where a vehicle starts or ends."""
        fleet, base = self.model.fleet, (self.node_rows.item(0), None)
        others: list[Terminal] = [(row, None) for row in fleet.terminals]
        others += [(vehicle.start, vehicle.start_kerb) for vehicle in self.kinds.vehicles]
        others += [ANYWHERE] * any(vehicle.end is None for vehicle in fleet.vehicles)
        return {base: 0} | {
            each: k for k, each in enumerate(list(dict.fromkeys([base, *others]))[1:], self.size)
        }

    @cached_property
    def visits(self) -> Visits:
        """The nodes, and then the other terminals."""
        others = list(self.terminals)[1:]
        ends = Visits.at_terminals(
            self.model.travel, [self.model.places.base if row is None else row for row, _ in others]
        )
        own = np.array([-1 if kerb is None else kerb for _, kerb in others], dtype=np.int32)
        assert self.node_kerbs is not None or not self.model.travel.on_streets
        kerbs = self.node_rows if self.node_kerbs is None else self.node_kerbs
        return Visits(self.node_rows, kerbs, *self.node_hours) + dataclasses.replace(
            ends, kerbs=np.where(own < 0, ends.kerbs, own)
        )

    @cached_property
    def node_hours(self) -> tuple[Floats, Floats, Floats]:
        """When each opens and closes, and how long it takes."""
        spans = self.nodes.spans
        return spans[:, 0], spans[:, 1], self.model.hours.stays[self.node_rows] * self.nodes.is_stop

    @cached_property
    def _may_idle(self) -> NDArray[np.bool_]:
        return may_idle(self.model, self.nodes, self.kinds.keeping)

    def _groups(self) -> Ints | None:
        duties = np.where(np.arange(self.size) > self.required_count, self.nodes.duties, -1)
        return duties.astype(np.int32) if (duties >= 0).any() else None

    @property
    def transfer_price(self) -> float:
        """Not while a limit is lifted, to find the least that would do."""
        return self.kinds.loyalty.price if self.kinds.loyalty and not self.goal.lifts_a_limit else 0.0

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
        return self._measures.visits

    @cached_property
    def _measures(self) -> Measures:
        return measures(self.model, self.kinds, self.goal, self.visits, self.terminals, self.nodes.is_stop)

    @cached_property
    def instance(self) -> Instance:
        rules, measured = self.model.rules, self._measures
        # In a patrol any node may be a stop, beside any other.
        vehicles, is_list = self.kinds.vehicles, not self.model.is_patrol
        by_time, may_pad = is_list and self.model.duties.depend_on_time, is_list and rules.padding
        most = self.size + max(vehicle.stops_made for vehicle in vehicles)
        fewest, most_stops = self.kinds.keeping.stop_range if self.kinds.keeping else (0, most)
        return Instance(
            profiles=measured.profiles,
            locations=measured.locations,
            visits=measured.visits,
            fleet=measured.fleet,
            breaks=measured.breaks,
            unfit=measured.unfit,
            transfer_price=self.transfer_price / measured.cost_unit,
            timed=measured.timed,
            measures_time=self.goal.measures_time,
            longest=self.goal.longest,
            alternatives=self._alternatives() if may_pad else None,
            prizes=self._whole_prizes(),
            groups=self._groups() if by_time else None,
            other_windows=self._other_windows() if by_time else None,
            is_strict=~self._may_idle if may_pad and self.model.has_rounds else None,
            size=self.size,
            required_count=self.required_count,
            site_count=len(self.site_rows),
            pair_site=self.pair_site,
            pair_node=self.pair_node,
            vehicles=self.route_count or 0,
            balance=most if rules.balance is None else min(rules.balance, most),
            min_stops=int(max(rules.min_stops, fewest, not self.model.has_passing)),
            max_stops=int(min(max(vehicle.max_stops or most for vehicle in vehicles), most, most_stops)),
            padding=may_pad or not is_list,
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

    def _alternatives(self) -> Ints | None:
        """Without padding they need no watching, as one of two would always be needless."""
        keys = self.node_rows
        if self.model.has_rounds:
            keys = np.where(self._may_idle, keys, len(self.model.places.ids) + np.arange(self.size))
        return _rings(keys)

    def _other_windows(self) -> Ints | None:
        own = np.where(np.arange(self.size) <= self.required_count, np.arange(self.size), -1)
        traits = np.column_stack([self.visits.kerbs[: self.size], self.nodes.is_stop, self.nodes.duties, own])
        return _rings(np.unique(traits, axis=0, return_inverse=True)[1].ravel())

    @cached_property
    def points(self) -> Floats:
        return points_of(self.model.places, self.visits.rows)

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
        """By default, all are of the first kind."""
        kinds, keeping = kinds or [0] * len(node_routes), self.kinds.keeping
        routes = list(map(self._route, self.kinds.drivers(kinds), node_routes))
        for index, kind in enumerate(kinds if keeping else ()):
            if kept := self.kinds.kept[kind]:
                routes[index] = kept.route.then(routes[index])
        return routes + (keeping.whole_routes if keeping else [])

    def _route(self, vehicle: Vehicle, nodes: list[int]) -> Route:
        rows, spans, is_stop, _ = self.nodes.take(np.array(nodes, dtype=np.intp))
        windows = list(map(tuple, spans.tolist())) if self.model.duties.depend_on_time else None
        return Route(vehicle, rows.tolist(), np.flatnonzero(~is_stop).tolist(), windows)

    def used_routes(self, tour: Ints) -> tuple[NodeRoutes, list[int]]:
        """The stops and the kind of each route. A car that has made stops may just drive home."""
        ends = np.flatnonzero(tour <= 0).tolist()
        nodes, kinds, is_fixed = tour.tolist(), self.kinds.vehicles, self.route_count is not None
        routes = [
            (nodes[first + 1 : end], -nodes[end]) for first, end in zip([-1, *ends], ends, strict=False)
        ]
        driven = [(stops, kind) for stops, kind in routes if stops or (is_fixed and kinds[kind].stops_made)]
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
        routes = zip(self.routes(node_routes, kinds), node_routes, strict=False)
        best = (legs_of(self.model, route).kerbs[-1 - len(nodes) : -1] for route, nodes in routes)
        return [
            [node_of.get(kerb, node) for kerb, node in zip(kerbs, nodes, strict=True)]
            for kerbs, nodes in zip(best, node_routes, strict=True)
        ]

    def node_routes(self, routes: Iterable[Iterable[Id]]) -> NodeRoutes:
        """For a fleet of one kind."""
        row_of = self.model.places.row_of
        return self.best_nodes(self.usable_nodes(map(row_of.__getitem__, route) for route in routes))

    def without_clock(self) -> "FlatProblem":
        """With the same nodes."""
        flat = dataclasses.replace(self, other_goal=dataclasses.replace(self.goal, keeps_shift=False))
        vars(flat)["_measures"] = self._measures.without_clock()
        return flat

    def without_estimates(self) -> "FlatProblem":
        return dataclasses.replace(self, other_goal=dataclasses.replace(self.goal, may_estimate=False))

    def renumbered(self, order: Ints) -> "FlatProblem":
        """The same problem with the required nodes, and the optional ones, numbered in the given order."""
        kinds = np.searchsorted([0, self.required_count], order)
        old_nodes = order[np.argsort(kinds, kind="stable")]
        pair_node = np.argsort(old_nodes).astype(np.int32)[self.pair_node]
        sites_by_node = sorted_by(pair_node, self.pair_site, self.size)
        pair_node = sorted_by(sites_by_node, sorted_by(pair_node, pair_node, self.size), len(self.site_rows))
        return dataclasses.replace(self.with_nodes(old_nodes), pair_node=pair_node)

    def without_implied_sites(self) -> "FlatProblem":
        """Drop each site whose coverers include all those of another. Nodes may be dropped and renumbered.

        This goes beyond the paper. The feasible plans stay the same: whatever covers the other site covers
        this one, and a stop that alone covers this one alone covers the other too, so it is no padding.
        """
        return self._less_implied_sites or self

    @cached_property
    def _less_implied_sites(self) -> "FlatProblem | None":
        if self.is_reduced or self.prizes is not None or len(self.site_duties) < 2:
            return None
        kept = ~implied_sites(self.pair_site, self.pair_node, len(self.site_rows), self.size)
        if kept.all():
            return None
        return dataclasses.replace(self.keeping_sites(kept), is_reduced=True)

    def keeping_sites(self, kept: NDArray[np.bool_]) -> "FlatProblem":
        """And the nodes that are then of use. One that covers nothing can still be padding."""
        pairs, number = kept[self.pair_site], np.cumsum(kept, dtype=np.int32) - 1
        is_useful = (np.arange(self.size) <= self.required_count) | self._may_idle
        is_useful[self.pair_node[pairs]] = True
        return dataclasses.replace(
            self.with_nodes(np.flatnonzero(is_useful)),
            site_duties=self.site_duties[kept],
            prizes=None if self.prizes is None else self.prizes[kept],
            pair_site=number[self.pair_site[pairs]],
            pair_node=(np.cumsum(is_useful, dtype=np.int32) - 1)[self.pair_node[pairs]],
        )

    def with_nodes(self, nodes: NDArray[np.integer]) -> "FlatProblem":
        """These of its nodes, in this order. The pairs are the caller's to mend."""
        kerbs = None if self.node_kerbs is None else self.node_kerbs[nodes]
        return dataclasses.replace(self, nodes=self.nodes.take(nodes), node_kerbs=kerbs)


def _rings(keys: NDArray[np.integer]) -> Ints | None:
    """Per node, the next that has the same key. None if all differ."""
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    if len(firsts) == len(keys):
        return None
    following = np.arange(1, len(keys) + 1)
    following[np.append(firsts[1:], len(keys)) - 1] = firsts
    rings = np.empty(len(keys), dtype=np.int32)
    rings[order] = order[following]
    return rings
