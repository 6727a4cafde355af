"""What a way, a node and a turn restriction are to a car, a cyclist and a walker."""

from collections.abc import Callable
from typing import NamedTuple

from mctp._model.fields.keywords import Mode
from mctp._streets.tags import cycling, walking
from mctp._streets.tags import tags as car
from mctp._streets.tags.speeds import speeds
from mctp._streets.tags.tags import Tags
from mctp._streets.tags.turn_bans import Subject
from mctp._streets.tags.ways import Pair, Way


class Profile(NamedTuple):
    # The flag says that a graph's maker has chosen the way, so that its class of road does not shut it out.
    way: Callable[[Tags, bool], Way]
    node_directions: Callable[[Tags], Pair]
    way_keys: tuple[str, ...]  # every way that it may use has one of these
    uses_areas: bool  # along their edges
    subject: Subject
    is_ruled: Callable[[Tags], bool]  # whether an `only_*` restriction forbids turning into a way
    traveller: str  # for messages


def _driven_way(tags: Tags, is_chosen: bool) -> Way:
    directions = car.directions(tags, is_chosen)
    return Way(directions, speeds(tags), int(car.kind_of(tags)), car.name_of(tags), car.signs_of(tags))


PROFILES: dict[Mode, Profile] = {
    "car": Profile(
        _driven_way,
        car.node_directions,
        way_keys=("highway",),
        uses_areas=False,
        subject=Subject(car.VEHICLES, tonnes=2.0, length=4.8, width=car.WIDTH_M, height=car.HEIGHT_M),
        is_ruled=lambda _: True,
        traveller="car",
    ),
    "bicycle": Profile(
        cycling.way,
        cycling.node_directions,
        way_keys=walking.WAY_KEYS,
        uses_areas=True,
        subject=Subject(cycling.VEHICLES, tonnes=0.1, length=1.8, width=0.7, height=1.8),
        is_ruled=cycling.is_ridden,
        traveller="cyclist",
    ),
    "foot": Profile(
        walking.way,
        walking.node_directions,
        way_keys=walking.WAY_KEYS,
        uses_areas=True,
        subject=Subject(("foot",), tonnes=0.1, length=0.5, width=0.5, height=1.8),
        is_ruled=lambda _: True,
        traveller="walker",
    ),
}
