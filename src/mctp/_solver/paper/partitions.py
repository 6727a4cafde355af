"""Phase 1 of each heuristic: a partition for each of its outer iterations."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mctp._core.instance import Instance
from mctp._core.paper.partition import Partition, balanced_sectors, cut_list, equal_sectors
from mctp._core.paper.primal1 import CoveringTour
from mctp._core.paper.pulse import Pulse
from mctp._core.paper.selection import Selection
from mctp._solver.paper.layout import Layout
from mctp._support.types import Ints

SECTOR_TURNS = 10  # the paper's t


@dataclass(frozen=True)
class Heuristic:
    # No generator may use the pulse: it would turn a callback's StopIteration into a RuntimeError.
    partitions: Callable[[Layout, Pulse], Iterator[Partition]]
    two_opt: bool  # Phase 3 is Balanced 2-opt, or else Multicover Elimination


def _greedy(layout: Layout, pulse: Pulse) -> Iterator[Partition]:
    instance = layout.flat.instance
    return _cuts(instance, Selection(instance, pulse, layout.plane).nearest_next(layout.duties()))


def _sweep(layout: Layout, pulse: Pulse) -> Iterator[Partition]:
    return _cuts(layout.flat.instance, _swept_stops(layout, pulse))


def _route_first(layout: Layout, pulse: Pulse) -> Iterator[Partition]:
    return _cuts(layout.flat.instance, _single_route(layout.flat.instance, pulse))


def _sector(layout: Layout, pulse: Pulse) -> Iterator[Partition]:
    instance = layout.flat.instance
    angles = layout.angles[layout.compass]
    # Turning by one whole sector would only bring the same partition back.
    step = 2 * math.pi / instance.vehicles / SECTOR_TURNS
    for turn in range(SECTOR_TURNS if instance.vehicles > 1 else 1):
        yield equal_sectors(instance, layout.compass, angles, instance.vehicles, turn * step)


def _balanced_sector(layout: Layout, pulse: Pulse) -> Iterator[Partition]:
    instance = layout.flat.instance
    stops = _swept_stops(layout, pulse)
    shifts = _shift_count(instance, stops)
    turns = min(SECTOR_TURNS, shifts)
    return (
        balanced_sectors(instance, layout.compass, stops, instance.vehicles, turn * shifts // turns)
        for turn in range(turns)
    )


def _swept_stops(layout: Layout, pulse: Pulse) -> Ints:
    return Selection(layout.flat.instance, pulse).in_order(layout.duties(layout.compass))


def _single_route(instance: Instance, pulse: Pulse) -> Ints:
    nodes = np.arange(1, instance.size, dtype=np.int32)
    if instance.missing_arc_price < math.inf:
        # GENI can follow the arcs that exist only if the nodes come to it in the order of a walk.
        required = nodes[: instance.required_count]
        required[:] = Selection(instance, pulse).nearest_next(required)
    return CoveringTour(instance, pulse).stops(cut_list(instance, nodes, 1, 0), 0)


def _cuts(instance: Instance, stops: Ints) -> Iterator[Partition]:
    for shift in range(_shift_count(instance, stops)):
        yield cut_list(instance, stops, instance.vehicles, shift)


def _shift_count(instance: Instance, stops: Ints) -> int:
    """With one vehicle, every shift gives the same partition."""
    return max(1, math.ceil(len(stops) / instance.vehicles)) if instance.vehicles > 1 else 1


# `paper` takes them in this order: on a large problem, those that give a first plan soonest come first.
HEURISTICS = {
    "balanced-sector": Heuristic(_balanced_sector, two_opt=False),
    "sweep": Heuristic(_sweep, two_opt=True),
    "greedy": Heuristic(_greedy, two_opt=True),
    "sector": Heuristic(_sector, two_opt=False),
    "route-first": Heuristic(_route_first, two_opt=True),
}
