"""What a problem consists of, as the other rooms see it. `model_of` in `problem.py` is the way in."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Switch
from mctp._model.fields.rules import RULE_FIELDS, Rules
from mctp._model.problem.duties import Duties
from mctp._model.problem.fleet import Fleet, Vehicle
from mctp._model.problem.hours import Hours, hours_of
from mctp._model.problem.places import Places
from mctp._model.problem.travel import Matrix, Points, Profile, Travel
from mctp._support.errors import InputError, listing


@dataclass(frozen=True, eq=False)
class Model:
    travel: Travel
    rules: Rules

    def __post_init__(self) -> None:
        if self.rules.fleet and (self.rules.vehicles or 0) > len(self.rules.fleet):
            raise InputError(
                f"vehicles is {self.rules.vehicles}, but the fleet has only {len(self.rules.fleet)}; "
                "leave vehicles out, and all of them drive",
                rule="vehicles",
            )
        if self.rules.min_stops == 0 and self.rules.watch != "pass" and self.places.passing is None:
            raise InputError(
                "min_stops must be a whole number of at least 1, unless sites are watched in passing",
                rule="min_stops",
            )
        _ = self.fleet  # which refuses an unknown start, or a break outside its shift
        if self.has_clock:
            if self.rules.speed is None and not self.travel.has_own_times:
                raise InputError(
                    f"{self.rules.switches[Switch.CLOCK]} needs driving times; give a speed "
                    "(--speed 25km/h, or speed= in Python), a matrix of durations, or streets",
                    rule="speed",
                )
            _ = self.hours  # which refuses a window that closes before it opens
        if self.is_patrol and (endless := [car.id for car in self.fleet.vehicles if car.due is None]):
            whose = "the shift" if endless[0] is None else f"the shift of {listing(endless)}"
            raise InputError(
                f"objective 'presence' fills the shifts, so {whose} needs an end, as in 08:00-16:00",
                rule="shift",
                vehicles=[name for name in endless if name is not None],
            )
        if (
            self.places.quotas is not None
            and (total := int(np.nansum(self.places.quotas))) != self.rules.vehicles
        ):
            raise InputError(
                f"vehicles is {self.rules.vehicles}, but the bases have {total} in all; change their own "
                "numbers, or leave vehicles out",
                rule="vehicles",
            )

    @property
    def places(self) -> Places:
        return self.travel.places

    @cached_property
    def has_clock(self) -> bool:
        return self.travel.durations is not None or self.rules.has_clock

    @property
    def measures_time(self) -> bool:
        """Whether the cost is a duration, not a length."""
        return self.has_clock and self.rules.objective != "length"

    @property
    def is_patrol(self) -> bool:
        """Whether places are to be seen all shift long, and so may have any number of stops."""
        return self.rules.objective == "presence"

    @cached_property
    def features(self) -> list[str]:
        """By name, what it uses beyond the paper's problem and its caps."""
        beyond_rules = {
            "durations": self.travel.durations is not None,
            "several bases": len(self.places.bases) > 1,
            "watching in passing": self.places.passing is not None and self.has_passing,
            "presence": self.is_patrol,
            "visits": bool(self.hours.slots),
            "hours": bool(self.hours.windows) or self.duties.has_site_hours,
        }
        rules = [
            name for name in self.rules.in_use if RULE_FIELDS[name].binds and not RULE_FIELDS[name].in_paper
        ]
        return rules + [name for name, is_used in beyond_rules.items() if is_used]

    @property
    def has_timetable(self) -> bool:
        """Whether a plan's times are a part of it: they were chosen, or are given to named crews."""
        is_chosen = any(car.is_flexible for car in self.fleet.vehicles)
        return self.has_clock and (is_chosen or self.has_rounds or self.fleet.is_named)

    @cached_property
    def has_passing(self) -> bool:
        return bool(self.places.in_passing(self.rules.watch).any())

    @cached_property
    def has_rounds(self) -> bool:
        """Whether it matters when a place is visited, or if a car stops there, for what that serves."""
        return self.has_passing or self.duties.depend_on_time or self.is_patrol

    @cached_property
    def duties(self) -> Duties:
        places = self.places
        may_be_passed = places.may_be_chosen
        if self.travel.on_streets:
            may_be_passed = (
                np.zeros(len(places.ids), dtype=bool) if places.is_waypoint is None else places.is_waypoint
            )
        return Duties(places, self.hours, places.in_passing(self.rules.watch), may_be_passed)

    def coverer_counts(self) -> NDArray[np.intp]:
        """Per site: the places from which it can be seen, at a stop or in passing."""
        counts = self.places.coverage.coverer_counts()
        return counts + self.duties.passing.coverer_counts() if self.has_passing else counts

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet.of(self.places, self.rules)

    @cached_property
    def hours(self) -> Hours:
        if not self.has_clock:
            return Hours.without_clock(len(self.places.ids))
        return hours_of(self.places, self.rules, self.fleet)

    @cached_property
    def profiles(self) -> tuple[Profile, ...]:
        return (Profile(self.travel, self.rules.speed),)

    def profile_of(self, vehicle: Vehicle) -> Profile:
        return self.profiles[vehicle.profile]

    def without_uncovered(self) -> "Model":
        """The model less the sites that no place covers."""
        coverage = self.places.coverage
        kept = np.ones(len(self.places.ids), dtype=bool)
        kept[coverage.sites[self.coverer_counts() == 0]] = False
        if kept.all():
            return self
        return Model(self.travel.serving(self.places.keeping(kept), self.rules), self.rules)

    def portable(self) -> "Model":
        """As a problem file can hold it."""
        travel, rules = self.travel.portable(self.rules), self.rules
        if self.travel.on_streets and travel.durations is not None:
            rules = dataclasses.replace(rules, speed=None)  # it is in the times
        if rules.min_stops == 0 and rules.watch != "pass" and not self.has_passing:
            rules = dataclasses.replace(
                rules, min_stops=1
            )  # the last site that was watched in passing has gone
        return Model(travel, rules)


def off_street_travel(
    *, metric: str, geographic: bool = False, distances: Any = None, durations: Any = None, **columns: Any
) -> Travel:
    """Points or a matrix, from the terms of a problem file. `columns` are the other fields of `Places`."""
    if metric != "matrix":
        return Points(places=Places(**columns, sight_metric=metric), durations=durations)
    places = Places(**columns, sight_metric="haversine" if geographic else "euclidean")
    return Matrix(places=places, distances=distances, durations=durations)
