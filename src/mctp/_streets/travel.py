"""Travel along a road network."""

import dataclasses
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mctp._core.roads import NO_DRIVE
from mctp._core.sparse_drives import SparseDrives
from mctp._model.fields.field import Role
from mctp._model.fields.keywords import Mode
from mctp._model.fields.rules import Rules
from mctp._model.problem.fleet import Fleet
from mctp._model.problem.places import Places
from mctp._model.problem.steps import Step
from mctp._model.problem.travel import Estimates, Matrix, Path, Travel
from mctp._streets.driving.costs import MS_PER_SECOND, Pace, Table
from mctp._streets.driving.directions import steps_along
from mctp._streets.driving.routing import SLOTS, Leg, RoadMap
from mctp._streets.driving.sparse import sparse_drives
from mctp._streets.driving.waypoints import waypoints
from mctp._streets.graph.closures import reopened
from mctp._streets.graph.naming import names_of_nodes, streets_near
from mctp._streets.graph.network import MM_PER_METRE, Network
from mctp._streets.graph.snapping import ANOTHER_TOWN_M, FAR_FROM_ROAD_M, Snapped, snap
from mctp._streets.graph.works import Hours, Work, warn_of_other_works
from mctp._streets.street_map import stopping_pieces
from mctp._support.arguments import frozen
from mctp._support.errors import InputError
from mctp._support.log import debug
from mctp._support.messages import warn
from mctp._support.ragged import ranges, starts_of
from mctp._support.types import Floats, Id, Ints

_MOST_KNOWN_LEGS = 20_000
MOST_PLACES, MOST_TABULATED_PLACES = 50_000, 5000
# Beyond this many kerbs, and kerbs times pieces of road (about 4 s), a whole table is not worth its time.
_FEWEST_SPARSE_KERBS, _MOST_TABULATED_WORK = 1500, 400_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Streets(Travel):
    """Every junction keeps its row, but the tables span only the kerbs at which a plan could stop.

    Kerbs are numbered by `places.visitable`, so they stay true when watched rows are dropped.
    """

    roads: RoadMap
    pace: Pace = field(default_factory=Pace)
    tabulated: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int32))  # kerbs, in ascending order
    millimetres: Table = field(default_factory=lambda: np.zeros((0, 0), dtype=np.uint32))  # empty if sparse
    milliseconds: Table | None = None  # only with a clock
    works: tuple[Work, ...] = ()  # those on the map that have dates
    works_hours: tuple[Any, ...] = ()  # the `Hours` against which they were last checked

    def __post_init__(self) -> None:
        if self.durations is not None:
            raise InputError("give durations or streets, not both")
        for array in (self.tabulated, self.millimetres, self.milliseconds):
            if array is not None:
                frozen(array)

    @property
    def on_streets(self) -> bool:
        return True

    @property
    def mode(self) -> Mode:
        return self.roads.network.mode

    @property
    def in_metres(self) -> bool:
        return True

    @property
    def takes_points(self) -> bool:
        return True

    @property
    def has_own_times(self) -> bool:
        return True

    def kerbs(self, rows: Any) -> tuple[NDArray[np.intp], Ints]:
        indices, is_stop = self.places.visitable_index[rows], self.places.roles[rows] != Role.BASE
        counts = np.where(is_stop, self.roads.kerb_counts(indices) - 1, 1).astype(np.intp)
        return counts, ranges(indices * SLOTS + is_stop, counts).astype(np.int32)

    def free_kerbs(self, rows: Any) -> Ints:
        return np.asarray(self.places.visitable_index[rows] * SLOTS, dtype=np.int32)

    def estimates(self, kerbs: Ints) -> Estimates | None:
        if not self._is_sparse or not self._holds(kerbs, timed=False):
            return None
        return Estimates(self._sparse, self.tabulated.searchsorted(kerbs).astype(np.int32), self.pace.by_time)

    @cached_property
    def known_legs(self) -> dict[tuple[int, int], Leg]:
        """By their kerbs. The days of a rotation share most of theirs."""
        return {}

    @cached_property
    def roads_in_sight(self) -> RoadMap:
        """With the closed roads open, as a driver counts exits and sees forks all the same."""
        network = reopened(self.roads.network)
        return (
            self.roads if network is self.roads.network else dataclasses.replace(self.roads, network=network)
        )

    def _on(self, places: Places, roads: RoadMap) -> Self:
        """With no drive worked out."""
        return type(self)(places=places, roads=roads, works=self.works, works_hours=self.works_hours)

    @property
    def _is_sparse(self) -> bool:
        return len(self.millimetres) < len(self.tabulated)

    @cached_property
    def _sparse(self) -> SparseDrives:
        began, found = time.perf_counter(), sparse_drives(self.roads, self.tabulated, self.pace)
        debug(f"found the near drives of {len(self.tabulated):,} kerbs", since=began)
        return found

    def locations(self, kerbs: Ints) -> Ints:
        """Places that meet the road at one point have the same kerbs."""
        keys = self.roads.nodes[kerbs // SLOTS] * SLOTS + kerbs % SLOTS
        if self.roads.approaches is not None:  # a waypoint's kerbs are its own
            keys = np.where(self.roads.approaches[kerbs // SLOTS] < 0, keys, -2 - kerbs)
        return np.asarray(keys, dtype=np.int32)

    def kerb_lengths(self, origins: Any, targets: Any) -> Floats:
        return self._look_up(origins, targets, timed=False)

    def kerb_times(self, origins: Any, targets: Any, speed: float | None) -> Floats:
        return self._look_up(origins, targets, timed=True)

    def lengths(self, origins: Any, targets: Any) -> Floats:
        return self._least(origins, targets, timed=False)

    def driving_times(self, origins: Any, targets: Any, speed: float | None) -> Floats:
        return self._least(origins, targets, timed=True)

    def stopping_points(self, rows: Any) -> Floats:
        return np.asarray(self.roads.network.points[self.roads.nodes[self.places.visitable_index[rows]]])

    def path(self, kerbs: Sequence[int]) -> Path:
        return _RoadPath(self, kerbs)

    def road_segments(self) -> Floats:
        return self.roads.network.points[self.roads.network.ends]

    def streets_near(self, rows: Any) -> list[str]:
        assert self.places.coordinates is not None
        return streets_near(self.roads.network, self.places.coordinates[rows])

    def serving(self, places: Places, rules: Rules) -> Self:
        streets = Travel.serving(self, places, rules)
        if self.works and (hours := Hours.of(rules)) != self.works_hours:
            warn_of_other_works(self.works, Hours(*self.works_hours), hours)
            streets = dataclasses.replace(streets, works_hours=tuple(hours))
        if "_sparse" in vars(self):
            vars(streets)["_sparse"] = self._sparse
        streets = streets.with_waypoints(rules)
        return streets.tabulating(
            _could_be_stops(streets.places, rules, _open_sites(streets.places, rules)), rules
        )

    def with_waypoints(self, rules: Rules) -> Self:
        """Those that it has keep their rows, as a plan or a fleet may name them."""
        places, sites = self.places, self.places.rows(Role.WATCHED)
        is_wanted = places.in_passing(rules.watch)[sites] & ~np.isin(sites, list(places.covered_by))
        if not is_wanted.any() or not (is_wanted := is_wanted & _open_sites(places, rules)).any():
            return self
        assert places.coordinates is not None
        found = waypoints(
            self.roads.network, places.coordinates[sites[is_wanted]], places.site_radii[is_wanted]
        )
        new = {place: index for index, place in enumerate(found.ids()) if place not in places.row_of}
        if not new:
            return self
        nodes, approaches = found.nodes[list(new.values())], found.approaches[list(new.values())]
        places = places.extended(list(new), found.network.points[nodes], as_waypoints=True)
        names = (*(places.names or ())[: -len(new)], *names_of_nodes(found.network, nodes))
        roads = self.roads.extended(found.network, nodes, approaches)
        return self._on(dataclasses.replace(places, names=names), roads)

    def extended(self, ids: Sequence[Id], coordinates: Floats) -> Self:
        snapped = _snapped(self.roads.network, ids, coordinates)
        roads = self.roads.extended(snapped.network, snapped.nodes)
        return self._on(self.places.extended(ids, coordinates), roads)

    def among(self, places: Places, earlier: NDArray[np.intp]) -> Self:
        if np.array_equal(earlier, np.arange(len(self.places.visitable))):
            return dataclasses.replace(self, places=places)
        assert places.coordinates is not None
        rows, roads = places.visitable[earlier < 0], self.roads
        if len(rows):
            snapped = _snapped(roads.network, [places.ids[row] for row in rows], places.coordinates[rows])
            roads, places = (
                roads.extended(snapped.network, snapped.nodes),
                _on_the_roads(places, rows, snapped),
            )
        indices = np.where(earlier < 0, len(self.roads.nodes) + np.cumsum(earlier < 0) - 1, earlier)
        approaches = None if roads.approaches is None else roads.approaches[indices]
        return self._on(places, RoadMap(roads.network, roads.nodes[indices], approaches))

    def portable(self, rules: Rules) -> Matrix:
        """All coverers stay, even those of a site that a required place covers, as files list them."""
        wanted = _could_be_stops(self.places, rules, np.ones(len(self.places.coverage.sites), dtype=bool))
        wanted[Fleet.of(self.places, rules).terminals] = True
        streets, rows = self.tabulating(wanted, rules, is_whole=True), np.flatnonzero(wanted).astype(np.int32)
        return Matrix(
            places=_for_a_matrix(self.places.keeping(wanted | (self.places.roles == Role.WATCHED)), rules),
            distances=streets.table(rows),
            durations=streets.driving_times(rows[:, None], rows, rules.speed) if rules.has_clock else None,
        )

    def tabulating(self, wanted: NDArray[np.bool_], rules: Rules, *, is_whole: bool = False) -> Self:
        """With the drives for just these rows. `is_whole` asks for a table even in a city."""
        if (count := wanted.sum()) > (most := MOST_TABULATED_PLACES if is_whole else MOST_PLACES):
            remedy = "turn padding off, since it lets a route visit every junction" if rules.padding else None
            raise InputError(
                f"{count:,} places could be stops, and the limit "
                f"{'for a matrix' if is_whole else 'on streets'} is {most:,}; "
                f"{remedy or 'use a smaller radius or fewer places'}, or list the optional places in the "
                "table"
            )
        terminals = self.free_kerbs(Fleet.of(self.places, rules).terminals)
        timed, kerbs = rules.has_clock, np.union1d(self.kerbs(np.flatnonzero(wanted))[1], terminals)
        pace = Pace(timed and rules.objective != "length", rules.speed)
        is_known = pace == self.pace and self._holds(kerbs, timed)
        if is_known and len(kerbs) == len(self.tabulated) and not (self._is_sparse and is_whole):
            return self
        if is_known and not self._is_sparse:
            cells = np.ix_(*[np.searchsorted(self.tabulated, kerbs)] * 2)
            lengths = self.millimetres[cells]
            times = None if self.milliseconds is None else self.milliseconds[cells]
        elif count > MOST_TABULATED_PLACES or (not is_whole and self._suits_sparse(len(kerbs), timed)):
            streets = dataclasses.replace(self._on(self.places, self.roads), pace=pace, tabulated=kerbs)
            streets.estimates(kerbs)  # now, so that it takes none of a solve's time
            return streets
        else:
            began = time.perf_counter()
            lengths, times = self.roads.tables(kerbs, pace, timed=timed)
            debug(f"found the drives between {len(kerbs):,} kerbs", since=began)
        return dataclasses.replace(self, pace=pace, tabulated=kerbs, millimetres=lengths, milliseconds=times)

    def _suits_sparse(self, kerb_count: int, timed: bool) -> bool:
        """Hours make a car pass its neighbours by."""
        is_large = kerb_count * len(self.roads.network.ends) > _MOST_TABULATED_WORK
        return is_large and kerb_count >= _FEWEST_SPARSE_KERBS and not (timed and self.places.has_hours.any())

    def _holds(self, kerbs: Any, timed: bool) -> bool:
        if not len(self.tabulated) or (timed and self.milliseconds is None and not self._is_sparse):
            return False
        return bool((self.tabulated.take(self.tabulated.searchsorted(kerbs), mode="clip") == kerbs).all())

    def _look_up(self, origins: Any, targets: Any, *, timed: bool) -> Floats:
        if self._is_sparse or not (self._holds(origins, timed) and self._holds(targets, timed)):
            whole = self._worked_out(*np.broadcast_arrays(origins, targets))[int(timed)]
        else:
            table = self.milliseconds if timed else self.millimetres
            assert table is not None
            rows, columns = self.tabulated.searchsorted(origins), self.tabulated.searchsorted(targets)
            is_grid = rows.ndim == 2 and rows.shape[1] == columns.ndim == 1  # which `take` is far quicker at
            whole = table[rows[:, 0]].take(columns, axis=1) if is_grid else table[rows, columns]
        amounts = np.asarray(whole / (MS_PER_SECOND if timed else MM_PER_METRE))
        if whole.max(initial=0) == NO_DRIVE:
            amounts[whole == NO_DRIVE] = np.inf
        return amounts

    def _worked_out(self, origins: Ints, targets: Ints) -> Table:
        """Millimetres and milliseconds: of far drives in a city, or at other kerbs, as in an edited plan."""
        pairs = np.array([origins.ravel(), targets.ravel()], dtype=np.int32)
        found = np.full(pairs.shape, NO_DRIVE, dtype=np.uint32)
        if self._is_sparse:
            indices = self.tabulated.searchsorted(pairs).astype(np.int32)
            is_held = (self.tabulated.take(indices, mode="clip") == pairs).all(axis=0)
            known = self._sparse.known(*np.ascontiguousarray(indices[:, is_held]))
            found[:, is_held] = known[::-1] if self.pace.by_time else known
        if (unknown := found[0] == NO_DRIVE).any():
            found[:, unknown] = self.roads.drives(pairs[0, unknown], pairs[1, unknown], self.pace)
        return found.reshape(2, *origins.shape)

    def _widest_kerbs(self, rows: Ints) -> tuple[NDArray[np.intp], Ints]:
        """Where a route starts or ends, the free kerb is as good as any."""
        counts, kerbs = self.kerbs(rows)
        free = self.free_kerbs(rows).repeat(counts)
        return counts, np.where(np.isin(free, self.tabulated), free, kerbs)

    def _least(self, origins: Any, targets: Any, *, timed: bool) -> Floats:
        """Over the kerbs of both places. A route may not be able to use the best for every leg."""
        rows = [np.unique(origins), np.unique(targets)]
        (from_counts, from_kerbs), (to_counts, to_kerbs) = map(self._widest_kerbs, rows)
        amounts = self._look_up(from_kerbs[:, None], to_kerbs, timed=timed)
        least = np.minimum.reduceat(
            np.minimum.reduceat(amounts, starts_of(to_counts), axis=1), starts_of(from_counts)
        )
        return np.asarray(least[np.searchsorted(rows[0], origins), np.searchsorted(rows[1], targets)])


@dataclass(frozen=True, eq=False)
class _RoadPath(Path):
    travel: Streets

    @cached_property
    def _legs(self) -> list[Leg]:
        known, pairs = self.travel.known_legs, list(pairwise(self.kerbs))
        legs = {pair: known.get(pair) for pair in pairs}
        unknown = [pair for pair, leg in legs.items() if leg is None]
        found = dict(zip(unknown, self.travel.roads.legs(unknown, self.travel.pace), strict=True))
        if len(known) > _MOST_KNOWN_LEGS:
            known.clear()
        known.update(found)
        return [legs[pair] or found[pair] for pair in pairs]

    @cached_property
    def line(self) -> Floats:
        roads = self.travel.roads
        nodes = [roads.network.ends[pieces, 1 - sides] for pieces, sides in self._legs]
        start = roads.nodes[self.kerbs[0] // SLOTS]
        return roads.network.points[np.concatenate([[start], *nodes]).astype(np.intp)]

    @property
    def positions(self) -> list[int]:
        return list(accumulate((len(pieces) for pieces, _ in self._legs), initial=0))

    def directions(self, calls: Sequence[int]) -> list[list[Step]]:
        if (key := tuple(calls)) not in self._directions:
            positions = self.positions
            ends = [positions[call] for call in calls[1:]]
            self._directions[key] = steps_along(self.travel.roads_in_sight, self._legs, ends)
        return self._directions[key]

    @cached_property
    def _directions(self) -> dict[tuple[int, ...], list[list[Step]]]:
        return {}


def _snapped(network: Network, ids: Sequence[Id], coordinates: Floats) -> Snapped:
    snapped = snap(network, stopping_pieces(network, "the map"), coordinates)
    for place, gap in zip(ids, snapped.gaps.tolist(), strict=True):
        if gap > ANOTHER_TOWN_M:
            raise InputError(
                f"{place!r} is {gap / 1000:,.0f} km from the roads; are lat and lon swapped?",
                rule="lat",
                places=[place],
            )
    return snapped


def _on_the_roads(places: Places, rows: Ints, snapped: Snapped) -> Places:
    """With names for these new rows, and a bar on those where no car may stop."""
    names = list(places.names or [None] * len(places.ids))
    for row, name, gap in zip(
        rows.tolist(), names_of_nodes(snapped.network, snapped.nodes), snapped.gaps, strict=True
    ):
        if gap > FAR_FROM_ROAD_M:
            warn(f"{places.label(row)} is {gap:,.0f} m from the connected roads; routes go to the nearest")
        names[row] = names[row] or name
    is_barred = np.zeros(len(names), dtype=bool) if places.is_barred is None else places.is_barred.copy()
    is_barred[rows] = snapped.is_barred
    return dataclasses.replace(places, names=tuple(names), is_barred=is_barred if is_barred.any() else None)


def _for_a_matrix(places: Places, rules: Rules) -> Places:
    """A waypoint becomes an optional place, so each site lists those that may see it."""
    if places.is_waypoint is None:
        return places
    in_passing, passing = places.in_passing(rules.watch), places.coverage_from(places.is_waypoint)
    covered_by = {
        site: (
            *places.coverage.coverers(k).tolist(),
            *(passing.coverers(k).tolist() if in_passing[site] else ()),
        )
        for k, site in enumerate(places.coverage.sites.tolist())
    }
    return dataclasses.replace(places, covered_by=covered_by, is_barred=None, is_waypoint=None)


def _open_sites(places: Places, rules: Rules) -> NDArray[np.bool_]:
    """The sites that no base covers, nor a place that is sure to be visited."""
    coverage = places.coverage
    is_certain = (places.roles <= Role.REQUIRED) & ~places.may_be_missed(rules.partial)
    is_open = np.ones(len(coverage.sites), dtype=bool)
    is_open[coverage.pair_site[is_certain[coverage.pair_place]]] = False
    if rules.has_clock:  # a visit may come at the wrong hour, or too seldom
        is_open |= places.has_hours[coverage.sites] | (rules.objective == "presence")
        is_open[coverage.pairs_at(places.roles == Role.BASE)[0]] = False
    return is_open


def _could_be_stops(places: Places, rules: Rules, sites: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Per row. Without padding, an optional place must cover one of these sites. With it, any will do."""
    useful = (places.roles <= Role.REQUIRED) | (places.may_be_chosen & rules.padding)
    in_passing = places.in_passing(rules.watch)[places.coverage.sites]
    useful[places.coverage.pair_place[(sites & ~in_passing)[places.coverage.pair_site]]] = True
    if places.is_waypoint is not None:
        passing = places.coverage_from(places.is_waypoint)
        useful[passing.pair_place[(sites & in_passing)[passing.pair_site]]] = True
    return useful
