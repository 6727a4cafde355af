"""Numbers as people type them: with a decimal point or a decimal comma, and perhaps grouped in thousands."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from mctp._support.errors import InputError
from mctp._support.messages import shown
from mctp._support.units import Quantity

_OTHER_MARK = {".": ",", ",": "."}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1.234 is a little over one, or over a thousand
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_PROOF_OF_MARK = {
    mark: re.compile(rf"^ *(?!{_AMBIGUOUS.pattern} *$)[+-]?[\d{other}]*[{mark}]\d+(?:[eE][+-]?\d+)? *$", re.M)
    for mark, other in _OTHER_MARK.items()
}
_UNIT_AFTER_DIGITS = re.compile(r"\d\s*(:|(?![eE][+-]?\d)[^\W\d_])")
_PLAIN_SIGNS = str.maketrans("\u2212\u2013\u2019\u00b0", "--' ")  # minus, dash, apostrophe, degree


def _in_ascii(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS)


def has_unit(cell: object) -> bool:
    """Whether a cell is more than a bare number: `150 m`, `7:30`, or a spreadsheet's own time."""
    if isinstance(cell, str):
        return bool(_UNIT_AFTER_DIGITS.search(cell))
    return isinstance(cell, datetime.time | datetime.timedelta | datetime.datetime | np.timedelta64)


@dataclass(frozen=True)
class Numerals:
    """How one file writes its numbers."""

    proven_marks: frozenset[str]  # the decimal marks of the numbers that can be read in only one way
    delimiter: str | None

    @classmethod
    def seen_in(cls, batches: Iterable[Sequence[Any]], delimiter: str | None) -> "Numerals":
        proven: set[str] = set()
        for cells in batches:
            text = _in_ascii("\n".join([cell for cell in cells if isinstance(cell, str)]))
            proven.update(
                mark
                for mark, proof in _PROOF_OF_MARK.items()
                if mark not in proven and mark in text and proof.search(text)
            )
        return cls(frozenset(proven), delimiter)

    @property
    def are_plain(self) -> bool:
        """Whether a cell that `float` accepts means what `float` takes it to mean."""
        return self.proven_marks == {"."} or (not self.proven_marks and self.delimiter != ";")

    def value(self, cell: object, name: str, *, degrees: bool = False) -> float:
        """The number in a cell, which may be infinite or NaN. Degrees never run into the thousands."""
        try:
            if isinstance(cell, str) and "_" not in cell:
                text = _in_ascii(cell).strip()
                return float((text if degrees else self._ungrouped(text, name)).replace(",", "."))
            if isinstance(cell, float | numbers.Real | Decimal) and not isinstance(cell, bool):
                return float(cell)
        except InputError:
            raise
        except (ValueError, OverflowError):
            pass
        expected = "degrees, such as -22.8135 or 22°48'49\"S" if degrees else "a number"
        raise InputError(f"{name} must be {expected}, not {shown(cell)}")

    def amount(self, cell: object, name: str, quantity: Quantity, bare_unit: float = 1.0) -> float:
        """The amount in a cell, whose own unit counts before that of its column."""
        if has_unit(cell):
            return quantity.of(cell, name, lambda digits: self.value(digits, name))
        return self.value(cell, name) * bare_unit

    def _ungrouped(self, text: str, name: str) -> str:
        grouped = _GROUPED.fullmatch(text)
        if not grouped or (_AMBIGUOUS.fullmatch(text) and self._is_decimal(text, grouped[2], name)):
            return text
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"

    def _is_decimal(self, text: str, mark: str, name: str) -> bool:
        usual_mark = "," if self.delimiter == ";" else "."
        if self.proven_marks == {mark} or (not self.proven_marks and mark == usual_mark):
            return True
        if self.proven_marks == {_OTHER_MARK[mark]} and (mark, self.delimiter) != (".", ","):
            return False
        raise InputError(
            f"{name} is {text!r}, which is ambiguous in this file; "
            f"write {text.replace(mark, '')} if the mark groups thousands, or {text}0 if it is decimal"
        )
