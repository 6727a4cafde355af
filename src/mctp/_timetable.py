"""When a car gets where. It leaves at the start of the shift, and waits wherever it is early."""

from collections.abc import Sequence
from typing import NamedTuple

from mctp._legs import Legs, legs_of
from mctp._model import Model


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


def timetable(model: Model, base: int, rows: Sequence[int], legs: Legs | None = None) -> Timetable:
    start = now = model.rules.start
    if not rows:
        return Timetable(start, [], [], start)
    *drives, home = (legs or legs_of(model, base, rows)).times
    hours, arrivals, begins = model.hours, [], []
    for drive, opens, stay in zip(
        drives, hours.opens[list(rows)].tolist(), hours.stays[list(rows)].tolist(), strict=True
    ):
        arrivals.append(now + drive)
        begins.append(max(arrivals[-1], opens))
        now = begins[-1] + stay
    return Timetable(start, arrivals, begins, now + home)
