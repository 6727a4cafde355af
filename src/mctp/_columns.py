"""From a constructor's arguments to the columns of `Places`."""

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mctp._places import Role
from mctp._support.arguments import finite_amount, number_array, row_numbers, whole_number
from mctp._support.errors import InputError, counted
from mctp._support.types import Floats, Id


def listed(values: Any, name: str) -> list[Any]:
    try:
        if not isinstance(values, str | bytes):
            return list(values)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{name} must be a list, not {values!r}")


def checked_ids(given: Iterable[Id] | None, count: int, extra_sites: int = 0) -> tuple[Id, ...]:
    ids: list[Any] = list(range(count)) if given is None else listed(given, "ids")
    if len(ids) not in (count, count + extra_sites):
        raise InputError(f"ids has {counted(len(ids), 'item')} for {counted(count, 'row')}")
    for row, place in enumerate(ids):
        if isinstance(place, bool) or not isinstance(place, str | numbers.Integral):
            raise InputError(f"ids[{row}] must be text or a whole number, not {place!r}")
    site_ids: list[Id] = list(range(len(ids), count + extra_sites))
    if not set(site_ids).isdisjoint(ids):
        site_ids = [f"site-{site}" for site in range(extra_sites)]
    return (*(str(place) if isinstance(place, str) else int(place) for place in ids), *site_ids)


def checked_roles(count: int, base: int, required: Iterable[int], watched: list[int]) -> NDArray[np.int8]:
    base = whole_number(base, "base", least=0, most=count - 1)
    required = row_numbers(required, "required", count)
    if both := sorted({base, *required} & set(watched)):
        raise InputError(f"row {both[0]} is both watched and {'the base' if both[0] == base else 'required'}")
    roles = np.full(count, Role.OPTIONAL, dtype=np.int8)
    roles[required], roles[watched], roles[base] = Role.REQUIRED, Role.WATCHED, Role.BASE
    return roles


def radius_fields(radius: ArrayLike | None, sites: list[int], count: int) -> dict[str, Any]:
    if radius is None:
        return {"radius": None, "radii": None}
    if np.isscalar(radius):
        return {"radius": finite_amount(radius, "radius"), "radii": None}
    given = number_array(radius, "radius")
    if given.ndim == 0:
        return radius_fields(float(given), sites, count)
    if given.shape != (len(sites),):
        raise InputError(
            f"radius must be one number or one per watched site ({len(sites)}), not {given.size}"
        )
    if len(set(sites)) < len(sites):
        raise InputError("watched repeats a row, so the radii cannot be matched to the sites")
    radii: Floats = np.full(count, np.nan)
    radii[sites] = given
    return {"radius": None, "radii": radii}
