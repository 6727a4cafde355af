"""What OpenStreetMap's tags say about where a car may drive. The lists follow OSRM's car profile."""

import re
from collections.abc import Mapping
from enum import IntFlag

Tags = Mapping[str, str]


class Kind(IntFlag):
    """Of a piece of road."""

    MAIN = 1  # no turning round
    NO_STOPPING = 2
    RAISED = 4  # a bridge or a viaduct, which may pass over a place's own street
    ROUNDABOUT = 8


_MAIN_ROADS = {
    road + link for road in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")
}
_ROADS = {
    *_MAIN_ROADS,
    "tertiary",
    "tertiary_link",
    "unclassified",
    "residential",
    "living_street",
    "road",
    "service",
}
_PATHS = {"footway", "path", "steps", "cycleway", "bridleway", "corridor", "platform", "proposed"}
_ROADS_IF_OPENED = {"pedestrian", "track", "busway"}
_NOT_STREETS = {"parking_aisle", "parking", "driveway", "drive-through", "emergency_access", "private"}

_CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
_SIDES = ("forward", "backward")
NODE_KEYS = (
    "barrier",
    "highway",
    *(key + side for key in (*_CAR_KEYS, "access") for side in ("", ":forward", ":backward")),
)
_GRANTS = {"yes", "permissive", "designated", "destination"}
_REFUSALS = {
    *("no", "private", "permit", "restricted", "official", "military", "emergency", "emergency_vehicle"),
    *("agricultural", "forestry", "psv", "bus", "minibus", "taxi", "share_taxi", "foot", "bicycle"),
}
_PASSABLE_BARRIERS = {
    *("no", "gate", "lift_gate", "entrance", "arch", "cattle_grid", "height_restrictor"),
    *("toll_booth", "border_control", "sally_port"),
}
_CAR_METRES = {"maxheight": 2.0, "maxwidth": 1.9}
_METRES = re.compile(r"(\d+(?:\.\d+)?) ?m?")


def is_path(tags: Tags) -> bool:
    """Whether a way is too narrow to count as a road at all, even a closed one."""
    return tags.get("highway") in _PATHS


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a car may drive a way in the order of its nodes, and against it."""
    highway = tags.get("highway")
    if highway not in _ROADS and highway not in _ROADS_IF_OPENED:
        return False, False
    if (
        tags.get("area") == "yes"
        or _is_impassable(tags)
        or (highway == "service" and tags.get("service") in _NOT_STREETS)
    ):
        return False, False
    keys = (*(f"oneway:{key}" for key in _CAR_KEYS), "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if is_one_way_by_kind(tags) else "no")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    forward, backward = (_is_open(tags, side) for side in _SIDES)
    return forward and oneway not in ("-1", "reverse"), backward and oneway not in ("yes", "true", "1")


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
    forward, backward = (_admits_cars(tags, side, untagged=passable) for side in _SIDES)
    return forward, backward


def kind_of(tags: Tags) -> Kind:
    highway = tags.get("highway", "")
    is_motorway = highway.startswith("motorway") or tags.get("motorroad") == "yes"
    return Kind(
        Kind.MAIN * (highway in _MAIN_ROADS)
        | Kind.NO_STOPPING * (is_motorway or tags.get("tunnel", "no") not in ("no", ""))
        | Kind.RAISED
        * (tags.get("bridge", "no") not in ("no", "") or tags.get("layer", "").lstrip("+0").isdigit())
        | Kind.ROUNDABOUT * _is_roundabout(tags)
    )


def name_of(tags: Tags) -> str:
    return tags.get("name") or tags.get("ref", "")


def restriction_of(tags: Tags) -> str | None:
    """A relation's `no_*` or `only_*` for cars. One that holds only at some hours is kept at all."""
    if tags.get("type") not in ("restriction", *(f"restriction:{key}" for key in _CAR_KEYS)):
        return None
    if _values(tags.get("except", "")) & set(_CAR_KEYS):
        return None
    keys = [*(f"restriction:{key}" for key in _CAR_KEYS), "restriction"]
    value = next((tags[key] for key in (*keys, *(f"{key}:conditional" for key in keys)) if key in tags), "")
    value = value.partition("@")[0].strip()
    return value if value.startswith(("no_", "only_")) and not value.endswith("_on_red") else None


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _is_open(tags: Tags, side: str) -> bool:
    highway = tags.get("highway")
    if highway in _ROADS:
        return _admits_cars(tags, side, untagged=True)
    # On a pedestrian street, a bare `access=yes` is about walkers.
    return bool(_access(tags, side, (*_CAR_KEYS, "access") if highway == "track" else _CAR_KEYS) & _GRANTS)


def _admits_cars(tags: Tags, side: str, *, untagged: bool) -> bool:
    values = _access(tags, side, (*_CAR_KEYS, "access"))
    return bool(values - _REFUSALS) if values else untagged


def _access(tags: Tags, side: str, keys: tuple[str, ...]) -> set[str]:
    for key in keys:
        if value := tags.get(f"{key}:{side}") or tags.get(key):
            return _values(value)
    return set()


def _values(tag: str) -> set[str]:
    return {value.strip() for value in tag.split(";")}


def _is_impassable(tags: Tags) -> bool:
    if tags.get("impassable") == "yes" or "impassable" in (
        tags.get(key) for key in ("smoothness", "surface", "status")
    ):
        return True
    limits = ((_METRES.fullmatch(tags[key]), size) for key, size in _CAR_METRES.items() if key in tags)
    return any(limit and float(limit[1]) < size for limit, size in limits)
