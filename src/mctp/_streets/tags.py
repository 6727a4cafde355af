"""What OpenStreetMap's tags say about where a car may drive."""

from collections.abc import Mapping

Tags = Mapping[str, str]

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_ROADS = {
    *_MAIN_ROADS,
    *(f"{road}_link" for road in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "road", "service"),
}
_NOT_STREETS = {"parking_aisle", "parking", "driveway", "drive-through", "emergency_access", "private"}
_CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
_REFUSALS = {"no", "private", "agricultural", "forestry", "military", "emergency", "psv", "bus", "permit"}
_FIXED_BARRIERS = {
    *("bollard", "block", "jersey_barrier", "chain", "fence", "wall", "debris", "log", "planter"),
    *("bus_trap", "sump_buster", "cycle_barrier", "motorcycle_barrier", "stile", "turnstile", "kissing_gate"),
}


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a car may drive a way in the order of its nodes, and against it."""
    highway = tags.get("highway")
    if highway not in _ROADS or tags.get("area") == "yes" or _admits_cars(tags) is False:
        return False, False
    if highway == "service" and tags.get("service") in _NOT_STREETS:
        return False, False
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    keys = (*(f"oneway:{key}" for key in _CAR_KEYS), "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if implied else "no")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def blocks_cars(barrier: Tags) -> bool:
    """Gates and the like count as open unless their access tags say otherwise."""
    admits = _admits_cars(barrier)
    return barrier.get("barrier") in _FIXED_BARRIERS if admits is None else not admits


def has_kerb(tags: Tags) -> bool:
    """Whether a place beside the road can be reached from it: not so on a motorway or in a tunnel."""
    return tags.get("highway") not in ("motorway", "motorway_link") and tags.get("tunnel") != "yes"


def _admits_cars(tags: Tags) -> bool | None:
    for key in (*_CAR_KEYS, "access"):
        if key in tags:
            return any(value.strip() not in _REFUSALS for value in tags[key].split(";"))
    return None
