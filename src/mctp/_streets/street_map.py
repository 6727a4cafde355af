"""A town's roads, read once."""

import dataclasses
import os
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.keywords import Mode
from mctp._streets.files.extract import Extract
from mctp._streets.files.extract_file import map_bytes
from mctp._streets.files.graphml import read_graphml
from mctp._streets.graph.closures import with_closed
from mctp._streets.graph.estates import Byways
from mctp._streets.graph.network import Network, Roads, connected_roads, no_round_trip
from mctp._streets.graph.turns import Turns
from mctp._streets.reading.from_graph import is_graph, roads_of_graph
from mctp._streets.reading.from_osm import roads_of_extract
from mctp._streets.tags.modes import PROFILES
from mctp._streets.tags.tags import Kind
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
    byways: Byways

    def __post_init__(self) -> None:
        roads = self.roads
        for array in (self.usable, *self.byways, *vars(roads).values(), *vars(roads.network).values()):
            if isinstance(array, np.ndarray):
                frozen(array)

    @cached_property
    def junctions(self) -> NDArray[np.intp]:
        """The nodes where three or more roads meet."""
        return frozen(np.flatnonzero(self.roads.network.degrees() >= 3))

    @cached_property
    def junction_ids(self) -> list[str]:
        return [f"j{node}" for node in self.roads.node_ids[self.junctions].tolist()]

    def closing(self, is_closed: NDArray[np.bool_]) -> "Town":
        """Per piece and side. A closed road stays on the map, so its junctions keep their ids."""
        network = with_closed(self.roads.network, is_closed)
        source = f"{self.source} without the closed roads"
        if np.isinf(network.lengths).all():
            raise no_round_trip(source)
        roads = dataclasses.replace(self.roads, network=network)
        return dataclasses.replace(self, roads=roads, usable=stopping_pieces(network, source))


class StreetMap:
    """The roads that `read_streets` has read. Any number of problems and threads may share it."""

    __module__ = "mctp"  # so that pickles name it where it will stay

    def __init__(self, town: Town) -> None:
        self._town = town

    def __repr__(self) -> str:
        return f"<StreetMap of {self._town.source}: {len(self._town.junctions):,} junctions>"

    def __getstate__(self) -> dict[str, Any]:
        from mctp._formats.street_pickles import town_state

        return town_state(self._town)

    def __setstate__(self, state: dict[str, Any]) -> None:
        from mctp._formats.street_pickles import town_from

        self._town = town_from(state)


def read_streets(path: Any, mode: Mode = "car") -> StreetMap:
    """Read an OpenStreetMap extract, or take an OSMnx graph, to give to any problems as `streets=`."""
    return StreetMap(town_of(path, mode))


def mode_of(source: object, mode: Mode | None) -> Mode:
    """Without a `mode`, that of a `StreetMap`, or else by car."""
    if mode is not None and (not isinstance(mode, str) or mode not in PROFILES):
        raise InputError(f"mode must be 'car', 'bicycle' or 'foot', not {mode!r:.80}")
    if isinstance(source, StreetMap):
        if mode not in (None, own := source._town.roads.network.mode):  # noqa: SLF001
            raise InputError(
                f"mode is {mode!r}, but the streets were read for {own!r}; give it to read_streets"
            )
        return own
    return mode or "car"


def town_of(source: object, mode: Mode | None = None) -> Town:
    mode = mode_of(source, mode)
    if isinstance(source, StreetMap):
        return source._town  # noqa: SLF001
    began = time.perf_counter()
    roads, byways, name = _read_roads(source, mode)
    connected = connected_roads(roads, name)
    usable = stopping_pieces(connected.network, name)
    town = Town(name, connected, usable, byways.with_cut_off(roads, connected))
    debug(f"read the streets of {name}: {len(connected.network.ends):,} pieces of road", since=began)
    return town


def _read_roads(source: object, mode: Mode) -> tuple[Roads, Byways, str]:
    if isinstance(source, str | os.PathLike):
        path = as_path(source)
        content, form = map_bytes(path)
        if form == "graphml":
            return roads_of_graph(read_graphml(content, path), mode), Byways(), str(path)
        return *roads_of_extract(Extract(path, content, form), mode), str(path)
    if is_graph(source):
        return roads_of_graph(source, mode), Byways(), "the graph"
    raise InputError(
        "streets must be the path of an OSM extract, a StreetMap or an OSMnx graph, "
        f"not {type(source).__name__}"
    )


def stopping_pieces(network: Network, source_name: str) -> NDArray[np.bool_]:
    reachable = Turns(network).ways_on_round_trips().any(axis=1)
    if not reachable.any():
        raise no_round_trip(source_name)
    usable: NDArray[np.bool_] = reachable & ~network.is_kind(Kind.NO_STOPPING)
    if not usable.any():
        raise InputError(f"{source_name} has only motorways and tunnels, where no car may stop")
    return usable
