"""The rules that a vehicle may have of its own, and otherwise takes from the problem."""

from dataclasses import dataclass
from typing import Any

from mctp._model.fields import kinds
from mctp._model.fields.breaks import Break
from mctp._model.fields.field import Switch, declared, fields_of

# A length or a time may pass its limit by this share, so that the order of summing the legs cannot matter.
TOLERANCE = 1e-9
# A factor on a limit that is more than the core allows itself, and leaves room for rounding.
WIDE_LEEWAY = 1 + 0.75 * TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Limits:
    max_stops: int | None = declared(
        kinds.whole(1),
        "the most stops on a route",
        metavar="N",
        headings=("max stops", "maximum stops"),
        in_paper=True,
    )
    max_length: float | None = declared(
        kinds.LENGTH,
        "the longest that a route may be; metres for lat, lon",
        metavar="L",
        headings=("max length", "maximum length", "max distance", "maximum distance"),
        in_paper=True,
    )
    shift: tuple[float, float | None] | None = declared(
        kinds.SHIFT,
        "a route leaves at its start and is back by its end: 06:00-14:00, or 8h",
        metavar="SPAN",
        headings=("shift", "hours", "working hours"),
        turns_on=Switch.CLOCK,
    )
    breaks: tuple[Break, ...] | None = declared(
        kinds.BREAKS,
        "up to three, each a duration and when it may begin: '45min 11:00-13:00'",
        metavar="BREAK",
        headings=("break", "breaks", "lunch", "break 1", "break 2", "break 3"),
        turns_on=Switch.CLOCK,
    )
    max_duration: float | None = declared(
        kinds.DURATION,
        "a route lasts at most this, and may leave late",
        metavar="T",
        headings=("max duration", "maximum duration"),
        turns_on=Switch.CLOCK,
    )
    capacity: float | None = declared(
        kinds.AMOUNT, "the most demand on a route", metavar="Q", turns_on=Switch.CAPACITY
    )


LIMIT_FIELDS = fields_of(Limits)


def is_over(value: Any, limit: Any) -> Any:
    """For numbers or arrays; a limit of None is none."""
    return limit is not None and value > limit * (1 + TOLERANCE)
