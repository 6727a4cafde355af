"""Finding the place or the vehicle whose id a spreadsheet may have respelt, as `007` to `7`."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from mctp._input.sheets.rows import SheetRow, amount_of
from mctp._model.fields.kinds import name_key
from mctp._model.problem.places import Places
from mctp._support.errors import listing
from mctp._support.messages import shown
from mctp._support.types import Id

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def loosely(text: object) -> str | Decimal:
    key = unicodedata.normalize("NFC", name_key(_UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", str(text))))
    return key if amount_of(key) is None else Decimal(key.replace(",", "."))


class Spellings:
    def __init__(self, ids: Sequence[Id], places: Places | None = None) -> None:
        """With `places`, these are their ids."""
        self._ids, self._places = ids, places
        self._alike: dict[str | Decimal, list[int]] = {}
        for index, one in enumerate(ids):
            self._alike.setdefault(loosely(one), []).append(index)

    def has(self, text: str) -> bool:
        return loosely(text) in self._alike

    def index_of(self, text: str, row: SheetRow, *, is_described: bool = False) -> int | None:
        """`is_described` if the row's name and position are those of this id."""
        alike = self._alike.get(loosely(text), [])
        if len(alike) < 2:
            return alike[0] if alike else None
        exact = [index for index in alike if str(self._ids[index]).strip() == text]
        # Only a plain number can be what a spreadsheet made of another id.
        may_be_respelt = len(exact) != 1 or (text.isdecimal() and not text.startswith("0"))
        described = [index for index in alike if is_described and may_be_respelt and self._fits(index, row)]
        for found in (described, exact):
            if len(found) == 1:
                return found[0]
        raise row.fault(f"{shown(text)} could be any of {listing([self._ids[index] for index in alike])}")

    def _fits(self, index: int, row: SheetRow) -> bool:
        assert self._places is not None
        names, points = self._places.names, self._places.coordinates
        if names and loosely(names[index] or "") != loosely(row.text("name")):
            return False
        first, second = row.amount("x"), row.amount("y")
        if points is None or first is None or second is None:
            return True
        return all(map(math.isclose, points[index].tolist(), (first, second)))
