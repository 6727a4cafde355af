"""The day and the time zone of a problem. Its times are those of the wall clock, from that day's midnight."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from mctp._support.errors import InputError, nearest_word


class CalendarError(InputError):
    """No other way of writing the time would help, so no other message replaces this one."""


class Calendar(NamedTuple):
    date: datetime.date | None = None
    timezone: str | None = None

    @property
    def zone(self) -> datetime.tzinfo | None:
        return None if self.timezone is None else _zone(self.timezone)

    def local(self, value: datetime.datetime, name: str) -> datetime.datetime:
        """On the wall clock, and so without a zone."""
        if value.utcoffset() is None:
            return value
        if self.zone is None:
            raise CalendarError(
                f"{name} is {value}, in a time zone; give the problem a timezone, such as "
                "timezone='America/Sao_Paulo', or give local times",
                rule="timezone",
            )
        return value.astimezone(self.zone).replace(tzinfo=None)

    def seconds(self, value: datetime.datetime, name: str) -> float:
        local = self.local(value, name)
        if self.date is None:
            raise CalendarError(
                f"{name} must be a time of day without a date, not {value}, unless the problem has a date",
                rule="date",
            )
        if local.date() < self.date:
            raise CalendarError(f"{name} is {local}, before the problem's date, {self.date}", rule="date")
        return (local - datetime.datetime.combine(self.date, datetime.time())).total_seconds()

    def time_of_day(self, value: datetime.time, name: str) -> datetime.time:
        if value.tzinfo is None:
            return value
        if self.date is None or self.zone is None:
            raise CalendarError(
                f"{name} is {value}, in a time zone; give a date and a timezone, or local times",
                rule="timezone",
            )
        return self.local(datetime.datetime.combine(self.date, value), name).time()

    def moment(self, seconds: float) -> datetime.datetime:
        """In its zone, if it has one."""
        if self.date is None:
            raise InputError(
                "a moment needs a date; give the problem one, such as date='2027-03-01'", rule="date"
            )
        try:
            return datetime.datetime.combine(self.date, datetime.time(), self.zone) + datetime.timedelta(
                0, seconds
            )
        except (OverflowError, ValueError):
            raise InputError(f"{seconds:g} s after {self.date} is no date of the calendar") from None

    def clocks_change(self, start: float, end: float) -> bool:
        if self.date is None or self.zone is None:
            return False
        moments = (self.moment(seconds).replace(fold=fold) for seconds in (start, end) for fold in (0, 1))
        return len({moment.utcoffset() for moment in moments}) > 1


_in_force: ContextVar[Calendar | None] = ContextVar("calendar", default=None)


def calendar_in_force() -> Calendar:
    """That of the problem whose times are being read."""
    return _in_force.get() or Calendar()


@contextmanager
def reading_times_by(calendar: Calendar) -> Iterator[None]:
    token = _in_force.set(calendar)
    try:
        yield
    finally:
        _in_force.reset(token)


def checked_date(value: object, name: str) -> datetime.date:
    try:
        given = datetime.date.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        given = None
    if isinstance(given, datetime.datetime):  # as a data frame holds a date
        given = given.date() if given.timetz() == datetime.time() else None
    if not isinstance(given, datetime.date):
        raise InputError(f"{name} must be a day such as '2027-03-01', not {value!r:.80}")
    return given


def checked_timezone(value: object, name: str) -> str:
    import zoneinfo

    key = "UTC" if value is datetime.UTC else getattr(value, "key", value)
    try:
        if isinstance(key, str) and _zone(key):
            return key
    except (KeyError, ValueError, OSError):
        pass
    known = zoneinfo.available_timezones()
    hint = nearest_word(key, known, repr) if known else "; this system knows none, so pip install tzdata"
    raise InputError(f"{name} must be a zone's name such as 'America/Sao_Paulo', not {value!r:.80}{hint}")


def _zone(key: str) -> datetime.tzinfo:
    import zoneinfo

    return zoneinfo.ZoneInfo(key)
