"""Whether road works fall within a problem's shifts. Today's clock plays no part."""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

from mctp._model.fields.rules import Rules
from mctp._support.calendar import Calendar
from mctp._support.messages import warn
from mctp._support.units import DAY

# Plain tuples, as a problem's pickle holds them.
Period = tuple[datetime.datetime | None, datetime.datetime | None]
Work = tuple[str, Period, bool]  # its label, and whether its road was closed

_MOST_NAMED = 5
_WORLD_OFFSETS_S = range(-12 * 3600, 14 * 3600 + 1, 900)


class Hours(NamedTuple):
    """When a problem's vehicles may be out."""

    date: datetime.date | None = None
    timezone: str | None = None
    shifts: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, rules: Rules) -> "Hours":
        given = [car.shift or rules.shift for car in rules.fleet] if rules.fleet else [rules.shift]
        spans = (shift or (0.0, None) for shift in given)
        shifts = {(start, start + DAY if end is None else end) for start, end in spans}
        return cls(rules.date, rules.timezone, tuple(sorted(shifts)))

    def meet(self, period: Period | None) -> bool | None:
        """None if that depends on a date or a time zone that the problem lacks."""
        if period is None:
            return True
        if self.date is None:
            return None
        zone = Calendar(self.date, self.timezone).zone
        zones = [zone] if zone else [datetime.timezone(datetime.timedelta(0, s)) for s in _WORLD_OFFSETS_S]
        answers = {
            self._overlap(period, datetime.datetime.combine(self.date, datetime.time(), z)) for z in zones
        }
        return answers.pop() if len(answers) == 1 else None

    def _overlap(self, period: Period, midnight: datetime.datetime) -> bool:
        first = -math.inf if period[0] is None else _wall_seconds(period[0], midnight)
        last = math.inf if period[1] is None else _wall_seconds(period[1], midnight)
        return any(first < end and start < last for start, end in self.shifts)


def _wall_seconds(moment: datetime.datetime, midnight: datetime.datetime) -> float:
    # Feeds write the year 9999 for "no end", which may overflow in another zone.
    if moment.tzinfo is not None and datetime.MINYEAR < moment.year < datetime.MAXYEAR:
        moment = moment.astimezone(midnight.tzinfo)
    return (moment.replace(tzinfo=None) - midnight.replace(tzinfo=None)).total_seconds()


def named(labels: Sequence[str]) -> str:
    rest = f"; and {len(labels) - _MOST_NAMED:,} more" * (len(labels) > _MOST_NAMED)
    return "; ".join(labels[:_MOST_NAMED]) + rest


def warn_of_unknown_hours(works: Sequence[Work], hours: Hours) -> None:
    if not (labels := [label for label, period, _ in works if hours.meet(period) is None]):
        return
    zone = "--timezone America/Chicago"
    lacking, remedy = ("timezone", zone) if hours.date else ("date", f"--date 2027-03-01 {zone}")
    warn(
        f"closed: the problem has no {lacking}, so these works close their roads though they may lie outside "
        f"its shifts: {named(labels)}. Say when it is driven, as in {remedy}, "
        "or with those keywords of read"
    )


def warn_of_other_works(works: Sequence[Work], before: Hours, now: Hours) -> None:
    """Roads are closed once, when a problem is read. A shift that only shrinks needs no warning."""
    missed = [label for label, period, is_closed in works if not is_closed and now.meet(period) is not False]
    over = [label for label, period, is_closed in works if is_closed and now.meet(period) is False]
    faults = [f"these works do not close their roads, but should: {named(missed)}"] * bool(missed)
    if over and (before.date, before.timezone) != (now.date, now.timezone):
        faults.append(f"these works still close their roads, but need not: {named(over)}")
    if faults:
        warn(
            f"closed: the roads stay as they were when the problem was read. For {now.date or 'any day'}, "
            f"{', and '.join(faults)}. Read the problem again with its new date and shifts"
        )
