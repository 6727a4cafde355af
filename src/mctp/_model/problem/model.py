"""What a problem consists of, as the other rooms see it. `model_of` in `problem.py` is the way in."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.problem.duties import Duties
from mctp._model.problem.fleet import Fleet
from mctp._model.problem.hours import Hours, hours_of
from mctp._model.problem.places import Places, Role
from mctp._model.problem.rules import THIRD_NAMES, Rules
from mctp._model.problem.travel import Matrix, Points, Travel
from mctp._support.errors import InputError
from mctp._support.types import Floats


@dataclass(frozen=True, eq=False)
class Model:
    travel: Travel
    rules: Rules

    def __post_init__(self) -> None:
        if self.rules.fleet and (self.rules.vehicles or 0) > len(self.rules.fleet):
            raise InputError(
                f"vehicles is {self.rules.vehicles}, but the fleet has only {len(self.rules.fleet)}; "
                "leave vehicles out, and all of them drive"
            )
        if self.rules.min_stops == 0 and self.rules.watch != "pass" and self.places.passing is None:
            raise InputError(
                "min_stops must be a whole number of at least 1, unless sites are watched in passing"
            )
        _ = self.fleet  # which refuses an unknown start, or a break outside its shift
        if self.has_clock:
            if self.rules.speed is None and not self.travel.has_own_times:
                raise InputError(
                    f"{self.rules.clock_names[0]} needs driving times; give a speed (--speed 25km/h, or "
                    "speed= in Python), a matrix of durations, or streets"
                )
            _ = self.hours  # which refuses a window that closes before it opens
        if (
            self.places.quotas is not None
            and (total := int(np.nansum(self.places.quotas))) != self.rules.vehicles
        ):
            raise InputError(
                f"vehicles is {self.rules.vehicles}, but the bases have {total} in all; change their own "
                "numbers, or leave vehicles out"
            )

    @property
    def places(self) -> Places:
        return self.travel.places

    @cached_property
    def has_clock(self) -> bool:
        return self.travel.durations is not None or bool(self.rules.clock_names)

    @property
    def measures_time(self) -> bool:
        """Whether the cost is a duration, not a length."""
        return self.has_clock and self.rules.objective != "length"

    @property
    def later_features(self) -> list[str]:
        """By name, what it uses beyond the paper's problem and its caps. Format version 1 has none of it."""
        beyond_rules = {
            "durations": self.travel.durations is not None,
            "several bases": len(self.places.bases) > 1,
        } | self._round_features
        return [*self.rules.later_names, *(name for name, is_used in beyond_rules.items() if is_used)]

    @cached_property
    def _round_features(self) -> dict[str, bool]:
        features = {"watching in passing": self.places.passing is not None and self.has_passing}
        if self.has_clock:
            has_site_hours = (self.hours.is_limited & (self.places.roles == Role.WATCHED)).any()
            features |= {
                "visits": bool(self.hours.slots),
                "hours": bool(self.hours.windows or has_site_hours),
            }
        return features

    @cached_property
    def has_passing(self) -> bool:
        return bool(self.places.in_passing(self.rules.watch).any())

    @cached_property
    def has_rounds(self) -> bool:
        """Whether it matters when a place is visited, or if a car stops there, for what that serves."""
        return self.has_passing or any(self._round_features.values())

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
    def format_version(self) -> int:
        """The lowest version of the JSON formats that holds it, so that an older release drops no rule."""
        if self.has_rounds or not set(self.later_features).isdisjoint(THIRD_NAMES):
            return 3
        return 2 if self.later_features or self.travel.metric == "ceiling" else 1

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet.of(self.places, self.rules)

    @cached_property
    def hours(self) -> Hours:
        if not self.has_clock:
            return Hours.without_clock(len(self.places.ids))
        return hours_of(self.places, self.rules, self.fleet)

    def driving_times(self, origins: Any, targets: Any) -> Floats:
        return self.travel.driving_times(origins, targets, self.rules.speed)

    def without_uncovered(self) -> "Model":
        """The model less the sites that no place covers."""
        coverage = self.places.coverage
        kept = np.ones(len(self.places.ids), dtype=bool)
        kept[coverage.sites[self.coverer_counts() == 0]] = False
        return (
            self
            if kept.all()
            else Model(self.travel.serving(self.places.keeping(kept), self.rules), self.rules)
        )

    def portable(self) -> "Model":
        """As a problem file can hold it."""
        travel = self.travel.portable(self.rules)
        is_in_the_times = self.travel.on_streets and travel.durations is not None
        return Model(travel, dataclasses.replace(self.rules, speed=None) if is_in_the_times else self.rules)


def off_street_travel(
    *, metric: str, geographic: bool = False, distances: Any = None, durations: Any = None, **columns: Any
) -> Travel:
    """Points or a matrix, from the terms of a problem file. `columns` are the other fields of `Places`."""
    if metric != "matrix":
        return Points(places=Places(**columns, sight_metric=metric), durations=durations)
    places = Places(**columns, sight_metric="haversine" if geographic else "euclidean")
    return Matrix(places=places, distances=distances, durations=durations)
