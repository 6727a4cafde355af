"""What a way and a node are to a car, a cyclist and a walker. The lists follow OSRM's three profiles."""

from collections.abc import Callable
from typing import NamedTuple

from mctp._model.fields.keywords import Mode
from mctp._streets.tags import tags as car
from mctp._streets.tags.speeds import speeds
from mctp._streets.tags.tags import GRANTS, LAST_RESORT, ROADS, SIDES, Kind, Tags, access, has
from mctp._support.units import KILOMETRES_PER_HOUR

_Pair = tuple[bool, bool]  # in the order of a way's nodes, and against it

_WALKING_KMH, _CYCLING_KMH, _PUSHING_KMH = 5.0, 15.0, 4.0
_CYCLING_KMH_ON = {"track": 12.0, "path": 13.0, "pedestrian": 10.0, "footway": 10.0, "steps": 2.0}
_CYCLING_KMH_OVER = {
    **dict.fromkeys(("compacted", "fine_gravel", "paving_stones", "sett"), 10.0),
    **dict.fromkeys(
        ("cobblestone", "unpaved", "gravel", "pebblestone", "ground", "dirt", "earth", "grass"), 6.0
    ),
    **dict.fromkeys(("mud", "sand"), 3.0),
}
_FAST_ROADS = ("motorway", "motorway_link", "trunk", "trunk_link")
_FOOTWAYS = {"footway", "pedestrian", "steps", "platform", "corridor"}
_FOR_WALKERS = {*ROADS, *_FOOTWAYS, "track", "path"}.difference(_FAST_ROADS)
_FOR_CYCLISTS = {*ROADS, "cycleway", "track", "path"}.difference(_FAST_ROADS)
_REFUSALS = (car.REFUSALS | {"use_sidepath"}) - {"foot", "bicycle", "official"}
_WALLS = ("yes", "wall", "fence")
_FOOT_KEYS, _BICYCLE_KEYS = ("foot", "access"), ("bicycle", "vehicle", "access")
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_SHARED_KINDS = Kind.NO_STOPPING | Kind.SECOND_CHOICE


class Way(NamedTuple):
    """What the pieces of one road share."""

    directions: _Pair
    speeds: tuple[float, float]
    kind: int
    name: str
    signs: tuple[str, str] = ("", "")


class Profile(NamedTuple):
    directions: Callable[[Tags], _Pair]
    way: Callable[[Tags, _Pair], Way]
    node_directions: Callable[[Tags], _Pair]
    traveller: str  # for messages


def _driven_way(tags: Tags, directions: _Pair) -> Way:
    return Way(directions, speeds(tags), int(car.kind_of(tags)), car.name_of(tags), car.signs_of(tags))


def _walking_directions(tags: Tags) -> _Pair:
    has_sidewalk = tags.get("sidewalk") in ("both", "left", "right", "yes")
    is_usual = has_sidewalk or (tags.get("highway") in _FOR_WALKERS and not car.is_motorway(tags))
    along, against = car.flow({"oneway": tags.get("oneway:foot", "no")}, ())
    forward, backward = (_is_open(tags, side, _FOOT_KEYS, is_usual=is_usual) for side in SIDES)
    return forward and along, backward and against


def _walked_way(tags: Tags, directions: _Pair) -> Way:
    is_meant = tags.get("sidewalk", "no") not in ("no", "none", "separate") or tags.get("foot") in GRANTS
    is_road_tunnel = tags.get("highway") in ROADS and tags.get("tunnel") == "yes" and not is_meant
    kind = car.kind_of(tags) & _SHARED_KINDS | LAST_RESORT * is_road_tunnel
    return Way(directions, _both_ways(_WALKING_KMH), int(kind), car.name_of(tags))


def _cycling_directions(tags: Tags) -> _Pair:
    if not _is_ridden(tags):
        is_pushed = tags.get("highway") in _FOOTWAYS or tags.get("bicycle") == "dismount"
        return _walking_directions(tags) if is_pushed and tags.get("bicycle") != "no" else (False, False)
    has_lane_back = any(
        tags.get(key, "").startswith("opposite") or tags.get(f"{key}:oneway") in ("-1", "no")
        for key in _CYCLE_LANES
    )
    along, against = (True, True) if has_lane_back else car.flow(tags, ("bicycle",))
    forward, backward = (_is_open(tags, side, _BICYCLE_KEYS, is_usual=True) for side in SIDES)
    return forward and along, backward and against


def _cycled_way(tags: Tags, directions: _Pair) -> Way:
    kmh = min(
        _CYCLING_KMH_ON.get(tags.get("highway", ""), _CYCLING_KMH),
        _CYCLING_KMH_OVER.get(tags.get("surface", ""), _CYCLING_KMH),
    )
    kind = car.kind_of(tags) & (_SHARED_KINDS | Kind.ROUNDABOUT | Kind.RAMP | Kind.MINOR)
    kind |= Kind.FOOTWAY * (tags.get("highway") in _FOOTWAYS)
    if "highway" in tags and not _is_ridden(tags):
        kmh, kind = min(kmh, _PUSHING_KMH), kind | LAST_RESORT | Kind.SECOND_CHOICE | Kind.MINOR
    return Way(directions, _both_ways(kmh), int(kind), car.name_of(tags), car.signs_of(tags))


def _is_ridden(tags: Tags) -> bool:
    if tags.get("bicycle") == "dismount" or tags.get("highway") == "steps":
        return False
    has_lane = any(tags.get(key) in ("lane", "track") for key in _CYCLE_LANES)
    is_usual = tags.get("highway") in _FOR_CYCLISTS and not car.is_motorway(tags)
    return is_usual or has_lane or tags.get("bicycle") in GRANTS


def _is_open(tags: Tags, side: str, keys: tuple[str, ...], *, is_usual: bool) -> bool:
    """Where they do not usually go, it takes the first key to let them in."""
    is_unbuilt = tags.get("highway") in ("construction", "proposed") or has(tags, "proposed")
    if is_unbuilt or car.is_impassable(tags):
        return False
    if not is_usual:
        return bool(access(tags, side, keys[:1]) & GRANTS)
    values = access(tags, side, keys)
    return bool(values - _REFUSALS) or not values


def _passing(keys: tuple[str, ...]) -> Callable[[Tags], _Pair]:
    def node_directions(tags: Tags) -> _Pair:
        if tags.get("locked") == "yes":
            return False, False
        # On a crossing, these tags are about the way across the road.
        stated = (set() if tags.get("highway") == "crossing" else access(tags, side, keys) for side in SIDES)
        forward, backward = (
            bool(values - _REFUSALS) if values else tags.get("barrier") not in _WALLS for values in stated
        )
        return forward, backward

    return node_directions


def _both_ways(kmh: float) -> tuple[float, float]:
    return kmh * KILOMETRES_PER_HOUR, kmh * KILOMETRES_PER_HOUR


PROFILES: dict[Mode, Profile] = {
    "car": Profile(car.directions, _driven_way, car.node_directions, "car"),
    "bicycle": Profile(_cycling_directions, _cycled_way, _passing(_BICYCLE_KEYS), "cyclist"),
    "foot": Profile(_walking_directions, _walked_way, _passing(_FOOT_KEYS), "walker"),
}
