"""Pickles of release 0.1 name this module and its function."""

from typing import Any

from mctp._places import Places
from mctp._streets.travel import Streets


def StreetPlaces(*, metric: str, geographic: bool, **fields: Any) -> Streets:
    roads = {name: fields.pop(name) for name in ("network", "nodes", "tabulated", "distances")}
    return Streets(places=Places(**fields, sight_metric="haversine"), **roads)
