"""Putting a problem on the streets."""

import dataclasses
import time
from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.keywords import Mode
from mctp._model.fields.rules import Rules
from mctp._model.problem.places import Places
from mctp._streets.driving.routing import RoadMap
from mctp._streets.graph.closures import Closure, closed_sides
from mctp._streets.graph.estates import fenced_off
from mctp._streets.graph.naming import names_of_nodes
from mctp._streets.graph.network import Network, Roads
from mctp._streets.graph.snapping import ANOTHER_TOWN_M, FAR_FROM_ROAD_M, snap, stopping_nodes
from mctp._streets.graph.works import Hours
from mctp._streets.street_map import Town, town_of
from mctp._streets.travel import Streets
from mctp._support.errors import InputError, counted
from mctp._support.geometry import on_sphere, straight_distance
from mctp._support.log import debug
from mctp._support.messages import warn
from mctp._support.types import Floats, Ints

_MOST_NAMED = 20


def streets_for(
    table: Places,
    source: object,
    mode: Mode | None = None,
    closures: Sequence[Closure] = (),
    rules: Rules | None = None,
) -> Streets:
    """Travel by road, with no drive worked out yet. `source` is a `StreetMap`, or what one is read from."""
    if table.coordinates is None or not table.geographic:
        has = "no coordinates" if table.coordinates is None else "x and y"
        raise InputError(f"streets need places with lat and lon, but these have {has}", rule="streets")
    town = town_of(source, mode)
    hours = Hours.of(rules or Rules())
    is_closed, works = closed_sides(town.roads, closures, hours, town.source)
    town = town.closing(is_closed) if is_closed.any() else town
    began = time.perf_counter()
    roads, source_name, usable = town.roads, town.source, town.usable
    network, nodes, gaps, on_barred_road = snap(roads.network, usable, table.coordinates[table.visitable])
    _refuse_another_town(table, gaps, roads, source_name)

    places, is_barred = table, np.zeros(len(table.ids), dtype=bool)
    is_barred[table.visitable] = on_barred_road
    if Role.OPTIONAL not in table.roles:
        is_free = [junction not in table.row_of for junction in town.junction_ids]
        junctions = town.junctions[is_free]
        places = table.extended(list(compress(town.junction_ids, is_free)), roads.network.points[junctions])
        can_stop = stopping_nodes(roads.network, usable)
        is_barred = np.append(is_barred, ~can_stop[junctions])
        nodes = np.concatenate([nodes, _nearest_among(network, junctions, can_stop)])
    names = _names(places, network, nodes)
    places = dataclasses.replace(places, names=names, is_barred=is_barred if is_barred.any() else None)
    is_no_stop = on_barred_road & (table.roles[table.visitable] == Role.OPTIONAL)
    _warn_of_far_places(table, town, network.points[nodes[: len(gaps)]], np.where(is_no_stop, 0, gaps))
    debug(f"put {len(table.visitable):,} places on the streets", since=began)
    return Streets(places=places, roads=RoadMap(network, nodes), works=works, works_hours=tuple(hours))


def _nearest_among(network: Network, nodes: NDArray[np.intp], allowed: NDArray[np.bool_]) -> Ints:
    """Each node or, if it is not allowed, the nearest that is."""
    from scipy.spatial import KDTree

    found, others = nodes.astype(np.int32), np.flatnonzero(allowed)
    if len(moved := np.flatnonzero(~allowed[nodes])):
        tree = KDTree(on_sphere(network.points[others]), balanced_tree=False)
        found[moved] = others[tree.query(on_sphere(network.points[nodes[moved]]))[1]]
    return found


def _names(places: Places, network: Network, nodes: Ints) -> tuple[str | None, ...]:
    """A stop without a name is named after its streets."""
    names = list(places.names or [None] * len(places.ids))
    nameless = [index for index, row in enumerate(places.visitable.tolist()) if not names[row]]
    for index, name in zip(nameless, names_of_nodes(network, nodes[nameless]), strict=True):
        names[places.visitable[index]] = name
    return tuple(names)


def _refuse_another_town(table: Places, gaps: Floats, roads: Roads, source_name: str) -> None:
    if gaps.min() > ANOTHER_TOWN_M:
        assert table.coordinates is not None
        (lat, lon), base = np.median(roads.network.points, axis=0), table.coordinates[table.base]
        raise InputError(
            f"no place is within {ANOTHER_TOWN_M / 1000:g} km of the roads of {source_name}, which lie "
            f"around {lat:.3f}, {lon:.3f}; the base is at {base[0]:.3f}, {base[1]:.3f}. "
            "Is it another town, or are lat and lon swapped?",
            rule="streets",
        )


def _warn_of_far_places(table: Places, town: Town, kerbs: Floats, gaps: Floats) -> None:
    """`kerbs` and `gaps` are per place that can be visited."""
    assert table.coordinates is not None
    is_fenced = fenced_off(town.byways, town.roads, town.usable, table.coordinates[table.visitable], gaps)
    is_far, sentences = gaps > FAR_FROM_ROAD_M, []
    if is_far.any():
        sentences.append(
            f"the connected roads of {town.source} are more than {FAR_FROM_ROAD_M:g} m from "
            f"{counted(int(is_far.sum()), 'place')}; routes go to the nearest point on them. "
            + _listed(table, is_far, gaps, is_known=np.zeros_like(is_far))
        )
    if is_fenced.any():
        sentences.append(
            f"{counted(int(is_fenced.sum()), 'place')} may be inside a private estate: the street where "
            "routes stop is not connected to it, so move each to its gate. "
            + _listed(table, is_fenced, gaps, is_known=is_far)
        )
    if sentences:
        warn(". ".join(sentences))
    # By itself, since it changes with the radius and the above does not.
    if is_far.any() and (unseen := _seen_from_afar(table, kerbs, is_far)):
        warn(
            f"from places far off the road, {counted(len(unseen), 'site')} beyond the radius of the stop "
            f"still count{'s' * (len(unseen) == 1)} as watched: {'; '.join(unseen[:_MOST_NAMED])}"
            + f"; and {len(unseen) - _MOST_NAMED:,} more"
            * (len(unseen) > _MOST_NAMED)
        )


def _listed(table: Places, is_meant: NDArray[np.bool_], gaps: Floats, is_known: NDArray[np.bool_]) -> str:
    """A place that the message has described already goes by its id."""
    meant = np.flatnonzero(is_meant)
    is_optional = table.roles[table.visitable[meant]] == Role.OPTIONAL
    named = meant[np.lexsort((-gaps[meant], is_optional))][: (~is_optional).sum() + _MOST_NAMED]
    lines = [
        repr(table.ids[row]) if is_known[place] else f"{table.label(row)}: {gaps[place]:,.0f} m"
        for place, row in zip(named, table.visitable[named], strict=True)
    ]
    if len(named) < len(meant):
        lines.append(f"and {counted(len(meant) - len(named), 'more optional place')}")
    return "; ".join(lines)


def _seen_from_afar(table: Places, kerbs: Floats, is_far: NDArray[np.bool_]) -> list[str]:
    """The sites that a far base or required place covers, and that no such place's kerb would."""
    assert table.coordinates is not None
    coverage = table.coverage_from(table.roles <= Role.REQUIRED)
    sites, stops = coverage.pair_site, table.visitable_index[coverage.pair_place]
    metres = straight_distance("haversine", table.coordinates[coverage.sites[sites]], kerbs[stops])
    least = np.full(len(coverage.sites), np.inf)
    np.minimum.at(least, sites, metres)
    unseen = np.unique(sites[is_far[stops] & (least > table.site_radii)[sites]])
    return [
        f"{table.label(coverage.sites[site])}: {least[site]:,.0f} m"
        for site in unseen[np.argsort(-least[unseen])]
    ]
