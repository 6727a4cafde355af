"""What a place may have besides its id, its name, its role and where it lies. Each is kept as a column."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields import kinds
from mctp._model.fields.field import OWED, STOPS, Field, Role, Switch, declared, fields_of
from mctp._model.fields.keywords import Watch
from mctp._support.errors import counted
from mctp._support.messages import warn
from mctp._support.types import Floats
from mctp._support.units import Moment

MOST_VISITS = 48


@dataclass(frozen=True, eq=False, kw_only=True)
class PlaceColumns:
    """A column is None if no row has a value. A row without one has NaN, or 0 in a column of tuples."""

    stop_times: Floats | None = declared(
        kinds.DURATION,
        "the time spent there",
        name="stop_time",
        headings=("stop_time", "service time"),
        read_with=Switch.CLOCK,
        roles=STOPS,
    )
    opens: Floats | None = declared(
        kinds.MOMENT,
        "a visit or a sighting begins no sooner",
        headings=("opens", "opens at", "opening time"),
        read_with=Switch.CLOCK,
    )
    closes: Floats | None = declared(
        kinds.MOMENT,
        "a visit or a sighting begins no later",
        headings=("closes", "closes at", "closing time"),
        read_with=Switch.CLOCK,
    )
    is_daily: NDArray[np.bool_] | None = None  # those two are times of day, to be fitted to the shift
    priorities: Floats | None = declared(
        kinds.PRIORITY,
        "what serving it is worth: a number above 0, by default 1, or 'must'",
        name="priority",
        read_with=Switch.PARTIAL,
        roles=OWED,
    )
    quotas: Floats | None = declared(
        kinds.whole(0),
        "how many routes a base has; on all bases, or none",
        name="vehicles",
        roles=(Role.BASE,),
    )
    demands: Floats | None = declared(
        kinds.LOAD,
        "what is loaded at each stop there",
        name="demand",
        headings=("demand", "demands"),
        read_with=Switch.CAPACITY,
        roles=STOPS,
    )
    needs: NDArray[np.object_] | None = declared(
        kinds.PHRASES,
        "the skills that a vehicle must all have to stop there; a vehicle's id pins it to that one",
        headings=("needs", "required skills", "skills required", "skills needed"),
        read_with=Switch.FLEET,
        roles=STOPS,
    )
    hours: NDArray[np.object_] | None = declared(
        kinds.HOURS,
        "the windows in which a visit or a sighting may begin: '07:00-08:00, 12:00-13:00'",
        read_with=Switch.CLOCK,
    )
    visits: Floats | None = declared(
        kinds.whole(1, MOST_VISITS),
        "how often it is visited, or seen; by default, once",
        headings=("visits per shift",),
        read_with=Switch.CLOCK,
    )
    apart: Floats | None = declared(
        kinds.DURATION,
        "the least time between those visits",
        headings=("apart", "time apart"),
        read_with=Switch.CLOCK,
    )
    passing: Floats | None = declared(
        kinds.choice(get_args(Watch)),
        "whether a site needs a 'stop', or only a car that will 'pass'; by default, the problem's rule",
        name="watch",
    )

    def values(self, field: Field, count: int) -> list[Any]:
        """Per row, as the field's kind checks them; None where a row has none."""
        if (column := getattr(self, field.attribute)) is None:
            return [None] * count
        if column.dtype == object:
            return [value or None for value in column.tolist()]
        values = [None if value != value else value for value in column.tolist()]
        if field.kind is kinds.MOMENT:
            days = [False] * count if self.is_daily is None else self.is_daily.tolist()
            pairs = zip(values, days, strict=True)
            return [None if at in (None, math.inf) else Moment(at, is_daily) for at, is_daily in pairs]
        if words := field.kind.choices:
            return [None if value is None else words[int(value)] for value in values]
        return values


PLACE_FIELDS = fields_of(PlaceColumns)


def as_columns(values: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """From checked values by field, to arguments of `PlaceColumns`. `opens` and `closes` come together."""
    columns = {
        PLACE_FIELDS[name].attribute: _column(PLACE_FIELDS[name].kind, own) for name, own in values.items()
    }
    if ends := [own for name, own in values.items() if PLACE_FIELDS[name].kind is kinds.MOMENT]:
        is_daily = np.array([[bool(at and at.is_daily) for at in own] for own in ends]).any(axis=0)
        columns["is_daily"] = is_daily if is_daily.any() else None
    return columns


def _column(kind: kinds.Kind, values: Sequence[Any]) -> Any:
    if kind is kinds.MOMENT:
        values = [at and at.seconds for at in values]
    elif kind.choices:
        values = [word and kind.choices.index(word) for word in values]
    elif not kind.is_number:
        return np.fromiter((value or 0 for value in values), object, len(values)) if any(values) else None
    column = np.array(values, dtype=np.float64)
    return None if np.isnan(column).all() else column


def warn_of_rows_without_a_stop(field: Field, values: Iterable[Any], source: str = "") -> None:
    """`values` are those of such rows. `source` begins the sentence."""
    if field.roles == STOPS and (count := sum(map(bool, values))):
        warn(f"{source}{field.name} has no effect on {counted(count, 'row')} without a stop")
