"""From the pieces of a drive to what a driver is told."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mctp._model.problem.steps import Step
from mctp._streets.driving.forks import forks_along, move_at
from mctp._streets.driving.routing import Leg, RoadMap
from mctp._streets.graph.network import MM_PER_METRE
from mctp._streets.tags.tags import Kind
from mctp._support.geometry import bearings, turn_angles
from mctp._support.types import Floats

# A mapped road may wobble in its last metres, so a direction is taken over at least this much of it.
_SIGHTING_MM = 12 * MM_PER_METRE
_SHORTEST_STEP_MM = 0.5 * MM_PER_METRE


def steps_along(roads: RoadMap, legs: Sequence[Leg], ends: list[int]) -> list[list[Step]]:
    """For each stretch of one route. `ends` has the number of pieces driven by the end of each."""
    if not ends[-1]:
        return [[] for _ in ends]
    all_pieces, sides = map(np.concatenate, zip(*legs, strict=True))
    drive = _Drive(roads, all_pieces, sides, ends)
    return [drive.steps(first, end) if first < end else [] for first, end in pairwise([0, *ends])]


class _Drive:
    """Node k comes before piece k."""

    def __init__(
        self, roads: RoadMap, pieces: NDArray[np.intp], sides: NDArray[np.intp], leg_ends: list[int]
    ) -> None:
        network = roads.network
        nodes = np.append(network.ends[pieces, sides], network.ends[pieces[-1], 1 - sides[-1]])
        along = np.append(0, np.cumsum(network.lengths[pieces, sides]))
        is_junction = roads.is_junction[nodes]
        before, after = _sightings(along, np.append(np.flatnonzero(is_junction), [0, *leg_ends]))
        points = network.points[nodes]
        onward = bearings(points, points[after])
        self.links, self.mode = roads.turns.links, network.mode
        self.pieces, self.sides, self.nodes = pieces.tolist(), sides.tolist(), nodes.tolist()
        self.along, self.is_junction, self.headings = along.tolist(), is_junction.tolist(), onward.tolist()
        inward = bearings(points[before], points)
        self.angles = turn_angles(inward, onward).tolist()
        self.names = [network.names[street] for street in network.streets[pieces].tolist()]
        self.signs = [network.names[sign] for sign in network.signs[pieces, sides].tolist()]
        circling = network.is_kind(Kind.ROUNDABOUT, pieces)
        self.circling = circling.tolist()
        self.is_ramp = network.is_kind(Kind.RAMP, pieces).tolist()
        self.forks = forks_along(roads, pieces, nodes, inward)
        # The nodes at which there may be something to say. Most only shape a bend.
        changes = (np.diff(pieces) == 0) | (np.diff(network.streets[pieces]) != 0)
        is_notable = changes | circling[1:] | circling[:-1] | is_junction[1:-1]
        self.notable: list[int] = (np.flatnonzero(is_notable) + 1).tolist()

    def steps(self, first: int, end: int) -> list[Step]:
        """Of the leg with these pieces."""
        marks, exits = [(first, Step("head"))], 0
        for at in self.notable[bisect_right(self.notable, first) : bisect_left(self.notable, end)]:
            if self.circling[at - 1] and self.circling[at]:
                exits += self._has_exit(at)
            if step := self._move(at, exits):
                marks.append((at, step))
                exits = 0
        ends = [*(mark[0] for mark in marks[1:]), end]
        stretches = zip(marks, ends, strict=True)
        marks = [mark for mark, to in stretches if self.along[to] - self.along[mark[0]] >= _SHORTEST_STEP_MM]
        if not marks:
            return []
        turns_round = first > 0 and self.pieces[first - 1] == self.pieces[first]
        turns_round = turns_round and self.sides[first - 1] != self.sides[first]
        heading = round(self.headings[marks[0][0]] / 45) % 8
        marks[0] = marks[0][0], Step("head", heading=heading, turns_round=turns_round)
        limits = [first, *(mark[0] for mark in marks[1:]), end]
        return [
            step._replace(
                street=self.names[at],
                is_roundabout=self.circling[at],
                towards=self._towards(at, until, end),
                metres=(self.along[until] - self.along[since]) / MM_PER_METRE,
                mode=self.mode,
            )
            for (at, step), (since, until) in zip(marks, pairwise(limits), strict=True)
        ]

    def _towards(self, at: int, until: int, end: int) -> str:
        """A name is enough, except on a ramp. One without signs is known by where it leads."""
        if self.names[at] and not self.is_ramp[at]:
            return ""
        sign = next(filter(None, self.signs[at:until]), "")
        is_unknown = not sign and self.is_ramp[at] and not self.names[at]
        return next(filter(None, self.names[at:end]), "") if is_unknown else sign

    def _move(self, at: int, exits: int) -> Step | None:
        """What to do at the node before piece `at`, if that needs saying. `exits` have been passed."""
        if self.pieces[at] == self.pieces[at - 1]:
            return Step("back")
        if self.circling[at]:
            return None if self.circling[at - 1] else Step("enter")
        if self.circling[at - 1]:
            return Step("exit", exit=exits + 1)
        is_new_street = self.names[at] != self.names[at - 1]
        if not self.is_junction[at]:
            return Step("continue") if is_new_street and self.names[at] else None
        enters_ramp = self.is_ramp[at] and not self.is_ramp[at - 1]
        fork = self.forks.get(at)
        return move_at(self.angles[at], fork, is_new_street=is_new_street, enters_ramp=enters_ramp)

    def _has_exit(self, at: int) -> bool:
        first = self.links.first_out[self.nodes[at]]
        pieces = self.links.first[first : first + self.links.out_counts[self.nodes[at]]]
        return not self.links.network.is_kind(Kind.ROUNDABOUT | Kind.FOOTWAY, pieces).all()


def _sightings(along: Floats, limits: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Per node, those before and after it by which its directions are taken. None lies beyond a limit."""
    nodes, limits = np.arange(len(along)), np.unique(limits)
    behind = np.searchsorted(along, along - _SIGHTING_MM, side="right") - 1
    ahead = np.searchsorted(along, along + _SIGHTING_MM)
    return (
        np.maximum(behind, limits[np.maximum(np.searchsorted(limits, nodes) - 1, 0)]),
        np.minimum(ahead, limits.take(np.searchsorted(limits, nodes, side="right"), mode="clip")),
    )
