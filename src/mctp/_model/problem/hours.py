"""When each place may be visited, in seconds from the midnight before the shift."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.rules import Rules
from mctp._model.fields.windows import Given, Span, fitted
from mctp._model.problem.fleet import Fleet
from mctp._model.problem.places import Places
from mctp._support.arguments import frozen
from mctp._support.errors import InputError
from mctp._support.types import Floats
from mctp._support.units import DAY, MINUTE, clock_text


@dataclass(frozen=True)
class Hours:
    """Per row. A place without a window opens at 0 and closes at inf; one with several, at their ends."""

    opens: Floats
    closes: Floats
    stays: Floats
    windows: dict[int, tuple[Span, ...]]  # of the rows that have several
    slots: dict[int, tuple[Span, ...]]  # of those that are owed several visits or sightings

    @classmethod
    def without_clock(cls, count: int) -> "Hours":
        return cls(np.zeros(count), np.full(count, np.inf), np.zeros(count), {}, {})

    def windows_of(self, row: int) -> tuple[Span, ...]:
        return self.windows.get(row) or ((self.opens.item(row), self.closes.item(row)),)

    @cached_property
    def is_limited(self) -> NDArray[np.bool_]:
        found = (self.opens > 0) | (self.closes < np.inf)
        for row in (*self.windows, *self.slots):
            found[row] = True
        return frozen(found)


def hours_of(places: Places, rules: Rules, fleet: Fleet) -> Hours:
    opens, closes, stays, visits, apart = (
        np.full(len(places.ids), np.nan) if column is None else column.copy()
        for column in (places.opens, places.closes, places.stop_times, places.visits, places.apart)
    )
    shifts = fleet.first_departure, fleet.last_due
    given: dict[int, Given] = {}
    if places.is_daily is not None:
        given = _recurring(opens, closes, places.is_daily, *shifts)
    backwards = np.flatnonzero(opens > closes)
    for row in backwards[:1].tolist():
        raise InputError(
            f"{places.label(row)} closes at {clock_text(closes[row], exact=True)}, "
            f"before it opens at {clock_text(opens[row], exact=True)}",
            rule="closes",
            places=[places.ids[other] for other in backwards],
        )
    opens, closes = np.fmax(opens, 0), np.where(np.isnan(closes), np.inf, closes)
    if places.hours is not None:
        given |= {row: hours for row, hours in enumerate(places.hours.tolist()) if hours}
    for row in np.flatnonzero(visits > 1).tolist():
        given.setdefault(row, ((opens.item(row), closes.item(row), False),))
    fit, windows, slots = cache(fitted), {}, {}
    faults: dict[int, InputError] = {}
    for row, hours in given.items():
        count, gap = visits.item(row), apart.item(row)
        try:
            spans, owed = fit(hours, int(count) if count > 1 else 1, gap if gap >= 0 else None, shifts)
        except InputError as error:
            faults[row] = error
            continue
        opens[row], closes[row] = spans[0][0], spans[-1][1]
        if len(spans) > 1:
            windows[row] = spans
        if owed:
            slots[row] = owed
    for row, fault in faults.items():
        alike = [places.ids[other] for other, each in faults.items() if each.rule == fault.rule]
        raise InputError(f"{places.label(row)} {fault}", rule=fault.rule, places=alike)
    stays[np.isnan(stays)] = rules.stop_time
    stays[np.isin(places.roles, (Role.BASE, Role.WATCHED))] = 0
    return Hours(frozen(opens), frozen(closes), frozen(stays), windows, slots)


def _recurring(
    opens: Floats, closes: Floats, is_daily: NDArray[np.bool_], start: float, end: float | None
) -> dict[int, Given]:
    """The windows that another day may bear on. Those with one end are moved to their day, in place."""
    closes[is_daily & (closes == 0)] = DAY  # open until midnight
    closes[is_daily & (closes < opens)] += DAY
    passes_midnight = end is not None and end > DAY
    if end is not None and passes_midnight:
        closes[is_daily & np.isnan(opens) & (closes < start)] += DAY
        opens[is_daily & np.isnan(closes) & (opens <= end - DAY) & (opens < start)] += DAY
    lasts = np.where(is_daily, closes - opens, np.nan)
    rows = np.flatnonzero((lasts >= 0) & (passes_midnight | (closes > DAY) | (lasts >= DAY - MINUTE)))
    return {row: ((opens.item(row), closes.item(row), True),) for row in rows.tolist()}
