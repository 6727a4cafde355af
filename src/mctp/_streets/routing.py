"""Shortest drives on a network in which every node can reach every other."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctp._streets.network import MM_PER_METRE, Network, arcs_graph
from mctp._support.types import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

# SciPy returns a row over all nodes per origin. Few rows at a time bound the memory, and let Ctrl-C in.
_CELLS_PER_BATCH = 500_000


def drive_metres(network: Network, origins: Ints, targets: Ints) -> Floats:
    """The matrix of shortest drives from each of some nodes to each of others."""
    from scipy.sparse.csgraph import dijkstra

    graph, stops = _cropped(*_contracted(network, np.concatenate([origins, targets])))
    sources, sinks = stops[: len(origins)], stops[len(origins) :]
    metres = np.empty((len(origins), len(targets)))
    step = max(1, _CELLS_PER_BATCH // graph.shape[0])
    for first in range(0, len(sources), step):
        batch = slice(first, first + step)
        metres[batch] = dijkstra(graph, indices=sources[batch])[:, sinks] / MM_PER_METRE
    return metres


def drive_nodes(graph: "csr_matrix[np.float64]", origin: int, target: int, metres: float) -> list[int]:
    """The nodes of a shortest drive whose length is known, which keeps the search local."""
    from scipy.sparse.csgraph import dijkstra

    limit = metres * MM_PER_METRE + 1
    before = dijkstra(graph, indices=[origin], return_predecessors=True, limit=limit)[1][0]
    nodes = [target]
    while nodes[-1] != origin:
        nodes.append(int(before[nodes[-1]]))
    return nodes[::-1]


def _contracted(network: Network, stops: Ints) -> tuple["csr_matrix[np.float64]", NDArray[Any]]:
    """The graph without the nodes that are mere bends, and the stops' numbers in it."""
    is_bend = network.degrees() == 2
    is_bend[stops] = False
    tails, heads = network.ends.T
    goes_on = (heads[:-1] == tails[1:]) & is_bend[heads[:-1]]
    firsts, lasts = np.flatnonzero(np.append(True, ~goes_on)), np.flatnonzero(np.append(~goes_on, True))
    nodes, ends = np.unique(np.column_stack([tails[firsts], heads[lasts]]), return_inverse=True)
    graph = arcs_graph(ends.reshape(-1, 2), np.add.reduceat(network.lengths, firsts), len(nodes))
    return graph, np.searchsorted(nodes, stops)


def _cropped(
    graph: "csr_matrix[np.float64]", stops: NDArray[Any]
) -> tuple["csr_matrix[np.float64]", NDArray[Any]]:
    """The graph without the nodes too remote for any shortest drive between stops, and the stops in it."""
    from scipy.sparse.csgraph import dijkstra

    out, back = dijkstra(graph, indices=stops[:1])[0], dijkstra(graph.T, indices=stops[:1])[0]
    # No drive is longer than one by way of the first stop. With the ways to its start and from its end,
    # that is a round trip from the first stop through each of its nodes.
    longest_drive = out[stops].max() + back[stops].max()
    nodes = np.flatnonzero(out + back <= 2 * longest_drive)
    return graph[nodes][:, nodes], np.searchsorted(nodes, stops)
