"""The rules that a plan must keep."""

import dataclasses
import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

from mctp._model.fields import kinds
from mctp._model.fields.field import Switch, declared, fields_of
from mctp._model.fields.keywords import Objective, Watch
from mctp._model.fields.limits import LIMIT_FIELDS, Limits
from mctp._model.fields.roster import Car, checked_fleet
from mctp._support.calendar import Calendar, reading_times_by
from mctp._support.errors import InputError, counted

FLEET = kinds.Kind(checked_fleet, text=lambda cars: counted(len(cars), "car"))


@dataclass(frozen=True, kw_only=True)
class _Counts:
    vehicles: int | None = declared(
        kinds.whole(1),
        "exactly this many routes, or else as many as is cheapest",
        1,
        metavar="M",
        may_be_none=True,
        in_paper=True,
    )
    balance: int | None = declared(
        kinds.whole(0),
        "the stop counts of any two routes differ by at most this",
        2,
        metavar="R",
        may_be_none=True,
        in_paper=True,
    )
    min_stops: int = declared(kinds.whole(0), "the fewest stops on a route", 1, metavar="N", in_paper=True)


@dataclass(frozen=True, kw_only=True)
class Rules(Limits, _Counts):
    padding: bool = declared(
        kinds.FLAG, "allow optional stops that no watched site needs", False, in_paper=True
    )
    speed: float | None = declared(
        kinds.SPEED,
        "the driving speed, such as 25km/h; on streets, the top speed",
        metavar="V",
        turns_on=Switch.CLOCK,
    )
    stop_time: float = declared(
        kinds.DURATION,
        "the time at each stop that has none of its own, such as 10min",
        0.0,
        metavar="T",
        turns_on=Switch.CLOCK,
    )
    objective: Objective = declared(
        kinds.choice(get_args(Objective)),
        "length, time, longest (the longest route, then the total), or presence (the least time unseen)",
        "length",
        metavar="NAME",
    )
    partial: bool = declared(
        kinds.FLAG,
        "if not all fits, serve the most priority and list what is missed",
        False,
        turns_on=Switch.PARTIAL,
    )
    fleet: tuple[Car, ...] | None = declared(
        FLEET, "a table with a row for each vehicle", metavar="FILE", turns_on=Switch.FLEET
    )
    watch: Watch = declared(
        kinds.choice(get_args(Watch)), "whether a site needs a stop, or only a car that passes", "stop"
    )
    date: datetime.date | None = declared(
        kinds.DATE, "the day on which the shift begins, such as 2027-03-01", metavar="DAY", binds=False
    )
    timezone: str | None = declared(
        kinds.TIMEZONE, "that of its times, such as America/Sao_Paulo", metavar="ZONE", binds=False
    )

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.date, self.timezone)

    def calendar_after(self, changes: Mapping[str, Any]) -> Calendar:
        """By which the times among these changes are read."""
        return self.calendar._replace(
            **{name: _checked(name, changes[name]) for name in Calendar._fields if name in changes}
        )

    def changed(self, changes: Mapping[str, Any]) -> "Rules":
        """These rules with a caller's changes, each one checked."""
        with reading_times_by(self.calendar_after(changes)):
            rules = dataclasses.replace(
                self, **{name: _checked(name, value) for name, value in changes.items()}
            )
        if rules.max_stops is not None and rules.min_stops > rules.max_stops:
            raise InputError(
                f"min_stops ({rules.min_stops}) is above max_stops ({rules.max_stops})", rule="min_stops"
            )
        return rules

    @cached_property
    def in_use(self) -> list[str]:
        """The names of those that are not the default."""
        return [name for name, field in RULE_FIELDS.items() if getattr(self, name) != field.default]

    def stated(self) -> dict[str, Any]:
        """By name: the paper's rules, and the others that are in use."""
        names = [name for name, field in RULE_FIELDS.items() if field.in_paper]
        return {name: getattr(self, name) for name in (*names, *self.in_use)}

    @cached_property
    def switches(self) -> dict[Switch, str]:
        """Those that are on, each with a rule that turns it on."""
        causes = [(RULE_FIELDS[name].turns_on, name) for name in self.in_use]
        causes += [(Switch.CLOCK, "objective")] * (self.objective in ("time", "presence"))
        causes += [(Switch.PARTIAL, "objective")] * (self.objective == "presence")
        for name, field in LIMIT_FIELDS.items() if self.fleet else ():
            if any(getattr(car, name) not in (None, ()) for car in self.fleet or ()):
                causes.append((field.turns_on, f"the fleet's {name}"))
        return {switch: name for switch, name in reversed(causes) if switch}

    @property
    def has_clock(self) -> bool:
        """A matrix of durations gives a problem one too."""
        return Switch.CLOCK in self.switches

    @property
    def has_capacity(self) -> bool:
        return Switch.CAPACITY in self.switches


# The paper's come first, and the other limits of a vehicle last.
RULE_FIELDS = dict(
    sorted(fields_of(Rules).items(), key=lambda it: not it[1].in_paper and 1 + (it[0] in LIMIT_FIELDS))
)


def _checked(name: str, value: object) -> Any:
    field = RULE_FIELDS[name]
    if value is None and field.kind is not kinds.FLAG:
        return None if field.may_be_none else field.default
    return None if (checked := field.checked(value)) == () else checked
