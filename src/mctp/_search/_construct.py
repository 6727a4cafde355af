"""First tours through a given set of stops, with the stop counts as even as can be."""

from collections.abc import Iterator

import numpy as np

from mctp._core.search.savings import chain_paths, join_by_savings
from mctp._flat import FlatProblem
from mctp._search._tours import joined, split
from mctp._types import Ints

_PAIRS_PER_STOP = 12


def first_tours(flat: FlatProblem, neighbours: Ints, stops: Ints) -> Iterator[Ints]:
    """One by savings, which suits short routes, and one in wedges around the base, which suits long ones."""
    instance = flat.instance
    pairs = _near_pairs(neighbours, stops)
    most_stops = -(-len(stops) // instance.vehicles) if instance.vehicles else instance.max_stops
    # With less weight on the base, a long route is not drawn into a spiral around it.
    pull = min(1.0, 30 / min(most_stops, len(stops)))
    paths = join_by_savings(instance, stops, _by_saving(flat, pairs, pull), most_stops)
    if not instance.vehicles and (most_stops < len(stops) or instance.max_length < np.inf):
        yield paths
    route_count = instance.vehicles or -(-len(stops) // most_stops)
    yield joined(np.array_split(chain_paths(instance, paths), route_count))

    offsets = flat.offsets_from_base(flat.node_rows[stops])
    if offsets is not None and route_count > 1:
        wedges = np.array_split(stops[np.argsort(np.arctan2(*offsets.T), kind="stable")], route_count)
        wedge_of = np.zeros(flat.size, dtype=np.int32)
        wedge_of[np.concatenate(wedges)] = np.repeat(np.arange(route_count), [len(wedge) for wedge in wedges])
        inside = pairs[wedge_of[pairs[:, 0]] == wedge_of[pairs[:, 1]]]
        pieces: list[list[Ints]] = [[] for _ in wedges]
        for path in split(join_by_savings(instance, stops, _by_saving(flat, inside, pull), most_stops)):
            pieces[wedge_of[path[0]]].append(path)
        yield joined(chain_paths(instance, joined(wedge)) for wedge in pieces)


def _near_pairs(neighbours: Ints, stops: Ints) -> Ints:
    is_stop = np.zeros(len(neighbours), dtype=bool)
    is_stop[stops] = True
    rows = neighbours[stops]
    chosen = is_stop[rows]
    chosen &= chosen.cumsum(axis=1, dtype=np.int16) <= _PAIRS_PER_STOP
    return np.column_stack([np.repeat(stops, chosen.sum(axis=1)), rows[chosen]])


def _by_saving(flat: FlatProblem, pairs: Ints, pull: float) -> Ints:
    distances, base = flat.instance.distances, np.zeros(len(pairs), dtype=np.int32)
    tails, heads = pairs.T
    loss = distances(tails, heads) - pull * (distances(tails, base) + distances(base, heads))
    return pairs[np.argsort(loss, kind="stable")]
