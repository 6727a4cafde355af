"""When a car gets where. It leaves at the start of its shift, if it must, and waits wherever it is early."""

from collections.abc import Sequence
from typing import NamedTuple

from mctp._model.fields.breaks import Break
from mctp._model.fields.limits import WIDE_LEEWAY, is_over
from mctp._model.problem.fleet import Vehicle
from mctp._model.route.legs import Legs
from mctp._model.route.segments import FlexibleClock


class Stated(NamedTuple):
    """What a plan says of one route. All times are seconds from the midnight before the shift."""

    departure: float | None
    begins: Sequence[float]
    breaks: Sequence[float]
    duration: float | None


class Rest(NamedTuple):
    """A break as it is taken."""

    begins: float
    ends: float
    call: int  # where: 0 is the start, and then come the stops and the end
    comes_first: bool  # before the stop there


class Timetable(NamedTuple):
    start: float
    arrivals: list[float]  # per stop
    begins: list[float]
    back: float
    rests: Sequence[Rest] = ()
    short_legs: Sequence[int] = ()  # those for which it leaves too little time

    @property
    def duration(self) -> float:
        return self.back - self.start

    @property
    def waits(self) -> list[float]:
        """Per stop. A break is no wait."""
        waits = [begins - arrives for arrives, begins in zip(self.arrivals, self.begins, strict=True)]
        for rest in self.rests:
            if rest.comes_first and 0 < rest.call <= len(waits):
                waits[rest.call - 1] = max(waits[rest.call - 1] - (rest.ends - rest.begins), 0.0)
        return waits

    @property
    def wait(self) -> float:
        return sum(self.waits)

    @property
    def stated(self) -> Stated:
        return Stated(
            self.start, tuple(self.begins), tuple(rest.begins for rest in self.rests), self.duration
        )


def timetable(vehicle: Vehicle, legs: Legs) -> Timetable:
    """The one that lasts least, and of those the earliest."""
    if vehicle.is_flexible:
        return as_stated(vehicle, legs, _flexible(vehicle, legs))
    *drives, home = legs.times
    now, arrivals, begins = vehicle.leaves, [], []
    for drive, visit in zip(drives, legs.visits[1:-1], strict=True):
        arrivals.append(now + drive)
        begins.append(max(arrivals[-1], visit.opens))
        now = begins[-1] + visit.stay
    return Timetable(vehicle.leaves, arrivals, begins, now + home)


def as_stated(vehicle: Vehicle, legs: Legs, stated: Stated) -> Timetable:
    """Each drive goes into the first gap between the breaks that is long enough."""
    start = vehicle.leaves if stated.departure is None else stated.departure
    frees = [start, *(at + visit.stay for at, visit in zip(stated.begins, legs.visits[1:], strict=False))]
    spans = [(at, at + rest.duration) for at, rest in zip(stated.breaks, vehicle.breaks, strict=False)]
    back = frees[-1] + legs.times[-1] if stated.duration is None else start + stated.duration
    where = {k: (0, True) for k, (_, ends) in enumerate(spans) if not is_over(ends, start)}
    arrivals, short_legs = [], []
    for leg, (free, due, drive) in enumerate(zip(frees, [*stated.begins, back], legs.times, strict=True)):
        arrives = None
        for k in sorted(range(len(spans)), key=spans.__getitem__):
            if k not in where and is_over(due, spans[k][0]):
                if is_over(free, spans[k][0]) or is_over(spans[k][1], due):
                    short_legs.append(leg)
                if arrives is None and not is_over(free + drive, spans[k][0]):
                    arrives = free + drive
                where[k], free = (leg + (arrives is not None), arrives is not None), max(free, spans[k][1])
        arrivals.append(free + drive if arrives is None else arrives)
        if is_over(arrivals[-1], due):
            short_legs.append(leg)
    rests = [Rest(*span, *where.get(k, (len(frees), False))) for k, span in enumerate(spans)]
    return Timetable(start, arrivals[:-1], list(stated.begins), back, rests, sorted(set(short_legs)))


def _flexible(vehicle: Vehicle, legs: Legs) -> Stated:
    """The limits are stretched by their tolerance only if they must be. If no timetable fits, a near one."""
    departure = vehicle.leaves
    for clock in (FlexibleClock(vehicle, 1.0), FlexibleClock(vehicle, WIDE_LEEWAY)):
        state = clock.start()
        for drive, visit in zip(legs.times, legs.visits[1:-1], strict=False):
            state = clock.after(state, drive, visit) or []
        if best := clock.best(state, legs.times[-1]):
            departure = best.earliest
            if clock.duration(state, legs.times[-1]) is not None:
                break
    return _earliest_from(vehicle, legs, departure)


class _Way(NamedTuple):
    faults: int  # windows that it misses
    now: float
    breaks: tuple[float, ...]
    begins: tuple[float, ...]

    def rested(self, rest: Break) -> "_Way":
        at = max(self.now, rest.opens)
        return _Way(
            self.faults + is_over(at, rest.closes), at + rest.duration, (*self.breaks, at), self.begins
        )

    @property
    def rank(self) -> tuple[int, float, tuple[float, ...]]:
        """Of two that are as good, the one with the earlier breaks."""
        return self.faults, round(self.now, 7), self.breaks


def _earliest_from(vehicle: Vehicle, legs: Legs, departure: float) -> Stated:
    """It keeps the best way for each number of breaks taken."""

    def with_breaks(ways: dict[int, _Way]) -> dict[int, _Way]:
        for taken, rest in enumerate(vehicle.breaks):
            if taken in ways:
                rested = ways[taken].rested(rest)
                ways[taken + 1] = min(ways.get(taken + 1, rested), rested, key=lambda way: way.rank)
        return ways

    ways, early = {0: _Way(0, departure, (), ())}, _Way(0, vehicle.leaves, (), ())
    for taken, rest in enumerate(vehicle.breaks, start=1):
        if not is_over((early := early.rested(rest)).now, departure):
            ways[taken] = early._replace(now=departure)
    for drive, visit in zip(legs.times, legs.visits[1:-1], strict=False):
        ways = with_breaks(
            {taken: way._replace(now=way.now + drive) for taken, way in with_breaks(ways).items()}
        )
        for taken, way in ways.items():
            at = max(way.now, visit.opens)
            ways[taken] = _Way(
                way.faults + is_over(at, visit.closes), at + visit.stay, way.breaks, (*way.begins, at)
            )
    ends = []
    for taken, way in with_breaks(ways).items():
        back = way.now + legs.times[-1]
        way = way._replace(now=back)
        for rest in vehicle.breaks[taken:]:
            way = way.rested(rest)
        ends.append(way._replace(now=back))
    best = min(ends, key=lambda way: way.rank)
    return Stated(departure, best.begins, best.breaks, best.now - departure)
