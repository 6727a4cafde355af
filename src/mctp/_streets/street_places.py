"""Pickles of release 0.1 name this module and its function."""

import dataclasses
from typing import Any

import numpy as np

from mctp._places import Places
from mctp._streets.network import Way, network_of
from mctp._streets.routing import RoadMap
from mctp._streets.travel import Streets


def StreetPlaces(*, network: Any, nodes: Any, **fields: Any) -> Streets:
    """Its network had no tags left, so every road counts as a side street without a name."""
    count, side_street = len(network.ends), Way.tagged({}, (True, True))
    marks = np.zeros(len(network.points), dtype=np.uint8)
    plain = network_of(
        network.points, marks, network.ends, np.zeros(count), [side_street], np.zeros(count, dtype=int)
    )
    columns = {
        name: value
        for name, value in fields.items()
        if name not in ("metric", "geographic", "tabulated", "distances")
    }
    roads = RoadMap(dataclasses.replace(plain, lengths=network.lengths), nodes)
    return Streets(places=Places(**columns, sight_metric="haversine"), roads=roads)
