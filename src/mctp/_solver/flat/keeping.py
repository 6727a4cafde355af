"""`keep`: the stops that a crew has been told. For the core, it sets off from the last of them."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import STOPS, Role
from mctp._model.fields.kinds import name_key
from mctp._model.fields.limits import is_over
from mctp._model.plan.service import Calls, Service, calls_on, with_windows
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.route.drive import Drive
from mctp._model.route.route_faults import ROUTE_RULES, Fault
from mctp._support.errors import InfeasibleError, InputError, counted, listing
from mctp._support.messages import shown
from mctp._support.types import Id

_MOST_SPARES = 3


class Kept(NamedTuple):
    name: Id
    position: int  # of its route in the start
    route: Route  # the calls that stay
    drive: Drive  # one that begins with them, and so gives their times and kerbs
    is_whole: bool

    @property
    def stop_count(self) -> int:
        return self.route.vehicle.stops_made + len(self.route.true_stops)

    def begins(self, route: Route) -> bool:
        count = len(self.route.stops)
        same = route.vehicle == self.route.vehicle and route.stops[:count] == self.route.stops
        return same and [k for k in route.passed if k < count] == list(self.route.passed)

    @property
    def vehicle_left(self) -> Vehicle:
        drive, car, count = self.drive, self.route.vehicle, len(self.route.stops)
        last, driven = drive.legs.visits[count], math.fsum(drive.legs.lengths[:count])
        loaded, times = math.fsum(drive.model.places.loads[self.route.true_stops]), drive.times
        begins = times.begins[count - 1] if drive.model.has_clock else 0.0
        due = min(car.due or math.inf, times.start + (car.max_duration or math.inf))
        return dataclasses.replace(
            car,
            start=last.row,
            start_kerb=last.kerb if drive.path.travel.on_streets else None,
            shift=(begins + last.stay, due if due < math.inf else None),
            breaks=car.breaks[sum(not is_over(rest.ends, begins) for rest in times.rests) :],
            max_duration=None,
            max_length=car.max_length and max(car.max_length - driven, 0.0),
            capacity=car.capacity and max(car.capacity - loaded, 0.0),
            stops_made=self.stop_count,
            head_start=begins + last.stay - times.start if drive.model.measures_time else driven,
            count=1,
        )


@dataclass(frozen=True, eq=False)
class Keeping:
    model: Model
    kept: Sequence[Kept]
    others: Sequence[Vehicle]  # one for each further route
    spares: Sequence[Vehicle]  # that could drive one more
    start: Sketch

    @classmethod
    def of(cls, model: Model, start: Sketch | None, keep: Mapping[Id, int | None]) -> "Keeping | None":
        if start is None:
            raise InputError(
                "keep needs a start (--start, or start= in Python), whose stops it keeps", rule="keep"
            )
        cars, routes = start.vehicles_in(model), with_windows(start.drives_in(model))
        names = start.vehicles or [
            car.id if car and car.id is not None else k + 1 for k, car in enumerate(cars)
        ]
        positions = {name_key(name): position for position, name in enumerate(names)}
        found = {}
        for name, count in keep.items():
            if (k := positions.get(name_key(name))) is None or cars[k] is None:
                has = (
                    "which is not in the problem" if k is not None else f"but the start has {listing(names)}"
                )
                raise InputError(f"keep has {shown(name)}, {has}", rule="keep", vehicles=[name])
            if (kept := _kept(model, start, names[k], k, routes[k], count)).route.stops or kept.is_whole:
                found[k] = kept
        if not found:
            return None
        unkept = [
            car
            for k, car in enumerate(cars)
            if k not in found and car and (routes[k].stops or car.stops_made)
        ]
        keeping = cls(
            model, [found[k] for k in sorted(found)], *_other_cars(model, list(found.values()), unkept), start
        )
        keeping.refuse_if_at_odds()
        return keeping

    @property
    def is_free(self) -> bool:
        return self.model.rules.vehicles is None and bool(self.others or self.spares)

    def with_cars(self, more: int) -> "Keeping | None":
        """One more or one fewer, where their number is free."""
        cars, count = [*self.others, *self.spares], len(self.others) + more
        if not self.is_free or not 0 <= count <= len(cars):
            return None
        return dataclasses.replace(self, others=cars[:count], spares=cars[count:])

    @property
    def whole_routes(self) -> list[Route]:
        return [kept.route for kept in self.kept if kept.is_whole]

    @property
    def stop_range(self) -> tuple[float, float]:
        """Within which the balance holds the other routes, beside the whole ones."""
        counts, balance = [kept.stop_count for kept in self.kept if kept.is_whole], self.model.rules.balance
        return (
            (0, math.inf) if balance is None or not counts else (max(counts) - balance, min(counts) + balance)
        )

    @cached_property
    def _calls(self) -> list[tuple[int, float, bool]]:
        drives = ((kept.drive, len(kept.route.stops)) for kept in self.kept)
        return [call for drive, count in drives for call in calls_on(drive)[:count]]

    @cached_property
    def service(self) -> Service:
        return Service(self.model, Calls.listing(self._calls))

    @cached_property
    def barred(self) -> NDArray[np.bool_]:
        """Per row: whether a stop there would make a kept one needless, which keeps a site to itself."""
        model, places, (duties, calls) = self.model, self.model.places, self._with_required.pairs
        barred = np.zeros(len(places.ids), dtype=bool)
        if model.rules.padding:
            return barred
        rows, _, is_stop = self._with_required.calls
        sites, in_start = model.duties.rows[duties], np.zeros(len(places.ids), dtype=bool)
        in_start[[row for route in self.start.stops_in(model) for row in route]] = True
        is_own = (
            (np.bincount(duties)[duties] == 1) & is_stop[calls] & (places.roles[rows[calls]] == Role.OPTIONAL)
        )
        is_own &= ~(model.hours.is_limited | model.duties.in_passing)[sites] & ~model.duties.at_base[duties]
        for call in np.unique(calls[is_own]).tolist():
            indices = np.searchsorted(places.coverage.sites, sites[is_own & (calls == call)]).tolist()
            coverers = map(places.coverage.coverers, indices)
            barred[min(coverers, key=lambda own: (in_start[own].sum(), len(own)))] = True
        barred[rows[: len(self._calls)]] = False
        return barred

    @cached_property
    def _with_required(self) -> Service:
        """The kept calls, and a visit to each other place that must have one."""
        places, made = self.model.places, {row for row, *_ in self._calls}
        is_sure = (places.roles == Role.REQUIRED) & ~places.may_be_missed(self.model.rules.partial)
        sure = [(row, -1.0, True) for row in np.flatnonzero(is_sure).tolist() if row not in made]
        return Service(self.model, Calls.listing([*self._calls, *sure]))

    def refuse_if_at_odds(self) -> None:
        """With each other, or with the places that must be visited."""
        faults = {
            "visits": (self.service.surplus_visits(), "is visited more often than it is owed"),
            "padding": (self._with_required.padding(), "is needed by no watched site, and padding is off"),
        }
        for rule, (rows, text) in faults.items():
            for kept in self.kept:
                for row in (row for row in kept.route.stops if row in rows):
                    raise _cannot_keep(self.model, kept.name, row, rule, f"it {text}")
        least, most = self.stop_range
        for kept in self.kept:
            if kept.stop_count > most or (
                kept.is_whole and kept.stop_count < max(least, self.model.rules.min_stops)
            ):
                rule = "min_stops" if kept.stop_count < self.model.rules.min_stops else "balance"
                limit = getattr(self.model.rules, rule)
                text = f"it has {counted(kept.stop_count, 'stop')}, and {rule} is {limit}"
                raise _cannot_keep(self.model, kept.name, kept.route.rows[-2], rule, text)

    def of_route(self, route: Route) -> Kept | None:
        return next((kept for kept in self.kept if kept.begins(route)), None)


def _kept(model: Model, start: Sketch, name: Id, position: int, route: Route, count: int | None) -> Kept:
    ids, passed = start.routes[position], start.passed[position] if start.passed else ()
    stops = [k for k in range(len(ids)) if k not in passed][:count]
    length = len(ids) if count is None else max(stops, default=-1) + 1
    for place in ids[:length]:
        if (row := model.places.row_of.get(place)) is None or model.places.roles[row] not in STOPS:
            text = f"vehicle {name!r} cannot keep {place!r}, as the problem has no such stop"
            raise InfeasibleError(text, rule="stop", places=[place], vehicles=[name])
    part, drive = route.keeping(range(length)), Drive(model, route)
    if any(_faults(drive)):
        # By way of further stops a car may get home sooner than directly.
        may_go_on = count is not None and model.profile_of(route.vehicle).travel.has_shortcuts
        car = dataclasses.replace(route.vehicle, end=None) if may_go_on else route.vehicle
        if length and any(_faults(drive := Drive(model, part._replace(vehicle=car)))):
            firsts = (Drive(model, part.keeping(range(k + 1))._replace(vehicle=car)) for k in range(length))
            first = next(each for each in firsts if any(_faults(each)))
            rule, text, *_ = next(_faults(first))
            raise _cannot_keep(model, name, first.route.stops[-1], rule, f"it then {text}")
    return Kept(name, position, part, drive, count is None)


def _faults(drive: Drive) -> Iterator[Fault]:
    car = drive.route.vehicle
    if is_over(count := car.stops_made + len(drive.route.true_stops), car.max_stops):
        yield "max_stops", f"has {count} stops, but max_stops is {car.max_stops}"
    for judged in ROUTE_RULES:
        yield from judged(drive)


def _cannot_keep(model: Model, name: Id, row: int, rule: str, cause: str) -> InfeasibleError:
    text = f"vehicle {name!r} cannot keep {model.places.label(row)}, by the rule {rule!r}: {cause}"
    return InfeasibleError(
        f"{text}; keep fewer stops", rule=rule, places=[model.places.ids[row]], vehicles=[name]
    )


def _other_cars(model: Model, kept: list[Kept], unkept: list[Vehicle]) -> tuple[list[Vehicle], list[Vehicle]]:
    """Those of the start drive, and as many more or fewer as `vehicles` asks for. The rest are spares."""
    wanted, cars = model.rules.vehicles, [each.route.vehicle for each in kept]
    if wanted is not None and len(kept) > wanted:
        text = f"keep holds {len(kept)} routes, but vehicles is {wanted}"
        raise InfeasibleError(text, rule="vehicles", vehicles=[each.name for each in kept])
    count = len(kept) + len(unkept) if wanted is None else wanted
    for car in (*unkept, *model.fleet.vehicles * (count + _MOST_SPARES if not model.fleet.is_named else 1)):
        if car.count is None or cars.count(car) < car.count:
            cars.append(car)
    return cars[len(kept) : count], cars[count : count + _MOST_SPARES]
