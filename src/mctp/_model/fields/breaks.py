"""A crew's breaks."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from mctp._support.calendar import CalendarError
from mctp._support.clock import split
from mctp._support.errors import InputError, about
from mctp._support.messages import shown
from mctp._support.units import (
    DAY,
    DURATION,
    LONGEST_TIME,
    PLUS,
    bare_if_number,
    checked_time,
    clock_text,
    duration_text,
    shift_text,
    window,
)

MOST_BREAKS = 3
_BETWEEN_BREAKS = re.compile(rf"[;|\n]|{PLUS}|,(?!\d+ ?[hm])")
_BEGINS_WITH_A_DURATION = re.compile(r"\d+ ?(?:h|hrs?|hours?|m|mins?|minutes?) +\d", re.IGNORECASE)
_FILLER = re.compile(r"\b(?:between|from|at)\b|[@()]", re.IGNORECASE)


class Break(NamedTuple):
    duration: float
    opens: float  # it begins in this window
    closes: float
    is_daily: bool = False  # those are times of day, which a night shift may put on the next

    def __str__(self) -> str:
        return f"{duration_text(self.duration)} {clock_text(self.opens)}-{clock_text(self.closes)}"


def checked_breaks(given: Any, name: str) -> tuple[Break, ...]:
    """From text such as `45min 11:00-13:00` or `12:00-12:30`, a (duration, opens, closes), or a list."""
    items = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(items, str) or (isinstance(items, list | tuple) and _is_one_break(items)):
        items = [items]
    if not isinstance(items, list | tuple):
        raise _not_a_break(given, name)
    breaks = tuple(found for item in items[: MOST_BREAKS + 1] for found in _breaks_in(item, name))
    if len(breaks) > MOST_BREAKS:
        raise InputError(f"{name} has more than {MOST_BREAKS} breaks, which is the limit")
    return breaks


def break_texts(text: str) -> list[str]:
    texts = (part.strip() for part in _BETWEEN_BREAKS.split(text[:400]))
    return [part for part in texts if part and part.casefold() != "none"]


def fixed_span(text: str) -> Break | None:
    """The break that lasts from the start of `12:00-12:30` to its end."""
    plain = " ".join(_words(text))
    if len(split(plain)) == 2 and not _BEGINS_WITH_A_DURATION.match(plain):  # as `1h 10-20` does
        try:
            opens, closes, is_daily = window(plain, "a break")
        except CalendarError:
            raise
        except InputError:
            return None
        if opens < closes <= LONGEST_TIME:
            return Break(closes - opens, opens, opens, is_daily)
    return None


@about("breaks")
def within_shift(breaks: tuple[Break, ...], start: float, end: float | None, owner: str) -> tuple[Break, ...]:
    """Each on the day of the shift. Refuses one that cannot be taken in it, after those before it."""
    fitted, free = list[Break](), start
    for given in breaks:
        days = DAY * -((given.closes - start) // DAY) if given.is_daily else 0
        rest = Break(given.duration, given.opens + days, given.closes + days)
        begins = max(free, rest.opens)
        if rest.closes < start or (end is not None and max(start, rest.opens) + rest.duration > end):
            raise InputError(f"{owner}the break {given} does not fit in the shift {shift_text(start, end)}")
        if begins > rest.closes or (end is not None and begins + rest.duration > end):
            raise InputError(f"{owner}the break {given} cannot follow {fitted[-1]}; list breaks in order")
        fitted.append(rest)
        free = begins + rest.duration
    return tuple(fitted)


def _is_one_break(items: Any) -> bool:
    """A duration comes first, where a list of breaks has a whole one."""
    if len(items) not in (2, 3) or isinstance(items[0], list | tuple):
        return False
    with contextlib.suppress(InputError):
        return DURATION.of(items[0], "") >= 0
    return not isinstance(items[0], str)


def _breaks_in(item: Any, name: str) -> Iterator[Break]:
    if isinstance(item, Break):
        yield item
    elif isinstance(item, str):
        yield from (_from_text(text, name) for text in break_texts(item))
    elif isinstance(item, list | tuple) and len(item) in (2, 3):
        yield _from_parts(item[0], item[1] if len(item) == 2 else item[1:], name)
    else:
        raise _not_a_break(item, name)


def _words(text: str) -> list[str]:
    return re.sub(r"\band\b", "-", _FILLER.sub(" ", text)).split()


def _from_text(text: str, name: str) -> Break:
    words = _words(text)
    if fixed := fixed_span(text):
        return fixed
    for cut in range(len(words) - 1, 0, -1):
        first, second = " ".join(words[:cut]), " ".join(words[cut:])
        try:
            return _from_parts(bare_if_number(first), second, name)
        except CalendarError:
            raise
        except InputError:
            pass
        with contextlib.suppress(InputError):
            if len(split(first)) == 2 and ":" not in second:
                return _from_parts(second, first, name)
    raise _not_a_break(text, name)


def _from_parts(duration: Any, hours: Any, name: str) -> Break:
    opens, closes, is_daily = window(hours, f"the window in {name}")
    seconds = checked_time(DURATION.of(duration, f"the duration in {name}"), name)
    return Break(seconds, opens, checked_time(closes, name), is_daily)


def _not_a_break(given: object, name: str) -> InputError:
    return InputError(
        f"{name} must be a duration and the window in which it begins, such as '45min 11:00-13:00', "
        f"or its start and end, such as '12:00-12:30'; not {shown(given)}"
    )
