"""The vehicles, and the routes that belong to them."""

from dataclasses import dataclass
from typing import NamedTuple

from mctp._model.places import Places
from mctp._model.rules import Rules


@dataclass(frozen=True)
class Vehicle:
    """It stands for any number of cars that are alike."""

    start: int  # rows
    end: int
    leaves: float  # the start of its shift
    due: float | None  # and the end
    max_length: float | None
    max_stops: int | None
    quota: int | None = None  # its number of routes, unless the solver shares out the fleet


class Route(NamedTuple):
    vehicle: Vehicle
    stops: list[int]  # rows

    @property
    def rows(self) -> list[int]:
        return [self.vehicle.start, *self.stops, self.vehicle.end]


@dataclass(frozen=True)
class Fleet:
    vehicles: tuple[Vehicle, ...]

    @classmethod
    def of(cls, places: Places, rules: Rules) -> "Fleet":
        """A vehicle for each base."""
        limits = rules.start, rules.end, rules.max_length, rules.max_stops
        return cls(
            tuple(
                Vehicle(base, base, *limits, None if places.quotas is None else int(places.quotas[base]))
                for base in places.bases
            )
        )

    @property
    def in_service(self) -> list[Vehicle]:
        return [vehicle for vehicle in self.vehicles if vehicle.quota != 0]

    @property
    def terminals(self) -> list[int]:
        """The rows at which any vehicle starts or ends, each once."""
        return list(dict.fromkeys(row for vehicle in self.vehicles for row in (vehicle.start, vehicle.end)))

    @property
    def first_departure(self) -> float:
        return min(vehicle.leaves for vehicle in self.vehicles)

    def starting_at(self, row: int | None) -> Vehicle | None:
        return next((vehicle for vehicle in self.vehicles if vehicle.start == row), None)
