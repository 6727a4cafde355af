"""From `Place` objects to the columns of `Places`, and back."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from mctp._model.fields import kinds
from mctp._model.fields.field import ROLE_OF_WORD, ROLE_WORDS, Role, Switch
from mctp._model.fields.objects import Place
from mctp._model.fields.place_fields import PLACE_FIELDS, as_columns, warn_of_rows_without_a_stop
from mctp._model.problem.columns import is_list, listed
from mctp._model.problem.model import Model
from mctp._support.arguments import is_missing
from mctp._support.errors import InputError, nearest_word
from mctp._support.messages import shown, warn
from mctp._support.types import Floats, Id

_KEYS = tuple(field.name for field in dataclasses.fields(Place))
_NONE = type(None)


class Waypoint(Place):
    """A point that the streets add for a site that is watched in passing, and would add again."""


def as_places(given: Any, name: str) -> list[Place]:
    """From objects or mappings, or a mapping of those by id."""
    items = listed(given.values() if isinstance(given, Mapping) else given, name)
    return [
        item if isinstance(item, Place) else _from_mapping(item, f"{name}[{k}]")
        for k, item in enumerate(items)
    ]


def _from_mapping(item: Any, label: str) -> Place:
    if not isinstance(item, Mapping):
        raise InputError(f"{label} must be an mctp.Place or a mapping, not {shown(item)}")
    ids = [item["id"]] if isinstance(item.get("id"), str | int) else []
    for key in (key for key in item if key not in _KEYS):
        text = f"{label}: unknown key {shown(key)}{nearest_word(key, _KEYS)}; a place has {', '.join(_KEYS)}"
        raise InputError(text, places=ids)
    for key in (key for key in ("id", "role") if key not in item):
        raise InputError(f"{label} lacks its {key}", rule=key, places=ids)
    return Place(**item)


class PlaceList:
    """It is read a field at a time, which is several times quicker than by place."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._places = places
        self.ids: tuple[Id, ...] = tuple(self._checked("id", kinds.checked_id, {int, str}, is_needed=True))
        self.roles = np.array(self._checked("role", _role, is_needed=True), dtype=np.int8)
        self.names = self._checked("name", _name, {str, _NONE})

    def columns(self) -> dict[str, Any]:
        """The arguments of `Places` that are arrays, but for the coordinates."""
        values = {name: self._checked(name, field.kind.check) for name, field in PLACE_FIELDS.items()}
        nothing, sites = [None] * len(self.ids), np.flatnonzero(self.roles == Role.WATCHED).tolist()
        if values["opens"] or values["closes"]:
            values |= {name: values[name] or nothing for name in ("opens", "closes")}
        for name, own in values.items():
            warn_of_rows_without_a_stop(PLACE_FIELDS[name], (own[row] for row in sites) if own else ())
        radii = np.array(self._checked("radius", kinds.LENGTH.check) or nothing, dtype=np.float64)
        radii[self.roles != Role.WATCHED] = np.nan
        columns = as_columns({name: own for name, own in values.items() if own})
        return columns | {"roles": self.roles, "radii": None if np.isnan(radii).all() else radii}

    def coordinates(self, geographic: bool | None = None) -> tuple[Floats | None, bool]:
        """And whether they are lat and lon, which by default they are if any place has those."""
        axes = {key: self._checked(key, _coordinate, {int, float, _NONE}) for key in ("lat", "lon", "x", "y")}
        if geographic is None and not any(axes.values()):
            return None, False
        geographic = bool(axes["lat"] or axes["lon"]) if geographic is None else geographic
        keys = ("lat", "lon") if geographic else ("x", "y")
        columns = [np.array(axes[key] or [None] * len(self.ids), dtype=np.float64) for key in keys]
        for row in np.flatnonzero(np.isnan(columns).any(axis=0))[:1].tolist():
            raise self._fault(row, keys[0], f"it needs {' and '.join(keys)}, as the other places have")
        return np.column_stack(columns), geographic

    def covered_by(self, row_of: Callable[[], Mapping[Id, int]]) -> dict[Id, tuple[int, ...]]:
        """By the id of a site."""
        found, lists = {}, self._checked("covered_by", _ids)
        rows = row_of() if lists else {}
        for row, ids in ((row, ids) for row, ids in enumerate(lists) if ids is not None):
            if self.roles[row] != Role.WATCHED:
                raise self._fault(row, "covered_by", "only a watched place can have covered_by")
            for unknown in (place for place in ids if place not in rows):
                raise self._fault(row, "covered_by", f"covered_by lists the unknown id {shown(unknown)}")
            found[self.ids[row]] = tuple(rows[place] for place in ids)
        return found

    def _checked(
        self,
        key: str,
        check: Callable[[Any, str], Any],
        right: set[type] | None = None,
        *,
        is_needed: bool = False,
    ) -> list[Any]:
        """Empty if no place has it. Values of the `right` types need no check."""
        given = list(map(attrgetter(key), self._places))
        types = set(map(type, given))
        if types == {_NONE} and not is_needed:
            return []
        if right and types <= right:
            return given
        values, of_text = list[Any](), dict[str, Any]()
        try:
            for value in given:
                if type(value) is str:
                    values.append(
                        of_text[value] if value in of_text else of_text.setdefault(value, check(value, key))
                    )
                else:
                    values.append(None if not is_needed and is_missing(value) else check(value, key))
        except InputError as error:
            raise self._fault(len(values), error.rule or key, str(error)) from None
        return values

    def _fault(self, row: int, rule: str, text: str) -> InputError:
        place = self._places[row].id
        return InputError(f"place {shown(place)}: {text}", rule=rule, places=[place] * (rule != "id"))


def _role(value: object, name: str) -> Role:
    if not isinstance(value, str) or (role := ROLE_OF_WORD.get(value.strip().casefold())) is None:
        guess = nearest_word(value, ROLE_WORDS)
        raise InputError(f"unknown role {shown(value)}{guess}; the roles are {', '.join(ROLE_WORDS)}")
    return role


def _name(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"name must be text, not {shown(value)}")
    return str(value)


def _coordinate(value: Any, name: str) -> float:
    try:
        if not isinstance(value, str | bytes | bool) and not is_list(value):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a number, not {shown(value)}")


def _ids(value: object, name: str) -> list[Id]:
    return [kinds.checked_id(place, f"each of {name}") for place in listed(value, name)]


def warn_of_idle_columns(model: Model, unless: Model | None = None) -> None:
    """Of those that wait for a rule, `unless` an earlier model had them. Priorities wait for `replan`."""
    switches = {Switch.PARTIAL, *model.rules.switches, *[Switch.CLOCK] * model.has_clock}
    for field in PLACE_FIELDS.values():
        is_new = unless is None or getattr(unless.places, field.attribute) is None
        if (
            field.read_with
            and field.read_with not in switches
            and is_new
            and getattr(model.places, field.attribute) is not None
        ):
            warn(f"the places' {field.name} counts only with {field.read_with.value}")


class PlacesById(Mapping[Id, Place]):
    """Each is made when it is asked for. Its times are seconds, fitted to the shift as in a problem file."""

    def __init__(self, model: Model) -> None:
        self._model, self._places = model, model.places

    def __iter__(self) -> Iterator[Id]:
        return iter(self._places.ids)

    def __len__(self) -> int:
        return len(self._places.ids)

    def __repr__(self) -> str:
        return f"<{len(self):,} places by id>"

    def __getitem__(self, place: Id) -> Place:
        places, row = self._places, self._places.row_of[place]
        values = {name: column[row] for name, column in self._columns.items()}
        if row in places.covered_by:
            values["covered_by"] = tuple(places.ids[coverer] for coverer in places.covered_by[row])
        kind = Waypoint if places.is_waypoint is not None and places.is_waypoint[row] else Place
        return kind(places.ids[row], **values | self._hours(row, values))

    @cached_property
    def _columns(self) -> dict[str, Sequence[Any]]:
        places, count = self._places, len(self)
        columns: dict[str, Sequence[Any]] = {"role": [ROLE_WORDS[role] for role in places.roles.tolist()]}
        if places.names:
            columns["name"] = places.names
        if places.coordinates is not None:
            columns |= zip(places.coordinate_names, places.coordinates.T.tolist(), strict=True)
        if places.radii is not None:
            columns["radius"] = [None if math.isnan(radius) else radius for radius in places.radii.tolist()]
        for name, field in PLACE_FIELDS.items():
            if getattr(places, field.attribute) is not None:
                columns[name] = [
                    each and _frozen(field.kind.record(each)) for each in places.values(field, count)
                ]
        return columns

    def _hours(self, row: int, given: Mapping[str, Any]) -> dict[str, Any]:
        if not (
            self._model.has_clock
            and any(given.get(name) is not None for name in ("hours", "opens", "closes"))
        ):
            return {}
        windows = self._model.hours.windows_of(row)
        opens, closes = windows[0]
        if len(windows) > 1 or (given.get("hours") and closes < math.inf):
            return {"hours": windows, "opens": None, "closes": None}
        is_open_at_once = not opens and given.get("opens") is None
        return {
            "hours": None,
            "opens": None if is_open_at_once else opens,
            "closes": closes if closes < math.inf else None,
        }


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
