"""Which places cover which watched sites."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._support.errors import InputError
from mctp._support.geometry import on_sphere, straight_distance
from mctp._support.types import Floats, Ints

MOST_COVERING_PAIRS = 50_000_000
# Up to this many pairs, trying them all is quicker than importing SciPy.
_PAIRS_WITHOUT_TREE = 500_000

_Pairs = tuple[NDArray[np.intp], NDArray[np.intp]]


@dataclass(frozen=True)
class Coverage:
    """Every pair of a site and a place that covers it, sorted by site and then by place."""

    sites: Ints  # the row of each watched site
    pair_site: Ints  # an index into `sites`
    pair_place: Ints  # a row

    def coverer_counts(self) -> NDArray[np.intp]:
        return np.bincount(self.pair_site, minlength=len(self.sites))

    def coverers(self, site_index: int) -> Ints:
        first, last = np.searchsorted(self.pair_site, np.array([site_index, site_index + 1], dtype=np.int32))
        return self.pair_place[first:last]


@dataclass(frozen=True)
class Discs:
    """What each site is seen from, unless it lists its coverers."""

    metric: str
    coordinates: Floats  # per row
    radii: Floats  # per site


def find_coverage(
    sites: Ints, visitable: Ints, covered_by: Mapping[int, tuple[int, ...]], discs: Discs | None
) -> Coverage:
    row_count = len(sites) + len(visitable)
    listed = [covered_by.get(row) for row in sites.tolist()]
    by_radius = np.flatnonzero([rows is None for rows in listed])
    pair_site = np.repeat(np.arange(len(sites)), [len(rows or ()) for rows in listed])
    pair_place = np.fromiter(chain.from_iterable(rows or () for rows in listed), dtype=np.intp)
    if len(by_radius):
        assert discs is not None
        site, place = _pairs_within_radius(discs, sites, visitable, by_radius)
        pair_site, pair_place = np.concatenate([pair_site, site]), np.concatenate([pair_place, place])
    keys = np.sort(pair_site.astype(np.int64) * row_count + pair_place)
    pair_site, pair_place = np.divmod(keys[np.diff(keys, prepend=-1) > 0], row_count)
    return Coverage(sites, pair_site.astype(np.int32), pair_place.astype(np.int32))


def _pairs_within_radius(discs: Discs, sites: Ints, visitable: Ints, chosen: NDArray[np.intp]) -> _Pairs:
    def sight(places: NDArray[Any], watched: Ints) -> Floats:
        return straight_distance(discs.metric, discs.coordinates[places], discs.coordinates[watched])

    rows, radii = sites[chosen], discs.radii[chosen]
    if len(rows) * len(visitable) <= _PAIRS_WITHOUT_TREE:
        site, place = np.nonzero(sight(visitable[None, :], rows[:, None]) <= radii[:, None])
        return chosen[site], visitable[place].astype(np.intp)

    from scipy.spatial import KDTree

    points = on_sphere(discs.coordinates) if discs.metric == "haversine" else discs.coordinates
    # The tree only proposes; the metric's own formula decides at the bound.
    reach = radii * (1 + 1e-9) + {"rounded": 0.5, "haversine": 1e-6}.get(discs.metric, 0.0)
    tree = KDTree(points[visitable], balanced_tree=False)
    counts = np.asarray(tree.query_ball_point(points[rows], reach, return_length=True))
    if counts.sum() > MOST_COVERING_PAIRS:
        raise InputError(
            f"the radius gives {counts.sum():,} pairs of a site and a place that covers it, and the limit is "
            f"{MOST_COVERING_PAIRS:,}; is it in the unit of the distances?"
        )
    found_sites, found_places = [], []
    for batch in np.array_split(np.arange(len(rows)), 1 + int(counts.sum()) // 200_000):
        site = np.repeat(batch, counts[batch])
        nearby = tree.query_ball_point(points[rows[batch]], reach[batch])
        place = visitable[np.fromiter(chain.from_iterable(nearby), dtype=np.intp)].astype(np.intp)
        within = sight(place, rows[site]) <= radii[site]
        found_sites.append(chosen[site[within]])
        found_places.append(place[within])
    return np.concatenate(found_sites), np.concatenate(found_places)
