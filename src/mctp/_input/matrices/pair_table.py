"""A matrix with a row for each pair: origin, destination and value, as QGIS, ArcGIS and r5 save it."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from mctp._input.files.grid import Grid, is_blank
from mctp._input.tables.headers import seen, words_of
from mctp._input.tables.table import cell_text
from mctp._support.errors import InputError
from mctp._support.units import MINUTE, Quantity

_ORIGIN = re.compile(r"(from|origin|input|source|src|start|in)(id|oid|fid|name|node|place)?")
_TARGET = re.compile(r"(to|destination|dest|target|dst|end|near)(id|oid|fid|name|node|place)?")
_MEASURES = {
    "distance": re.compile(r"dist|length|met(er|re)|km|mile|totalkilo"),
    "duration": re.compile(r"time|dura|minute|second|hour|totaltrav"),
}
_OF_THE_DRAWN_LINE = re.compile(r"(shape|st)(st)?leng(th)?")  # a straight one, in the map's own unit
_IN_MINUTES = re.compile(r"total\w*time|totaltrav|traveltimep\d+")  # ArcGIS's and r5r's
_BOOKKEEPING = re.compile(r"name|o?fid|o?id|objectid|(origin|destination)(o?id|rank|name)")
_PREFERRED = ("totaltraveltime", "totaltime", "traveltimep50")
_ROWS_SAMPLED = 50


class PairLayout(NamedTuple):
    first_row: int  # as numbered in the file
    origin: int
    target: int
    value: int
    unit: float
    may_be_of_r5: bool = False


def pair_layout(grid: Grid, noun: str, quantity: Quantity, ids: set[str]) -> PairLayout | None:
    """None if the grid is no such table."""
    rows = list(islice(grid.rows(), _ROWS_SAMPLED))
    for number, header in rows[:5]:
        texts = ["" if cell_text(cell) in ids else "".join(words_of(cell)) for cell in header]
        origin, target = (
            next((at for at, text in enumerate(texts) if end.fullmatch(text)), None)
            for end in (_ORIGIN, _TARGET)
        )
        if origin is not None and target is not None:
            others = {
                at: text
                for at, text in enumerate(texts)
                if text and at not in (origin, target) and not _OF_THE_DRAWN_LINE.fullmatch(text)
            }
            value = _value_column(header, others, noun, quantity)
            usual = MINUTE if noun == "duration" and _IN_MINUTES.fullmatch(texts[value]) else 1.0
            unit = 1000.0 if texts[value] == "totalkilo" else _unit(header[value], quantity) or usual
            is_like_r5 = noun == "duration" and texts[-3:] == ["fromid", "toid", "traveltime"]
            return PairLayout(number + 1, origin, target, value, unit, is_like_r5)
    # Under other headings or none, it shows by its shape: three columns, and more rows than a square has.
    if len(rows) > 4 and all(len(cells) >= 2 and all(map(is_blank, cells[3:])) for _, cells in rows):
        has_header = cell_text(rows[0][1][0]) not in ids
        if all(cell_text(cell) in ids for _, cells in rows[has_header:] for cell in cells[:2]):
            unit = (has_header and _unit(rows[0][1][2:3], quantity)) or 1.0
            return PairLayout(rows[0][0] + has_header, 0, 1, 2, unit)
    return None


def _value_column(header: Sequence[Any], others: dict[int, str], noun: str, quantity: Quantity) -> int:
    fitting = [at for at, text in others.items() if _MEASURES[noun].search(text)]
    totals = [at for at in fitting if others[at].startswith("total") and _unit(header[at], quantity)]
    fitting = [at for at in fitting if others[at] in _PREFERRED][:1] or totals[:1] or fitting
    neutral = [
        at
        for at, text in others.items()
        if not any(kind.search(text) for kind in _MEASURES.values()) and not _BOOKKEEPING.fullmatch(text)
    ]
    neutral_totals = [at for at in neutral if "total" in others[at]]
    of_qgis = [at for at in others if others[at] == "distance"]  # its one column, whatever that holds
    if len(choices := fitting or neutral_totals or neutral or of_qgis) == 1:
        return choices[0]
    raise InputError(
        f"one column must hold the {noun}s; head it '{noun}', and no other like it; {seen(header)}"
    )


def _unit(heading: object, quantity: Quantity) -> float | None:
    words = words_of(heading[0] if isinstance(heading, list) and heading else heading)
    return next(filter(None, map(quantity.unit, reversed(words))), None)
