"""Which groups each node remembers: a walk cannot return to a group while all nodes since remember it."""

from collections.abc import Iterable, Iterator

import numpy as np

from mctp._core.exact.walks import MOST_REMEMBERED
from mctp._solver.exact.network import Flags, Network
from mctp._solver.exact.tables import Path

_FIRST_REMEMBERED = 8


def first_memories(network: Network) -> Flags:
    """Each node remembers its own group and the nearest others."""
    by_group = np.concatenate(network.members)
    firsts = np.r_[0, np.cumsum([len(nodes) for nodes in network.members[:-1]])].astype(int)
    nearness = np.minimum(network.costs, network.costs.T)
    distances = np.minimum.reduceat(nearness[:, by_group], firsts, axis=1)
    distances[:, 0] = np.inf
    distances[np.arange(network.size), network.group] = -1
    remembers = np.zeros(distances.shape, dtype=bool)
    np.put_along_axis(remembers, np.argsort(distances, axis=1)[:, :_FIRST_REMEMBERED], True, axis=1)
    return remembers


def forbidding_loops(network: Network, remembers: Flags, walks: Iterable[Path]) -> Flags:
    """Memories that rule out the loops of these walks, as far as there is room; else the same object."""
    grown = remembers.copy()
    for walk in walks:
        for group, between in _loops(network, walk):
            if (grown[between].sum(axis=1) - grown[between, group] < MOST_REMEMBERED).all():
                grown[between, group] = True
    return remembers if np.array_equal(grown, remembers) else grown


def is_forbidden(network: Network, remembers: Flags, walk: Path) -> bool:
    return len(walk) > 2 and any(remembers[between, group].all() for group, between in _loops(network, walk))


def _loops(network: Network, walk: Path) -> Iterator[tuple[int, list[int]]]:
    """Each group that the walk returns to, and the nodes that it passes meanwhile."""
    last_seen: dict[int, int] = {}
    for position, group in enumerate(network.group[list(walk[:-1])].tolist()):
        if group in last_seen:
            yield group, list(walk[last_seen[group] + 1 : position])
        last_seen[group] = position
