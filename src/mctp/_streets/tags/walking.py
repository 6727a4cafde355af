"""Where a walker may go, and how fast. docs/streets.md says where this differs from OSRM's foot profile."""

from mctp._streets.tags import tags as car
from mctp._streets.tags.tags import ROADS, SIDES, Kind, Tags, access
from mctp._streets.tags.ways import CLOSED, Pair, Speeds, Table, Way, is_in, last_resort, most_kmh
from mctp._support.units import KILOMETRES_PER_HOUR

KEYS = ("foot", "access")  # the most specific first
GRANTS = car.GRANTS | {"official"}
REFUSALS = (car.REFUSALS | {"use_sidepath"}) - {"foot", "bicycle", "official"}

STREETS = {*ROADS, "track", "path"} - {"motorway", "motorway_link", "trunk", "trunk_link"}
FOOTWAYS: Table = {
    "highway": {"footway", "pedestrian", "steps", "platform", "corridor", "elevator", "pier"},
    "railway": {"platform"},
    "public_transport": {"platform"},
    "man_made": {"pier"},
}
CAR_PARKS: Table = {"amenity": {"parking", "parking_entrance"}}
_GROUNDS: Table = {**CAR_PARKS, "leisure": {"track"}}
WAY_KEYS = (*FOOTWAYS, *_GROUNDS)
_SIDEWALKS: Table = dict.fromkeys(
    ("sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right"), ("yes", "both", "left", "right", "lane")
)
NO_WAYS: Table = {
    "highway": car.UNBUILT,
    "impassable": {"yes"},
    "status": {"impassable"},
    "surface": {"impassable"},
}
_WALLS: Table = {"barrier": {"yes", "wall", "fence"}}
_ONEWAY_OF_ESCALATOR = {"forward": "yes", "backward": "-1"}

_KMH = 5.0
_SLOWER: Speeds = {
    "surface": {"fine_gravel": 3.75, "gravel": 3.75, "pebblestone": 3.75, "mud": 2.5, "sand": 2.5},
}


def way(tags: Tags, is_chosen: bool) -> Way:
    is_meant = is_in(_SIDEWALKS, tags) or tags.get("foot") in GRANTS
    is_road_tunnel = tags.get("highway") in ROADS and tags.get("tunnel") == "yes" and not is_meant
    avoided = (is_road_tunnel or is_for_deliveries(tags, side, KEYS) for side in SIDES)
    kind = stopping_kind(tags) | last_resort(*avoided)
    speed = min(_KMH, most_kmh(_SLOWER, tags)) * KILOMETRES_PER_HOUR
    return Way(directions(tags, is_chosen), (speed, speed), int(kind), car.name_of(tags))


def directions(tags: Tags, is_chosen: bool) -> Pair:
    if is_in(NO_WAYS, tags):
        return CLOSED
    is_usual = is_chosen or is_in(FOOTWAYS, tags) or is_in(_GROUNDS, tags)
    if not is_usual and "highway" not in tags:
        return CLOSED
    is_usual = is_usual or is_street(tags) or is_in(_SIDEWALKS, tags)
    forward, backward = (
        not is_refused(tags, side, KEYS) if is_usual else is_granted(tags, side, "foot") for side in SIDES
    )
    along, against = flow(tags)
    return forward and along, backward and against


def flow(tags: Tags) -> Pair:
    """A plain `oneway` is about vehicles, except on an escalator or a moving walkway."""
    conveyed = _ONEWAY_OF_ESCALATOR.get(tags.get("conveying", ""))
    plain = tags.get("oneway") if tags.get("conveying") == "yes" else None
    return car.flow({"oneway": tags.get("oneway:foot") or conveyed or plain or "no"}, ())


def node_directions(tags: Tags, keys: tuple[str, ...] = KEYS) -> Pair:
    """A node's access tags overrule its barrier."""
    if tags.get("locked") == "yes":
        return CLOSED
    stated = (set() if _is_crossing(tags) else access(tags, side, keys) for side in SIDES)
    forward, backward = (bool(values - REFUSALS) if values else not is_in(_WALLS, tags) for values in stated)
    return forward, backward


def stopping_kind(tags: Tags) -> Kind:
    is_underground = "highway" not in tags and any(
        tags.get(key, "").startswith(("-", "underground"))
        for key in ("layer", "level", "location", "parking")
    )
    return car.kind_of(tags) & (Kind.NO_STOPPING | Kind.SECOND_CHOICE) | Kind.SECOND_CHOICE * is_underground


def is_street(tags: Tags) -> bool:
    return tags.get("highway") in STREETS and not car.is_motorway(tags)


def is_granted(tags: Tags, side: str, key: str) -> bool:
    return bool(access(tags, side, (key,)) & GRANTS)


def is_refused(tags: Tags, side: str, keys: tuple[str, ...]) -> bool:
    values = access(tags, side, keys)
    return bool(values) and values <= REFUSALS


def is_for_deliveries(tags: Tags, side: str, keys: tuple[str, ...]) -> bool:
    return access(tags, side, keys) - REFUSALS == {"delivery"}


def _is_crossing(tags: Tags) -> bool:
    """Then its access tags are about the way across the road. Those of a gate or a railway are not."""
    if tags.get("highway") == "crossing":
        return True
    is_obstacle = "railway" in tags or tags.get("barrier", "kerb") != "kerb"
    return not is_obstacle and any(key.startswith("crossing") for key in tags)
