"""What the modes' rules have in common: tables of tags, and what comes out of them."""

import math
from collections.abc import Container, Mapping
from typing import NamedTuple

from mctp._streets.tags.tags import Kind, Tags

Pair = tuple[bool, bool]  # in the order of a way's nodes, and against it
Table = Mapping[str, Container[str]]  # per key, the values that count
Speeds = Mapping[str, Mapping[str, float]]  # per key and value, the most km/h

CLOSED: Pair = (False, False)


class Way(NamedTuple):
    """What the pieces of one road share."""

    directions: Pair
    speeds: tuple[float, float]
    kind: int
    name: str
    signs: tuple[str, str] = ("", "")

    def turned(self) -> "Way":
        """With its nodes in the other order."""
        kind = self.kind & ~int(last_resort(True, True)) | last_resort(
            bool(self.kind & Kind.LAST_RESORT_BACKWARDS), bool(self.kind & Kind.LAST_RESORT_FORWARDS)
        )
        return Way(self.directions[::-1], self.speeds[::-1], int(kind), self.name, self.signs[::-1])


def is_in(table: Table, tags: Tags) -> bool:
    return any(tags[key] in table[key] for key in table.keys() & tags.keys())


def most_kmh(speeds: Speeds, tags: Tags) -> float:
    return min(values.get(tags.get(key, ""), math.inf) for key, values in speeds.items())


def last_resort(forwards: bool, backwards: bool) -> Kind:
    return Kind(Kind.LAST_RESORT_FORWARDS * forwards | Kind.LAST_RESORT_BACKWARDS * backwards)
