"""The tables of the core's `Instance`, with every time in the unit of its distances."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mctp._core import tables
from mctp._core.profile import Profile
from mctp._model.fields.field import Role
from mctp._model.fields.limits import TOLERANCE
from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.travel import Estimates
from mctp._model.problem.travel import Profile as ModelProfile
from mctp._model.route.visits import Visits
from mctp._solver.flat.kinds import Kinds
from mctp._support.geometry import on_sphere
from mctp._support.ragged import starts_of
from mctp._support.types import Floats, Ints

# The core keeps half of the tolerance in hand for its own rounding.
_LEEWAY = 1 + TOLERANCE / 2
_NO_LIMIT = 1e200  # on the duration of a route that may still leave late

Terminal: TypeAlias = tuple[int | None, int | None]  # a row, and a kerb unless a car may face any way there
ANYWHERE: Terminal = (None, None)


@dataclass(frozen=True)
class Goal:
    """What to minimise, and within which limits. It is the problem's own, unless a rule is being lifted."""

    measures_time: bool
    longest: bool
    keeps_max_length: bool
    keeps_shift: bool  # and max_duration
    seeks_prizes: bool = False
    needs_times: bool = False  # even if no rule or cost depends on them
    may_estimate: bool = True  # far drives in a city; a proof may not
    lifts_a_limit: bool = False

    @classmethod
    def of(cls, model: Model, kinds: Kinds) -> "Goal":
        vehicles = kinds.vehicles
        # Only a duration can have a head start. Without a clock, it is the length.
        has_head_starts = model.rules.objective == "longest" and any(car.head_start for car in vehicles)
        return cls(
            model.measures_time or has_head_starts,
            model.rules.objective == "longest",
            keeps_max_length=any(vehicle.max_length is not None for vehicle in vehicles),
            keeps_shift=any(vehicle.hours_allowed is not None for vehicle in vehicles),
            seeks_prizes=model.rules.partial,
        )


@dataclass(frozen=True)
class Measures:
    """What an `Instance` is told of legs, visits and vehicles, and the units that they are in."""

    profiles: list[Profile]
    locations: Ints
    visits: tables.Table
    fleet: tables.Table
    breaks: tables.Table
    unfit: NDArray[np.uint8] | None
    timed: bool
    cost_unit: float  # what a cost of 1 in the core is to the problem
    time_unit: float

    def without_clock(self) -> "Measures":
        """Of a goal that counts length. The profiles are shared."""
        visits, fleet = self.visits.copy(), self.fleet.copy()
        for name in ("opens", "closes", "stay"):
            visits[name] = tables.VISIT[name]
        for name in ("leaves", "due", "max_duration"):
            fleet[name] = tables.VEHICLE[name]
        return replace(self, visits=visits, fleet=fleet, timed=False)


def measures(
    model: Model,
    kinds: Kinds,
    goal: Goal,
    visits: Visits,
    terminals: dict[Terminal, int],
    is_stop: NDArray[np.bool_],
) -> Measures:
    """`terminals` has the index among the visits of each place at which a vehicle starts or ends."""
    ends_anywhere, keys = (
        ANYWHERE in terminals,
        [way.travel.locations(visits.kerbs) for way in model.profiles],
    )
    firsts, locations = _shared_locations([np.append(key[:-1], -1) if ends_anywhere else key for key in keys])
    survey = _Survey(model, goal, visits.rows[firsts], visits.kerbs[firsts], locations, ends_anywhere)
    profiles = list(map(survey.profile, model.profiles))
    per_second, per_metre = survey.units or (model.rules.speed or 1.0, 1.0)
    scale = _Scale(model.fleet.first_departure, per_second, per_metre, _is_timed(model, goal, visits))
    fleet = _fleet_table(kinds.vehicles, goal, terminals, scale)
    visit_table = _visit_table(visits, fleet, scale)
    if kinds.has_capacity:
        visit_table["load"] = _exact_loads(model.places.loads[visits.rows])
    visit_table["needs"], unfit = _needs(model, kinds, visits.rows)
    passes = np.flatnonzero(~is_stop)
    for column in ("counts", "load", "needs"):
        visit_table[column][passes] = 0
    if model.has_passing and model.rules.min_stops == 0:
        fleet["idle_rule"] = tables.NEEDS_A_VISIT if kinds.route_count(model) else tables.NEEDS_NOTHING
    breaks = _break_table(kinds.vehicles, scale)
    units = 1 / per_second if goal.measures_time else 1.0, 1 / per_second
    return Measures(profiles, locations, visit_table, fleet, breaks, unfit, scale.is_timed, *units)


@dataclass(frozen=True)
class _Scale:
    origin: float  # of the core's time
    per_second: float
    per_metre: float
    is_timed: bool

    def time(self, seconds: Any) -> Floats:
        return np.asarray((seconds - self.origin) * self.per_second)


@dataclass
class _Survey:
    """Measures the legs between the locations, for one way of travelling after another."""

    model: Model
    goal: Goal
    rows: Ints  # per location
    kerbs: Ints
    locations: Ints  # per visit
    ends_anywhere: bool  # then the last location is no distance from any
    units: tuple[float, float] | None = None  # a second and a metre, in the core; the first profile sets them

    def profile(self, way: ModelProfile) -> Profile:
        travel, kerbs, second = way.travel, self.kerbs, None
        if self.goal.may_estimate and (estimates := travel.estimates(kerbs)):
            return self._estimated(way, estimates)
        has_times = travel.has_own_times and self.model.has_clock
        if travel.is_straight and not has_times:
            points = points_of(self.model.places, self.rows)
            if self.ends_anywhere:
                points[-1] = np.nan
            return Profile(points, metric=travel.metric)
        matrix = lengths = way.kerb_lengths(kerbs[:, None], kerbs)
        if has_times:
            times = way.kerb_times(kerbs[:, None], kerbs)
            missing = np.isinf(lengths) | np.isinf(times)
            lengths[missing] = times[missing] = np.inf
            sample = np.ix_(self.locations[:: 1 + len(self.locations) // 100], self.locations)
            per_second, per_metre = self._units(lengths[sample], times[sample])
            matrix = times if self.goal.measures_time else lengths
            if not self.goal.measures_time:
                second = np.multiply(times, per_second, out=times)
            elif self.goal.keeps_max_length:
                second = np.multiply(lengths, per_metre, out=lengths)
        for table in (matrix, second):
            if self.ends_anywhere and table is not None:
                table[-1] = table[:, -1] = 0
        return Profile(matrix, second=second)

    def _estimated(self, way: ModelProfile, estimates: Estimates) -> Profile:
        goal, from_base = self.goal, (self.kerbs[:1], self.kerbs[:: 1 + len(self.kerbs) // 1000])
        times = way.kerb_times(*from_base)
        per_second, per_metre = self._units(way.kerb_lengths(*from_base), times)
        if self.ends_anywhere:
            estimates.indices[-1] = -1
        drives = estimates.drives.seen_as(
            estimates.indices,
            is_upper_first=estimates.by_time == goal.measures_time,
            first_scale=1e-3,
            second_scale=1e-3 * (per_metre * goal.keeps_max_length if goal.measures_time else per_second),
        )
        return Profile(drives)

    def _units(self, lengths: Floats, times: Floats) -> tuple[float, float]:
        """At the usual speed, times and lengths are alike in size, so that one set of weights suits both."""
        moving, speed = (lengths > 0) & (times > 0) & (times < np.inf), 1.0
        if moving.any():
            speed = float(np.clip(np.median(lengths[moving]) / np.median(times[moving]), 1e-100, 1e100))
        self.units = self.units or ((1.0, 1 / speed) if self.goal.measures_time else (speed, 1.0))
        return self.units


def points_of(places: Places, rows: Ints) -> Floats:
    """In three dimensions, where nearer in a straight line is nearer by the metric."""
    assert places.coordinates is not None
    coordinates = places.coordinates[rows]
    return (
        on_sphere(coordinates) if places.geographic else np.column_stack([coordinates, np.zeros(len(rows))])
    )


def _shared_locations(keys: list[Ints]) -> tuple[Ints, Ints]:
    """The first visit at each location, and the location of each visit. Locations keep the visits' order.

    Visits share one if they have the same key in every way of travelling.
    """
    group = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        _, firsts, group = np.unique(key * np.int64(len(key)) + group, return_index=True, return_inverse=True)
    in_order = np.sort(firsts)
    return in_order.astype(np.int32), np.searchsorted(in_order, firsts[group]).astype(np.int32)


def _is_timed(model: Model, goal: Goal, visits: Visits) -> bool:
    """Not if the clock can change no choice, which spares the search all work on it."""
    has_breaks = any(vehicle.breaks for vehicle in model.fleet.vehicles)
    counts_time = goal.needs_times or goal.keeps_shift or has_breaks
    return goal.measures_time or (model.has_clock and (counts_time or bool(np.isfinite(visits.closes).any())))


def _fleet_table(
    vehicles: list[Vehicle], goal: Goal, terminals: dict[Terminal, int], scale: _Scale
) -> tables.Table:
    def limits(name: str, leeway: float = _LEEWAY) -> Floats:
        given = [getattr(vehicle, name) for vehicle in vehicles]
        return np.array([np.inf if limit is None else limit * leeway for limit in given])

    columns: dict[str, Any] = {
        "start": [terminals[vehicle.start, vehicle.start_kerb] for vehicle in vehicles],
        "end": [terminals[vehicle.end, None] for vehicle in vehicles],
        "quota": [-1 if vehicle.count is None else vehicle.count for vehicle in vehicles],
        "profile": [vehicle.profile for vehicle in vehicles],
        "made": [vehicle.stops_made for vehicle in vehicles],
        "capacity": limits("capacity"),
    }
    if len({vehicle.max_stops for vehicle in vehicles}) > 1:
        columns["max_stops"] = np.minimum(limits("max_stops", 1), tables.VEHICLE["max_stops"])
    if goal.keeps_max_length:
        columns["max_length"] = limits("max_length") * scale.per_metre
    if scale.is_timed:
        counts = np.array([len(vehicle.breaks) for vehicle in vehicles])
        columns |= {"break_count": counts, "first_break": starts_of(counts)}
        columns["leaves"] = scale.time(limits("leaves", 1))
        columns["max_duration"] = limits("max_duration") * scale.per_second
    if goal.keeps_shift:
        columns["due"] = scale.time(limits("due"))
    elif np.isfinite(allowed := limits("hours_allowed", 1)).any():
        # The longest route is then the one that most overruns its hours.
        columns["handicap"] = np.maximum(allowed[allowed < np.inf].max() - allowed, 0) * scale.per_second
        columns["max_duration"] = np.where(limits("max_duration") < np.inf, _NO_LIMIT, np.inf)
    if goal.longest and goal.measures_time and not goal.lifts_a_limit:
        columns["handicap"] = columns.get("handicap", 0) + limits("head_start", 1) * scale.per_second
    return tables.table(tables.VEHICLE, len(vehicles), **columns)


def _break_table(vehicles: list[Vehicle], scale: _Scale) -> tables.Table:
    rests = np.array([rest[:3] for vehicle in vehicles for rest in vehicle.breaks]).reshape(-1, 3)
    stays, opens, closes = rests.T
    hours = {"opens": scale.time(opens), "closes": scale.time(closes * _LEEWAY)}
    return tables.table(tables.VISIT, len(rests), stay=stays * scale.per_second, **hours)


def _exact_loads(loads: Floats) -> Floats:
    """Rounded up to a power of two so small that every sum of them is exact."""
    unit = 2.0 ** max(int(np.frexp(loads.sum())[1]) - 52, -1000)
    return np.asarray(np.ceil(loads / unit) * unit)


def _needs(model: Model, kinds: Kinds, rows: Ints) -> tuple[Any, NDArray[np.uint8] | None]:
    """Per visit, the number of what it needs; and per kind and such number, how it is unfit for that."""
    if not (kinds.needs or kinds.loyalty):
        return 0, None
    # The kinds to which a stop is not new. A required place that none had must go to some, so is new to none.
    owners: dict[int, frozenset[int]] = {}
    if kinds.loyalty:
        owners = dict.fromkeys(model.places.rows(Role.OPTIONAL).tolist(), frozenset())
        for kind, alike in enumerate(kinds.members):
            for row in kinds.loyalty.rows.get(alike[0].id, ()):
                owners[row] = owners.get(row, frozenset()) | {kind}
    numbers: dict[tuple[frozenset[str], frozenset[int] | None], int] = {(frozenset(), None): 0}
    keys = ((kinds.needs.get(row, frozenset()), owners.get(row)) for row in rows.tolist())
    needs = [numbers.setdefault(key, len(numbers)) for key in keys]
    lacks = np.array([[not need <= car.skills for need, _ in numbers] for car in kinds.vehicles])
    is_new = np.array(
        [[had is not None and kind not in had for _, had in numbers] for kind in range(len(lacks))]
    )
    return needs, (lacks * tables.LACKS_A_SKILL + is_new * tables.IS_NEW_TO_IT).astype(np.uint8)


def _visit_table(visits: Visits, fleet: tables.Table, scale: _Scale) -> tables.Table:
    if not scale.is_timed:
        return tables.table(tables.VISIT, len(visits.rows))
    closes = scale.time(visits.closes * _LEEWAY)
    closes[fleet["end"]] = fleet["due"].max()  # by which its neighbours are judged
    # A place that closes before the shift is late whenever it is reached.
    opens = np.minimum(np.maximum(scale.time(visits.opens), 0), closes)
    return tables.table(
        tables.VISIT, len(visits.rows), opens=opens, closes=closes, stay=visits.stays * scale.per_second
    )
