"""Telling rows that were moved from a sheet that was renumbered or sorted, whose order means nothing."""

import math
import unicodedata
from collections.abc import Sequence
from itertools import chain, groupby, pairwise

from mctp._input.sheets.rows import SheetRow, amount_of
from mctp._support.spreadsheets import guarded

_ROUNDING = 0.16  # of three lengths that each have one decimal
_GROWING = (
    "stop",
    "running",
    "date",
    "arrives",
    "begins",
    "leaves",
)  # sorting by these keeps a route's order
_LEAST_TELLING_VALUES = 6  # fewer may well be in order by chance
_REMEDY = "If the rows are in the order that you mean, number them in that order in the column 'stop'"


def require_meant_order(routes: Sequence[Sequence[SheetRow]]) -> None:
    if not (jumbled := [rows for rows in routes if _steps_back(rows)]):
        return
    every = sorted(chain(*routes), key=lambda row: row.number)
    _refuse_renumbering(jumbled, every)
    is_displaced = any(map(_has_ends_displaced, jumbled))
    is_grouped = len(list(groupby(row.text("route") for row in every))) == len(routes)
    steps = list(chain(*map(_steps_back, jumbled)))
    least_values = 2 if is_displaced or not is_grouped else _LEAST_TELLING_VALUES
    for heading in every[0].cells:
        # Sorting leaves rows with equal values in their order, so it explains no step back between them.
        row = next((row for before, row in steps if before.text(heading) != row.text(heading)), None)
        if (
            row is None
            or heading in ("route", "base")
            or len({each.text(heading) for each in every}) < least_values
        ):
            continue
        for is_falling in (True,) if heading in _GROWING else (False, True):
            parts = routes if is_grouped and is_displaced else [every]
            if all(_is_sorted(rows, heading, is_falling=is_falling) for rows in parts):
                raise row.fault(
                    f"the sheet seems to be sorted by {heading!r}, but the order of the rows is that of the "
                    f"stops; sort it by 'route' and 'stop' again. {_REMEDY}"
                )
    for rows in filter(_has_ends_together, jumbled):
        raise rows[0].fault(
            f"no stop of route {rows[0].text('route')} lies between its start and its end, as if the sheet "
            f"had been sorted; sort it by 'route' and 'stop' again. {_REMEDY}"
        )


def _numbered(rows: Sequence[SheetRow]) -> list[tuple[float, SheetRow]]:
    return [(stop, row) for row in rows if (stop := row.amount("stop")) is not None]


def _steps_back(rows: Sequence[SheetRow]) -> list[tuple[SheetRow, SheetRow]]:
    return [(before, row) for (earlier, before), (stop, row) in pairwise(_numbered(rows)) if stop <= earlier]


def _refuse_renumbering(routes: Sequence[Sequence[SheetRow]], every: Sequence[SheetRow]) -> None:
    """A row that is moved takes its number and its distances along. New numbers disagree with those."""
    with_number: dict[float, list[SheetRow]] = {}
    for stop, row in _numbered(every):
        with_number.setdefault(stop, []).append(row)
    for rows in routes:
        for (earlier, before), (stop, row) in pairwise(_numbered(rows)):
            is_in_place = stop <= earlier and row.amount("leg") and _follows(row, before)
            if is_in_place and not any(_follows(row, other) for other in with_number.get(stop - 1, ())):
                raise row.fault(
                    f"stop {stop:g} comes after stop {earlier:g}, but the rows have not been moved; it is "
                    f"their order that counts, so move them, or sort by 'route' and 'stop'. {_REMEDY}"
                )


def _follows(row: SheetRow, before: SheetRow) -> bool:
    """As the sheet was written."""
    earlier, leg, running = before.amount("running"), row.amount("leg"), row.amount("running")
    if earlier is None or leg is None or running is None:
        return False
    is_rounded = all(round(amount, 1) == amount for amount in (earlier, leg, running))
    return math.isclose(earlier + leg, running, rel_tol=1e-6, abs_tol=_ROUNDING * is_rounded)


def _has_ends_displaced(rows: Sequence[SheetRow]) -> bool:
    inner = rows[1:-1]
    return rows[-1].amount("stop") == 0 or any(
        row.amount("stop") == 0 or row.text("role") == "base" for row in inner
    )


def _has_ends_together(rows: Sequence[SheetRow]) -> bool:
    """Though it has all its stops. Sorting by anything that is said of a place does this."""
    return len(rows) > 3 and any(
        one.text("id") == other.text("id")
        and {one.amount("stop"), other.amount("stop")} == {0, len(rows) - 1}
        for one, other in pairwise(rows)
    )


def _is_sorted(rows: Sequence[SheetRow], heading: str, *, is_falling: bool) -> bool:
    """A spreadsheet puts empty cells last and a program first, whichever way they sort."""
    texts = [row.text(heading) for row in rows]
    if len(list(groupby(map(bool, texts)))) > 2:
        return False
    plain = [unicodedata.normalize("NFKD", text).casefold() for text in texts if text]
    by_value = [(amount_of(text) is None, amount_of(text) or 0.0, text) for text in plain]
    filled = [guarded(text) for text in texts if text]  # as the CSV has them
    return (
        by_value == sorted(by_value, reverse=is_falling)
        or plain == sorted(plain, reverse=is_falling)
        or filled == sorted(filled, reverse=is_falling)
    )
