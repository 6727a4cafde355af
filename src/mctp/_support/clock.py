"""How people spell a time of day, and a span of two. Hours, shifts and breaks are all split here."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

DATED = re.compile(r" *\d{4}-\d\d-\d\d[T ]\d")
_DASHES = str.maketrans("\u2010\u2011\u2012\u2013\u2014\u2212~\u301c", "--------")
_SPAN = re.compile(r"(?:from )?(.*?[^e ]) ?(?:-|\b(?:to|until|till)\b) ?(.+)")
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]?([0-5]\d)(?::([0-5]\d))?)?(?: ?([ap])(?:\.? ?m)?\.?)?")
_WORD = re.compile(r"(?:12(?:[:.]00)? ?)?(?:(noon|midday)|midnight)")
_DIGITS = re.compile(r"([01]?\d|2[0-3]|24(?=00))([0-5]\d)( ?(?:h|hrs?|hours)\.?)?")
_HOUR_WITH_COLON = re.compile(r"(?:[1-9]|1[0-2]):\d\d(?::\d\d)?")
_WITH_POINT = re.compile(r"(?:[01]?\d|2[0-3])\.[0-5]\d|24\.00")
_HALF_A_DAY = 12 * 3600

_geographic: ContextVar[bool | None] = ContextVar("geographic", default=None)


@contextmanager
def reading_digits(geographic: bool) -> Iterator[None]:
    """`1400` is a time of day with lat and lon, and a plain amount with x and y."""
    token = _geographic.set(geographic)
    try:
        yield
    finally:
        _geographic.reset(token)


def geographic_in_force() -> bool | None:
    """None until the places are known."""
    return _geographic.get()


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:200]).translate(_DASHES).casefold().split())


def time_of_day(text: str) -> int | None:
    """The seconds of tidy text that can be nothing else: `7:30 pm`, `noon` or `0730h`."""
    if (typed := _TWELVE_HOURS.fullmatch(text)) and typed[4]:
        return _on_the_dial(typed) + _HALF_A_DAY * (typed[4] == "p")
    if word := _WORD.fullmatch(text):
        return _HALF_A_DAY if word[1] else 0
    if (digits := _DIGITS.fullmatch(text)) and digits[3] and len(digits[1]) == 2:
        return int(digits[1]) * 3600 + int(digits[2]) * 60
    return None


def with_colon(text: str) -> str | None:
    """`07:00` for `0700` or `700`."""
    digits = _DIGITS.fullmatch(text)
    return f"{digits[1]:0>2}:{digits[2]}" if digits and not (digits[3] and len(digits[1]) < 2) else None


def split(text: str) -> tuple[str, ...]:
    """The two ends as they were typed, or the whole text."""
    parts = None if DATED.match(text) else _SPAN.fullmatch(tidy(text))
    return parts.groups() if parts else (text,)


def completed(start: str, end: str, *, may_be_amounts: bool = True, apart: bool = False) -> tuple[str, str]:
    """Tidy ends, each with what only the other says: its half of the day, its `h`, or that it is a time.

    Of ends that were typed `apart`, as in two cells, one that is a time by itself stays that time.
    """
    if _are_digits_of_a_clock(start, end, may_be_amounts):
        return with_colon(start) or start, with_colon(end) or end
    if (
        not apart
        and _WITH_POINT.fullmatch(start)
        and _WITH_POINT.fullmatch(end)
        and _has_no_amounts(may_be_amounts)
    ):
        return start.replace(".", ":"), end.replace(".", ":")
    if apart and not (start.isdecimal() or end.isdecimal()):
        return start, end
    first, last = time_of_day(start), time_of_day(end)
    if first is None and last is not None and (dial := _TWELVE_HOURS.fullmatch(start)):
        return _start_before(dial, end, last), end
    if last is None and first is not None and (dial := _TWELVE_HOURS.fullmatch(end)):
        # `6pm-8:00` and `9am-05:00` may well end on a clock of 24 hours.
        is_open = ":" not in end or (0 < first <= _HALF_A_DAY and end[0] != "0")
        if is_open and not _DIGITS.fullmatch(start):
            return start, _text(first + ((_on_the_dial(dial) - first) % _HALF_A_DAY or _HALF_A_DAY))
    if re.fullmatch(r"[1-9]|[01]\d|2[0-3]", start) and re.fullmatch(r"\d\d? ?h(\d\d)?", end):
        return f"{start}h", end
    return start, end


def lacks_half_of_day(start: str, end: str) -> tuple[bool, bool]:
    """For each completed end, whether it could be on a clock of 12 hours."""
    is_by_halves = time_of_day(end) is not None and bool(_TWELVE_HOURS.fullmatch(end))
    return is_by_halves and bool(_HOUR_WITH_COLON.fullmatch(start)), bool(_HOUR_WITH_COLON.fullmatch(end))


def _has_no_amounts(may_be_amounts: bool) -> bool:
    geographic = _geographic.get()
    return not may_be_amounts if geographic is None else geographic


def _are_digits_of_a_clock(start: str, end: str, may_be_amounts: bool) -> bool:
    bare = [part for part in (start, end) if part.isdecimal()]
    if not bare or not all(map(with_colon, bare)):
        return False
    geographic = _geographic.get()
    if len(bare) == 1:
        other = end if start in bare else start
        return time_of_day(other) is not None or (geographic is not False and ":" in other)
    if _has_no_amounts(may_be_amounts):
        return True
    is_padded = "0" in (start[0], end[0]) and (geographic is None or not may_be_amounts)
    return len(start) == len(end) == 4 and (is_padded or start > end)


def _start_before(dial: re.Match[str], end: str, last: int) -> str:
    """The nearest before the end, unless a clock of 24 hours explains the start as it stands."""
    start = dial[0]
    first = last - ((last - _on_the_dial(dial)) % _HALF_A_DAY or _HALF_A_DAY)
    if _DIGITS.fullmatch(end):
        return start
    if ":" in start and (first < 0 or (start[0] == "0" and end[0] != "0")):
        return start
    return _text(first)


def _on_the_dial(typed: re.Match[str]) -> int:
    return int(typed[1]) % 12 * 3600 + int(typed[2] or 0) * 60 + int(typed[3] or 0)


def _text(seconds: int) -> str:
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
