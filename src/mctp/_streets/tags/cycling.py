"""Where a bicycle is ridden or pushed, and how fast. docs/streets.md says where this differs from OSRM."""

import math

from mctp._streets.tags import tags as car
from mctp._streets.tags import walking
from mctp._streets.tags.speeds import stated_limit
from mctp._streets.tags.tags import SIDES, Kind, Tags, access
from mctp._streets.tags.ways import CLOSED, Pair, Speeds, Table, Way, is_in, last_resort, most_kmh
from mctp._support.units import KILOMETRES_PER_HOUR

VEHICLES = ("bicycle", "vehicle")  # the most specific first
_KEYS = (*VEHICLES, "access")

_CYCLEWAYS: Table = {"highway": {"cycleway"}, **walking.CAR_PARKS}
_NEVER_RIDDEN: Table = {"highway": {"steps", "elevator"}}
_NO_WAYS: Table = {**walking.NO_WAYS, "smoothness": {"impassable"}}
_LANES = {"lane", "track", "share_busway", "shared_lane", "shared", "sharrow"}
_NO_LANES = {"no", "none", "separate"}
# The directions of a lane on a two-way road, unless it has its own.
_SIDES_OF_LANE: dict[str, Pair] = {
    "cycleway": (True, True),
    "cycleway:both": (True, True),
    "cycleway:right": (True, False),
    "cycleway:left": (False, True),
}
_SIDES_OF_ONEWAY: dict[str, Pair] = {"yes": (True, False), "-1": (False, True), "no": (True, True)}

_KMH, _PUSHING_KMH = 15.0, 4.0
_SLOWER: Speeds = {
    "highway": {"path": 13, "track": 12, "pedestrian": 10, "footway": 10, "steps": 2},
    "amenity": {"parking": 10, "parking_entrance": 10},
    "bridge": {"movable": 5},
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel", "ground", "metal", "wood"), 10),
        **dict.fromkeys(("paving_stones", "cobblestone:flattened"), 10),
        **{"sett": 9, "dirt": 8, "cobblestone": 7},
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "earth", "grass", "grass_paver"), 6),
        **dict.fromkeys(("mud", "sand", "woodchips"), 3),
    },
}


def way(tags: Tags, is_chosen: bool) -> Way:
    ridden, pushed = _ridden(tags, is_chosen), _pushed(tags, is_chosen)
    kind = walking.stopping_kind(tags) | car.kind_of(tags) & (Kind.ROUNDABOUT | Kind.RAMP | Kind.MINOR)
    if is_in(walking.FOOTWAYS, tags):
        kind |= Kind.FOOTWAY
    if not any(ridden):
        kind |= Kind.SECOND_CHOICE | Kind.MINOR
    speeds, avoided = [], []
    for side, is_ridden in zip(SIDES, ridden, strict=True):
        kmh = min(_KMH, stated_limit(tags, side) or math.inf) if is_ridden else _PUSHING_KMH
        speeds.append(min(kmh, most_kmh(_SLOWER, tags)) * KILOMETRES_PER_HOUR)
        avoided.append(walking.is_for_deliveries(tags, side, _KEYS if any(ridden) else walking.KEYS))
    directions = ridden[0] or pushed[0], ridden[1] or pushed[1]
    if is_in(_NO_WAYS, tags) or car.is_unfinished(tags):
        directions = CLOSED
    kind |= last_resort(*avoided)
    return Way(directions, (speeds[0], speeds[1]), int(kind), car.name_of(tags), car.signs_of(tags))


def is_ridden(tags: Tags) -> bool:
    return any(_ridden(tags, is_chosen=False))


def node_directions(tags: Tags) -> Pair:
    return walking.node_directions(tags, _KEYS)


def _ridden(tags: Tags, is_chosen: bool) -> Pair:
    is_footway = is_in(walking.FOOTWAYS, tags)
    is_usual = _is_usual(tags) or (is_chosen and not is_footway)
    if is_in(_NEVER_RIDDEN, tags) or not (is_usual or is_footway or "highway" in tags):
        return CLOSED
    traffic = car.flow(tags, VEHICLES)
    lanes = [_lane(tags, key, traffic) for key in _SIDES_OF_LANE]

    def rides(at: int, side: str) -> bool:
        if walking.is_refused(tags, side, _KEYS) or _must_dismount(tags, side):
            return False
        is_admitted = is_usual or walking.is_granted(tags, side, "bicycle")
        return (is_admitted and traffic[at]) or any(lane[at] for lane in lanes)

    return rides(0, "forward"), rides(1, "backward")


def _pushed(tags: Tags, is_chosen: bool) -> Pair:
    """Where the rider must get off, or goes as a walker. Nobody is sent up a one-way street on foot."""
    is_footway = is_in(walking.FOOTWAYS, tags)
    if not (is_footway or "highway" in tags or _is_usual(tags) or is_chosen):
        return CLOSED
    is_for_riding = _is_usual(tags) or (is_chosen and not is_footway)

    def pushes(at: int, side: str) -> bool:
        if _must_dismount(tags, side):
            return walking.flow(tags)[at]
        if is_for_riding or walking.is_refused(tags, side, ("bicycle",)):
            return False
        is_for_walkers = is_footway or walking.is_granted(tags, side, "foot")
        return is_for_walkers and not is_ridden(tags) and walking.directions(tags, is_chosen)[at]

    return pushes(0, "forward"), pushes(1, "backward")


def _is_usual(tags: Tags) -> bool:
    return walking.is_street(tags) or is_in(_CYCLEWAYS, tags)


def _must_dismount(tags: Tags, side: str) -> bool:
    return "dismount" in access(tags, side, _KEYS)


def _lane(tags: Tags, key: str, traffic: Pair) -> Pair:
    """Its own `oneway` is by the order of the way's nodes, whichever way the traffic runs."""
    lane = tags.get(key, "")
    if lane in _NO_LANES:
        return CLOSED
    if lane.startswith("opposite"):
        return True, True
    if own := _SIDES_OF_ONEWAY.get(tags.get(f"{key}:oneway", "")):
        return own
    if lane not in _LANES:
        return CLOSED
    return _SIDES_OF_LANE[key] if all(traffic) else traffic
