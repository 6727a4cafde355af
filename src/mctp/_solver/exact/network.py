"""A problem as the integer model sees it: arc costs, groups of nodes, and bands on the stop counts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.limits import TOLERANCE
from mctp._solver.flat.flat import FlatProblem
from mctp._support.types import Floats, Ints

Flags: TypeAlias = NDArray[np.bool_]

# More than the relative rounding error of a sum over all the legs of a plan.
SUM_ERROR = 1e-11
_COSTS_PER_BLOCK = 200_000


@dataclass(frozen=True)
class Band:
    """Plans whose routes all have from L to L + balance stops, for some L in `floors`."""

    floors: range
    fewest: int  # stops per route
    most: int


class Network:
    """Read-only once built, so threads may share it."""

    def __init__(self, flat: FlatProblem) -> None:
        self.flat = flat
        self.size = flat.size
        self.rules = flat.model.rules
        self.max_length = math.inf
        if self.rules.max_length is not None:
            self.max_length = self.rules.max_length * (1 + TOLERANCE + SUM_ERROR)
        self.coverers = coverers_by_site(flat)
        self.disjoint_sites = disjoint_sites(self.coverers)
        self.group, self.group_sites = _groups(flat)
        self.group_count = len(self.group_sites)
        self.first_optional = flat.required_count + 1  # as a node, and as a group

        self.costs = np.concatenate(list(cost_blocks(flat)))
        self.costs[self.costs > self.max_length] = np.inf
        if not self.rules.padding:
            self.costs[self._rival_nodes()] = np.inf
        self.symmetric = np.array_equal(self.costs, self.costs.T)
        finite = np.where(np.isfinite(self.costs), self.costs, 0)
        self.whole_costs = bool((finite == np.floor(finite)).all())

        optional_count = self.size - self.first_optional
        if not self.rules.padding:
            optional_count = min(self.group_count - self.first_optional, len(self.coverers))
        self.fewest_stops = flat.required_count + len(self.disjoint_sites)
        self.most_stops = flat.required_count + optional_count
        # A plan leaves each stop once, and the base at most once per stop.
        self.dearest_plan = float(finite.max(axis=1).sum() + finite[0].sum())
        if self.rules.vehicles is not None:
            self.dearest_plan = min(self.dearest_plan, self.rules.vehicles * self.max_length)

    def _rival_nodes(self) -> Flags:
        """Pairs of which one would be padding, since the other covers all that it does."""
        from scipy.sparse import csr_array

        flat = self.flat
        ones = np.ones(len(flat.pair_node), dtype=np.int32)
        covers = csr_array((ones, (flat.pair_node, flat.pair_site)), shape=(self.size, len(self.coverers)))
        shared = (covers @ covers.T).toarray()
        needless: Flags = (shared > 0) & (shared == shared.diagonal())
        return needless | needless.T

    @cached_property
    def members(self) -> list[Ints]:
        """The nodes of each group."""
        order = np.argsort(self.group, kind="stable").astype(np.int32)
        return np.split(order, np.cumsum(np.bincount(self.group))[:-1])

    @cached_property
    def ways_from_and_to_base(self) -> tuple[Floats, Floats]:
        """Shortest paths, for pruning by max_length; zeros where there is no such rule."""
        if self.max_length == math.inf:
            return np.zeros(self.size), np.zeros(self.size)
        return _shortest_from_base(self.costs), _shortest_from_base(self.costs.T)

    def usable_arcs(self) -> Flags:
        there, back = self.ways_from_and_to_base
        shortest_route = there[:, None] + self.costs + back
        return np.asarray(np.isfinite(shortest_route) & (shortest_route <= self.max_length))

    def most_routes(self, band: Band) -> int:
        return self.rules.vehicles or self.most_stops // band.fewest

    def whole_band(self) -> Band | None:
        """The band that holds every plan; None if the stop counts cannot work out."""
        rules = self.rules
        if rules.balance is None or rules.vehicles == 1:
            return self.band(range(rules.min_stops, rules.min_stops + 1))
        fleet = rules.vehicles
        lowest = max(rules.min_stops, -(-self.fewest_stops // fleet) - rules.balance if fleet else 0)
        most = min(rules.max_stops or self.most_stops, self.most_stops)
        # A band that reaches `most` holds all those above it.
        highest = min(self.most_stops // (fleet or 1), max(most - rules.balance, lowest))
        return self.band(range(lowest, highest + 1))

    def band(self, floors: range) -> Band | None:
        if not floors:
            return None
        rules = self.rules
        other_routes = (rules.vehicles or 1) - 1
        fewest = floors[0]
        most = min(rules.max_stops or self.most_stops, self.most_stops - other_routes * fewest)
        if rules.balance is not None and rules.vehicles != 1:
            most = min(most, floors[-1] + rules.balance)
        if rules.vehicles is not None:
            fewest = max(fewest, self.fewest_stops - other_routes * most)
        return Band(floors, fewest, most) if fewest <= most else None


def cost_blocks(flat: FlatProblem) -> Iterator[Floats]:
    """The cost matrix, a few rows at a time, with inf on its diagonal."""
    height, kerbs = max(1, _COSTS_PER_BLOCK // flat.size), flat.visits.kerbs
    for first in range(0, flat.size, height):
        block = flat.model.travel.kerb_lengths(kerbs[first : first + height, None], kerbs)
        np.fill_diagonal(block[:, first:], np.inf)
        yield block


def coverers_by_site(flat: FlatProblem) -> list[Ints]:
    counts = np.bincount(flat.pair_site, minlength=len(flat.site_rows))
    return np.split(flat.pair_node.astype(np.int32), np.cumsum(counts))[:-1]


def disjoint_sites(coverers: list[Ints]) -> list[Ints]:
    """The coverers of many sites that share none, so that each costs every plan a stop of its own."""
    taken: set[int] = set()
    chosen = []
    for nodes in sorted(coverers, key=len):
        if taken.isdisjoint(listed := nodes.tolist()):
            taken.update(listed)
            chosen.append(nodes)
    return chosen


def _groups(flat: FlatProblem) -> tuple[Ints, list[frozenset[int]]]:
    """Each node's group and each group's sites. No plan visits two nodes of a group.

    Without padding, the nodes that cover the same sites form one. Otherwise, the kerbs of one place do.
    """
    sites: list[set[int]] = [set() for _ in range(flat.size)]
    for site, node in zip(flat.pair_site.tolist(), flat.pair_node.tolist(), strict=True):
        sites[node].add(site)
    numbers: dict[tuple[int, frozenset[int]], int] = {}
    group = np.empty(flat.size, dtype=np.int32)
    for node, covered in enumerate(sites):
        alone = flat.problem.padding or not covered
        key = flat.node_rows.item(node) if alone else -1, frozenset(covered)
        group[node] = numbers.setdefault(key, len(numbers))
    return group, [covered for _, covered in numbers]


def _shortest_from_base(costs: Floats) -> Floats:
    """Dijkstra's algorithm on a full matrix."""
    distances = np.full(len(costs), np.inf)
    distances[0] = 0
    unsettled = np.ones(len(costs), dtype=bool)
    for _ in costs:
        node = np.where(unsettled, distances, np.inf).argmin()
        unsettled[node] = False
        np.minimum(distances, distances[node] + costs[node], out=distances)
    return distances
