"""Times that are read in one way, and may be meant in another."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from mctp._model.fields import kinds
from mctp._model.fields.breaks import break_texts, fixed_span
from mctp._model.fields.windows import window_items
from mctp._support import clock
from mctp._support.errors import InputError
from mctp._support.messages import shown
from mctp._support.units import DAY, HOUR, Typed, clock_text, duration_text, span_parts, window

_LONGEST_LIKELY_NIGHT = 18 * HOUR
_LONGEST_LIKELY_BREAK = 2 * HOUR


def doubt_about(kind: kinds.Kind, value: Any) -> str:
    """Both readings of checked hours, a shift or breaks, to follow their name. Empty if there is one."""
    with suppress(InputError):
        return next(filter(None, _doubts(kind, value)), "")
    return ""


def doubts_among(keywords: Mapping[str, Any]) -> Iterator[str]:
    """Of a caller's checked keywords: the first about each."""
    fleet, hours = keywords.get("fleet"), keywords.get("hours")
    cars = enumerate(fleet) if isinstance(fleet, list) else ()
    owners = [("", keywords), *((f"fleet[{at}]: ", car) for at, car in cars if isinstance(car, Mapping))]
    for key, kind in (("shift", kinds.SHIFT), ("breaks", kinds.BREAKS), ("break", kinds.BREAKS)):
        found = (
            f"{owner}{key} {doubt}" for owner, own in owners if (doubt := doubt_about(kind, own.get(key)))
        )
        yield from islice(found, 1)
    rows = (
        hours.items() if isinstance(hours, Mapping) else enumerate(hours if isinstance(hours, list) else ())
    )
    texts = {own: row for row, own in reversed(list(rows)) if isinstance(own, str)}
    found = (
        f"hours[{row!r}] {doubt}" for own, row in texts.items() if (doubt := doubt_about(kinds.HOURS, own))
    )
    yield from islice(found, 1)


def _is_a_long_night(opens: float, closes: float) -> bool:
    """As from 9:00 to 5:00."""
    return HOUR <= closes % DAY < opens < 12 * HOUR and (closes - opens) % DAY > _LONGEST_LIKELY_NIGHT


def _doubts(kind: kinds.Kind, value: Any) -> Iterator[str]:
    if kind is kinds.SHIFT:
        # Only a flag or a cell may give a shift as bare numbers.
        yield _of_span(value, is_shift=True, may_be_amounts=isinstance(value, Typed))
    elif kind is kinds.HOURS:
        yield from map(_of_span, items if isinstance(items := window_items(value), list | tuple) else ())
    elif kind is kinds.BREAKS:
        for item in value if isinstance(value, list | tuple) else [value]:
            for text in break_texts(item) if isinstance(item, str) else ():
                yield _of_break(text)


def _of_break(text: str) -> str:
    if not (fixed := fixed_span(text)):
        words = text.split()
        return next(filter(None, (_of_span(" ".join(words[cut:])) for cut in range(1, len(words)))), "")
    if (doubt := _of_span(text)) or not fixed.is_daily or fixed.duration <= _LONGEST_LIKELY_BREAK:
        return doubt
    return (
        f"{shown(text)} is taken to last {duration_text(fixed.duration)}; for a shorter break that begins "
        f"in those hours, write it like {shown('30min ' + text)}"
    )


def _of_span(value: Any, *, is_shift: bool = False, may_be_amounts: bool = True) -> str:
    typed = clock.split(value) if isinstance(value, str) else value
    if not isinstance(typed, list | tuple) or len(typed) != 2 or any(part is None for part in typed):
        return ""
    text = shown(value if isinstance(value, str) else "-".join(map(str, typed)))
    parts = span_parts(value, may_be_amounts=may_be_amounts)
    start, end = (clock.tidy(part) if isinstance(part, str) else "" for part in parts)
    try:
        opens, closes, is_daily = window(parts, "it")
    except InputError:
        return ""
    times = [clock.with_colon(part) for part in (start, end) if part.isdecimal()]
    if len(times) == 2 and all(times) and any(len(part) == 4 and part[0] == "0" for part in (start, end)):
        return (
            f"{text} is taken as the amounts {opens:g} to {closes:g}, as the places have no lat and lon; "
            f"for times of day, write {times[0]}-{times[1]}"
        )
    closes += DAY * (is_shift and opens == closes)
    if not (is_daily and opens < 13 * HOUR and closes - opens > 12 * HOUR):
        return ""
    start_is_open, end_is_open = clock.lacks_half_of_day(start, end)
    if start_is_open and opens < 12 * HOUR:
        return (
            f"{text} is taken to start at {clock_text(opens)}, and last {duration_text(closes - opens)}; "
            f"for a start after noon, write {clock_text(opens + 12 * HOUR)}-{clock_text(closes % DAY)}"
        )
    is_explicit = "+" in end or clock.time_of_day(end) is not None
    if not (end_is_open and closes >= DAY) and (is_explicit or not _is_a_long_night(opens, closes)):
        return ""
    other = f"for the same day, write {clock_text(opens)}-{clock_text(closes - 12 * HOUR)}"
    return f"{text} is taken to end in the next morning, after {duration_text(closes - opens)}; {other}"
