"""From the pieces of a drive to what a driver is told."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from mctp._model.travel import Step
from mctp._streets.network import MM_PER_METRE
from mctp._streets.routing import Leg, RoadMap
from mctp._streets.speeds import LEAST_TURN_DEGREES
from mctp._streets.tags import Kind
from mctp._support.geometry import bearings, turn_angles

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_LEAST_BEARING_DEGREES = 20
_LEAST_SHARP_DEGREES = 135
# A mapped road may wobble in its last metres, so a direction is taken over at least this much of it.
_SIGHTING_MM = 12 * MM_PER_METRE


def steps_along(roads: RoadMap, legs: Iterable[Leg]) -> Iterator[list[Step]]:
    """For each leg of one route."""
    came_by = -1
    is_junction = roads.network.degrees() > 2
    for pieces, sides in legs:
        yield _Leg(roads, pieces, sides, is_junction).steps(came_by) if len(pieces) else []
        came_by = 2 * pieces[-1] + sides[-1] if len(pieces) else came_by


class _Leg:
    def __init__(
        self,
        roads: RoadMap,
        pieces: NDArray[np.intp],
        sides: NDArray[np.intp],
        is_junction: NDArray[np.bool_],
    ) -> None:
        network = roads.network
        self.links = roads.turns.links
        self.pieces, self.sides = pieces, sides
        self.nodes = np.append(network.ends[pieces, sides], network.ends[pieces[-1], 1 - sides[-1]])
        self.points = network.points[self.nodes]
        self.along = np.append(0, np.cumsum(network.lengths[pieces, sides]))
        self.names = [network.names[street] for street in network.streets[pieces].tolist()]
        self.circling = network.is_kind(Kind.ROUNDABOUT, pieces).tolist()
        self.is_junction = is_junction[self.nodes].tolist()

    def steps(self, came_by: int) -> list[Step]:
        heading = _COMPASS[round(self._bearing(0, 1) / 45) % len(_COMPASS)]
        turns_round = came_by == 2 * self.pieces[0] + 1 - self.sides[0]
        marks = [(0, f"turn round, head {heading}" if turns_round else f"head {heading}")]
        exits = 0
        for at in range(1, len(self.pieces)):
            if self.circling[at - 1]:
                exits += self._has_exit(at)
            if move := self._move(at, exits):
                marks.append((at, move))
                exits = 0
        ends = [*(at for at, _ in marks[1:]), len(self.pieces)]
        return [
            Step(
                move,
                self.names[at] or "the roundabout" * self.circling[at],
                float(self.along[end] - self.along[at]) / MM_PER_METRE,
            )
            for (at, move), end in zip(marks, ends, strict=True)
        ]

    def _move(self, at: int, exits: int) -> str | None:
        """What to do at the node before piece `at`, if that needs saying."""
        if self.pieces[at] == self.pieces[at - 1]:
            return "turn round"
        if self.circling[at]:
            return None if self.circling[at - 1] else "enter"
        if self.circling[at - 1]:
            return f"take exit {max(exits, 1)}"
        is_new_street = self.names[at] != self.names[at - 1]
        if not self.is_junction[at]:
            return "continue" if is_new_street and self.names[at] else None
        angle = turn_angles(self._bearing(at, -1), self._bearing(at, 1))
        side = "right" if angle > 0 else "left"
        if abs(angle) >= LEAST_TURN_DEGREES:
            return f"turn sharp {side}" if abs(angle) >= _LEAST_SHARP_DEGREES else f"turn {side}"
        if not is_new_street:
            return None
        return f"bear {side}" if abs(angle) >= _LEAST_BEARING_DEGREES else "continue"

    def _bearing(self, at: int, step: int) -> float:
        """Of the drive just after node `at`, or just before it, but not beyond the next junction."""
        other = at + step
        while (
            0 < other < len(self.pieces)
            and not self.is_junction[other]
            and abs(self.along[other] - self.along[at]) < _SIGHTING_MM
        ):
            other += step
        return float(bearings(self.points[min(at, other)], self.points[max(at, other)]))

    def _has_exit(self, at: int) -> bool:
        first = self.links.first_out[self.nodes[at]]
        pieces = self.links.first[first : first + self.links.out_counts[self.nodes[at]]]
        return not self.links.network.is_kind(Kind.ROUNDABOUT, pieces).all()
