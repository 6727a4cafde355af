"""Routes as a caller or a file gives them: by id, and perhaps for a problem that has since changed."""

import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mctp._model.columns import listed
from mctp._model.fleet import Route, Vehicle
from mctp._model.model import Model
from mctp._model.places import Role
from mctp._support.errors import InputError
from mctp._support.types import Id


@dataclass(frozen=True)
class Sketch:
    routes: Sequence[Sequence[Id]]
    bases: Sequence[Id] | None = None
    times: Sequence[Sequence[float]] | None = None  # when each stop began, as a file states it

    @classmethod
    def of(cls, given: Any, name: str, bases: Any = None) -> "Sketch":
        """From a plan, the path of its file, what that holds, or lists of ids."""
        if isinstance(given, str | os.PathLike | Mapping):
            from mctp._input.records.plan_json import read_plan_file

            given = read_plan_file(given, name).sketch
        if isinstance(given, Sketch) and bases is None:
            return given
        bases = getattr(given, "bases", None) if bases is None else bases
        routes = _id_routes(getattr(given, "routes", given), name)
        return cls(routes, None if bases is None else [_id(base, "bases") for base in listed(bases, "bases")])

    @classmethod
    def of_routes(cls, model: Model, routes: Sequence[Route]) -> "Sketch":
        ids = model.places.ids
        return cls(
            tuple(tuple(ids[row] for row in route.stops) for route in routes),
            tuple(ids[route.vehicle.start] for route in routes),
        )

    def stops_in(self, model: Model) -> list[list[int]]:
        """Per route, the rows of those ids that could be stops."""
        row_of, roles = model.places.row_of, model.places.roles
        rows = ([row_of[stop] for stop in route if stop in row_of] for route in self.routes)
        return [[row for row in route if roles.item(row) not in (Role.BASE, Role.WATCHED)] for route in rows]

    def vehicles_in(self, model: Model) -> list[Vehicle | None]:
        """Per route; None where it names none that the problem has."""
        if self.bases is None or len(self.bases) != len(self.routes):
            return [None] * len(self.routes)
        return [model.fleet.starting_at(model.places.row_of.get(base)) for base in self.bases]


def _id_routes(routes: Any, name: str) -> list[list[Id]]:
    try:
        if not isinstance(routes, str | bytes):
            given = list(routes)
            if not any(isinstance(route, str | bytes) for route in given):
                return [[_id(stop, name) for stop in route] for route in given]
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{name} must be a plan, or a list of routes that are each a list of ids")


def _id(stop: Any, name: str) -> Id:
    if isinstance(stop, str):
        return str(stop)
    if isinstance(stop, int | numbers.Integral) and not isinstance(stop, bool):
        return int(stop)
    raise InputError(f"{name} lists {stop!r}, but an id is text or a whole number")
