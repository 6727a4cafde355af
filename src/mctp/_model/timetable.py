"""When a car gets where. It leaves at the start of the shift, and waits wherever it is early."""

from typing import NamedTuple

from mctp._model.fleet import Vehicle
from mctp._model.legs import Legs


class Timetable(NamedTuple):
    """Seconds from the midnight before the shift."""

    start: float
    arrivals: list[float]  # per stop
    begins: list[float]
    back: float

    @property
    def duration(self) -> float:
        return self.back - self.start

    @property
    def wait(self) -> float:
        return sum(begins - arrives for arrives, begins in zip(self.arrivals, self.begins, strict=True))


def timetable(vehicle: Vehicle, legs: Legs) -> Timetable:
    *drives, home = legs.times
    now, arrivals, begins = vehicle.leaves, [], []
    for drive, visit in zip(drives, legs.visits[1:-1], strict=True):
        arrivals.append(now + drive)
        begins.append(max(arrivals[-1], visit.opens))
        now = begins[-1] + visit.stay
    return Timetable(vehicle.leaves, arrivals, begins, now + home)
