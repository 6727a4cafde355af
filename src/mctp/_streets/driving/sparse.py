"""For a city: the drives from each kerb to its neighbours, to and from the terminals, and by way of hubs."""

import numpy as np
from numpy.typing import NDArray

from mctp._core.roads import NO_DRIVE, Router
from mctp._core.sparse_drives import SparseDrives
from mctp._streets.driving.costs import Pace, Table
from mctp._streets.driving.routing import SLOTS, RoadMap, end_to_end
from mctp._support.types import Ints

NEAR_STATES = 300  # at which a car stops; a kerb has one or two
HUBS = 24
_ALL = 2**31 - 1
_UNREACHED = 2**30  # in either half; two of them still add up

_Words = NDArray[np.uint64]


def sparse_drives(roads: RoadMap, kerbs: Ints, pace: Pace) -> SparseDrives:
    """Its kerbs are numbered by their positions among these."""
    found = [roads.kerb(kerb) for kerb in kerbs.tolist()]
    arrivals, departures = [kerb.arrivals for kerb in found], [kerb.departures for kerb in found]
    # States are numbered along a curve through the map, so these are spread as the kerbs are.
    hubs = np.quantile(end_to_end(departures)[1], (np.arange(HUBS) + 0.5) / HUBS, method="lower").tolist()
    from_hubs, tolls_from = _by_hubs(roads, pace, hubs, arrivals, is_backwards=False)
    to_hubs, tolls_to = _by_hubs(roads, pace, hubs, departures, is_backwards=True)
    # No drive goes through a road of last resort for the sake of a hub.
    is_free = np.maximum(tolls_from.mean(axis=0), tolls_to.mean(axis=0)) < 0.5
    is_free |= not is_free.any()
    needs_toll = tolls_from[:, is_free].any(axis=1)

    is_terminal = kerbs % SLOTS == 0
    wanted = np.where(is_terminal, _ALL, NEAR_STATES)
    origins, targets, costs = _near(roads, pace, departures, arrivals, wanted, is_backwards=False)
    # A search does not get past a toll in time, so a kerb behind one must look for its neighbours itself.
    wanted[~(is_terminal | needs_toll)] = 0
    more_to, more_from, more_costs = _near(roads, pace, arrivals, departures, wanted, is_backwards=True)
    still = np.array(roads.standing_still(kerbs), dtype=np.int32)
    return SparseDrives(
        np.concatenate([origins, more_from, still[0]]),
        np.concatenate([targets, more_to, still[1]]),
        np.concatenate([costs, more_costs, np.zeros(still.shape[1], dtype=np.uint64)]),
        np.ascontiguousarray(to_hubs[:, is_free]),
        np.ascontiguousarray(from_hubs[:, is_free]),
        np.argsort([min(states, default=0) for states in departures], kind="stable").astype(np.int32),
    )


def _by_hubs(
    roads: RoadMap, pace: Pace, hubs: list[int], states: list[tuple[int, ...]], *, is_backwards: bool
) -> tuple[_Words, NDArray[np.bool_]]:
    """Per kerb and hub: the cost, and whether the drive enters a road of last resort."""
    halves, ends = np.empty((2, len(hubs), len(states)), dtype=np.uint32), end_to_end(states)

    def fill(router: Router, hub: int) -> None:
        router.fill_row(np.array([hubs[hub]], dtype=np.int32), *ends, *halves[:, hub])

    roads.search(fill, len(hubs), pace, is_backwards=is_backwards)
    upper, lower = halves.reshape(2, -1)
    with_tolls = upper.copy()
    words = _without_tolls(roads, pace, upper, lower).reshape(len(hubs), -1)
    return words.T, (with_tolls != upper).reshape(len(hubs), -1).T


def _near(
    roads: RoadMap,
    pace: Pace,
    starts: list[tuple[int, ...]],
    ends: list[tuple[int, ...]],
    wanted: NDArray[np.int64],
    *,
    is_backwards: bool,
) -> tuple[Ints, Ints, _Words]:
    """The kerb that looked, the one that it found, and the cost."""
    limits, states = end_to_end(ends)
    order = np.argsort(states, kind="stable")
    owners = np.repeat(np.arange(len(ends), dtype=np.int32), np.diff(limits))[order]
    owner_starts = np.searchsorted(states[order], np.arange(len(roads.turns.link_of) + 1)).astype(np.int32)
    # Neighbours follow each other, which keeps their part of the map in the cache.
    seekers = sorted(np.flatnonzero(wanted).tolist(), key=lambda kerb: starts[kerb][:1])
    found = [(owners[:0], np.zeros(0, dtype=np.uint64))] * len(seekers)

    def look(router: Router, index: int) -> None:
        own = np.array(starts[seekers[index]], dtype=np.int32)
        kerbs, costs = router.near(own, owner_starts, owners, wanted.item(seekers[index]))
        best_first = np.lexsort((costs, kerbs))
        best = best_first[np.diff(kerbs[best_first], prepend=-1) > 0]
        found[index] = kerbs[best], costs[best]

    roads.search(look, len(seekers), pace, is_backwards=is_backwards)
    kerbs, costs = map(np.concatenate, zip(*found, strict=True))
    costs = _without_tolls(roads, pace, (costs >> np.uint64(32)).astype(np.uint32), costs.astype(np.uint32))
    return np.repeat(np.array(seekers, dtype=np.int32), [len(own) for own, _ in found]), kerbs, costs


def _without_tolls(roads: RoadMap, pace: Pace, upper: Table, lower: Table) -> _Words:
    """It changes both halves."""
    roads.costs(pace).settle(*(lower, upper) if pace.by_time else (upper, lower))
    halves = [np.where(half == NO_DRIVE, _UNREACHED, half).astype(np.uint64) for half in (upper, lower)]
    return np.asarray(halves[0] << np.uint64(32) | halves[1])
