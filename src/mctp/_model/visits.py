"""The ways to stop at a place. A plan chooses one for each of its stops, and the core has a node for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mctp._model.model import Model
from mctp._support.types import Floats, Ints


class Visit(NamedTuple):
    row: int
    kerb: int
    opens: float  # it begins in this window
    closes: float
    stay: float


@dataclass(frozen=True, eq=False)
class Visits:
    """The same by column."""

    rows: Ints
    kerbs: Ints
    opens: Floats
    closes: Floats
    stays: Floats

    @classmethod
    def at(cls, model: Model, rows: Ints, kerbs: Ints) -> "Visits":
        if not model.has_clock:
            return cls(rows, kerbs, np.zeros(len(rows)), np.full(len(rows), np.inf), np.zeros(len(rows)))
        hours = model.hours
        return cls(rows, kerbs, hours.opens[rows], hours.closes[rows], hours.stays[rows])

    @classmethod
    def every(cls, model: Model, rows: Sequence[int]) -> tuple[list[int], "Visits"]:
        """How many ways there are to stop at each of these rows, and all of them end to end."""
        counts, kerbs = model.travel.kerbs(rows)
        return counts.tolist(), cls.at(model, np.array(rows, dtype=np.int32).repeat(counts), kerbs)

    def __iter__(self) -> Iterator[Visit]:
        return map(Visit, *(column.tolist() for column in vars(self).values()))
