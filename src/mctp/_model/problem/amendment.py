"""A caller's keywords, sorted into rules, columns of the places, and driving times."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from mctp._model.fields import kinds
from mctp._model.fields.doubts import doubts_among
from mctp._model.fields.field import Field, Role, Switch
from mctp._model.fields.place_fields import PLACE_FIELDS, as_columns, warn_of_rows_without_a_stop
from mctp._model.fields.roster import MOST_CARS, Roster
from mctp._model.fields.rules import RULE_FIELDS, Rules
from mctp._model.problem.columns import by_row, is_list
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.terminals import Points, settled, with_terminals
from mctp._model.problem.travel import Travel
from mctp._support.arguments import is_missing, number_array, whole_number
from mctp._support.calendar import reading_times_by
from mctp._support.clock import reading_digits
from mctp._support.errors import InputError, counted
from mctp._support.messages import shown, warn
from mctp._support.types import Floats
from mctp._support.units import DAY, Bare, has_bare_number, shift_text


@dataclass(frozen=True)
class Amendment:
    rules: Rules
    columns: dict[str, Any]  # new fields of `Places`
    durations: Floats | None
    points: Points  # the starts and ends that are yet to become places

    def applied_to(self, travel: Travel) -> Model:
        places = dataclasses.replace(travel.places, **self.columns) if self.columns else travel.places
        if self.durations is not travel.durations:
            travel = dataclasses.replace(travel, durations=self.durations)
        if self.points:
            travel = dataclasses.replace(travel, places=places)
            travel = with_terminals(travel, self.points, self.rules.fleet or ())
            places = travel.places
        model = Model(travel.serving(places, self.rules), self.rules)
        _warn_of_changing_clocks(model)
        return model


def _warn_of_changing_clocks(model: Model) -> None:
    calendar = model.rules.calendar
    for start, end in (
        {car.shift for car in model.fleet.vehicles} if calendar.timezone and model.has_clock else ()
    ):
        if calendar.clocks_change(min(start, 366 * DAY), min(start + DAY if end is None else end, 366 * DAY)):
            warn(
                f"the clocks of {calendar.timezone} change during the shift {shift_text(start, end)} of "
                f"{calendar.date}. Times are those of the wall clock, so allow for the hour gained or lost"
            )
            return


def scalar_rules(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the keywords that can be checked without the places."""
    names = (name for name in changes if name in RULE_FIELDS)
    return {name: changes[name] for name in names if not (name in PLACE_FIELDS and is_list(changes[name]))}


def amendment(
    travel: Travel, rules: Rules, changes: Mapping[str, Any], bases: Sequence[int] = ()
) -> Amendment:
    """`bases` is the order in which a list of vehicles counts them; by default, that of the rows."""
    with reading_times_by(rules.calendar_after(changes)), reading_digits(travel.places.geographic):
        changes = with_fleet_read(changes)
        found = _amendment(travel, rules, changes, bases)
        for doubt in doubts_among(changes):
            warn(doubt)
        return found


def _amendment(travel: Travel, rules: Rules, changes: Mapping[str, Any], bases: Sequence[int]) -> Amendment:
    places, scalars = travel.places, scalar_rules(changes)
    points = Points()
    if isinstance(scalars.get("fleet"), Roster):
        scalars["fleet"], points = settled(scalars["fleet"], places)
    if places.geographic:
        _refuse_bare_amounts(scalars)
    per_row = {name: changes[name] for name in PLACE_FIELDS if name in changes and name not in scalars}
    counts = per_row.pop("vehicles", None)
    if "opens" in per_row or "closes" in per_row:
        per_row = {"opens": {}, "closes": {}} | per_row
    columns = as_columns({name: _per_row(places, PLACE_FIELDS[name], own) for name, own in per_row.items()})
    if counts is not None:
        columns["quotas"], scalars["vehicles"] = _quotas(places, counts, bases or places.bases)
    durations = travel.durations
    if "durations" in changes:
        durations = None if changes["durations"] is None else number_array(changes["durations"], "durations")
    earlier, rules = rules, rules.changed(scalars)
    if rules.fleet is not None and counts is not None:
        raise InputError("with a fleet, vehicles is one number; each vehicle's start says where it is")
    if places.quotas is not None and (rules.fleet is not None or rules.vehicles is None):
        columns["quotas"] = None
    if rules.fleet is not None and "fleet" in changes and "vehicles" not in changes:
        rules = dataclasses.replace(rules, vehicles=_vehicles_of_new_fleet(earlier, len(rules.fleet)))
    for field in (PLACE_FIELDS[name] for name in per_row if changes.get(name) is not None):
        if field.read_with is Switch.CLOCK and durations is None and not rules.has_clock:
            raise InputError(
                f"{field.name} needs driving times; give a speed, such as speed='25 km/h', or durations",
                rule=field.name,
            )
        # Priorities may wait for `partial`, which `replan` can turn on.
        is_off = field.read_with not in (None, Switch.CLOCK, Switch.PARTIAL, *rules.switches)
        if is_off and field.read_with and columns[field.attribute] is not None:
            warn(f"{field.name} has no effect without a {field.read_with.name.lower()}")
    if durations is not None and rules.speed is not None and {"speed", "durations"} & set(changes):
        warn("speed has no effect, since the durations give the driving times")
    if points:  # the places change, also for a problem that skips some
        columns.setdefault("needs", places.needs)
    return Amendment(rules, columns, durations, points)


def with_fleet_read(changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """A fleet in a file or a frame becomes a `Roster`, and objects become mappings."""
    if (rows := changes.get("fleet")) is None or isinstance(rows, Roster):
        return changes
    if isinstance(rows, list | tuple | Iterator | ValuesView):
        from mctp._model.fields.objects import Vehicle, given_values

        rows = islice(rows, MOST_CARS + 1)
        return {
            **changes,
            "fleet": [given_values(row) if isinstance(row, Vehicle) else row for row in rows],
        }
    from mctp._input.tables.fleet_table import read_fleet

    return {**changes, "fleet": read_fleet(changes["fleet"])}


def _vehicles_of_new_fleet(earlier: Rules, count: int) -> int | None:
    """All of them, unless only some of an earlier fleet were to drive."""
    if earlier.fleet is None or earlier.vehicles == len(earlier.fleet):
        return count
    return earlier.vehicles and min(earlier.vehicles, count)


def _per_row(places: Places, field: Field, given: Any) -> list[Any]:
    """From a list, or from a mapping by id, which leaves the other places as they are.

    Sites at the end of a list may be left out, as from a matrix. None, NaN and an endless `closes` are none.
    """
    name, count, roles = field.name, len(places.ids), places.roles.tolist()
    if given is None:
        return [None] * count
    if isinstance(given, Mapping):
        column, items = places.values(field, count), by_row(given, places.row_of, name)
    elif not is_list(given) or isinstance(given, set | frozenset):
        raise InputError(f"{name} must be a list with an item per row, or a mapping by id; not {given!r:.80}")
    else:
        column = [None] * count
        items = {row: (value, f"{name}[{row}]") for row, value in enumerate(islice(given, count + 1))}
        if len(items) not in (count, int(places.visitable[-1]) + 1):
            found = "more items" if len(items) > count else counted(len(items), "item")
            raise InputError(
                f"{name} has {found} for {counted(count, 'row')}; a mapping by id need not have them all"
            )
    for row, (value, label) in items.items():
        is_endless = name == "closes" and isinstance(value, float) and value == math.inf
        # A list for all rows may well have a priority of 0 where none counts.
        is_filler = (
            field.kind is kinds.PRIORITY and roles[row] not in field.roles and str(value) in ("0", "0.0", "")
        )
        try:
            column[row] = (
                None if is_missing(value) or is_endless or is_filler else field.checked(value, label)
            )
        except InputError as error:
            error.places = (places.ids[row],)
            raise
    if isinstance(given, Mapping) or len(set(column[1:])) > 1:  # one value for all rows singles out no site
        warn_of_rows_without_a_stop(field, (column[row] for row in items if roles[row] == Role.WATCHED))
    return column


def _quotas(places: Places, given: Any, bases: Sequence[int]) -> tuple[Floats | None, int]:
    if isinstance(given, Mapping):
        given = _quotas_by_id(places, given, bases)
    counts = [
        whole_number(count, "each number in vehicles", least=0) for count in islice(given, len(bases) + 1)
    ]
    if len(counts) != len(bases) or isinstance(given, set | frozenset):
        raise InputError(
            f"vehicles must be one number, or a list with one for each of {counted(len(bases), 'base')}"
        )
    quotas = np.full(len(places.ids), np.nan)
    quotas[list(bases)] = counts
    return quotas if len(bases) > 1 else None, sum(counts)


def _quotas_by_id(places: Places, given: Mapping[Any, Any], bases: Sequence[int]) -> list[Any]:
    present = places.values(PLACE_FIELDS["vehicles"], len(places.ids))
    for row, (count, name) in by_row(given, places.row_of, "vehicles").items():
        if row not in bases:
            raise InputError(f"{name} is for a place that is not a base")
        present[row] = whole_number(count, name, least=0)
    for base in (base for base in bases if present[base] is None):
        raise InputError(f"vehicles lacks the base {places.label(base)}; give a number for each, if only 0")
    return [present[base] for base in bases]


def _refuse_bare_amounts(rules: Mapping[str, Any]) -> None:
    """For lat and lon. `--stop-time 10` would be seconds, and `--speed 25` metres per second."""
    if isinstance(roster := rules.get("fleet"), Roster) and roster.without_unit:
        raise InputError(roster.without_unit)
    for name, value in rules.items():
        kind = RULE_FIELDS[name].kind
        for part in (value if isinstance(value, list | tuple) else [value]) if kind.example else ():
            if kind is kinds.BREAKS and isinstance(part, str) and has_bare_number(part):
                raise InputError(
                    f"with lat and lon, the break {shown(part)} needs units, as in {kind.example}"
                )
            if isinstance(part, Bare) and part:
                raise InputError(
                    f"with lat and lon, --{name.replace('_', '-')} needs a unit, as in {kind.example}",
                    rule=name,
                )
