"""Compact forms of the page's bulk, which plan.js unpacks."""

import numpy as np

from mctp._support.types import Floats

_DIGITS = 7  # of 5 bits each: enough for a step round the world
_SHIFTS = 5 * np.arange(_DIGITS)


def packed_line(points: Floats, per_unit: int) -> str:
    """Google's encoded polyline: each step from point to point, in as few letters as it needs."""
    steps = np.diff(np.rint(points * per_unit), axis=0, prepend=0).astype(np.int64).reshape(-1, 1)
    rests = np.where(steps < 0, ~(steps << 1), steps << 1) >> _SHIFTS
    letters = (rests & 31) + 32 * (rests > 31) + 63
    return bytes(letters[(rests > 0) | (_SHIFTS == 0)].astype(np.uint8)).decode()


class Phrases:
    """Each text once. A rotation drives the same streets day after day."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def number(self, text: str) -> int:
        return self._numbers.setdefault(text, len(self._numbers))

    def texts(self) -> list[str]:
        return list(self._numbers)
