"""Adding places to a problem, and dropping some."""

import dataclasses
from collections.abc import Collection
from typing import Any

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.fields.objects import Place
from mctp._model.problem.columns import given_ids
from mctp._model.problem.place_objects import PlaceList, as_places
from mctp._model.problem.places import Places, blank_column
from mctp._model.problem.travel import Travel
from mctp._support.errors import InputError
from mctp._support.messages import shown
from mctp._support.types import Id


def rearranged(travel: Travel, add: Any, drop: Any, radius: float | None, skipped: Collection[Id]) -> Travel:
    """A place with a known id takes its row, and the others come last. `serving` must follow.

    `radius` is for the sites without one. The `skipped` may be dropped though they have no row.
    """
    old = travel.places
    new = PlaceList([add] if isinstance(add, Place) else as_places([] if add is None else add, "add"))
    dropped = set(given_ids(drop, "drop"))
    for place in (place for place in dropped if place not in old.row_of and place not in skipped):
        raise InputError(f"drop has {shown(place)}, which is not the id of any place", places=[place])
    for place in (place for place in new.ids if place in dropped):
        raise InputError(f"{shown(place)} is both in add and in drop; add alone replaces it", places=[place])
    # Per row: where it comes from, among the old rows and then the new ones.
    source_of = {place: row for row, place in enumerate((*old.ids, *new.ids)) if place not in dropped}
    for row in (row for row, place in enumerate(new.ids) if source_of[place] != len(old.ids) + row):
        raise InputError(f"add has the id {shown(new.ids[row])} twice", rule="id", places=[new.ids[row]])
    places = _joined(old, new, source_of, radius)
    earlier = np.array(
        [_same_stop(old, places, row, travel) for row in places.visitable.tolist()], dtype=np.intp
    )
    return travel.among(places, earlier)


def _joined(old: Places, new: PlaceList, source_of: dict[Id, int], radius: float | None) -> Places:
    sources, row_of = list(source_of.values()), {place: row for row, place in enumerate(source_of)}
    before, after = old.columns(), {name: own for name, own in new.columns().items() if own is not None}
    if old.coordinates is not None:
        after["coordinates"] = new.coordinates(old.geographic)[0]
    columns: dict[str, Any] = {}
    for name, example in (before | after).items():
        parts = ((before, len(old.ids)), (after, len(new.ids)))
        whole = [own[name] if name in own else blank_column(example, count) for own, count in parts]
        columns[name] = np.concatenate(whole)[sources]
    if "quotas" in columns and np.count_nonzero(columns["roles"] == Role.BASE) == 1:
        columns["quotas"] = None
    covered_by = {
        old.ids[site]: tuple(row_of[old.ids[row]] for row in rows if old.ids[row] in row_of)
        for site, rows in old.covered_by.items()
        if source_of.get(old.ids[site]) == site
    } | new.covered_by(lambda: row_of)
    names = [*(old.names or [None] * len(old.ids)), *(new.names or [None] * len(new.ids))]
    return dataclasses.replace(
        old,
        ids=tuple(source_of),
        names=tuple(names[source] for source in sources) if any(names) else None,
        radius=radius,
        covered_by={row_of[site]: rows for site, rows in covered_by.items()},
        **columns,
    )


def _same_stop(old: Places, places: Places, row: int, travel: Travel) -> int:
    """Its index among the old places that can be visited, or -1. In a matrix it keeps that if it moves."""
    if (was := old.stopping_row(places.ids[row])) is None:
        return -1
    if not travel.takes_points or old.coordinates is None or places.coordinates is None:
        return int(old.visitable_index[was])
    has_moved = old.coordinates[was].tolist() != places.coordinates[row].tolist()
    return -1 if has_moved else int(old.visitable_index[was])
