"""How fast a car gets along in a town. docs/streets.md gives the model and its limits."""

import re
from typing import NamedTuple

from mctp._streets.tags.tags import Tags
from mctp._support.units import KILOMETRES_PER_HOUR

# In km/h, where no limit is tagged.
_LIMIT_OF_CLASS = {
    **{"motorway": 100, "trunk": 70, "primary": 50, "secondary": 50, "tertiary": 40, "unclassified": 40},
    **{"motorway_link": 50, "trunk_link": 40, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30},
    **{"service": 20, "track": 20, "living_street": 15, "pedestrian": 10},
}
_USUAL_LIMIT = 30
_LIMIT_OF_ZONE = {
    **{"urban": 50, "rural": 90, "trunk": 100, "motorway": 120, "none": 130},
    **{"nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48},
    **{"living_street": 15, "bicycle_road": 30, "walk": 7},
}
_LIMIT_KEYS = ("maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed")
_NUMBER = re.compile(
    r"(?:([a-z]{2})(?:-\w+)?:(?:zone:?)?|zone:?)?(\d{1,3}(?:\.\d+)?) ?(mph|knots|km/h|kmh|kph)?"
)
_KMH_PER_UNIT = {"mph": 1.609344, "knots": 1.852}
_ZONES_IN_MPH = ("gb", "uk", "us")

# Traffic, parked cars and giving way keep a car below the limit; less so where nothing crosses.
_SHARE_OF_LIMIT = 0.7
_SHARE_ON_FAST_ROADS = 0.8
# Whatever its sign allows, nobody drives a side street much faster than its class.
_MOST_OVER_CLASS = 2.0

LEAST_TURN_DEGREES = 40.0


class Delays(NamedTuple):
    """In seconds."""

    signal: float
    turn: float
    turning_round: float


DELAYS = {"car": Delays(12, 5, 20), "bicycle": Delays(12, 2, 10), "foot": Delays(2, 0, 2)}


def speeds(tags: Tags) -> tuple[float, float]:
    """In metres per second, along a way and against it."""
    highway = tags.get("highway", "")
    usual = _LIMIT_OF_CLASS.get(highway, _USUAL_LIMIT)
    share = _SHARE_ON_FAST_ROADS if highway in ("motorway", "trunk") else _SHARE_OF_LIMIT

    def speed(side: str) -> float:
        return min(stated_limit(tags, side) or usual, _MOST_OVER_CLASS * usual) * share * KILOMETRES_PER_HOUR

    return speed("forward"), speed("backward")


def stated_limit(tags: Tags, side: str) -> float | None:
    """In km/h."""
    return next(
        filter(None, (_limit(tags[key]) for key in (f"maxspeed:{side}", *_LIMIT_KEYS) if key in tags)), None
    )


def _limit(tag: str) -> float | None:
    """In km/h; the lowest, if it lists several."""
    limits = []
    for value in re.split("[;|]", tag.lower()):
        if number := _NUMBER.fullmatch(value.strip()):
            unit = number[3] or ("mph" if number[1] in _ZONES_IN_MPH else "")
            limits.append(float(number[2]) * _KMH_PER_UNIT.get(unit, 1))
        else:
            limits.append(_LIMIT_OF_ZONE.get(value.strip().rpartition(":")[2], 0))
    return min((limit for limit in limits if limit >= 1), default=None)
