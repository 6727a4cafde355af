"""The parts of a pickle that hold streets."""

import dataclasses
from typing import Any

import numpy as np

from mctp._formats.pickles import VERSION, State, require_known_version, state_of
from mctp._model.problem.places import Places
from mctp._streets.driving.costs import Pace
from mctp._streets.driving.routing import RoadMap
from mctp._streets.graph.estates import Byways
from mctp._streets.graph.network import Network, Roads, network_of
from mctp._streets.street_map import Town
from mctp._streets.tags.modes import PROFILES
from mctp._streets.travel import Streets


def streets_state(streets: Any) -> State:
    state = state_of(streets) | {"kind": "streets", "pace": streets.pace._asdict()}
    roads = state_of(state.pop("roads"))
    return state | roads | {"network": state_of(streets.roads.network)}


def streets_from(places: Places, state: State) -> Streets:
    roads = RoadMap(_network_from(state.pop("network")), state.pop("nodes"), state.pop("approaches", None))
    return Streets(places=places, roads=roads, pace=Pace(**state.pop("pace", {})), **state)


def town_state(town: Town) -> State:
    roads = state_of(town.roads) | {"network": state_of(town.roads.network)}
    own = {"source": town.source, "usable": town.usable, "byways": tuple(town.byways)}
    return {"version": VERSION, **roads, **own}


def town_from(state: State) -> Town:
    require_known_version(state)
    roads = Roads(_network_from(state["network"]), state["node_ids"], state["way_ids"])
    return Town(state["source"], roads, state["usable"], Byways(*state["byways"]))


def _network_from(fields: State) -> Network:
    """The first pickles kept no tags, so their roads count as side streets without a name."""
    count, points = len(fields["ends"]), fields["points"]
    marks, way = np.zeros(len(points), dtype=np.uint8), PROFILES["car"].way({}, True)
    bare = network_of(
        points, marks, fields["ends"], np.zeros(count), [way], np.zeros(count, dtype=int), "car"
    )
    return dataclasses.replace(bare, **fields)


class NamedNetwork(Network):
    """Stands for `Network` in the pickles that name it."""

    def __setstate__(self, fields: State) -> None:
        vars(self).update(vars(_network_from(fields)))
