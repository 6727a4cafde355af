"""A caller's keywords, sorted into rules, columns of the places, and driving times."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any, TypeVar

import numpy as np

from mctp._model.fields.windows import checked_hours, checked_visits
from mctp._model.problem.columns import by_row, is_list
from mctp._model.problem.model import Model
from mctp._model.problem.places import LARGEST_NUMBER, Places
from mctp._model.problem.roster import Roster, phrases
from mctp._model.problem.rules import WATCHES, Rules
from mctp._model.problem.travel import Travel
from mctp._support.arguments import finite_amount, is_missing, number_array, whole_number
from mctp._support.errors import InputError, counted
from mctp._support.messages import shown, warn
from mctp._support.types import Floats
from mctp._support.units import DURATION, Bare, Moment, checked_time, has_bare_number, moment

_Value = TypeVar("_Value")
_WINDOW = ("opens", "closes")
_OF_ROUNDS = ("hours", "visits", "apart")


@dataclass(frozen=True)
class Amendment:
    rules: Rules
    columns: dict[str, Any]  # new fields of `Places`
    durations: Floats | None

    def applied_to(self, travel: Travel) -> Model:
        places = dataclasses.replace(travel.places, **self.columns) if self.columns else travel.places
        if self.durations is not travel.durations:
            travel = dataclasses.replace(travel, durations=self.durations)
        return Model(travel.serving(places, self.rules), self.rules)


def scalar_rules(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the keywords that can be checked without the places."""
    return {
        name: value
        for name, value in changes.items()
        if name not in ("durations", "priority", "demand", "needs", *_WINDOW, *_OF_ROUNDS)
        and not (name in ("stop_time", "vehicles", "watch") and is_list(value))
    }


def amendment(
    travel: Travel, rules: Rules, changes: Mapping[str, Any], bases: Sequence[int] = ()
) -> Amendment:
    """`bases` is the order in which a list of vehicles counts them; by default, that of the rows."""
    changes = with_fleet_read(changes)
    places, scalars = travel.places, scalar_rules(changes)
    if places.geographic:
        _refuse_bare_amounts(scalars)
    columns = _windows(places, changes) | _rounds(
        places, {name: changes[name] for name in changes.keys() - scalars}
    )
    if "stop_time" in changes and "stop_time" not in scalars:
        columns |= stay_column(
            _per_row(places, changes["stop_time"], "stop_time", DURATION.of, _present(places.stop_times))
        )
    if "priority" in changes:
        columns |= _priorities(places, changes["priority"])
    if "vehicles" in changes and "vehicles" not in scalars:
        columns["quotas"], scalars["vehicles"] = _quotas(places, changes["vehicles"], bases or places.bases)
    elif places.quotas is not None and scalars.get("vehicles", 0) is None:
        columns["quotas"] = None
    durations = travel.durations
    if "durations" in changes:
        durations = None if changes["durations"] is None else number_array(changes["durations"], "durations")
    earlier, rules = rules, rules.changed(scalars)
    if rules.fleet is not None:
        if "vehicles" in changes and "quotas" in columns and changes["vehicles"] is not None:
            raise InputError("with a fleet, vehicles is one number; each vehicle's start says where it is")
        if places.quotas is not None:
            columns["quotas"] = None
        if "fleet" in changes and "vehicles" not in changes:
            rules = dataclasses.replace(rules, vehicles=_vehicles_of_new_fleet(earlier, len(rules.fleet)))
    columns |= _loads_and_needs(places, rules, changes)
    if durations is None and not rules.clock_names:
        for name in ("stop_time", *_WINDOW, *_OF_ROUNDS):
            if changes.get(name) is not None and name not in scalars:
                raise InputError(
                    f"{name} needs driving times; give a speed, such as speed='25 km/h', or durations"
                )
    if durations is not None and rules.speed is not None and {"speed", "durations"} & set(changes):
        warn("speed has no effect, since the durations give the driving times")
    return Amendment(rules, columns, durations)


def with_fleet_read(changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """A fleet in a file or a frame becomes a `Roster`."""
    if isinstance(changes.get("fleet"), list | tuple | None):
        return changes
    from mctp._input.tables.fleet_table import read_fleet

    return {**changes, "fleet": read_fleet(changes["fleet"])}


def _vehicles_of_new_fleet(earlier: Rules, count: int) -> int | None:
    """All of them, unless only some of an earlier fleet were to drive."""
    if earlier.fleet is None or earlier.vehicles == len(earlier.fleet):
        return count
    return earlier.vehicles and min(earlier.vehicles, count)


def _loads_and_needs(places: Places, rules: Rules, changes: Mapping[str, Any]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    if "demand" in changes:
        columns["demands"] = None
        if changes["demand"] is not None:
            columns |= demand_column(
                _per_row(places, changes["demand"], "demand", load, _present(places.demands))
            )
        if columns["demands"] is not None and not rules.has_capacity:
            warn("demand has no effect without a capacity")
    if "needs" in changes:
        columns["needs"] = None
        if changes["needs"] is not None:
            present = repeat(None) if places.needs is None else places.needs
            columns |= needs_column(_per_row(places, changes["needs"], "needs", phrases, present))
        if columns["needs"] is not None and rules.fleet is None:
            warn("needs has no effect without a fleet")
    return columns


def _rounds(places: Places, changes: Mapping[str, Any]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    if "hours" in changes:
        present: Any = repeat(None) if places.hours is None else places.hours
        given = changes["hours"]
        columns["hours"] = (
            None if given is None else tuple_column(_per_row(places, given, "hours", checked_hours, present))
        )
    for name, field, convert in (
        ("visits", "visits", checked_visits),
        ("apart", "apart", DURATION.of),
        ("watch", "passing", is_passing),
    ):
        if name in changes:
            present, given = _present(getattr(places, field)), changes[name]
            columns[field] = (
                None if given is None else number_column(_per_row(places, given, name, convert, present))
            )
    return columns


def is_passing(value: object, name: str) -> float:
    if not isinstance(value, str) or (word := value.strip().casefold()) not in WATCHES:
        raise InputError(f"{name} must be 'stop' or 'pass', not {shown(value)}")
    return float(word == "pass")


def number_column(values: Sequence[float | None]) -> Floats | None:
    column = np.array(values, dtype=np.float64)
    return None if np.isnan(column).all() else column


def load(value: object, name: str) -> float:
    if (amount := finite_amount(value, name)) > LARGEST_NUMBER:
        raise InputError(f"{name} must be at most {LARGEST_NUMBER:g}, not {amount:g}")
    return amount


def demand_column(values: Sequence[float | None]) -> dict[str, Any]:
    return {"demands": number_column(values)}


def needs_column(values: Sequence[tuple[str, ...] | None]) -> dict[str, Any]:
    return {"needs": tuple_column(values)}


def tuple_column(values: Sequence[tuple[Any, ...] | None]) -> Any:
    return np.fromiter((value or 0 for value in values), object, len(values)) if any(values) else None


def stay_column(stays: Sequence[float | None]) -> dict[str, Any]:
    times = np.array([math.nan if stay is None else checked_time(stay, "stop_time") for stay in stays])
    return {"stop_times": None if np.isnan(times).all() else times}


def priority(value: object, name: str) -> float:
    if isinstance(value, str) and value.strip().casefold() == "must":
        return math.inf
    with contextlib.suppress(InputError):
        if 0 < (number := finite_amount(value, name)) <= LARGEST_NUMBER:
            return number
    raise InputError(f"{name} must be a number above 0, or 'must'; not {shown(value)}")


def priority_column(values: Sequence[float | None]) -> dict[str, Any]:
    return {"priorities": number_column(values)}


def _priorities(places: Places, given: Any) -> dict[str, Any]:
    """A list for all rows may well have 0 for a base or an optional place, where it does not count."""
    if given is None:
        return {"priorities": None}
    values = _per_row(places, given, "priority", lambda *named: named, [None] * len(places.ids))
    column = [
        None if named is None or (not is_duty and named[0] in (0, "")) else priority(*named)
        for named, is_duty in zip(values, places.is_duty.tolist(), strict=True)
    ]
    if isinstance(given, Mapping):
        kept = zip(places.ids, column, _present(places.priorities), strict=False)
        column = [new if place in given else old for place, new, old in kept]
    return priority_column(column)


def _present(column: Floats | None) -> Iterator[float | None]:
    return (
        repeat(None) if column is None else (None if value != value else value for value in column.tolist())
    )


def quota_column(row_count: int, count_of_row: Mapping[int, int]) -> Floats:
    quotas = np.full(row_count, np.nan)
    quotas[list(count_of_row)] = list(count_of_row.values())
    return quotas


def window_columns(opens: Sequence[Moment | None], closes: Sequence[Moment | None]) -> dict[str, Any]:
    def column(moments: Sequence[Moment | None], name: str) -> Floats | None:
        times = [math.nan if at is None else checked_time(at.seconds, name) for at in moments]
        return np.array(times) if any(moments) else None

    is_daily = np.array([any(at.is_daily for at in pair if at) for pair in zip(opens, closes, strict=True)])
    return {
        "opens": column(opens, "opens"),
        "closes": column(closes, "closes"),
        "is_daily": is_daily if is_daily.any() else None,
    }


def _windows(places: Places, changes: Mapping[str, Any]) -> dict[str, Any]:
    if not set(_WINDOW) & set(changes):
        return {}
    is_daily = repeat(False) if places.is_daily is None else places.is_daily.tolist()
    columns: list[list[Moment | None]] = []
    for name in _WINDOW:
        times = zip(_present(getattr(places, name)), is_daily, strict=False)
        present = (None if at in (None, math.inf) else Moment(at or 0.0, daily) for at, daily in times)
        given = changes.get(name, {})
        columns.append(
            _per_row(places, [None] * len(places.ids) if given is None else given, name, moment, present)
        )
    return window_columns(*columns)


def _per_row(
    places: Places,
    given: Any,
    name: str,
    convert: Callable[[Any, str], _Value],
    present: Iterable[_Value | None],
) -> list[_Value | None]:
    """From a list, or from a mapping by id, which leaves the `present` values of the other places.

    Sites at the end of a list may be left out, as from a matrix. None, NaN and an endless `closes` are none.
    """

    def converted(value: Any, label: str) -> _Value | None:
        is_endless = name == "closes" and isinstance(value, float) and value == math.inf
        return None if is_missing(value) or is_endless else convert(value, label)

    count, least = len(places.ids), int(places.visitable[-1]) + 1
    if isinstance(given, Mapping):
        column = list(islice(present, count))
        for row, named in by_row(given, places.row_of, name).items():
            column[row] = converted(*named)
        return column
    if not is_list(given) or isinstance(given, set | frozenset):
        raise InputError(f"{name} must be a list with an item per row, or a mapping by id; not {given!r:.80}")
    values = list(islice(given, count + 1))
    if len(values) not in (count, least):
        found = "more items" if len(values) > count else counted(len(values), "item")
        raise InputError(
            f"{name} has {found} for {counted(count, 'row')}; a mapping by id need not have them all"
        )
    return [converted(value, f"{name}[{row}]") for row, value in enumerate(values)] + [None] * (
        count - len(values)
    )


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
    quotas = quota_column(len(places.ids), dict(zip(bases, counts, strict=True)))
    return quotas if len(bases) > 1 else None, sum(counts)


def _quotas_by_id(places: Places, given: Mapping[Any, Any], bases: Sequence[int]) -> list[Any]:
    present = list(islice(_present(places.quotas), len(places.ids)))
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
    breaks = rules.get("breaks")
    for text in breaks if isinstance(breaks, list | tuple) else [breaks]:
        if isinstance(text, str) and has_bare_number(text):
            raise InputError(
                f"with lat and lon, the break {shown(text)} needs units, as in 45min 11:00-13:00"
            )
    examples = {"speed": "25km/h", "stop_time": "10min", "shift": "06:00-14:00 or 8h", "max_duration": "8h"}
    for name, example in examples.items():
        value = rules.get(name)
        if any(isinstance(part, Bare) and part for part in (value if isinstance(value, tuple) else [value])):
            raise InputError(f"with lat and lon, --{name.replace('_', '-')} needs a unit, as in {example}")
