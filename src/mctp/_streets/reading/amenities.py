"""A starting table of places, picked from an extract by their tags."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.problem.places import Places
from mctp._streets.files.dialects import CENTRE_KEY
from mctp._streets.files.extract import Extract
from mctp._streets.files.extract_file import map_bytes
from mctp._streets.graph.snapping import ANOTHER_TOWN_M
from mctp._support.arguments import number_array
from mctp._support.errors import InputError, counted, listing
from mctp._support.files import as_path
from mctp._support.geometry import middle_of, straight_distance
from mctp._support.messages import warn
from mctp._support.types import Floats, PathLike

_ANY = "*"
_CENTRE = re.compile(r"(-?\d+\.\d+),(-?\d+\.\d+)")
_Wanted = dict[tuple[str, str], Role]  # by key and value; the required ones come first


@dataclass
class _Found:
    id: str
    name: str
    role: Role
    matches: list[tuple[str, str]]
    nodes: list[int]
    centre: str | None  # as Overpass gave it


def extract_places(
    osm_path: PathLike, required: Iterable[str], watched: Iterable[str], base: tuple[float, float]
) -> Places:
    """The base, and the objects that selectors such as "amenity=school,hospital" or "shop" pick.

    What both lists pick is required. The radius is a placeholder: choosing one is the planner's next step.
    """
    wanted = dict.fromkeys(_tags(required, "required"), Role.REQUIRED)
    wanted |= {tag: Role.WATCHED for tag in _tags(watched, "watched") if tag not in wanted}
    if not wanted:
        raise InputError("give the tags of required or watched places, such as amenity=school,hospital")
    base_point = _base_point(base)
    path = as_path(osm_path)
    content, form = map_bytes(path)
    if form == "graphml":
        raise InputError(f"{path} is a graph of roads, and has no places; give an OpenStreetMap extract")
    extract = Extract(path, content, form)
    found, points = _located(extract, _find(extract, wanted))
    _report_unmatched(extract, wanted, found)
    if (gap := straight_distance("haversine", points, base_point).min()) > ANOTHER_TOWN_M:
        warn(
            f"the base is {gap / 1000:,.0f} km from the places in {extract.path}, which lie around "
            f"{points[0, 0]:.3f}, {points[0, 1]:.3f}; are its lat and lon swapped?"
        )
    return Places(
        ids=("base", *(place.id for place in found)),
        roles=np.array([Role.BASE, *(place.role for place in found)], dtype=np.int8),
        sight_metric="haversine",
        names=("Base", *(place.name for place in found)),
        coordinates=np.vstack([base_point, points]),
        radius=0.0,
    )


def _tags(selectors: Iterable[str], argument: str) -> Iterator[tuple[str, str]]:
    for selector in selectors:
        key, equals, listed = (part.strip() for part in selector.partition("="))
        values = [value.strip() for value in listed.split(",")] if equals else [_ANY]
        if not key or "," in key or "=" in listed or not all(values):
            raise InputError(
                f"{argument} takes one key and its values, such as amenity=school,hospital, "
                f"not {selector!r}; repeat it for another key"
            )
        yield from ((key, value) for value in values)


def _base_point(base: object) -> Floats:
    point = number_array(base, "base")
    if point.shape != (2,) or not (np.abs(point) <= (90, 180)).all():
        raise InputError(f"base must be a latitude (-90 to 90) and a longitude (-180 to 180), not {base!r}")
    return point


def _find(extract: Extract, wanted: _Wanted) -> list[_Found]:
    keys = {key for key, _ in wanted}
    found = []
    for node in extract.nodes(*keys):
        if place := _match(extract, node, wanted):
            place.nodes.append(node.id)
            found.append(place)
    areas_of_way: dict[int, list[_Found]] = {}
    for relation in extract.relations(*keys):
        if place := _match(extract, relation, wanted):
            found.append(place)
            for kind, member, role in extract.members(relation):
                if kind == "n":
                    place.nodes.append(member)
                elif kind == "w" and role != "inner":
                    areas_of_way.setdefault(member, []).append(place)
    # The outline of an area has no tags of its own.
    for way in extract.ways() if areas_of_way else extract.ways(*keys):
        owners = areas_of_way.get(way.id, [])
        if any(key in way.tags for key in keys) and (place := _match(extract, way, wanted)):
            owners = [*owners, place]
            found.append(place)
        for owner in owners:
            owner.nodes += [node.ref for node in way.nodes]
    return sorted({place.id: place for place in found}.values(), key=lambda place: place.role)


def _match(extract: Extract, item: Any, wanted: _Wanted) -> _Found | None:
    tags = extract.tags(item)
    matches = [(key, value) for key, value in wanted if key in tags and _has_value(tags[key], value)]
    if not matches:
        return None
    name = tags.get("name") or tags[matches[0][0]]
    return _Found(f"{item.type_str()}{item.id}", name, wanted[matches[0]], matches, [], tags.get(CENTRE_KEY))


def _has_value(tag: str, value: str) -> bool:
    return tag != "no" if value == _ANY else value in map(str.strip, tag.split(";"))


def _located(extract: Extract, found: list[_Found]) -> tuple[list[_Found], Floats]:
    """The places that have a node in the file, each at the middle of its nodes."""
    node_ids = sorted({node for place in found for node in place.nodes})
    node_points = extract.locate(node_ids)
    index = {node: row for row, node in enumerate(node_ids) if not np.isnan(node_points[row, 0])}
    located, points, lost = [], [], []
    for place in found:
        if rows := sorted({index[node] for node in place.nodes if node in index}):
            located.append(place)
            points.append(middle_of(node_points[rows]))
        elif centre := _CENTRE.fullmatch(place.centre or ""):
            located.append(place)
            points.append(np.array(centre.groups(), dtype=float))
        else:
            lost.append(f"{place.id} ({place.name})")
    if lost:
        warn(f"{extract.path} lacks the nodes of {counted(len(lost), 'place')}, left out: {listing(lost)}")
    return located, np.round(points, 7)


def _report_unmatched(extract: Extract, wanted: _Wanted, found: list[_Found]) -> None:
    matched = {tag for place in found for tag in place.matches}
    if unmatched := [f"{key}={value}" for key, value in wanted if (key, value) not in matched]:
        message = f"nothing in {extract.path} is tagged {listing(unmatched)}"
        if not found:
            raise InputError(message)
        warn(message)
