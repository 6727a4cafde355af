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


@dataclass(frozen=True)
class Coverage:
    """Every pair of a site and a place that covers it, sorted by site and then by place."""

    sites: Ints  # the row of each watched site
    pair_site: Ints  # an index into `sites`
    pair_place: Ints  # a row

    def coverer_counts(self) -> NDArray[np.intp]:
        return np.diff(np.searchsorted(self.pair_site, np.arange(len(self.sites) + 1, dtype=np.int32)))

    def pairs_at(self, is_chosen: NDArray[np.bool_]) -> tuple[Ints, Ints]:
        """The pairs of some places, which are given per row."""
        kept = is_chosen[self.pair_place]
        return (
            (self.pair_site, self.pair_place) if kept.all() else (self.pair_site[kept], self.pair_place[kept])
        )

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
    if not len(sites):
        return Coverage(sites, sites, sites)
    listed = [covered_by.get(row) for row in sites.tolist()] if covered_by else [None] * len(sites)
    by_radius = np.flatnonzero([rows is None for rows in listed]).astype(np.int32)
    unique = [sorted(set(rows)) if rows else () for rows in listed]
    pair_site = np.arange(len(sites), dtype=np.int32).repeat([len(rows) for rows in unique])
    pair_place = np.fromiter(chain.from_iterable(unique), dtype=np.int32)
    if not len(by_radius):
        return Coverage(sites, pair_site, pair_place)
    assert discs is not None
    site, place = _pairs_within_radius(discs, sites, visitable, by_radius)
    if len(pair_site):
        at = np.searchsorted(site, pair_site)
        site, place = np.insert(site, at, pair_site), np.insert(place, at, pair_place)
    return Coverage(sites, site, place)


def _pairs_within_radius(discs: Discs, sites: Ints, visitable: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    def sight(places: NDArray[Any], watched: Ints) -> Floats:
        here, there = (discs.coordinates.take(rows, axis=0) for rows in (places, watched))
        return straight_distance(discs.metric, here, there)

    rows, radii = sites[chosen], discs.radii[chosen]
    if len(rows) * len(visitable) <= _PAIRS_WITHOUT_TREE:
        site, place = np.nonzero(sight(visitable[None, :], rows[:, None]) <= radii[:, None])
        return chosen[site], visitable[place]

    from scipy.spatial import KDTree

    points = on_sphere(discs.coordinates) if discs.metric == "haversine" else discs.coordinates
    # The tree only proposes; the metric's own formula decides at the bound.
    reach = radii * (1 + 1e-9) + {"rounded": 0.5, "haversine": 1e-6}.get(discs.metric, 0.0)
    tree = KDTree(points[visitable], balanced_tree=False)
    counts = np.asarray(tree.query_ball_point(points[rows], reach, return_length=True))
    if counts.sum() > MOST_COVERING_PAIRS:
        raise InputError(
            f"the radius gives {counts.sum():,} pairs of a site and a place that covers it, and the limit is "
            f"{MOST_COVERING_PAIRS:,}; is it in the unit of the distances?",
            rule="radius",
        )
    pairs, count = np.empty((2, counts.sum()), dtype=np.int32), 0
    for batch in np.array_split(np.arange(len(rows)), 1 + int(counts.sum()) // 200_000):
        site = np.repeat(batch, counts[batch])
        nearby = tree.query_ball_point(points[rows[batch]], reach[batch], return_sorted=False)
        # With the site in the high bits, one sort orders each site's places.
        keys = np.fromiter(chain.from_iterable(nearby), np.int64, len(site)) | site.astype(np.int64) << 32
        place = visitable[np.sort(keys) & 0xFFFFFFFF]
        within = np.flatnonzero(sight(place, rows[site]) <= radii[site])
        pairs[:, count : count + len(within)] = chosen[site[within]], place[within]
        count += len(within)
    return pairs[0, :count], pairs[1, :count]
