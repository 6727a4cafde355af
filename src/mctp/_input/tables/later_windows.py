"""A place's second and later windows, in columns of their own."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

from mctp._input.tables.headers import numbered_window
from mctp._input.tables.table import Column
from mctp._model.fields.windows import Given
from mctp._support.units import DAY, Moment

WINDOW_KEYS = ("opens", "closes", "hours")
Group: TypeAlias = dict[str, list[Column]]  # the columns of one window, by field


def window_groups(columns: Sequence[Column]) -> list[Group]:
    """In the order of their numbers."""
    groups: dict[int, Group] = {}
    for column in columns:
        if found := numbered_window(column.heading):
            groups.setdefault(found[0], {}).setdefault(found[1], []).append(column)
    return [groups[number] for number in sorted(groups)]


def joined(groups: list[dict[str, list[Any]]], always_open: set[int]) -> dict[str, list[Any]]:
    """The values of each group, as one. A row with a later window has all of its own as `hours`."""
    count = max((len(own) for group in groups for own in group.values()), default=0)
    cells = [[group.get(key) or [None] * count for key in WINDOW_KEYS] for group in groups]
    opens, closes, hours = map(list, cells[0])
    for row in {row for group in cells[1:] for own in group for row, value in enumerate(own) if value}:
        windows = (one for first, last, own in cells for one in _windows(first[row], last[row], own[row]))
        opens[row], closes[row] = None, None
        hours[row] = None if row in always_open else tuple(sorted(windows))
    for row in always_open:
        opens[row] = closes[row] = hours[row] = None
    return {"opens": opens, "closes": closes, "hours": hours}


def _windows(opens: Moment | None, closes: Moment | None, hours: Given | None) -> Given:
    if opens is None and closes is None:
        return hours or ()
    is_daily = any(at and at.is_daily for at in (opens, closes))
    first = opens.seconds if opens else 0.0
    last = closes.seconds if closes else DAY if is_daily else math.inf
    return (*(hours or ()), (first, last + DAY * (is_daily and (last < first or not last)), is_daily))
