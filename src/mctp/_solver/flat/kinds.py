"""The fleet as the core gets it: without the rules that cannot bind, and with like vehicles as one kind.

So a roster of bare ids, or a limit with room to spare, leaves the search the plain problem.
"""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.model import Model
from mctp._support.types import Id

if TYPE_CHECKING:
    from mctp._solver.flat.keeping import Keeping, Kept


_COUNTLESS = 10**9


class Loyalty(NamedTuple):
    """In a new plan, a car pays for each stop that it did not have before."""

    rows: Mapping[Id | None, frozenset[int]]  # that each had
    price: float  # in the unit of the cost


@dataclass(frozen=True, eq=False)
class Kinds:
    vehicles: list[Vehicle]  # per kind: its limits that could bind, and the most routes that it may have
    members: list[list[Vehicle]]  # per kind, of the fleet
    needs: dict[int, frozenset[str]]  # by row: the skills that only some vehicles have
    loyalty: Loyalty | None
    keeping: "Keeping | None"
    kept: "list[Kept | None]"  # per kind: the stops that its one vehicle keeps

    @classmethod
    def of(cls, model: Model, loyalty: Loyalty | None = None, keeping: "Keeping | None" = None) -> "Kinds":
        fleet, most = model.fleet, _Most(model)
        common = frozenset.intersection(*(vehicle.skills for vehicle in fleet.vehicles))
        groups: dict[tuple[Vehicle, frozenset[int] | None], list[Vehicle]] = {}
        for vehicle in fleet.vehicles if keeping is None else keeping.others:
            binding = dataclasses.replace(
                vehicle,
                id=None,
                count=vehicle.count if keeping is None else 1,
                capacity=vehicle.capacity if (vehicle.capacity or 0) < most.load(vehicle) else None,
                max_stops=vehicle.max_stops if (vehicle.max_stops or 0) <= most.count(vehicle) else None,
                max_length=vehicle.max_length if (vehicle.max_length or 0) <= most.length(vehicle) else None,
            )
            groups.setdefault((binding, loyalty.rows.get(vehicle.id) if loyalty else None), []).append(
                vehicle
            )
        counts = [key.count and key.count * len(alike) for (key, _), alike in groups.items()]
        if keeping is None and all(count is None or count >= most.routes for count in counts):
            counts = [None] * len(counts)
        vehicles = [
            dataclasses.replace(key[0], count=count) for key, count in zip(groups, counts, strict=True)
        ]
        begun = [kept for kept in (keeping.kept if keeping else ()) if not kept.is_whole]
        return cls(
            vehicles + [kept.vehicle_left for kept in begun],
            [*groups.values(), *([kept.route.vehicle] for kept in begun)],
            {row: needs - common for row, needs in fleet.needs.items() if needs - common},
            loyalty,
            keeping,
            [*[None] * len(groups), *begun],
        )

    @cached_property
    def index_of(self) -> dict[Vehicle, int]:
        """Of the vehicles that keep no stops."""
        return {car: kind for kind, alike in enumerate(self.members) for car in alike if not self.kept[kind]}

    def route_count(self, model: Model) -> int | None:
        """Of the core. None is as many as is cheapest."""
        return model.rules.vehicles if self.keeping is None else sum(map(len, self.members))

    @property
    def in_service(self) -> list[Vehicle]:
        """A member of each kind that may drive."""
        return [alike[0] for alike in self.members if alike[0].count != 0]

    @property
    def has_capacity(self) -> bool:
        return any(vehicle.capacity is not None for vehicle in self.vehicles)

    def drivers(self, kinds: Iterable[int]) -> list[Vehicle]:
        """Another member for each, as far as there are any."""
        members = [cycle(alike) for alike in self.members]
        return [next(members[kind]) for kind in kinds]


@dataclass(frozen=True)
class _Most:
    """What no plan that keeps the rules can exceed."""

    model: Model

    @cached_property
    def _stops_at(self) -> np.ndarray:
        """Per row. An optional place is a stop again only for a further sighting."""
        places, duties = self.model.places, self.model.duties
        if self.model.is_patrol:
            return places.may_be_stopped_at * _COUNTLESS
        again = len(duties) if duties.depend_on_time else 1
        return np.where(places.may_be_chosen, again, duties.counts * places.may_be_stopped_at)

    @cached_property
    def _stops(self) -> int:
        return int(self._stops_at.sum())

    @cached_property
    def _on_a_route(self) -> int:
        """The others have at most `balance` fewer."""
        rules, vehicles = self.model.rules, self.model.fleet.vehicles
        if rules.vehicles is None or rules.balance is None or any(car.stops_made for car in vehicles):
            return self._stops
        return min((self._stops + (rules.vehicles - 1) * rules.balance) // rules.vehicles, self._stops)

    @cached_property
    def routes(self) -> float:
        if self.model.rules.vehicles:
            return self.model.rules.vehicles
        is_bounded = self.model.rules.min_stops and not any(
            car.stops_made for car in self.model.fleet.vehicles
        )
        return self._stops // self.model.rules.min_stops if is_bounded else math.inf

    def count(self, vehicle: Vehicle) -> float:
        return math.inf if vehicle.max_stops is None else self._stops + vehicle.stops_made

    @cached_property
    def _heaviest(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the heaviest places: how many stops they take together, and what those load."""
        order = np.argsort(-self.model.places.loads)
        stops = self._stops_at[order]
        return np.append(0, stops.cumsum()), np.append(0, (stops * self.model.places.loads[order]).cumsum())

    def load(self, vehicle: Vehicle) -> float:
        if vehicle.capacity is None:
            return math.inf
        return float(np.interp(min(self._on_a_route, vehicle.max_stops or math.inf), *self._heaviest))

    @cached_property
    def _leg(self) -> float:
        legs = (profile.travel.longest_leg() for profile in self.model.profiles)
        return math.inf if self.model.has_passing else max(legs)

    def length(self, vehicle: Vehicle) -> float:
        return math.inf if vehicle.max_length is None else (self._stops + 1) * self._leg
