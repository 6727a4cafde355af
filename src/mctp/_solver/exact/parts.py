"""Nested sets of stops that a solution enters seldom: candidates for size cuts, and for splits."""

import numpy as np
from numpy.typing import NDArray

from mctp._solver.exact.network import Flags, Network
from mctp._solver.exact.rows import Flow
from mctp._support.types import Floats, Ints

_MOST_GROWTH_WORK = 2_000_000


class Widening:
    """Adds to a set the unvisited nodes beside it, or the next solution would dodge a cut through them."""

    def __init__(self, network: Network, flow: Flow) -> None:
        visited = flow.visits > 0
        visited[0] = True
        unvisited = np.flatnonzero(~visited)
        self.leader = np.arange(network.size)
        self.leader[unvisited] = np.where(visited, network.costs[unvisited], np.inf).argmin(axis=1)

    def __call__(self, inside: Flags) -> Flags:
        return inside | inside[self.leader]


class NestedSets:
    """Set (chain, last) is the union of the parts `order[chain, : last + 1]`, and is entered `entered` times.

    The parts are disjoint unions of groups: first those that certainly hold a stop, then other visited ones.
    """

    def __init__(self, network: Network, flow: Flow, widen: Widening) -> None:
        self.widen = widen
        certain = [*network.members[1 : network.first_optional], *network.disjoint_sites]
        self.part = np.full(network.size, -1)  # per node
        for part, nodes in enumerate(certain):
            self.part[nodes] = part
        self.count = len(certain)
        for group in np.flatnonzero(flow.group_visits > 0):
            if group and self.part[network.members[group][0]] < 0:
                self.part[network.members[group]] = self.count
                self.count += 1
        self.certain = np.arange(self.count) < len(certain)
        self.visits = self.per_part(flow.visits)

        tails, heads = np.nonzero(flow.edges)
        edges = np.zeros((self.count + 1, self.count + 1))  # the base is last
        np.add.at(edges, (self.part[tails], self.part[heads]), flow.edges[tails, heads])
        np.fill_diagonal(edges, 0)
        chains = max(2, _MOST_GROWTH_WORK // self.count**2)
        outwards = _grow(edges, _spread(np.arange(self.count), chains), around_base=False)
        inwards = _grow(edges, _spread(np.flatnonzero(edges[-1]), chains // 2), around_base=True)
        self.order = np.concatenate([outwards[0], inwards[0]])
        self.entered = np.concatenate([outwards[1], inwards[1]])

    def per_part(self, per_node: Floats | Flags) -> Floats:
        return np.bincount(self.part + 1, per_node, self.count + 1)[1:].astype(float)

    def totals(self, per_part: Floats | Flags) -> Floats:
        """The sum over each set."""
        return np.cumsum(per_part[self.order], axis=1, dtype=float)

    def best(self, scores: Floats, least: float, count: int) -> list[tuple[int, int]]:
        """Up to `count` different sets that score at least `least`: the best of a chain each."""
        chosen: dict[bytes, tuple[int, int]] = {}
        lasts = scores.argmax(axis=1)
        for chain in np.argsort(-scores.max(axis=1), kind="stable"):
            if scores[chain, lasts[chain]] < least or len(chosen) == count:
                break
            key = np.sort(self.order[chain, : lasts[chain] + 1]).tobytes()
            chosen.setdefault(key, (int(chain), int(lasts[chain])))
        return list(chosen.values())

    def nodes(self, chain: int, last: int) -> Flags:
        inside = np.zeros(self.count + 1, dtype=bool)
        inside[self.order[chain, : last + 1]] = True
        return self.widen(inside[self.part])


def _spread(values: NDArray[np.intp], count: int) -> Ints:
    places = np.linspace(0, len(values) - 1, min(count, len(values))).astype(int)
    return np.asarray(values[places], dtype=np.int32)


def _grow(edges: Floats, seeds: Ints, around_base: bool) -> tuple[Ints, Floats]:
    """Per seed, an order of the parts that keeps the entries few, and the entries of each prefix.

    With `around_base`, what grows from the seed is the side of the base, and the sets are what is left.
    """
    from_base, between = edges[-1, :-1], edges[:-1, :-1]
    lines = np.arange(len(seeds))
    order = np.empty((len(seeds), len(between)), dtype=np.int32)
    increases = np.empty(order.shape)
    increase = np.tile(edges[:-1].sum(axis=1) / 2 - around_base * from_base, (len(seeds), 1))
    # A part that is barely visited adds few entries, but one that is not adjacent is no use.
    detached = np.ones(order.shape, dtype=bool)
    added = seeds
    for step in range(len(between)):
        order[:, step], increases[:, step] = added, increase[lines, added]
        increase -= between[added]
        increase[lines, added] = np.inf
        detached &= between[added] == 0
        added = (increase + detached).argmin(axis=1)
    if around_base:
        return order[:, ::-1], np.cumsum(-increases[:, ::-1], axis=1)
    return order, np.cumsum(increases, axis=1)
