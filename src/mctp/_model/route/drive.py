"""A route as it is driven: its legs, its times and its way along the roads, each found once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mctp._model.problem.fleet import Route
from mctp._model.problem.model import Model
from mctp._model.problem.travel import Path
from mctp._model.route.legs import Legs, legs_of
from mctp._model.route.timetable import Stated, Timetable, as_stated, timetable


@dataclass(frozen=True, eq=False)
class Drive:
    model: Model
    route: Route
    stated: Stated | None = None  # a timetable that is to be taken as it is

    @cached_property
    def legs(self) -> Legs:
        return legs_of(self.model, self.route, self.stated and self.stated.begins)

    @cached_property
    def times(self) -> Timetable:
        """It means something only with a clock."""
        if self.stated:
            return as_stated(self.route.vehicle, self.legs, self.stated)
        return timetable(self.route.vehicle, self.legs)

    @property
    def begins(self) -> Sequence[float]:
        """Of its calls; zeros without a clock."""
        if not self.model.has_clock:
            return [0.0] * len(self.route.stops)
        return self.stated.begins if self.stated else self.times.begins

    @cached_property
    def path(self) -> Path:
        return self.model.profile_of(self.route.vehicle).travel.path(self.legs.kerbs)

    @property
    def measure(self) -> float:
        """What the objective counts."""
        return self.times.duration if self.model.measures_time else self.legs.length
