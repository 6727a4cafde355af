"""Turn restrictions, as the sequences of nodes that they forbid."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.files.extract import Extract
from mctp._streets.graph.network import Ban
from mctp._streets.tags.turn_bans import Subject, restriction_of

_MOST_VIA_WAYS = 50


class Restriction(NamedTuple):
    value: str  # no_* or only_*
    sources: list[int]  # ways
    via_node: int | None
    via_ways: list[int]
    targets: list[int]

    @property
    def ways(self) -> list[int]:
        return [*self.sources, *self.via_ways, *self.targets]


def read_restrictions(extract: Extract, subject: Subject) -> list[Restriction]:
    """Those that bind this traveller, and that have all their parts."""
    restrictions = []
    for relation in extract.relations("type"):
        if value := restriction_of(extract.tags(relation), subject):
            members = defaultdict(list)
            for kind, member, role in extract.members(relation):
                members[kind, role].append(member)
            nodes, ways = members["n", "via"], members["w", "via"]
            if len(nodes) + bool(ways) == 1 and len(ways) <= _MOST_VIA_WAYS:
                via = nodes[0] if nodes else None
                restrictions.append(Restriction(value, members["w", "from"], via, ways, members["w", "to"]))
    return restrictions


def bans_of(
    restrictions: list[Restriction], nodes_of: Mapping[int, list[int]], pieces: NDArray[np.int64]
) -> Iterator[Ban]:
    """`pieces` has the ids at the ends of each piece of road that an `only_*` can forbid."""
    only = []
    for restriction in restrictions:
        if restriction.value.startswith("no_"):
            yield from _drives(restriction, nodes_of)
        elif drives := list(_drives(restriction, nodes_of)):
            only.append(drives)
    passed = [node for drives in only for drive in drives for node in drive[1:-1]]
    neighbours = defaultdict(set)
    for a, b in pieces[np.isin(pieces, passed).any(axis=1)].tolist():
        neighbours[a].add(b)
        neighbours[b].add(a)
    for drives in only:
        beginnings = dict.fromkeys(drive[:end] for drive in drives for end in range(2, len(drive) + 1))
        for beginning in beginnings:
            if beginning not in drives:
                others = ((*beginning, node) for node in sorted(neighbours[beginning[-1]]))
                yield from (other for other in others if other not in beginnings)


def _drives(restriction: Restriction, nodes_of: Mapping[int, list[int]]) -> Iterator[Ban]:
    """Each drive that it names: from the last node before the via part to the first after it."""
    if any(way not in nodes_of for way in restriction.via_ways):
        return
    node, ways = restriction.via_node, [nodes_of[way] for way in restriction.via_ways]
    vias = _chains(ways) if node is None else [(node,)]
    for via, source, target in product(vias, restriction.sources, restriction.targets):
        befores = _beside(nodes_of.get(source, []), via[0])
        for before, after in product(befores, _beside(nodes_of.get(target, []), via[-1])):
            # Where both are one way that runs through the node, the kind tells which is meant.
            if source != target or len(via) > 1 or (before == after) == ("u_turn" in restriction.value):
                yield (before, *via, after)


def _beside(way: list[int], node: int) -> list[int]:
    places = (k for at, other in enumerate(way) if other == node for k in (at - 1, at + 1))
    found = (way[k] for k in places if 0 <= k < len(way))
    return [other for other in dict.fromkeys(found) if other != node]


def _chains(ways: list[list[int]]) -> list[tuple[int, ...]]:
    """The nodes of ways that join end to end, listed in any order: in both directions, or not at all."""
    chain, *left = ways
    while left and chain:
        for way in filter(None, left):
            if chain[0] in (way[0], way[-1]) and chain[-1] not in (way[0], way[-1]):
                chain = chain[::-1]
            if chain[-1] in (way[0], way[-1]):
                chain = chain + (way if way[0] == chain[-1] else way[::-1])[1:]
                left.remove(way)
                break
        else:
            return []
    return [tuple(chain), tuple(chain[::-1])] if chain else []
