"""Which link may follow which: the graph in which every path is a legal drive.

A state is a link. Where a restriction runs via ways, a link gets a further state for each beginning of it
that a car on that link may have behind it.
"""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.links import Links, links_of
from mctp._streets.graph.network import Mark, Network, strong_parts
from mctp._streets.tags.speeds import LEAST_TURN_DEGREES
from mctp._streets.tags.tags import Kind
from mctp._support.geometry import turn_angles
from mctp._support.ragged import ranges
from mctp._support.types import Ints

_History = tuple[int, ...]  # the last links driven, as far as they matter


class Turn(IntEnum):
    NONE = 0
    CORNER = 1
    ROUND = 2


class Kerb(NamedTuple):
    """A way to stop at a node: the states that end there and leave the same choices."""

    arrivals: tuple[int, ...]
    departures: tuple[int, ...]


class Turns:
    def __init__(self, network: Network, stops: Any = ()) -> None:
        inside_bans = [node for ban in network.bans for node in ban[1:-1]]
        turning_places = np.flatnonzero(network.marks & np.uint8(Mark.TURNING_PLACE))
        breaks = [np.asarray(nodes, dtype=np.intp) for nodes in (stops, inside_bans, turning_places)]
        self.links = links = links_of(network, breaks)
        self._heads = links.heads
        self._may_turn_round = ~network.is_kind(Kind.MAIN, links.last) & (links.reverse >= 0)
        self._bans = set(_link_bans(links))
        beginnings = sorted({ban[:end] for ban in self._bans for end in range(2, len(ban))})
        self._history_of = dict(enumerate(beginnings, start=len(links.run)))
        self._state_of = {history: state for state, history in self._history_of.items()}
        last_links = np.array([history[-1] for history in beginnings], dtype=np.intp)
        self.link_of = np.append(np.arange(len(links.run), dtype=np.intp), last_links)

        # The moves of state s are those from starts[s] to starts[s + 1].
        self.sources, self.targets = self._moves()
        self.starts = np.searchsorted(self.sources, np.arange(len(self.link_of) + 1)).astype(np.int32)
        self._by_end = np.argsort(self._heads[self.link_of], kind="stable")
        self._ends = self._heads[self.link_of][self._by_end]

    def kinds_of_moves(self) -> NDArray[np.uint32]:
        links, before, after = self.links, self.link_of[self.sources], self.link_of[self.targets]
        angles = turn_angles(links.bearings(links.last)[before], links.bearings(links.first)[after])
        is_junction = links.network.degrees()[self._heads[before]] > 2
        is_corner = (np.abs(angles) >= LEAST_TURN_DEGREES) & is_junction
        return np.where(after == links.reverse[before], Turn.ROUND, is_corner * Turn.CORNER).astype(np.uint32)

    def kerbs_at(self, node: int, approach: int = -1) -> list[Kerb]:
        """The first is a base's, whose car may come from anywhere and go anywhere.

        With an `approach`, the others are for a car that comes from that node, and drives on.
        """
        first, last = np.searchsorted(self._ends, np.array([node, node + 1], dtype=np.int32))
        states = self._by_end[first:last].tolist()
        arrivals: dict[tuple[int, ...], list[int]] = {}
        for state in states:
            links, link = self.links, self.link_of[state]
            if approach >= 0 and links.network.ends[links.last[link], links.side[link]] != approach:
                continue
            onward = set(self.targets[self.starts[state] : self.starts[state + 1]].tolist())
            may_turn_round = approach < 0 and self._may_turn_round[link]
            if may_turn_round and (back := self._after(state, links.reverse.item(link))) is not None:
                onward.add(back)
            if onward:
                arrivals.setdefault(tuple(sorted(onward)), []).append(state)
        if approach >= 0 and not arrivals:
            return self.kerbs_at(node)
        anywhere = Kerb(tuple(states), tuple(self._links_out(node)))
        return [anywhere, *(Kerb(tuple(states), onward) for onward, states in arrivals.items())]

    def ways_on_round_trips(self) -> NDArray[np.bool_]:
        """Per piece and side: it is in the largest part in which legal drives lead everywhere and back."""
        parts = strong_parts(self.sources, self.targets, len(self.link_of))
        is_round = np.zeros(len(parts), dtype=bool)
        is_round[self.sources[parts[self.sources] == parts[self.targets]]] = True
        lengths = np.bincount(parts, is_round * (1 + self.links.millimetres()[self.link_of]))
        found = np.zeros(self.links.network.ends.shape, dtype=bool)
        found[self.links.pieces(self.link_of[is_round & (parts == lengths.argmax())])] = True
        return found

    def _moves(self) -> tuple[Ints, Ints]:
        links, heads = self.links, self._heads[self.link_of]
        counts = links.out_counts[heads]
        sources = np.repeat(np.arange(len(heads), dtype=np.int32), counts)
        targets = ranges(links.first_out[heads], counts).astype(np.int32)
        turns_round = targets == links.reverse[self.link_of[sources]]
        is_bound = np.arange(len(heads)) >= len(links.run)
        is_bound[[ban[0] for ban in self._bans]] = True
        for move in np.flatnonzero(is_bound[sources]).tolist():
            following = self._after(sources.item(move), targets.item(move))
            targets[move] = -1 if following is None else following
        # Between stops a car turns round at a turning place, or else only where it must; and then
        # on a main road only where the road ends.
        has_way_on = np.bincount(sources[(targets >= 0) & ~turns_round], minlength=len(heads)) > 0
        ends_here = links.network.has_mark(Mark.DEAD_END, heads)
        may_turn = ~has_way_on & (self._may_turn_round[self.link_of] | ends_here)
        may_turn |= links.network.has_mark(Mark.TURNING_PLACE, heads)
        is_legal = (targets >= 0) & (~turns_round | may_turn[sources])
        return sources[is_legal], targets[is_legal]

    def _after(self, state: int, link: int) -> int | None:
        """The state of a car that goes on along `link`; None if that is banned."""
        history = (*self._history_of.get(state, (state,)), link)
        endings = [history[first:] for first in range(len(history) - 1)]
        if not self._bans.isdisjoint(endings):
            return None
        return next((self._state_of[ending] for ending in endings if ending in self._state_of), link)

    def _links_out(self, node: int) -> range:
        first = self.links.first_out.item(node)
        return range(first, first + self.links.out_counts.item(node))


def _link_bans(links: Links) -> Iterator[_History]:
    """Links end at every inner node of a ban, so each step of it is the first or the last piece of a link."""
    network = links.network
    inner = [node for ban in network.bans for node in ban[1:-1]]
    link_with: dict[tuple[int, ...], int] = {}
    for pieces, nodes in ((links.first, links.tails), (links.last, links.heads)):
        near = np.flatnonzero(np.isin(nodes, inner))
        ends, sides = network.ends[pieces[near]], links.side[near, None]
        steps = np.where(sides, ends[:, ::-1], ends).tolist()
        link_with.update(zip(map(tuple, steps), near.tolist(), strict=True))
    for ban in network.bans:
        pairs = [pair for pair in pairwise(ban) if pair[0] != pair[1]]
        if len(pairs) > 1 and all(pair in link_with for pair in pairs):
            yield tuple(link_with[pair] for pair in pairs)
