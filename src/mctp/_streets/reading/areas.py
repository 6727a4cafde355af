"""Squares, platforms and the like, which are walked along their edges."""

import numpy as np
from numpy.typing import NDArray

from mctp._streets.files.extract import Extract
from mctp._streets.graph.network import strong_parts
from mctp._streets.reading.way_list import WayList, listed
from mctp._streets.tags.modes import Profile


def with_outlines(ways: WayList, extract: Extract, profile: Profile) -> WayList:
    """And the members of each open multipolygon, with its tags. A member that is a road keeps its own."""
    tags_of_member: dict[int, dict[str, str]] = {}
    for relation in extract.relations(*profile.way_keys):
        tags = extract.tags(relation)
        if tags.get("type") == "multipolygon" and any(profile.way(tags, False).directions):
            tags_of_member |= {member: tags for kind, member, _ in extract.members(relation) if kind == "w"}
    if not tags_of_member:
        return ways
    members = (way for way in extract.ways() if way.id in tags_of_member and "highway" not in way.tags)
    more = listed(extract, ((way, tags_of_member[way.id]) for way in members))
    return WayList(
        np.append(ways.ids, more.ids),
        ways.tags + more.tags,
        np.append(ways.tags_of, more.tags_of + len(ways.tags)),
        np.append(ways.sizes, more.sizes),
        np.append(ways.nodes, more.nodes),
        np.vstack([ways.points, more.points]),
    )


def joined(ways: WayList, is_open: NDArray[np.bool_], is_road: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The open ways, but for other things than roads that no road leads to.

    Most car parks are drawn by themselves. They would pass for the cut-off streets of an estate.
    """
    others = np.flatnonzero(is_open & ~is_road)
    if not len(others):
        return is_open
    node_ids, nodes = np.unique(ways.nodes[np.repeat(is_open & ~is_road, ways.sizes)], return_inverse=True)
    owners = len(node_ids) + np.repeat(np.arange(len(others)), ways.sizes[others])
    parts = strong_parts(np.append(nodes, owners), np.append(owners, nodes), len(node_ids) + len(others))
    is_on_a_road = np.isin(node_ids, ways.nodes[np.repeat(is_open & is_road, ways.sizes)])
    found = is_open.copy()
    found[others] = np.isin(parts[len(node_ids) :], parts[: len(node_ids)][is_on_a_road])
    return found
