"""Putting a problem on the streets."""

import dataclasses
import os
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model import Model
from mctp._places import Places, Role
from mctp._problem import Problem, model_of
from mctp._streets.extract import Extract
from mctp._streets.from_graph import is_graph, roads_of_graph
from mctp._streets.from_osm import roads_of_extract
from mctp._streets.network import Roads, connected_roads
from mctp._streets.snapping import snap
from mctp._streets.travel import Streets
from mctp._support.errors import InputError, MctpWarning, counted
from mctp._support.types import Floats

FAR_FROM_ROAD_M = 100.0
ANOTHER_TOWN_M = 5000.0
_MOST_NAMED_OPTIONAL = 20


def on_streets(problem: Problem, source: object) -> Problem:
    """The problem with travel by road. `source` is the path of an extract, or an OSMnx graph."""
    table, rules = model_of(problem).places, model_of(problem).rules
    if table.coordinates is None or not table.geographic:
        has = "no coordinates" if table.coordinates is None else "x and y"
        raise InputError(f"streets need places with lat and lon, but these have {has}")
    if problem.durations is not None:
        raise InputError("give durations or streets, not both")
    roads, source_name = _read_roads(source)
    network, nodes, gaps = snap(roads, table.coordinates[table.visitable])
    _refuse_another_town(table, gaps, roads, source_name)

    places = table
    if not problem.optional:
        junctions = _free_junctions(roads, table)
        places = dataclasses.replace(table, **_with_junctions(table, roads, junctions))
        nodes = np.concatenate([nodes, junctions.astype(np.int32)])
    nothing = np.zeros(len(nodes), dtype=bool)
    streets = Streets(
        places=places, network=network, nodes=nodes, tabulated=nothing, distances=np.empty((0, 0))
    )
    model = Model(streets.serving(places, rules), rules)
    _warn_of_far_places(table, gaps, source_name)
    return Problem(model, problem.name, problem.skipped)


def _read_roads(source: object) -> tuple[Roads, str]:
    if isinstance(source, str | os.PathLike):
        extract = Extract(source)
        roads, name = roads_of_extract(extract), str(extract.path)
    elif is_graph(source):
        roads, name = roads_of_graph(source), "the graph"
    else:
        raise InputError(
            f"streets must be the path of an OSM extract or an OSMnx graph, not {type(source).__name__}"
        )
    return connected_roads(roads, name), name


def _free_junctions(roads: Roads, table: Places) -> NDArray[np.intp]:
    """The nodes where three or more roads meet, but for those that the table has under the same id."""
    junctions = np.flatnonzero(roads.network.degrees() >= 3)
    return junctions[[f"j{node}" not in table.row_of for node in roads.node_ids[junctions]]]


def _with_junctions(table: Places, roads: Roads, junctions: NDArray[np.intp]) -> dict[str, Any]:
    """The columns of the table, with an optional row for each junction at the end."""
    assert table.coordinates is not None
    count = len(junctions)
    empty = {
        name: np.append(column, np.full(count, np.nan if column.dtype.kind == "f" else 0, dtype=column.dtype))
        for name, column in table.columns().items()
    }
    return empty | {
        "ids": (*table.ids, *(f"j{node}" for node in roads.node_ids[junctions])),
        "roles": np.append(table.roles, np.full(count, Role.OPTIONAL, dtype=np.int8)),
        "names": (*(table.names or [None] * len(table.ids)), *_junction_names(roads, junctions)),
        "coordinates": np.vstack([table.coordinates, roads.network.points[junctions]]),
    }


def _junction_names(roads: Roads, junctions: NDArray[np.intp]) -> list[str | None]:
    """The streets that meet there, which is how a driver finds it."""
    streets = defaultdict(set)
    pieces, sides = np.nonzero(np.isin(roads.network.ends, junctions))
    for node, name in zip(roads.network.ends[pieces, sides].tolist(), roads.names[pieces], strict=True):
        if name:
            streets[node].add(name)
    return [" / ".join(sorted(streets[node])) or None for node in junctions.tolist()]


def _refuse_another_town(table: Places, gaps: Floats, roads: Roads, source_name: str) -> None:
    if gaps.min() > ANOTHER_TOWN_M:
        assert table.coordinates is not None
        (lat, lon), base = np.median(roads.network.points, axis=0), table.coordinates[table.base]
        raise InputError(
            f"no place is within {ANOTHER_TOWN_M / 1000:g} km of the roads of {source_name}, which lie "
            f"around {lat:.3f}, {lon:.3f}; the base is at {base[0]:.3f}, {base[1]:.3f}. "
            "Is it another town, or are lat and lon swapped?"
        )


def _warn_of_far_places(table: Places, gaps: Floats, source_name: str) -> None:
    far = np.flatnonzero(gaps > FAR_FROM_ROAD_M)
    if not len(far):
        return
    is_optional = table.roles[table.visitable[far]] == Role.OPTIONAL
    named = far[np.lexsort((-gaps[far], is_optional))][: (~is_optional).sum() + _MOST_NAMED_OPTIONAL]
    lines = [f"{table.label(table.visitable[place])}: {gaps[place]:,.0f} m" for place in named]
    if len(named) < len(far):
        lines.append(f"and {counted(len(far) - len(named), 'more optional place')}")
    warnings.warn(
        f"the connected roads of {source_name} are more than {FAR_FROM_ROAD_M:g} m from "
        f"{counted(len(far), 'place')}; routes go to the nearest point on them. " + "; ".join(lines),
        MctpWarning,
        stacklevel=4,
    )
