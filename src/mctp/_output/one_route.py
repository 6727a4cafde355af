"""A plan cut down to one car's route, for the files that a driver gets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mctp._formats.state import fields_of
from mctp._model.plan.plan import Plan, drives_of, route_names
from mctp._support.errors import InputError
from mctp._support.types import Id

VEHICLE = "{vehicle}"
_NOT_IN_A_FILE_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]|^\.')


@dataclass(frozen=True, kw_only=True, repr=False)
class OneRoute(Plan):
    """It keeps its number, its colour and the sites that it has in the whole."""

    whole: Plan = field(compare=False)
    index: int


def whole_of(plan: Plan) -> tuple[Plan, slice]:
    """And where its routes are in that."""
    if isinstance(plan, OneRoute):
        return plan.whole, slice(plan.index, plan.index + 1)
    return plan, slice(None)


def files_of(plan: Plan, path: Path) -> dict[Path, Plan]:
    """One for each route if the name has `{vehicle}`."""
    if VEHICLE not in path.name:
        return {path: plan}
    return {each: _one_route(plan, index) for index, each in enumerate(paths_for(route_names(plan), path))}


def paths_for(vehicles: Sequence[Id], path: Path) -> list[Path]:
    parts = [_NOT_IN_A_FILE_NAME.sub("_", str(vehicle)) for vehicle in vehicles]
    first_with: dict[str, Id] = {}
    for vehicle, part in zip(vehicles, parts, strict=True):
        if (other := first_with.setdefault(part.casefold(), vehicle)) != vehicle:
            raise InputError(f"cannot write {path}: {other!r} and {vehicle!r} would get the same file")
    return [path.with_name(path.name.replace(VEHICLE, part)) for part in parts]


def _one_route(plan: Plan, index: int) -> OneRoute:
    own: dict[str, Any] = {
        name: (getattr(plan, name)[index],) for name in ("routes", "bases", "passed", "lengths")
    }
    own["vehicles"] = (route_names(plan)[index],)
    part = OneRoute(**fields_of(plan) | own, whole=plan, index=index)
    vars(part).update(_drives=(drives_of(plan)[index],), _missed_rows=[])
    return part
