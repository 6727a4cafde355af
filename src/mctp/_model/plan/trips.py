"""A plan's routes as objects, from which every hand-out is written."""

from collections.abc import Sequence
from dataclasses import dataclass

from mctp._model.route.drive import Drive
from mctp._support.types import Id


@dataclass(frozen=True)
class Stop:
    """A place on a trip. Times are seconds from the midnight before the shift, and None without a clock.

    Attributes:
        id: The place's id.
        arrives: When the car gets there.
        begins: When the stop begins, after any wait or break.
        leaves: When the stop is over. A break may follow before the car drives on.
        is_passed: Whether the car only drives through.
        watches: The ids of the sites to watch from here. A site that a base sees is at no stop.
    """

    id: Id
    arrives: float | None
    begins: float | None
    leaves: float | None
    is_passed: bool
    watches: tuple[Id, ...]


@dataclass(frozen=True)
class Trip:
    """One route. Times are seconds from the midnight before the shift, and None without a clock.

    Attributes:
        vehicle: Its vehicle's id or, without a fleet, the route's number from 1.
        start: The id of the place at which it starts.
        end: The id of the place at which it ends. If it may end anywhere, that is its last place.
        leaves: When it leaves its start.
        back: When it reaches its end.
        length: How far it drives.
        breaks: When each of its breaks begins. Empty if it has none.
        stops: The places between its start and its end, in order, with those that it only passes.
    """

    vehicle: Id
    start: Id
    end: Id
    leaves: float | None
    back: float | None
    length: float
    breaks: tuple[float, ...]
    stops: tuple[Stop, ...]


Stop.__module__ = Trip.__module__ = "mctp"  # so that pickles name them where they will stay


def trip_of(vehicle: Id, drive: Drive, sites: Sequence[Sequence[int]]) -> Trip:
    """`sites` has the rows that are watched from each of its calls."""
    ids, route, passed = drive.model.places.ids, drive.route, set(drive.route.passed)
    table = drive.times if drive.model.has_clock else None
    times: Sequence[tuple[float | None, float | None, float | None]] = [(None, None, None)] * len(sites)
    if table:
        calls = zip(table.arrivals, table.begins, drive.legs.visits[1:-1], strict=True)
        times = [(arrives, begins, begins + visit.stay) for arrives, begins, visit in calls]
    stops = (
        Stop(ids[row], *times[k], k in passed, tuple([ids[site] for site in sites[k]]))
        for k, row in enumerate(route.stops)
    )
    return Trip(
        vehicle=vehicle,
        start=ids[route.vehicle.start],
        end=ids[route.rows[-1]],
        leaves=table.start if table else None,
        back=table.back if table else None,
        length=drive.legs.length,
        breaks=tuple(rest.begins for rest in table.rests) if table else (),
        stops=tuple(stops),
    )
