"""The plan: feasible routes, and how they were made."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from types import MappingProxyType
from typing import IO, TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from mctp._model.plan.history import History
from mctp._model.plan.report import Report
from mctp._model.plan.service import Calls, Service
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import Problem, model_of, with_lat_and_lon
from mctp._model.route.drive import Drive
from mctp._model.route.timetable import Timetable
from mctp._support.arguments import finite_amount
from mctp._support.errors import counted, listing
from mctp._support.targets import Target
from mctp._support.types import Id, PathLike
from mctp._support.units import clock_text, duration_text

if TYPE_CHECKING:
    from mctp._model.plan.trips import Trip


class Improvement(NamedTuple):
    """A plan that was better than all before it in its solve."""

    seconds: float
    iterations: int
    cost: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """Immutable routes that keep every rule of `problem`. `solve` makes them."""

    routes: tuple[tuple[Id, ...], ...]
    """The ids of each route's stops, in order and without the base."""
    bases: tuple[Id, ...] = ()
    """The id of the place at which each route starts."""
    vehicles: tuple[Id, ...] | None = None
    """The id of each route's vehicle. None without a fleet."""
    passed: tuple[tuple[int, ...], ...] = ()
    """The positions in each route at which its car does not stop, but only drives through."""
    cost: float
    """The value of the problem's objective."""
    lengths: tuple[float, ...]
    status: Literal["feasible", "optimal"]
    lower_bound: float | None
    method: str
    seed: int
    threads: int
    iterations: int
    seconds: float = field(compare=False)
    stop_reason: str
    """One of "finished", "iterations", "time_limit", "callback" and, on a plan taken midway, "unfinished"."""
    problem: Problem = field(compare=False, repr=False)
    _improvements: tuple[tuple[float, int, float], ...] = field(default=(), compare=False)
    _timetable: dict[str, Any] | None = field(default=None, compare=False)  # as `Sketch` has it
    # Of a plan that was made in mid-shift: what had happened, and the problem of which it has the rest.
    _so_far: History | None = field(default=None, compare=False)
    _day: Problem | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not self.bases:
            object.__setattr__(self, "bases", (self.problem.ids[self.problem.base],) * len(self.routes))

        if len(self.passed) != len(self.routes):
            object.__setattr__(self, "passed", ((),) * len(self.routes))

    def __getstate__(self) -> dict[str, Any]:
        from mctp._formats.pickles import plan_state

        return plan_state(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        from mctp._formats.pickles import plan_fields

        vars(self).update(plan_fields(state))
        self.__post_init__()  # for the fields that it lacks

    @cached_property
    def _drives(self) -> tuple[Drive, ...]:
        return tuple(self._own_sketch.drives_in(model_of(self.problem)))

    @property
    def _own_sketch(self) -> Sketch:
        timetable = self._timetable or {}
        if list(map(len, timetable.get("times", [()] * len(self.routes)))) != list(map(len, self.routes)):
            timetable = {}  # a caller has replaced the routes
        whole: dict[str, Any] = {"vehicles": self.vehicles, "passed": self.passed, "history": self._so_far}
        return Sketch(self.routes, self.bases, is_timetable=bool(timetable), **whole | timetable)

    @property
    def _sketch(self) -> Sketch:
        """With its times, which under a changed problem no longer follow from its routes."""
        return replace(self._own_sketch, times=self.times, durations=self.durations, missed=self.missed)

    @cached_property
    def _service(self) -> Service:
        return Service(model_of(self.problem), Calls.of(self._drives))

    @cached_property
    def _missed_duties(self) -> list[int]:
        if not (model := model_of(self.problem)).rules.partial:
            return []
        missed = np.flatnonzero(~self._service.is_served)
        return list(
            missed[np.argsort(-model.places.worths[model.duties.rows[missed]], kind="stable")].tolist()
        )

    @cached_property
    def _missed_rows(self) -> list[int]:
        return list(model_of(self.problem).duties.rows[self._missed_duties].tolist())

    @cached_property
    def trips(self) -> "tuple[Trip, ...]":
        """Each route with its vehicle, its times and its stops."""
        from mctp._model.plan.trips import trip_of

        sites = iter(self._service.sites_watched[1])
        return tuple(
            trip_of(name, drive, list(islice(sites, len(drive.route.stops))))
            for name, drive in zip(route_names(self), self._drives, strict=True)
        )

    @property
    def durations(self) -> tuple[float, ...] | None:
        """Of each route, from its departure to its end. None without a clock."""
        tables = timetables(self)
        return None if tables is None else tuple(times.duration for times in tables)

    @property
    def times(self) -> tuple[tuple[float, ...], ...] | None:
        """When each stop begins, in seconds from the midnight before the shift. None without a clock."""
        tables = timetables(self)
        return None if tables is None else tuple(tuple(times.begins) for times in tables)

    @property
    def departures(self) -> tuple[float, ...] | None:
        """When each route leaves. None without a clock."""
        tables = timetables(self)
        return None if tables is None else tuple(times.start for times in tables)

    @property
    def breaks(self) -> tuple[tuple[float, ...], ...] | None:
        """When each break of each route begins. None without a clock."""
        tables = timetables(self)
        return None if tables is None else tuple(tuple(times.stated.breaks) for times in tables)

    @property
    def missed(self) -> tuple[Id, ...]:
        """The required places and watched sites left unserved under `partial`: once per visit."""
        return tuple(self.problem.ids[row] for row in missed_rows(self))

    @property
    def missed_visits(self) -> tuple[int, ...]:
        """For each of `missed`, which of that place's visits it is, from 1."""
        return tuple((model_of(self.problem).duties.numbers[self._missed_duties] + 1).tolist())

    @property
    def spread(self) -> int:
        """The most stops of a route less the fewest."""
        sizes = [drive.route.vehicle.stops_made + len(drive.route.true_stops) for drive in self._drives]
        return max(sizes, default=0) - min(sizes, default=0)

    @property
    def covered_by(self) -> Mapping[Id, Id]:
        """For each site that is watched, the nearest visited place that covers it; that may be a base."""
        ids = self.problem.ids
        return MappingProxyType({ids[site]: ids[row] for site, row in self._service.watchers().items()})

    @property
    def history(self) -> tuple[Improvement, ...]:
        """The `seconds`, `iterations` and `cost` of each better plan of its solve. This is the last."""
        return tuple(
            map(Improvement._make, self._improvements or [(self.seconds, self.iterations, self.cost)])
        )

    def moment(self, seconds: float) -> datetime.datetime:
        """One of its times on the problem's `date`, and in its `timezone` if it has one."""
        return model_of(self.problem).rules.calendar.moment(finite_amount(seconds, "seconds"))

    def write(
        self,
        path: PathLike | IO[Any],
        format: str | None = None,
        *,
        language: str = "en",
        units: Literal["km", "mi"] = "km",
    ) -> None:
        """Save the plan to a file or a stream. `format` is an extension, by default that of the file.

        A name with `{vehicle}` gives a file per route. `language` and `units` are for what a driver reads.
        """
        from mctp._output.plan_files import write_plan
        from mctp._output.wording.words import Voice

        write_plan(self, Target.of(path, format), Voice.checked(language, units))

    def to_dict(self) -> dict[str, Any]:
        """What the plan JSON holds. `mctp.read_plan` takes it back."""
        from mctp._formats.plan_writer import plan_record

        return plan_record(self)

    def to_frame(self) -> Any:
        """The route sheet as a pandas DataFrame. Times are seconds from the midnight before the shift."""
        from mctp._output.frames import plan_frame

        return plan_frame(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """What the GeoJSON holds."""
        from mctp._output.gis.geojson import plan_collection

        with_lat_and_lon(self.problem)
        return plan_collection(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the plan on Matplotlib axes, new ones by default, and return them."""
        from mctp._output.drawing import plot_plan

        return plot_plan(self, ax)

    def _repr_html_(self) -> str:
        from mctp._output.notebook import plan_html

        return plan_html(self)

    def __repr__(self) -> str:
        name = f" for {self.problem.name!r:.40}" if self.problem.name else ""
        size = f"{counted(len(self.routes), 'route')}, {counted(sum(stop_counts(self)), 'stop')}"
        missed = f", {len(self._missed_rows):,} missed" if self._missed_rows else ""
        return f"<Plan{name}: {size}{missed}, cost {self.cost:,.7g}, {self.status}>"

    def __str__(self) -> str:
        rows = table_of(self)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)
        table = f"{self.problem.date}\n{table}" if self.problem.date else table
        return f"{table}\nmissed: {listing(missed)}" if (missed := self.missed) else table


Plan.__module__ = "mctp"  # so that pickles name it where it will stay

# A plan, the path of its file, what that holds, or lists of ids.
PlanLike: TypeAlias = Plan | PathLike | Mapping[str, Any] | Iterable[Iterable[Id]]


def plan_from(problem: Problem, drives: Sequence[Drive], report: Report, **made: Any) -> Plan:
    """Of drives that have passed `check`."""
    sketch = Sketch.of_routes(model_of(problem), [drive.route for drive in drives])
    plan = Plan(
        routes=tuple(map(tuple, sketch.routes)),
        bases=tuple(sketch.bases or ()),
        vehicles=tuple(sketch.vehicles or ()) if model_of(problem).fleet.is_named else None,
        passed=tuple(map(tuple, sketch.passed or ())),
        cost=report.cost,
        lengths=report.lengths,
        problem=problem,
        **made,
    )
    vars(plan)["_drives"] = tuple(drives)
    if model_of(problem).has_timetable or any(drive.stated for drive in drives):
        vars(plan)["_timetable"] = {
            name: getattr(plan, name) for name in ("times", "departures", "breaks", "durations")
        }
    return plan


def in_mid_shift(plan: Plan, day: Problem, history: History | None, **changes: Any) -> Plan:
    rest = replace(plan, _day=day if history else None, _so_far=history, **changes)
    vars(rest)["_drives"] = plan._drives
    return rest


def on_consecutive_dates(plans: Sequence[Plan]) -> list[Plan]:
    """The days of a rotation, from the date of the first, if that has one."""
    if not plans or (first := plans[0].problem.date) is None:
        return list(plans)
    return [_on_date(plan, first + datetime.timedelta(days)) for days, plan in enumerate(plans)]


def _on_date(plan: Plan, date: datetime.date) -> Plan:
    if plan.problem.date == date:
        return plan
    moved = replace(plan, problem=plan.problem.replace(date=date))
    vars(moved)["_drives"] = plan._drives
    return moved


def day_of(plan: Plan) -> Problem:
    return plan._day or plan.problem


def table_of(plan: Plan) -> list[tuple[str, ...]]:
    """The headings, a row for each route, and the totals."""

    def amounts(values: tuple[float, ...]) -> list[str]:
        return [f"{value:,.7g}" for value in (*values, math.fsum(values))]

    sizes = stop_counts(plan)
    columns = [
        ["route" if plan.vehicles is None else "vehicle", *map(str, route_names(plan)), "total"],
        ["stops", *map(str, (*sizes, sum(sizes)))],
        ["length", *amounts(plan.lengths)],
    ]
    if (tables := timetables(plan)) is not None:
        durations = [times.duration for times in tables]
        columns.append(["duration", *map(duration_text, (*durations, math.fsum(durations)))])
        if model_of(plan.problem).has_timetable:
            columns.append(["leaves", *(clock_text(times.start) for times in tables), ""])
        if any(times.rests for times in tables):
            breaks = (" ".join(clock_text(rest.begins) for rest in times.rests) for times in tables)
            columns.append(["breaks", *breaks, ""])
        columns.append(["back", *(clock_text(times.back) for times in tables), ""])
    if has_several_starts(plan.problem):
        columns.append(["base", *map(str, plan.bases), ""])
    return list(zip(*columns, strict=True))


def stop_counts(plan: Plan) -> list[int]:
    return [len(route) - len(passed) for route, passed in zip(plan.routes, plan.passed, strict=True)]


def service_of(plan: Plan) -> Service:
    return plan._service


def route_names(plan: Plan) -> Sequence[Id]:
    """A vehicle's id stands in place of its route's number."""
    return range(1, len(plan.routes) + 1) if plan.vehicles is None else plan.vehicles


def route_numbers(plan: Plan) -> list[int]:
    """From 0. In a new plan in mid-shift, a car keeps the number that it had earlier in the day."""
    names = [*(crew.vehicle for crew in (plan._so_far or History()).crews), *route_names(plan)]
    number = {name: index for index, name in enumerate(dict.fromkeys(names))}
    return [number[name] for name in route_names(plan)]


def has_several_starts(problem: Problem) -> bool:
    """Or one that is not the base."""
    model = model_of(problem)
    return any(vehicle.start != model.places.base for vehicle in model.fleet.vehicles)


def history_of(plan: Plan) -> History | None:
    """Of a plan that was made in mid-shift."""
    return plan._so_far


def drives_of(plan: Plan) -> tuple[Drive, ...]:
    """They are found once, and kept with the plan."""
    return plan._drives


def missed_rows(plan: Plan) -> list[int]:
    """The highest priority first."""
    return plan._missed_rows


def priority_served(plan: Plan) -> tuple[float, float]:
    """And that of all there is to serve. Neither counts the places that are a must."""
    model = model_of(plan.problem)
    worths = model.places.worths[model.duties.rows]
    return math.fsum(worths[plan._service.is_served].tolist()), math.fsum(worths.tolist())


def rank_of(plan: Plan) -> tuple[float, float]:
    """The lower, the better."""
    return -priority_served(plan)[0], plan.cost


def timetables(plan: Plan) -> list[Timetable] | None:
    return [drive.times for drive in plan._drives] if model_of(plan.problem).has_clock else None
