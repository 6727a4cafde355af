"""When each place may be visited, in seconds from the midnight before the shift."""

from dataclasses import dataclass

import numpy as np

from mctp._model.fleet import Fleet
from mctp._model.places import Places, Role
from mctp._model.rules import Rules
from mctp._support.arguments import frozen
from mctp._support.errors import InputError
from mctp._support.types import Floats
from mctp._support.units import DAY, clock_text


@dataclass(frozen=True)
class Hours:
    """Per row. A place without a window opens at 0 and closes at inf."""

    opens: Floats
    closes: Floats
    stays: Floats


def hours_of(places: Places, rules: Rules, fleet: Fleet) -> Hours:
    opens, closes, stays = (
        np.full(len(places.ids), np.nan) if column is None else column.copy()
        for column in (places.opens, places.closes, places.stop_times)
    )
    if places.is_daily is not None:
        daily = places.is_daily
        opens[daily], closes[daily] = _on_the_shifts_days(opens[daily], closes[daily], fleet)
    for row in np.flatnonzero(opens > closes)[:1].tolist():
        raise InputError(
            f"{places.label(row)} closes at {clock_text(closes[row], exact=True)}, "
            f"before it opens at {clock_text(opens[row], exact=True)}"
        )
    stays[np.isnan(stays)] = rules.stop_time
    stays[np.isin(places.roles, (Role.BASE, Role.WATCHED))] = 0
    return Hours(frozen(np.fmax(opens, 0)), frozen(np.where(np.isnan(closes), np.inf, closes)), frozen(stays))


def _on_the_shifts_days(opens: Floats, closes: Floats, fleet: Fleet) -> tuple[Floats, Floats]:
    """In a shift that passes midnight, a window lies on the day where it overlaps the shift most."""
    closes = np.where((closes == 0) & (opens != 0), DAY, closes)  # open until midnight
    start, end = fleet.first_departure, fleet.last_due
    if end is None or end <= DAY:
        return opens, closes
    closes = closes + DAY * ((closes < opens) | (np.isnan(opens) & (closes < start)))
    opens = opens + DAY * (np.isnan(closes) & (opens <= end - DAY) & (opens < start))
    always = closes - opens >= DAY
    days = np.array([0, DAY, -DAY])[:, None]
    shared = np.minimum(closes + days, end) - np.maximum(opens + days, start)
    shared[closes + days < 0] = -np.inf
    day = days[np.nan_to_num(shared).argmax(axis=0), 0]
    return np.where(always, np.nan, opens + day), np.where(always, np.nan, closes + day)
