"""Finding rows that every plan keeps and a solution of the linear program breaks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from mctp._core.exact.flows import FlowGraph
from mctp._solver.exact.halt import Halt
from mctp._solver.exact.network import Band, Network
from mctp._solver.exact.parts import NestedSets, Widening
from mctp._solver.exact.rows import Flow, Row, edge_uses, entries, visits
from mctp._solver.exact.size_cuts import capacity_cuts, minimum_size_cuts

_VIOLATION = 0.01
_MOST_OF_A_KIND = 150


def violated_cuts(network: Network, band: Band, flow: Flow, halt: Halt) -> list[Row]:
    """`flow` only guides the choice: the cuts hold whatever it is."""
    widen = Widening(network, flow)
    kinds = [
        _connectivity_cuts(network, flow, widen, halt),
        _repeat_cuts(network, flow),
        _blossom_cuts(flow, widen),
    ]
    if band.fewest > 1:
        kinds.append(_lone_stop_cuts(network, flow))
    if not network.rules.padding:
        kinds.append(_padding_cuts(network, flow))
    if network.rules.vehicles != 1:
        halt.check()
        sets = NestedSets(network, flow, widen)
        kinds += [capacity_cuts(sets, band.most), minimum_size_cuts(network, flow, sets, band.fewest)]
    return [cut for kind in kinds for cut in islice(kind, _MOST_OF_A_KIND)]


def _connectivity_cuts(network: Network, flow: Flow, widen: Widening, halt: Halt) -> Iterator[Row]:
    """A set is entered once if it holds all the coverers of a site, and as often as any group in it."""
    graph = FlowGraph(flow.edges / 2)
    certain = [*network.members[1 : network.first_optional], *network.coverers]
    demands = [(nodes, 1.0, True) for nodes in certain]
    for group in _visited_optional_groups(network, flow):
        demands.append((network.members[group], flow.group_visits[group], False))
    found: dict[bytes, tuple[float, Row]] = {}
    for nodes, demand, is_certain in demands:
        halt.check()
        if cut := graph.cut_below(nodes, demand - _VIOLATION):
            entered, inside = cut
            if (key := (inside & (flow.visits > 0)).tobytes()) not in found:
                row = entries(widen(inside))
                row = row.cut(lower=1) if is_certain else row.plus_visits(nodes, -1).cut(lower=0)
                found[key] = (entered - demand, row)
    return (row for _, row in sorted(found.values(), key=lambda scored: scored[0]))


def _visited_optional_groups(network: Network, flow: Flow) -> list[int]:
    ranked = np.argsort(-flow.group_visits, kind="stable").tolist()
    return [k for k in ranked if k >= network.first_optional and flow.group_visits[k] > _VIOLATION]


def _repeat_cuts(network: Network, flow: Flow) -> Iterator[Row]:
    """No group is visited twice."""
    for group in np.flatnonzero(flow.group_visits[1:] > 1 + 1e-5) + 1:
        yield visits(network.size, network.members[group]).cut(upper=1)


def _blossom_cuts(flow: Flow, widen: Widening) -> Iterator[Row]:
    """Routes cross the border of a set an even number of times, so an odd number of teeth is never all.

    The sets tried are the pieces that the edges of fractional use hold together.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    tails, heads = np.array(np.nonzero(flow.edges), dtype=np.int32)  # SciPy 1.11 takes no wider indices
    uses = flow.edges[tails, heads]
    for margin in (0.01, 0.3):
        loose = (uses > margin) & (uses < 1 - margin) & (tails > 0) & (heads > 0)
        graph = csr_array((uses[loose], (tails[loose], heads[loose])), shape=flow.edges.shape)
        piece = connected_components(graph, directed=False)[1]
        for number in np.flatnonzero(np.bincount(piece) >= 3):
            inside = piece == number
            heavy = (uses > 0.5) & (heads > 0)
            # A stop at the end of two teeth is taken in, which keeps their number odd.
            inside |= np.bincount(heads[heavy & inside[tails]], minlength=len(inside)) > 1
            border = inside[tails] & ~inside[heads]
            teeth = border & heavy
            ends = np.c_[tails[teeth], heads[teeth]]
            slack = uses[border & ~teeth].sum() + (1 - uses[teeth]).sum() - 1
            if len(ends) % 2 and slack < -2 * _VIOLATION and len(np.unique(ends)) == ends.size:
                row = replace(entries(widen(inside)), teeth=tuple(map(tuple, ends.tolist())))
                yield row.cut(lower=-(len(ends) // 2))


def _lone_stop_cuts(network: Network, flow: Flow) -> Iterator[Row]:
    """No stop is both the first and the last of its route."""
    for node in np.flatnonzero(flow.edges[0] > flow.visits + _VIOLATION).tolist():
        yield edge_uses(network.size, 0, node).plus_visits(node, -1).cut(upper=0)


def _padding_cuts(network: Network, flow: Flow) -> Iterator[Row]:
    """A group is not visited together with others that cover all its sites."""
    visited = _visited_optional_groups(network, flow)
    watchers = defaultdict(list)
    for group in visited:
        for site in network.group_sites[group]:
            watchers[site].append(group)
    for group in visited:
        others = _other_watchers(network, watchers, group)
        if others and flow.group_visits[[group, *others]].sum() > len(others) + _VIOLATION:
            yield visits(network.size, np.isin(network.group, [group, *others])).cut(upper=len(others))


def _other_watchers(network: Network, watchers: dict[int, list[int]], group: int) -> list[int]:
    """Much-visited groups that together cover the sites of `group`; none if there are none such."""
    others: list[int] = []
    for site in sorted(network.group_sites[group]):
        if not any(site in network.group_sites[other] for other in others):
            other = next((other for other in watchers[site] if other != group), None)
            if other is None:
                return []
            others.append(other)
    return others
