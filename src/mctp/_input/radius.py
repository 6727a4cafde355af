"""Completing a draft with the caller's radius."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from mctp._model.problem.columns import length_array, radii_by_id
from mctp._model.problem.draft import Draft
from mctp._support.arguments import finite_amount
from mctp._support.errors import InputError, about
from mctp._support.messages import warn
from mctp._support.types import Floats
from mctp._support.units import LENGTH

CheckedRadius: TypeAlias = float | Floats | Mapping[Any, Any] | None


@about("radius")
def checked_radius(radius: object) -> CheckedRadius:
    if radius is None or isinstance(radius, Mapping):
        return radius
    if np.isscalar(radius):
        return LENGTH.of(radius, "radius")
    radii = length_array(radius, "radius")
    amounts = [finite_amount(value, "radius") for value in radii.ravel().tolist()]
    return radii if radii.ndim else amounts[0]


def apply_radius(draft: Draft, radius: CheckedRadius, source: object) -> None:
    """Give `radius`, one number or one per watched site, to the sites that have none of their own.

    A mapping by id gives the sites that it names a radius of their own.
    """
    places, sites = draft.places, np.flatnonzero(draft.is_watched)
    if isinstance(radius, Mapping):
        places["radii"] = radii_by_id(radius, places["ids"], places["roles"], places.get("radii"))
        radius = None
    radii = np.full(len(places["ids"]), np.nan) if places.get("radii") is None else places["radii"]
    by_radius = ~np.isin(sites, list(places.get("covered_by", ())))
    lacking = by_radius & np.isnan(radii[sites])
    if isinstance(radius, np.ndarray) and radius.shape != sites.shape:
        raise InputError(
            f"radius must be one number or one per watched site ({len(sites)}), not {radius.size}",
            rule="radius",
        )
    _require_measurable(draft, sites[by_radius].tolist())
    if radius is None:
        if lacking.any() and places.get("radius") is None:
            raise InputError(
                f"the watched site {places['ids'][sites[lacking][0]]!r} needs a radius; give one for all "
                "sites (--radius, or radius= in Python), or one for each in the file",
                places=[places["ids"][row] for row in sites[lacking]],
                rule="radius",
            )
    elif not lacking.any():
        if not len(sites) or not (by_radius & (radii[sites] == radius)).all():
            cause = "every site has its own radius or covered_by" if len(sites) else "no place is watched"
            warn(f"{source}: the radius given has no effect, since {cause}")
    elif isinstance(radius, np.ndarray):
        radii[sites[lacking]] = radius[lacking]
        places["radii"] = radii
    else:
        places["radius"] = radius
    _cover_by_matrix(draft, radii)


def _require_measurable(draft: Draft, sites: list[int]) -> None:
    if draft.places.get("coordinates") is None:
        for site in sites:
            if site not in draft.distances_to_sites:
                raise InputError(
                    f"the watched site {draft.places['ids'][site]!r} needs coordinates, or a column in the "
                    "matrix beside a table, or covered_by in a problem JSON",
                    rule="watched",
                    places=[draft.places["ids"][row] for row in sites if row not in draft.distances_to_sites],
                )


def _cover_by_matrix(draft: Draft, radii: Floats) -> None:
    """Without coordinates, a stop covers the sites that the matrix puts within their radius of it."""
    visitable, covered_by = np.flatnonzero(~draft.is_watched), draft.places.setdefault("covered_by", {})
    for site, distances in draft.distances_to_sites.items():
        if site not in covered_by:
            radius = draft.places["radius"] if np.isnan(radii[site]) else radii[site]
            covered_by[site] = tuple(visitable[distances <= radius].tolist())
