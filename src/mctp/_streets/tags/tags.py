"""What OpenStreetMap's tags say about where a car may drive. The lists follow OSRM's car profile."""

import math
import re
from collections.abc import Mapping
from enum import IntFlag

from mctp._support.units import METRES_PER_FOOT

Tags = Mapping[str, str]


class Kind(IntFlag):
    """Of a piece of road."""

    MAIN = 1  # no turning round
    NO_STOPPING = 2
    SECOND_CHOICE = 4  # for a stop; such as a bridge, which may pass over a place's own street
    ROUNDABOUT = 8
    RAMP = 16
    MINOR = 32  # nobody takes it for the way on
    LAST_RESORT_FORWARDS = 64
    LAST_RESORT_BACKWARDS = 128
    FOOTWAY = 256  # to a cyclist, no exit of a roundabout
    CLOSED_FORWARDS = 512  # by a closure, so a driver still sees a road there
    CLOSED_BACKWARDS = 1024


LAST_RESORT = Kind.LAST_RESORT_FORWARDS | Kind.LAST_RESORT_BACKWARDS


_MAIN_ROADS = {
    road + link for road in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")
}
_SIDE_ROADS = {"tertiary", "tertiary_link", "unclassified", "residential", "living_street", "road", "service"}
ROADS = _MAIN_ROADS | _SIDE_ROADS
_PATHS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "platform", "proposed"}
_ROADS_IF_OPENED = {"pedestrian", "track", "busway"}
_NOT_STREETS = {"parking_aisle", "parking", "driveway", "drive-through", "emergency_access", "private"}

VEHICLES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
SIDES = ("forward", "backward")
_KEYS = (*VEHICLES, "foot", "bicycle", "access")
NODE_KEYS = ("barrier", "highway", *(key + side for key in _KEYS for side in ("", ":forward", ":backward")))
GRANTS = {"yes", "permissive", "designated", "destination"}
_FOR_INSIDERS = {"private", "permit", "residents", "military"}
REFUSALS = {
    *_FOR_INSIDERS,
    *("no", "restricted", "official", "emergency", "emergency_vehicle"),
    *("agricultural", "forestry", "psv", "bus", "minibus", "taxi", "share_taxi", "foot", "bicycle"),
}
_PASSABLE_BARRIERS = {
    *("no", "gate", "lift_gate", "entrance", "arch", "cattle_grid", "height_restrictor"),
    *("toll_booth", "border_control", "sally_port"),
}
_FOR_CALLERS = {"delivery", "customers", "customer"}
UNBUILT = {"construction", "proposed", "planned", "abandoned", "razed"}
_SMALL_WORKS = ("no", "widening", "minor")
HEIGHT_M, WIDTH_M = 2.0, 1.9
_LIMITS = {
    **dict.fromkeys(("maxheight", "maxheight:physical"), HEIGHT_M),
    **dict.fromkeys(("maxwidth", "maxwidth:physical"), WIDTH_M),
}
TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
_MOST_DESTINATIONS = 3
_PRIMES = str.maketrans("\u2032\u2019\u2033\u201d", "''\"\"")
_METRES_PER_UNIT = {"": 1.0, "m": 1.0, "cm": 0.01, **dict.fromkeys(("ft", "feet", "'"), METRES_PER_FOOT)}
_SIZE = re.compile(r"""(\d{1,4}(?:[.,]\d+)?) ?(m|cm|ft|feet|'|) ?(?:(\d{1,2}(?:\.\d+)?) ?(?:"|''|in)?)?""")


def is_path(tags: Tags) -> bool:
    """Whether a way is too narrow to count as a road at all, even a closed one."""
    return tags.get("highway") in _PATHS


def directions(tags: Tags, is_chosen: bool) -> tuple[bool, bool]:
    """Whether a car may drive a way in the order of its nodes, and against it."""
    if not (is_chosen or _is_street(tags)) or _is_impassable(tags) or is_unfinished(tags):
        return False, False
    forward, backward = (_is_open(tags, side, is_chosen) and _fits(tags, side) for side in SIDES)
    along, against = flow(tags, VEHICLES)
    return forward and along, backward and against


def flow(tags: Tags, vehicles: tuple[str, ...]) -> tuple[bool, bool]:
    """The directions that a way's one-way tags leave to these vehicles."""
    keys = (*(f"oneway:{key}" for key in vehicles), "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if is_one_way_by_kind(tags) else "no")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def is_private(tags: Tags) -> bool:
    """Whether a way is a street of an estate."""
    is_street = tags.get("highway") in ROADS and tags.get("service") not in ("parking_aisle", "drive-through")
    values = access(tags, "forward", (*VEHICLES, "access"))
    return is_street and bool(values & _FOR_INSIDERS or tags.get("service") == "private")


def is_one_way_by_kind(tags: Tags) -> bool:
    return tags.get("highway") == "motorway" or _is_roundabout(tags)


def node_directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a car may pass a node along its way, and against it. Its access tags overrule its barrier."""
    if tags.get("locked") == "yes" or _is_impassable(tags):
        return False, False
    is_flat = tags.get("barrier") == "kerb" and (
        tags.get("kerb") in ("lowered", "flush", "no") or tags.get("highway") == "crossing"
    )
    passable = is_flat or tags.get("barrier", "no") in _PASSABLE_BARRIERS or tags.get("bollard") == "rising"
    forward, backward = (_admits_cars(tags, side, untagged=passable) and _fits(tags, side) for side in SIDES)
    return forward, backward


def kind_of(tags: Tags) -> Kind:
    highway = tags.get("highway", "")
    forwards, backwards = (_is_last_resort(tags, side) for side in SIDES)
    return Kind(
        Kind.MAIN * (highway in _MAIN_ROADS)
        | Kind.NO_STOPPING * (is_motorway(tags) or has(tags, "tunnel"))
        | Kind.SECOND_CHOICE * (has(tags, "bridge") or tags.get("layer", "").lstrip("+0").isdigit())
        | Kind.ROUNDABOUT * _is_roundabout(tags)
        | Kind.RAMP * highway.endswith("_link")
        | Kind.MINOR * (highway in ("service", "track"))
        | Kind.LAST_RESORT_FORWARDS * forwards
        | Kind.LAST_RESORT_BACKWARDS * backwards
    )


def has(tags: Tags, key: str) -> bool:
    return tags.get(key, "no") not in ("no", "")


def is_motorway(tags: Tags) -> bool:
    return tags.get("highway", "").startswith("motorway") or tags.get("motorroad") == "yes"


def signs_of(tags: Tags) -> tuple[str, str]:
    """Where the signs say that a way leads, in the order of its nodes and against it."""

    def sign(side: str) -> str:
        # Without a side, a sign is meant for the one direction in which the way runs.
        is_only_side = flow(tags, ()) == (side == "forward", side == "backward")
        endings = (f":{side}", "") if is_only_side else (f":{side}",)
        found = (
            next((tags[key + ending] for ending in endings if key + ending in tags), "")
            for key in ("destination:ref", "destination", "destination:street")
        )
        names = (name.strip() for value in found for name in value.split(";"))
        return ", ".join(list(dict.fromkeys(filter(None, names)))[:_MOST_DESTINATIONS])

    has_signs = any(key.startswith("destination") for key in tags)
    return (sign("forward"), sign("backward")) if has_signs else ("", "")


def name_of(tags: Tags) -> str:
    return tags.get("name") or tags.get("ref", "")


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _is_street(tags: Tags) -> bool:
    highway = tags.get("highway")
    return (
        (highway in ROADS or highway in _ROADS_IF_OPENED)
        and tags.get("area") != "yes"
        and metres(tags.get("width") or tags.get("est_width", "")) >= WIDTH_M
        and not (highway == "service" and tags.get("service") in _NOT_STREETS)
    )


def _is_open(tags: Tags, side: str, is_chosen: bool) -> bool:
    highway = tags.get("highway")
    if is_chosen or highway in ROADS:
        return _admits_cars(tags, side, untagged=True)
    # On a pedestrian street, a bare `access=yes` is about walkers.
    return bool(access(tags, side, (*VEHICLES, "access") if highway == "track" else VEHICLES) & GRANTS)


def _admits_cars(tags: Tags, side: str, *, untagged: bool) -> bool:
    values = access(tags, side, (*VEHICLES, "access"))
    return bool(values - REFUSALS) if values else untagged


def access(tags: Tags, side: str, keys: tuple[str, ...]) -> set[str]:
    for key in keys:
        if value := tags.get(f"{key}:{side}") or tags.get(key):
            return values_of(value)
    return set()


def values_of(tag: str) -> set[str]:
    return {value.strip() for value in tag.split(";")}


def _is_impassable(tags: Tags) -> bool:
    states = (tags.get(key) for key in ("smoothness", "surface", "status"))
    return tags.get("impassable") == "yes" or "impassable" in states


def is_unfinished(tags: Tags) -> bool:
    return tags.get("construction", "no") not in _SMALL_WORKS or tags.get("highway") in UNBUILT


def _is_last_resort(tags: Tags, side: str) -> bool:
    values = access(tags, side, (*VEHICLES, "access")) - REFUSALS
    return bool(values and values <= _FOR_CALLERS) or tags.get("hov") == "designated"


def _fits(tags: Tags, side: str) -> bool:
    return all(
        metres(tags.get(f"{key}:{side}") or tags.get(key, "")) >= size for key, size in _LIMITS.items()
    )


def metres(tag: str) -> float:
    """inf if it states no size."""
    size = _SIZE.fullmatch(tag.strip().lower().translate(_PRIMES)) if tag else None
    if not size:
        return math.inf
    inches = float(size[3] or 0)
    return float(size[1].replace(",", ".")) * _METRES_PER_UNIT[size[2]] + inches * 0.0254 or math.inf
