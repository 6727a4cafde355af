"""From a constructor's arguments to the columns of `Places`."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.keywords import Radius
from mctp._model.fields.kinds import checked_id
from mctp._model.problem.places import Places
from mctp._support.arguments import number_array, row_numbers, whole_number
from mctp._support.errors import InputError, about, counted
from mctp._support.messages import shown
from mctp._support.types import Floats, Id
from mctp._support.units import LENGTH


def listed(values: Any, name: str) -> list[Any]:
    try:
        if not isinstance(values, str | bytes):
            return list(values)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{name} must be a list, not {values!r}", rule=name)


def checked_ids(given: Iterable[Id] | None, count: int, extra_sites: int = 0) -> tuple[Id, ...]:
    ids: list[Any] = list(range(count)) if given is None else listed(given, "ids")
    if len(ids) not in (count, count + extra_sites):
        raise InputError(f"ids has {counted(len(ids), 'item')} for {counted(count, 'row')}", rule="id")
    for row, place in enumerate(ids):
        if isinstance(place, bool) or not isinstance(place, str | numbers.Integral):
            raise InputError(f"ids[{row}] must be text or a whole number, not {place!r}", rule="id")
    site_ids: list[Id] = list(range(len(ids), count + extra_sites))
    if not set(site_ids).isdisjoint(ids):
        site_ids = [f"site-{site}" for site in range(extra_sites)]
    return (*(str(place) if isinstance(place, str) else int(place) for place in ids), *site_ids)


def base_rows(base: object, count: int) -> list[int]:
    """From one row number or several."""
    if not is_list(base):
        return [whole_number(base, "base", least=0, most=count - 1)]
    rows = row_numbers(base, "base", count)
    if not rows or len(set(rows)) < len(rows):
        raise InputError(f"base must list one row or more, each once; not {rows}", rule="base")
    return rows


def is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def given_ids(given: Any, name: str) -> list[Id]:
    """From a list of them, a single one, or None."""
    items = listed(given, name) if is_list(given) else [] if given is None else [given]
    return [checked_id(item, f"each of {name}") for item in items]


def checked_roles(
    count: int, bases: list[int], required: Iterable[Any], watched: list[int], ids: Sequence[Id] = ()
) -> NDArray[np.int8]:
    required = row_numbers(required, "required", count)
    if both := sorted({*bases, *required} & set(watched)):
        raise InputError(
            f"row {both[0]} is both watched and {'the base' if both[0] in bases else 'required'}",
            rule="role",
            places=[ids[row] for row in both] if ids else (),
        )
    roles = np.full(count, Role.OPTIONAL, dtype=np.int8)
    roles[required], roles[watched], roles[bases] = Role.REQUIRED, Role.WATCHED, Role.BASE
    return roles


def role_fields(places: Places, bases: list[int], required: Iterable[Any]) -> dict[str, Any]:
    """New roles. A new base loses its window, and the old bases' own numbers of vehicles go with them."""
    roles = checked_roles(len(places.ids), bases, required, places.rows(Role.WATCHED).tolist(), places.ids)
    fields: dict[str, Any] = {"roles": roles}
    if set(bases) != set(places.bases):
        fields["quotas"] = None
        for name, times in (("opens", places.opens), ("closes", places.closes)):
            fields[name] = None if times is None else np.where(roles == Role.BASE, np.nan, times)
        if places.hours is not None:
            fields["hours"] = np.where(roles == Role.BASE, 0, places.hours)
    if places.visits is not None:
        fields["visits"] = np.where(np.isin(roles, (Role.REQUIRED, Role.WATCHED)), places.visits, np.nan)
    return fields


def by_row(given: Mapping[Any, Any], row_of: Mapping[Id, int], name: str) -> dict[int, tuple[Any, str]]:
    """From a mapping by id: each value, with the name by which a message knows it."""
    for place in given:
        if isinstance(place, bool) or place not in row_of:
            has_other_type = any(str(place) == str(other) for other in row_of)
            hint = "; an id is text or a whole number, and 7 is not '7'" * has_other_type
            raise InputError(
                f"{name} has the key {shown(place)}, which is not the id of any place{hint}",
                rule=name,
                places=[key for key in given if isinstance(key, str | int) and key not in row_of],
            )
    return {row_of[place]: (value, f"{name}[{place!r}]") for place, value in given.items()}


def radii_by_id(given: Mapping[Any, Any], ids: Sequence[Id], roles: Any, radii: Floats | None) -> Floats:
    """The radii per row, with those of the named sites changed."""
    radii = np.full(len(roles), np.nan) if radii is None else radii.copy()
    for row, (radius, name) in by_row(given, {place: row for row, place in enumerate(ids)}, "radius").items():
        with about("radius", places=[ids[row]]):
            if roles[row] != Role.WATCHED:
                raise InputError(f"{name} is for a place that is not watched")
            radii[row] = np.nan if radius is None else LENGTH.of(radius, name)
    return radii


def length_array(values: Any, name: str) -> Floats:
    if isinstance(values, list | tuple):
        values = [LENGTH.of(value, name) if isinstance(value, str) else value for value in values]
    return number_array(values, name)


@about("radius")
def radius_fields(
    radius: Radius, sites: list[int], ids: Sequence[Id], roles: Any, radii: Floats | None = None
) -> dict[str, Any]:
    """A mapping changes some of `radii`, and anything else replaces them."""
    if isinstance(radius, Mapping):
        return {"radii": radii_by_id(radius, ids, roles, radii)}
    if radius is None:
        return {"radius": None, "radii": None}
    if np.isscalar(radius):
        return {"radius": LENGTH.of(radius, "radius"), "radii": None}
    given = length_array(radius, "radius")
    if given.ndim == 0:
        return radius_fields(float(given), sites, ids, roles)
    if given.shape != (len(sites),):
        raise InputError(
            f"radius must be one number or one per watched site ({len(sites)}), not {given.size}",
            rule="radius",
        )
    if len(set(sites)) < len(sites):
        raise InputError("watched repeats a row, so the radii cannot be matched to the sites", rule="radius")
    radii = np.full(len(ids), np.nan)
    radii[sites] = given
    return {"radius": None, "radii": radii}
