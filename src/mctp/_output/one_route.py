"""A plan cut down to one car's route, for the files that a driver gets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path

from mctp._model.plan.history import Change
from mctp._model.plan.plan import Plan, drives_of, history_of, route_names, service_of
from mctp._model.plan.trips import Trip
from mctp._model.problem.problem import model_of
from mctp._support.errors import InputError
from mctp._support.types import Id

VEHICLE = "{vehicle}"
_NOT_IN_A_FILE_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]|^\.')


@dataclass(frozen=True, kw_only=True, repr=False)
class OneRoute(Plan):
    """It keeps its number, its colour and the sites that it has in the whole. An idle car has no route."""

    whole: Plan = field(compare=False)
    vehicle: Id
    among: slice = field(compare=False)  # the routes of the whole

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        return self.whole.trips[self.among]


def whole_of(plan: Plan) -> tuple[Plan, slice]:
    """And where its routes are in that."""
    return (plan.whole, plan.among) if isinstance(plan, OneRoute) else (plan, slice(None))


def sites_at_ends(plan: Plan) -> list[tuple[list[int], list[int]]]:
    """Per route: the rows watched from its start, and from its end. A base's go to the first one there."""
    whole, own = whole_of(plan)
    left, row_of = dict(service_of(whole).sites_watched[0]), model_of(plan.problem).places.row_of
    return [(left.pop(row_of[trip.start], []), left.pop(row_of[trip.end], [])) for trip in whole.trips][own]


def changes_of(plan: Plan) -> Sequence[Change]:
    return history.changes if (history := history_of(plan)) else ()


def files_of(plan: Plan, path: Path) -> dict[Path, Plan]:
    """One for each car if the name has `{vehicle}`, even if it has lost its route: the old file must go."""
    if VEHICLE not in path.name:
        return {path: plan}
    cars = list(dict.fromkeys([*route_names(plan), *(change.vehicle for change in changes_of(plan))]))
    return {each: _one_route(plan, cars[k], slice(k, k + 1)) for k, each in enumerate(paths_for(cars, path))}


def paths_for(vehicles: Sequence[Id], path: Path) -> list[Path]:
    parts = [_NOT_IN_A_FILE_NAME.sub("_", str(vehicle)) for vehicle in vehicles]
    first_with: dict[str, Id] = {}
    for vehicle, part in zip(vehicles, parts, strict=True):
        if (other := first_with.setdefault(part.casefold(), vehicle)) != vehicle:
            raise InputError(f"cannot write {path}: {other!r} and {vehicle!r} would get the same file")
    return [path.with_name(path.name.replace(VEHICLE, part)) for part in parts]


def _one_route(plan: Plan, vehicle: Id, among: slice) -> OneRoute:
    own = {each.name: getattr(plan, each.name) for each in fields(Plan)}
    own |= {name: own[name][among] for name in ("routes", "bases", "passed", "lengths")}
    own["vehicles"] = tuple(route_names(plan)[among])
    part = OneRoute(**own, whole=plan, vehicle=vehicle, among=among)
    vars(part).update(_drives=drives_of(plan)[among], _missed_rows=[], _missed_duties=[])
    return part
