"""Best legal drives between kerbs."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._core.roads import TURN_SHIFT, Router
from mctp._streets.driving.costs import Costs, Pace, Table, costs_of
from mctp._streets.graph.network import Network
from mctp._streets.graph.turns import Kerb, Turns
from mctp._support.arguments import frozen
from mctp._support.threads import run_side_by_side, usable_cores
from mctp._support.types import Floats, Ints

# A kerb's number is its place's index among those that can be visited, times this, plus its own index there.
SLOTS = 64
_FORK_SIGHTING_M = 25.0
_LEAST_STEPS_PER_THREAD = 50_000_000  # origins times states: about half a second

Leg = tuple[NDArray[np.intp], NDArray[np.intp]]  # pieces of road, and the side on which each is driven


@dataclass(frozen=True, eq=False)
class RoadMap:
    network: Network
    nodes: Ints  # per place that can be visited: where on the network a car stops
    approaches: Ints | None = None  # likewise: for a waypoint, the node from which a car comes, and else -1

    def __post_init__(self) -> None:
        for array in (self.nodes, self.approaches, *vars(self.network).values()):
            if isinstance(array, np.ndarray):
                frozen(array)

    @cached_property
    def turns(self) -> Turns:
        return Turns(self.network, self.nodes)

    @cached_property
    def is_junction(self) -> NDArray[np.bool_]:
        return self.network.degrees() > 2

    @cached_property
    def link_bearings(self) -> Floats:
        return self.turns.links.first_bearings(_FORK_SIGHTING_M)

    def kerbs_at(self, index: int) -> list[Kerb]:
        key = self.nodes.item(index), -1 if self.approaches is None else self.approaches.item(index)
        if key not in self._kerbs_of_node:
            self._kerbs_of_node[key] = self.turns.kerbs_at(*key)[:SLOTS]
        return self._kerbs_of_node[key]

    def extended(self, network: Network, nodes: Ints, approaches: Ints | None = None) -> "RoadMap":
        """With further places, on a network that has more nodes."""
        both = ((self.nodes, self.approaches), (nodes, approaches))
        joined = np.concatenate([np.full(len(own), -1) if given is None else given for own, given in both])
        approaches = joined.astype(np.int32) if joined.max() >= 0 else None
        return RoadMap(network, np.append(self.nodes, nodes), approaches)

    def kerb_counts(self, indices: Ints) -> Ints:
        for index in indices[self._kerb_counts[indices] == 0].tolist():
            self._kerb_counts[index] = len(self.kerbs_at(index))
        return self._kerb_counts[indices]

    def tables(self, kerbs: Ints, pace: Pace, *, timed: bool) -> tuple[Table, Table | None]:
        """Millimetres and, if `timed`, milliseconds, from each of these kerbs to each."""
        found = [self.kerb(kerb) for kerb in kerbs.tolist()]
        targets = end_to_end([kerb.arrivals for kerb in found])
        lengths = np.empty((len(found), len(found)), dtype=np.uint32)
        times = np.empty_like(lengths) if timed else None

        def fill(router: Router, row: int) -> None:
            halves = lengths[row], np.empty_like(lengths[row]) if times is None else times[row]
            self.fill_row(router, pace, found[row].departures, targets, *halves)

        self.search(fill, len(found), pace)
        still = self.standing_still(kerbs)
        for table in (lengths, times):
            if table is not None:
                table[still] = 0
        return lengths, times

    def drives(self, origins: Ints, targets: Ints, pace: Pace) -> Table:
        """A row of millimetres and one of milliseconds, for each pair of kerbs."""
        is_backwards = len(np.unique(targets)) < len(np.unique(origins))
        near_ends, far_ends = (targets, origins) if is_backwards else (origins, targets)
        order = np.argsort(near_ends, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(near_ends[order])) + 1)
        kerb_of = {number: self.kerb(number) for number in np.union1d(origins, targets).tolist()}
        found = np.empty((2, len(origins)), dtype=np.uint32)

        def fill(router: Router, index: int) -> None:
            pairs = groups[index]
            ends = end_to_end([kerb_of[number][is_backwards] for number in far_ends[pairs].tolist()])
            halves = np.empty((2, len(pairs)), dtype=np.uint32)
            self.fill_row(router, pace, kerb_of[near_ends.item(pairs[0])][not is_backwards], ends, *halves)
            found[:, pairs] = halves

        self.search(fill, len(groups), pace, is_backwards=is_backwards)
        together = np.flatnonzero(self.nodes[origins // SLOTS] == self.nodes[targets // SLOTS]).tolist()
        found[:, [k for k in together if self._stands_still(origins.item(k), targets.item(k))]] = 0
        return found

    def search(
        self, work: Callable[[Router, int], None], count: int, pace: Pace, *, is_backwards: bool = False
    ) -> None:
        """Does the work for each number below `count`, on as many threads as pay."""
        lanes = max(min(usable_cores(), count * len(self.turns.link_of) // _LEAST_STEPS_PER_THREAD), 1)
        routers, halt = [self._router(pace, is_backwards) for _ in range(lanes)], threading.Event()

        def do_lane(lane: int) -> None:
            for index in range(lane, count, lanes):
                if not halt.is_set():
                    work(routers[lane], index)

        if lanes > 1:
            tasks = [partial(do_lane, lane) for lane in range(lanes)]
            run_side_by_side(tasks, look=lambda: None, halt=halt.set)
        else:
            do_lane(0)

    def fill_row(
        self,
        router: Router,
        pace: Pace,
        origins: Sequence[int],
        targets: tuple[Ints, Ints],
        lengths: Table,
        times: Table,
    ) -> None:
        router.fill_row(_array(origins), *targets, *(times, lengths) if pace.by_time else (lengths, times))
        self.costs(pace).settle(lengths, times)

    def legs(self, pairs: Sequence[tuple[int, int]], pace: Pace) -> list[Leg]:
        """From one kerb to another."""
        router, legs = self._router(pace), []
        for origin, target in pairs:
            states = []
            if not self._stands_still(origin, target):
                states = router.path(_array(self.kerb(origin).departures), _array(self.kerb(target).arrivals))
            legs.append(self.turns.links.pieces(self.turns.link_of[states]))
        return legs

    def kerb(self, number: int) -> Kerb:
        index, slot = divmod(number, SLOTS)
        return self.kerbs_at(index)[slot]

    def _stands_still(self, origin: int, target: int) -> bool:
        """Whether a car at one kerb is as good as at the other."""
        if self.nodes[origin // SLOTS] != self.nodes[target // SLOTS]:
            return False
        is_base = 0 in (origin % SLOTS, target % SLOTS)
        return is_base or set(self.kerb(target).departures) <= set(self.kerb(origin).departures)

    def standing_still(self, kerbs: Ints) -> tuple[list[int], list[int]]:
        numbers, together = kerbs.tolist(), dict[int, list[int]]()
        for index, node in enumerate(self.nodes[kerbs // SLOTS].tolist()):
            together.setdefault(node, []).append(index)
        at_one_node = (pair for group in together.values() for pair in product(group, group))
        pairs = [(a, b) for a, b in at_one_node if self._stands_still(numbers[a], numbers[b])]
        return [a for a, _ in pairs], [b for _, b in pairs]

    @cached_property
    def _kerbs_of_node(self) -> dict[tuple[int, int], list[Kerb]]:
        return {}

    @cached_property
    def _kerb_counts(self) -> Ints:
        """0 where they are not known yet."""
        return np.zeros(len(self.nodes), dtype=np.int32)

    @cached_property
    def _moves(self) -> NDArray[np.uint32]:
        moves = self.turns.targets.astype(np.uint32) | self.turns.kinds_of_moves() << np.uint32(TURN_SHIFT)
        return np.append(moves, np.uint32(0))  # so that there is an array to point at

    @cached_property
    def _costs_of_pace(self) -> dict[Pace, Costs]:
        return {}

    def costs(self, pace: Pace) -> Costs:
        if (costs := self._costs_of_pace.get(pace)) is None:
            costs = costs_of(self.turns, pace)
            self._costs_of_pace.clear()
            self._costs_of_pace[pace] = costs
        return costs

    @cached_property
    def _moves_backwards(self) -> tuple[Ints, NDArray[np.uint32]]:
        turns = self.turns
        order = np.argsort(turns.targets, kind="stable")
        starts = np.searchsorted(turns.targets[order], np.arange(len(turns.starts))).astype(np.int32)
        kinds = self._moves[order] >> np.uint32(TURN_SHIFT) << np.uint32(TURN_SHIFT)
        return starts, np.append(turns.sources[order].astype(np.uint32) | kinds, np.uint32(0))

    def _router(self, pace: Pace, is_backwards: bool = False) -> Router:
        costs = self.costs(pace)
        moves = self._moves_backwards if is_backwards else (self.turns.starts, self._moves)
        return Router(*moves, costs.of_states, costs.of_turns, costs.too_far, costs.band)


def end_to_end(groups: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each begins and the last ends; and all their members."""
    return _array(np.cumsum([0, *map(len, groups)])), _array(chain.from_iterable(groups))


def _array(numbers: Any) -> Ints:
    return np.fromiter(numbers, dtype=np.int32)
