"""The move at a junction, chosen so that it fits no other way out."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.problem.steps import Move, Side, Step
from mctp._streets.driving.routing import RoadMap
from mctp._streets.tags.speeds import LEAST_TURN_DEGREES
from mctp._streets.tags.tags import Kind
from mctp._support.geometry import turn_angles
from mctp._support.ragged import ranges
from mctp._support.types import Floats

# Angles, in degrees.
_LEAST_BEARING, _MOST_AHEAD, _LEAST_SHARP = 20, 60, 135
_CLEARLY_STRAIGHTER = 30
_WIDEST_FORK = 100


class Branch(NamedTuple):
    angle: float  # to the right is positive
    is_lesser: bool  # than the way taken: a service road, a ramp, or it leaves the street that goes on


class Fork(NamedTuple):
    angle: float  # of the way taken, measured as the others are
    others: list[Branch]


def forks_along(
    roads: RoadMap, pieces: NDArray[np.intp], nodes: NDArray[Any], arrivals: Floats
) -> dict[int, Fork]:
    """By the position of the piece that leaves each. Node k, reached at `arrivals[k]`, is before it."""
    links, network = roads.turns.links, roads.network
    junctions = 1 + np.flatnonzero(roads.is_junction[nodes[1:-1]])
    counts = links.out_counts[nodes[junctions]]
    at, exits = np.repeat(junctions, counts), ranges(links.first_out[nodes[junctions]], counts)
    angles, onto = turn_angles(arrivals[at], roads.link_bearings[exits]), links.first[exits]
    before, taken, own = pieces[at - 1], pieces[at], np.zeros(len(nodes))
    own[at[onto == taken]] = angles[onto == taken]
    street = network.streets[before]
    is_lesser = (street > 0) & (network.streets[taken] == street) & (network.streets[onto] != street)
    for kind in (Kind.MINOR, Kind.RAMP):
        is_lesser |= network.is_kind(kind, onto) & ~network.is_kind(kind, taken)
    is_rival = (onto != taken) & (onto != before) & (np.abs(angles - own[at]) < _WIDEST_FORK)
    found: dict[int, Fork] = {}
    for position, *branch in zip(*(each[is_rival].tolist() for each in (at, angles, is_lesser)), strict=True):
        found.setdefault(position, Fork(own.item(position), [])).others.append(Branch(*branch))
    return found


def move_at(angle: float, fork: Fork | None, *, is_new_street: bool, enters_ramp: bool) -> Step | None:
    """None if a driver who is told nothing goes the right way."""
    fork, side = fork or Fork(angle, []), Side.RIGHT if angle > 0 else Side.LEFT
    ahead = [other for other in fork.others if abs(other.angle) < _MOST_AHEAD]
    if enters_ramp and abs(angle) < _MOST_AHEAD:
        return Step("ramp", _side_among(fork.angle, ahead))
    if abs(angle) >= LEAST_TURN_DEGREES:
        return Step(_turn(angle, fork), side)
    if rivals := [other for other in ahead if not _is_obvious(fork.angle, other)]:
        return Step("keep", _side_among(fork.angle, rivals))
    if not is_new_street:
        return None
    return Step("bear", side) if abs(angle) >= _LEAST_BEARING else Step("continue")


def _turn(angle: float, fork: Fork) -> Move:
    """Of two turns that would read the same, the gentler gets the gentler word."""
    is_sharp = abs(angle) >= _LEAST_SHARP
    has_sharper_twin = any(
        other.angle * angle > 0
        and abs(other.angle) > abs(fork.angle)
        and (abs(other.angle) >= _LEAST_SHARP) == is_sharp
        for other in fork.others
    )
    return ("bear", "turn", "sharp")[1 + is_sharp - has_sharper_twin]


def _is_obvious(angle: float, other: Branch) -> bool:
    gain = abs(other.angle) - abs(angle)
    return (other.is_lesser and gain > 0) or (gain >= _CLEARLY_STRAIGHTER and abs(angle) < _LEAST_BEARING)


def _side_among(angle: float, others: list[Branch]) -> Side:
    sides = {Side.RIGHT if angle > other.angle else Side.LEFT for other in others}
    return sides.pop() if len(sides) == 1 else Side.AHEAD
