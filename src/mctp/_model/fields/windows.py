"""A place's hours as a caller gives them, and the windows that they come to in a shift."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from mctp._support.arguments import json_number
from mctp._support.clock import split
from mctp._support.errors import InputError, counted
from mctp._support.messages import shown
from mctp._support.units import (
    DAY,
    LONGEST_TIME,
    MINUTE,
    PLUS,
    Moment,
    checked_time,
    clock_text,
    duration_text,
    moment_text,
    window,
)

_MOST_WINDOWS = 200
_BETWEEN_WINDOWS = re.compile(rf"[,;|/&\n]|{PLUS}|\band\b")
_EVERY_DAY = re.compile(r"^\s*(mon?-sun?|daily|every day)\b[:,]?", re.IGNORECASE)
_ALL_DAY = re.compile(r"(open )?(24 ?(h|hrs?|hours?|horas|/ ?7|/24|x7)|always|all day)( open)?")

Span: TypeAlias = tuple[float, float]
Given: TypeAlias = tuple[tuple[float, float, bool], ...]  # each opens, closes, and whether those recur daily


def is_all_day(value: object) -> bool:
    return isinstance(value, str) and bool(_ALL_DAY.fullmatch(" ".join(value[:40].casefold().split())))


def checked_hours(value: Any, name: str) -> Given:
    """From text, a pair, or a list of either. Empty for all hours."""
    if is_all_day(value):
        return ()
    items = window_items(value)
    if not isinstance(items, list | tuple) or not all(map(_is_window, items)):
        raise InputError(
            f"{name} must be windows such as '07:00-08:00, 12:00-13:00'; not {shown(value)}", rule="hours"
        )
    if len(items) > _MOST_WINDOWS or (isinstance(value, str) and len(value) > 20_000):
        raise InputError(f"{name} has more than {_MOST_WINDOWS} windows, which is the limit", rule="hours")
    return tuple(sorted(_checked_window(item, name) for item in items))


def window_items(value: Any) -> Any:
    """A list with an item per window, if `value` is hours at all."""
    items = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(items, str):
        return [
            part.strip()
            for part in _BETWEEN_WINDOWS.split(_EVERY_DAY.sub("", items[:20_000]))
            if part.strip()
        ]
    is_pair = isinstance(items, list | tuple) and len(items) == 2 and not any(map(_is_window, items))
    return [items] if is_pair else items


def hours_record(hours: Given) -> list[list[Any]]:
    return [[json_number(opens), json_number(min(closes, LONGEST_TIME))] for opens, closes, _ in hours]


def hours_text(hours: Given) -> str:
    def text(opens: float, closes: float, is_daily: bool) -> str:
        ends = opens, min(closes - DAY * (is_daily and closes > DAY), LONGEST_TIME)
        return "-".join(moment_text(Moment(at, is_daily)) for at in ends)

    return ", ".join(text(*window) for window in hours)


def _is_window(item: object) -> bool:
    parts = split(item) if isinstance(item, str) else item
    return isinstance(parts, list | tuple) and len(parts) == 2


def _checked_window(item: Any, name: str) -> tuple[float, float, bool]:
    if not isinstance(item, str) and item[1] in (None, math.inf):
        return window(item[:1], name).opens, math.inf, False
    opens, closes, is_daily = window(item, name)
    return opens, DAY if is_daily and opens == closes == 0 else checked_time(closes, name), is_daily


def nearest_span(spans: Sequence[Span], at: float) -> Span:
    return min(spans, key=lambda span: max(span[0] - at, at - span[1]))


def span_text(span: Span) -> str:
    opens, closes = span
    return f"from {clock_text(opens)}" if closes == math.inf else f"{clock_text(opens)}-{clock_text(closes)}"


def fitted(
    given: Given, visits: int, apart: float | None, shifts: tuple[float, float | None]
) -> tuple[tuple[Span, ...], tuple[Span, ...]]:
    """The windows in which a visit may begin and, if several are owed, the slot of each.

    `shifts` is the span of them all. An error's message goes on from the place's name.
    """
    each = [_occurrences(*one, *shifts) for one in given] or [[(0.0, math.inf)]]
    if visits == 1:
        windows = _merged(sorted(span for spans in each for span in spans))
        return tuple([span for span in windows if _shared(span, *shifts) >= 0] or windows), ()
    _refuse_overlap(given, visits)
    windows = sorted(max(spans, key=lambda span: _shared(span, *shifts)) for spans in each)
    if len(windows) == visits:
        return tuple(windows), tuple(windows)
    if len(windows) > 1:
        raise InputError(
            f"has {visits} visits and {len(windows)} windows; give a window for each visit, or one",
            rule="visits",
        )
    return tuple(windows), _slots(windows[0], visits, apart, *shifts)


def _merged(spans: list[Span]) -> list[Span]:
    """Those that only touch stay apart, as they were given."""
    merged = spans[:1]
    for span in spans[1:]:
        if span[0] < merged[-1][1] or span == merged[-1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], span[1])
        else:
            merged.append(span)
    return merged


def _refuse_overlap(given: Given, visits: int) -> None:
    """Two visits could then be one."""
    spans = [(opens, closes) for opens, closes, _ in given]
    if len(given) > 1 and given[0][2] and given[-1][2]:
        spans.append((given[0][0] + DAY, given[0][1] + DAY))
    for first, second in pairwise(spans):
        if second[0] < first[1] or first == second:
            raise InputError(
                f"has hours that overlap: {span_text(first)} and {span_text(second)}; with {visits} visits, "
                "give a separate window for each, or one",
                rule="hours",
            )


def _shared(span: Span, start: float, end: float | None) -> float:
    return min(span[1], math.inf if end is None else end) - max(span[0], start)


def _occurrences(opens: float, closes: float, is_daily: bool, start: float, end: float | None) -> list[Span]:
    """Those that meet the shifts, or else the day's own. Without an end, only the first day counts."""
    if not is_daily:
        return [(opens, closes)]
    if closes - opens >= DAY - MINUTE:
        return [(0.0, math.inf)]
    first, last = start // DAY - 1, start // DAY if end is None else min(end, start + 366 * DAY) // DAY
    spans = [(max(opens + day * DAY, 0.0), closes + day * DAY) for day in range(int(first), int(last) + 1)]
    met = [span for span in spans if _shared(span, start, end) >= 0]
    lasting = [span for span in met if _shared(span, start, end) > 0 or opens == closes]
    return lasting or met or [(opens, closes)]


def _slots(
    hours: Span, visits: int, apart: float | None, start: float, end: float | None
) -> tuple[Span, ...]:
    first, last = max(hours[0], start), min(hours[1], math.inf if end is None else end)
    if last == math.inf:
        raise InputError(
            f"has {visits} visits, which need an end of shift to be spread over; give a shift", rule="visits"
        )
    gap = (last - first) / visits / 2 if apart is None else apart
    width = (last - first - (visits - 1) * gap) / visits
    if last < first:
        raise InputError(
            f"has {visits} visits in {span_text(hours)}, which lies outside the shift", rule="visits"
        )
    if width < 0:
        raise InputError(
            f"has {counted(visits, 'visit')} {duration_text(gap)} apart, which do not fit in "
            f"{span_text((first, last))}; lower visits or apart",
            rule="visits",
        )
    return tuple((first + k * (width + gap), first + k * (width + gap) + width) for k in range(visits))
