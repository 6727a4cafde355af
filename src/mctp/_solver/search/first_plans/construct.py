"""First tours through a given set of stops, with the stop counts as even as can be."""

from collections.abc import Iterator, Sequence

import numpy as np

from mctp._core.instance import Instance
from mctp._core.search.savings import chain_paths, join_by_savings
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.search import tuning
from mctp._solver.search.tours import distances_from, joined, split, typical_leg
from mctp._support.types import Floats, Ints


def first_tours(flat: FlatProblem, neighbours: Ints, stops: Ints) -> Iterator[Ints]:
    """By savings, which suits routes of few stops, and in zones around the base, which suit those of many."""
    instance = flat.instance
    most_stops = -(-len(stops) // instance.vehicles) if instance.vehicles else instance.max_stops
    pairs = _by_saving(instance, _near_pairs(neighbours, stops), min(most_stops, len(stops)))
    paths = join_by_savings(instance, stops, pairs, most_stops)
    is_limited = most_stops < len(stops) or instance.max_length < np.inf or instance.has_loads
    if not instance.vehicles and is_limited:
        yield paths
        if instance.has_loads:
            return
    route_count = instance.vehicles or -(-len(stops) // most_stops)
    tour = joined(np.array_split(chain_paths(instance, paths), route_count))
    yield tour

    offsets = flat.offsets_from_base(flat.node_rows)
    has_zones = 1 < route_count <= min(len(stops), tuning.MOST_ZONES)
    if offsets is not None and has_zones and len(stops) >= tuning.LEAST_STOPS_FOR_ZONES:
        wedges = _wedges(offsets, stops, route_count)
        yield _routed(instance, wedges, pairs)
        sectors = _sectors(offsets, wedges, tuning.LEGS_ACROSS_A_ZONE * typical_leg(instance, tour))
        if len(sectors) < len(wedges):
            yield _routed(instance, [zone for sector in sectors for zone in _rings(offsets, sector)], pairs)


def nearest_vehicles(flat: FlatProblem, routes: Sequence[Sequence[int] | Ints]) -> list[int]:
    """For each route, the kind that starts nearest and has a car left. The nearest pairs go first."""
    instance = flat.instance
    if instance.kind_count == 1 or not routes:
        return [0] * len(routes)
    stops, firsts = np.concatenate(routes).astype(np.int32), np.cumsum([0, *map(len, routes[:-1])])
    gaps = [np.minimum.reduceat(distances_from(instance, start, stops), firsts) for start in instance.starts]
    cars = [len(routes) if kind.count is None else kind.count for kind in flat.kinds.vehicles]
    kinds: dict[int, int] = {}
    for cell in np.argsort(gaps, axis=None, kind="stable").tolist():
        kind, route = divmod(cell, len(routes))
        if cars[kind] and route not in kinds:
            kinds[route] = kind
            cars[kind] -= 1
    return [kinds.get(route, 0) for route in range(len(routes))]


def with_nearest_vehicles(flat: FlatProblem, tour: Ints) -> Ints:
    """The same routes, each with the nearest vehicle."""
    routes = [route for route in split(tour) if len(route)]
    return joined(routes, nearest_vehicles(flat, routes)) if flat.instance.kind_count > 1 and routes else tour


def _wedges(offsets: Floats, stops: Ints, count: int) -> list[Ints]:
    angles = np.arctan2(*offsets[stops].T)
    order = np.argsort(angles, kind="stable")
    after_widest_gap = np.diff(angles[order], prepend=angles.max() - 2 * np.pi).argmax()
    return np.array_split(stops[np.roll(order, -after_widest_gap)], count)


def _sectors(offsets: Floats, wedges: list[Ints], width: float) -> list[list[Ints]]:
    """Runs of neighbouring wedges that are together about `width` across."""
    sectors: list[list[Ints]] = []
    room = 0.0
    for wedge in wedges:
        first, last = np.arctan2(*offsets[wedge[[0, -1]]].T)
        across = (last - first) % (2 * np.pi) * np.hypot(*offsets[wedge].T).mean()
        if across / 2 >= room:
            sectors.append([])
            room = width
        sectors[-1].append(wedge)
        room -= across
    return sectors


def _rings(offsets: Floats, wedges: list[Ints]) -> list[Ints]:
    """The same stops in as many zones, one behind the other as seen from the base."""
    stops = np.concatenate(wedges)
    return np.array_split(stops[np.argsort(np.hypot(*offsets[stops].T), kind="stable")], len(wedges))


def _routed(instance: Instance, zones: list[Ints], pairs: Ints) -> Ints:
    stops = np.concatenate(zones)
    zone_of = np.zeros(instance.size, dtype=np.int32)
    zone_of[stops] = np.repeat(np.arange(len(zones)), [len(zone) for zone in zones])
    inside = pairs[zone_of[pairs[:, 0]] == zone_of[pairs[:, 1]]]
    paths: list[list[Ints]] = [[] for _ in zones]
    for path in split(join_by_savings(instance, stops, inside, len(stops))):
        paths[zone_of[path[0]]].append(path)
    return joined(chain_paths(instance, joined(zone)) for zone in paths)


def _near_pairs(neighbours: Ints, stops: Ints) -> Ints:
    is_stop = np.zeros(len(neighbours), dtype=bool)
    is_stop[stops] = True
    rows = neighbours[stops]
    chosen = is_stop[rows]
    chosen &= chosen.cumsum(axis=1, dtype=np.int16) <= tuning.PAIRS_PER_STOP
    return np.column_stack([np.repeat(stops, chosen.sum(axis=1)), rows[chosen]])


def _by_saving(instance: Instance, pairs: Ints, route_size: int) -> Ints:
    pull = min(1.0, tuning.FULL_PULL_STOPS / route_size)
    tails, heads = pairs.T
    base = np.zeros(len(pairs), dtype=np.int32)
    spared = instance.distances(tails, base) + instance.distances(base, heads)
    return pairs[np.argsort(instance.distances(tails, heads) - pull * spared, kind="stable")]
