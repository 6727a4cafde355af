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
from mctp._model.fleet import Fleet
from mctp._model.keywords import Mode
from mctp._model.places import Places, Role
from mctp._model.rules import Rules
from mctp._model.state import fields_of
from mctp._model.travel import Matrix, Path, Step, Travel
from mctp._streets.costs import MS_PER_SECOND, Pace, Table
from mctp._streets.directions import steps_along
from mctp._streets.naming import names_of_nodes, streets_near
from mctp._streets.network import MM_PER_METRE, restored_network
from mctp._streets.routing import SLOTS, Leg, RoadMap
from mctp._streets.snapping import ANOTHER_TOWN_M, snap
from mctp._streets.street_map import stopping_pieces
from mctp._streets.waypoints import waypoints
from mctp._support.arguments import frozen
from mctp._support.errors import InputError
from mctp._support.log import debug
from mctp._support.ragged import ranges, starts_of
from mctp._support.types import Floats, Id, Ints

MOST_TABULATED_PLACES = 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class Streets(Travel):
    """Every junction keeps its row, but the tables span only the kerbs at which a plan could stop.

    Kerbs are numbered by `places.visitable`, so they stay true when watched rows are dropped.
    """

    kind = "streets"

    roads: RoadMap
    pace: Pace = field(default_factory=Pace)
    tabulated: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int32))  # kerbs, in ascending order
    millimetres: Table = field(default_factory=lambda: np.zeros((0, 0), dtype=np.uint32))
    milliseconds: Table | None = None  # only with a clock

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
    def has_own_times(self) -> bool:
        return True

    def kerbs(self, rows: Any) -> tuple[NDArray[np.intp], Ints]:
        indices, is_stop = self.places.visitable_index[rows], self.places.roles[rows] != Role.BASE
        counts = np.where(is_stop, self.roads.kerb_counts(indices) - 1, 1).astype(np.intp)
        return counts, ranges(indices * SLOTS + is_stop, counts).astype(np.int32)

    def free_kerbs(self, rows: Any) -> Ints:
        return np.asarray(self.places.visitable_index[rows] * SLOTS, dtype=np.int32)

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
        streets = Travel.serving(self, places, rules).with_waypoints(rules)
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
        return type(self)(places=dataclasses.replace(places, names=names), roads=roads)

    def extended(self, ids: Sequence[Id], coordinates: Floats) -> Self:
        network = self.roads.network
        snapped = snap(network, stopping_pieces(network, "the map"), coordinates)
        for place, gap in zip(ids, snapped.gaps.tolist(), strict=True):
            if gap > ANOTHER_TOWN_M:
                raise InputError(
                    f"{place!r} is {gap / 1000:,.0f} km from the roads; are lat and lon swapped?"
                )
        roads = self.roads.extended(snapped.network, snapped.nodes)
        return type(self)(places=self.places.extended(ids, coordinates), roads=roads)

    def portable(self, rules: Rules) -> Matrix:
        """All coverers stay, even those of a site that a required place covers, as files list them."""
        wanted = _could_be_stops(self.places, rules, np.ones(len(self.places.coverage.sites), dtype=bool))
        wanted[Fleet.of(self.places, rules).terminals] = True
        streets, rows = self.tabulating(wanted, rules), np.flatnonzero(wanted).astype(np.int32)
        return Matrix(
            places=_for_a_matrix(self.places.keeping(wanted | (self.places.roles == Role.WATCHED)), rules),
            distances=streets.table(rows),
            durations=streets.driving_times(rows[:, None], rows, rules.speed) if rules.clock_names else None,
        )

    def state(self) -> dict[str, Any]:
        state = Travel.state(self) | {"pace": self.pace._asdict()}
        del state["roads"]
        return state | {
            "network": fields_of(self.roads.network),
            "nodes": self.roads.nodes,
            "approaches": self.roads.approaches,
        }

    @classmethod
    def restored(cls, places: Places, state: dict[str, Any]) -> Self:
        roads = RoadMap(
            restored_network(state.pop("network")), state.pop("nodes"), state.pop("approaches", None)
        )
        return cls(places=places, roads=roads, pace=Pace(**state.pop("pace", {})), **state)

    def tabulating(self, wanted: NDArray[np.bool_], rules: Rules) -> Self:
        """With tables for just these rows."""
        if wanted.sum() > MOST_TABULATED_PLACES:
            remedy = "turn padding off, since it lets a route visit every junction" if rules.padding else None
            raise InputError(
                f"{wanted.sum():,} places could be stops, and the limit on streets is "
                f"{MOST_TABULATED_PLACES:,}; {remedy or 'use a smaller radius or fewer places'}, "
                "or list the optional places in the table"
            )
        terminals = self.free_kerbs(Fleet.of(self.places, rules).terminals)
        timed, kerbs = bool(rules.clock_names), np.union1d(self.kerbs(np.flatnonzero(wanted))[1], terminals)
        pace = Pace(timed and rules.objective != "length", rules.speed)
        if pace != self.pace or not self._holds(kerbs, timed):
            began = time.perf_counter()
            lengths, times = self.roads.tables(kerbs, pace, timed=timed)
            debug(f"found the drives between {len(kerbs):,} kerbs", since=began)
        elif len(kerbs) == len(self.tabulated):
            return self
        else:
            cells = np.ix_(*[np.searchsorted(self.tabulated, kerbs)] * 2)
            lengths, times = (
                self.millimetres[cells],
                None if self.milliseconds is None else self.milliseconds[cells],
            )
        return dataclasses.replace(self, pace=pace, tabulated=kerbs, millimetres=lengths, milliseconds=times)

    def _holds(self, kerbs: Any, timed: bool) -> bool:
        if not len(self.tabulated) or (timed and self.milliseconds is None):
            return False
        return bool((self.tabulated.take(self.tabulated.searchsorted(kerbs), mode="clip") == kerbs).all())

    def _look_up(self, origins: Any, targets: Any, *, timed: bool) -> Floats:
        """Drives to or from other kerbs, as in a plan edited by hand, are worked out when asked for."""
        known, tables = self.tabulated, (self.millimetres, self.milliseconds)
        if not (self._holds(origins, timed) and self._holds(targets, timed)):
            known = np.union1d(origins, targets).astype(np.int32)
            tables = self.roads.tables(known, self.pace, timed=timed)
        table = tables[timed]
        assert table is not None
        rows, columns = known.searchsorted(origins), known.searchsorted(targets)
        is_grid = rows.ndim == 2 and rows.shape[1] == columns.ndim == 1  # which `take` is far quicker at
        whole = table[rows[:, 0]].take(columns, axis=1) if is_grid else table[rows, columns]
        amounts = np.asarray(whole / (MS_PER_SECOND if timed else MM_PER_METRE))
        if whole.max(initial=0) == NO_DRIVE:
            amounts[whole == NO_DRIVE] = np.inf
        return amounts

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
        return self.travel.roads.legs(self.kerbs, self.travel.pace)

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
        joined = (
            map(np.concatenate, zip(*self._legs[first:last], strict=True)) for first, last in pairwise(calls)
        )
        return steps_along(self.travel.roads, [(pieces, sides) for pieces, sides in joined])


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
    if rules.clock_names:  # a visit may come at the wrong hour
        is_open |= places.has_hours[coverage.sites]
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
