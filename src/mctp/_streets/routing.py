"""Best legal drives between kerbs."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._core.roads import TURN_SHIFT, Router
from mctp._streets.costs import Costs, Pace, Table, costs_of
from mctp._streets.network import Network
from mctp._streets.turns import Kerb, Turns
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
        return RoadMap(
            network, np.append(self.nodes, nodes), joined.astype(np.int32) if joined.max() >= 0 else None
        )

    def kerb_counts(self, indices: Ints) -> Ints:
        for index in indices[self._kerb_counts[indices] == 0].tolist():
            self._kerb_counts[index] = len(self.kerbs_at(index))
        return self._kerb_counts[indices]

    def tables(self, kerbs: Ints, pace: Pace, *, timed: bool) -> tuple[Table, Table | None]:
        """Millimetres and, if `timed`, milliseconds, from each of these kerbs to each."""
        found = [self._kerb(kerb) for kerb in kerbs.tolist()]
        targets = _array(chain.from_iterable(kerb.arrivals for kerb in found))
        target_starts = _array(np.cumsum([0, *(len(kerb.arrivals) for kerb in found)]))
        lengths = np.empty((len(found), len(found)), dtype=np.uint32)
        times = np.empty_like(lengths) if timed else None
        costs, halt = self._costs(pace), threading.Event()

        def fill(rows: range) -> None:
            router, spare = self._router(costs), np.empty(len(found), dtype=np.uint32)
            for row in rows:
                if not halt.is_set():
                    halves = lengths[row], spare if times is None else times[row]
                    router.fill_row(
                        _array(found[row].departures),
                        target_starts,
                        targets,
                        *halves[:: -1 if pace.by_time else 1],
                    )
                    costs.settle(*halves)

        lanes = min(usable_cores(), len(found) * len(self.turns.link_of) // _LEAST_STEPS_PER_THREAD)
        if lanes > 1:
            tasks = [partial(fill, range(lane, len(found), lanes)) for lane in range(lanes)]
            run_side_by_side(tasks, look=lambda: None, halt=halt.set)
        else:
            fill(range(len(found)))
        still = self._standing_still(kerbs)
        for table in (lengths, times):
            if table is not None:
                table[still] = 0
        return lengths, times

    def legs(self, kerbs: Sequence[int], pace: Pace) -> list[Leg]:
        """From each of these kerbs to the next."""
        router, legs = self._router(self._costs(pace)), []
        for origin, target in pairwise(kerbs):
            states = []
            if not self._stands_still(origin, target):
                states = router.path(
                    _array(self._kerb(origin).departures), _array(self._kerb(target).arrivals)
                )
            legs.append(self.turns.links.pieces(self.turns.link_of[states]))
        return legs

    def _kerb(self, number: int) -> Kerb:
        index, slot = divmod(number, SLOTS)
        return self.kerbs_at(index)[slot]

    def _stands_still(self, origin: int, target: int) -> bool:
        """Whether a car at one kerb is as good as at the other."""
        if self.nodes[origin // SLOTS] != self.nodes[target // SLOTS]:
            return False
        is_base = 0 in (origin % SLOTS, target % SLOTS)
        return is_base or set(self._kerb(target).departures) <= set(self._kerb(origin).departures)

    def _standing_still(self, kerbs: Ints) -> tuple[list[int], list[int]]:
        numbers, together = kerbs.tolist(), dict[int, list[int]]()
        for index, node in enumerate(self.nodes[kerbs // SLOTS].tolist()):
            together.setdefault(node, []).append(index)
        pairs = [
            (a, b)
            for group in together.values()
            for a in group
            for b in group
            if self._stands_still(numbers[a], numbers[b])
        ]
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

    def _costs(self, pace: Pace) -> Costs:
        if (costs := self._costs_of_pace.get(pace)) is None:
            costs = costs_of(self.turns, pace)
            self._costs_of_pace.clear()
            self._costs_of_pace[pace] = costs
        return costs

    def _router(self, costs: Costs) -> Router:
        return Router(
            self.turns.starts, self._moves, costs.of_states, costs.of_turns, costs.too_far, costs.band
        )


def _array(numbers: Any) -> Ints:
    return np.fromiter(numbers, dtype=np.int32)
