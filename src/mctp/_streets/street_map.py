"""A town's roads, read once."""

import os
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mctp._model.state import State, fields_of, require_known_version, versioned
from mctp._streets.extract import Extract
from mctp._streets.extract_file import map_bytes
from mctp._streets.from_graph import is_graph, roads_of_graph
from mctp._streets.from_osm import roads_of_extract
from mctp._streets.graphml import read_graphml
from mctp._streets.network import Network, Roads, connected_roads, no_round_trip, restored_network
from mctp._streets.tags import Kind
from mctp._streets.turns import Turns
from mctp._support.arguments import frozen
from mctp._support.errors import InputError
from mctp._support.files import as_path
from mctp._support.log import debug


@dataclass(frozen=True, eq=False)
class Town:
    """What does not depend on any problem's places."""

    source: str
    roads: Roads
    usable: NDArray[np.bool_]  # per piece: a car can get there and back, and may stop

    def __post_init__(self) -> None:
        for array in (self.usable, self.roads.node_ids, *vars(self.roads.network).values()):
            if isinstance(array, np.ndarray):
                frozen(array)

    @cached_property
    def junctions(self) -> NDArray[np.intp]:
        """The nodes where three or more roads meet."""
        return frozen(np.flatnonzero(self.roads.network.degrees() >= 3))

    @cached_property
    def junction_ids(self) -> list[str]:
        return [f"j{node}" for node in self.roads.node_ids[self.junctions].tolist()]


class StreetMap:
    """The roads that `read_streets` has read. Any number of problems and threads may share it."""

    __module__ = "mctp"  # so that pickles name it where it will stay

    def __init__(self, town: Town) -> None:
        self._town = town

    def __repr__(self) -> str:
        return f"<StreetMap of {self._town.source}: {len(self._town.junctions):,} junctions>"

    def __getstate__(self) -> State:
        roads, town = self._town.roads, self._town
        network = fields_of(roads.network)
        return versioned(source=town.source, network=network, node_ids=roads.node_ids, usable=town.usable)

    def __setstate__(self, state: State) -> None:
        require_known_version(state)
        roads = Roads(restored_network(state["network"]), state["node_ids"])
        self._town = Town(state["source"], roads, state["usable"])


def read_streets(path: Any, mode: Literal["car"] = "car") -> StreetMap:
    """Read an OpenStreetMap extract, or take an OSMnx graph, to give to any problems as `streets=`."""
    if not isinstance(mode, str) or mode != "car":
        raise InputError(f"mode must be 'car', not {mode!r:.80}")
    return StreetMap(town_of(path))


def town_of(source: object) -> Town:
    if isinstance(source, StreetMap):
        return source._town  # noqa: SLF001
    began = time.perf_counter()
    roads, name = _read_roads(source)
    town = Town(name, roads, stopping_pieces(roads.network, name))
    debug(f"read the streets of {name}: {len(roads.network.ends):,} pieces of road", since=began)
    return town


def _read_roads(source: object) -> tuple[Roads, str]:
    if isinstance(source, str | os.PathLike):
        path = as_path(source)
        content, form = map_bytes(path)
        roads = (
            roads_of_graph(read_graphml(content, path))
            if form == "graphml"
            else roads_of_extract(Extract(path, content, form))
        )
        name = str(path)
    elif is_graph(source):
        roads, name = roads_of_graph(source), "the graph"
    else:
        raise InputError(
            "streets must be the path of an OSM extract, a StreetMap or an OSMnx graph, "
            f"not {type(source).__name__}"
        )
    return connected_roads(roads, name), name


def stopping_pieces(network: Network, source_name: str) -> NDArray[np.bool_]:
    reachable = Turns(network).pieces_on_round_trips()
    if not reachable.any():
        raise no_round_trip(source_name)
    usable = reachable & ~network.is_kind(Kind.NO_STOPPING)
    if not usable.any():
        raise InputError(f"{source_name} has only motorways and tunnels, where no car may stop")
    return usable
