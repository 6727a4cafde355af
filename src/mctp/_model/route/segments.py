"""The ways to drive a part of a route, for a vehicle that takes breaks or may leave late."""

import math
from typing import NamedTuple

from mctp._model.problem.fleet import Vehicle
from mctp._model.route.visits import Visit


class Segment(NamedTuple):
    """A car that leaves from `earliest` to `latest` takes this long. Leaving sooner, it would wait."""

    duration: float
    earliest: float
    latest: float
    taken: int  # breaks

    def then(self, gap: float, opens: float, closes: float, stay: float) -> "Segment | None":
        lead = self.duration + gap
        if self.earliest + lead > closes:
            return None
        wait = max(opens - lead - self.latest, 0.0)
        earliest = min(max(opens - lead, self.earliest), self.latest)
        return Segment(
            lead + wait + stay, earliest, max(min(closes - lead, self.latest), earliest), self.taken
        )

    def beats(self, other: "Segment") -> bool:
        is_as_early = self.earliest + self.duration <= other.earliest + other.duration
        is_as_good = self.duration <= other.duration and self.latest >= other.latest and is_as_early
        return is_as_good and self.taken == other.taken


class FlexibleClock(NamedTuple):
    """Its state after a stop is the list of the segments that no other beats."""

    vehicle: Vehicle
    leeway: float  # a factor on every limit

    def start(self) -> list[Segment]:
        free = self.vehicle.leaves
        if self.vehicle.max_duration is None:
            return self._rested([Segment(0.0, free, free, 0)])
        found = [Segment(0.0, free, math.inf, 0)]
        for taken, rest in enumerate(self.vehicle.breaks, start=1):
            free = max(free, rest.opens) + rest.duration
            found.append(Segment(0.0, free, math.inf, taken))
        return found

    def after(self, state: list[Segment], drive: float, visit: Visit) -> list[Segment] | None:
        there = self._rested([segment._replace(duration=segment.duration + drive) for segment in state])
        done = (segment.then(0, visit.opens, visit.closes * self.leeway, visit.stay) for segment in there)
        return self._rested(_unbeaten([segment for segment in done if segment])) or None

    def beats(self, state: list[Segment], other: list[Segment]) -> bool:
        return all(any(own.beats(segment) for own in state) for segment in other)

    def best(self, state: list[Segment], drive: float) -> Segment | None:
        """The shortest whole route, whatever max_duration says."""
        ends = (way.then(drive, 0, self.back_by(way.taken) * self.leeway, 0) for way in state)
        return min(filter(None, ends), key=lambda way: (round(way.duration, 6), way.earliest), default=None)

    def duration(self, state: list[Segment], drive: float) -> float | None:
        whole, limit = self.best(state, drive), self.vehicle.max_duration
        is_too_long = whole is not None and limit is not None and whole.duration > limit * self.leeway
        return None if whole is None or is_too_long else whole.duration

    def back_by(self, taken: int) -> float:
        """In time for the end of the shift, and for the breaks that are left."""
        latest = math.inf
        for rest in reversed(self.vehicle.breaks[taken:]):
            latest = min(rest.closes, latest - rest.duration)
        return latest if self.vehicle.due is None else min(latest, self.vehicle.due)

    def _rested(self, state: list[Segment]) -> list[Segment]:
        for taken, rest in enumerate(self.vehicle.breaks):
            closes = rest.closes * self.leeway
            due = [
                (way, way.then(0, rest.opens, closes, rest.duration)) for way in state if way.taken == taken
            ]
            rested = [after._replace(taken=taken + 1) for _, after in due if after]
            others = [way for way in state if way.taken != taken]
            state = _unbeaten([*others, *(way for way, after in due if after), *rested])
        return state


def _unbeaten(segments: list[Segment]) -> list[Segment]:
    """Those that differ only in when they leave become one, if they overlap."""
    kept: list[Segment] = []
    for new in sorted(
        segments, key=lambda way: (way.taken, round(way.duration, 6), way.earliest, -way.latest)
    ):
        if any(old.beats(new) for old in kept):
            continue
        last = kept[-1] if kept else None
        is_alike = (
            last and last.taken == new.taken and math.isclose(last.duration, new.duration, rel_tol=1e-12)
        )
        if last and is_alike and new.earliest <= last.latest:
            kept[-1] = last._replace(latest=max(last.latest, new.latest))
        else:
            kept.append(new)
    return kept
