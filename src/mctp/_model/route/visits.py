"""The ways to stop at a place. A plan chooses one for each of its stops, and the core has a node for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mctp._model.problem.model import Model
from mctp._model.problem.travel import Travel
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
        hours = model.hours
        return cls(rows, kerbs, hours.opens[rows], hours.closes[rows], hours.stays[rows])

    @classmethod
    def at_terminals(cls, travel: Travel, rows: Sequence[int]) -> "Visits":
        """To start or end at a place is no stop there."""
        count, at = len(rows), np.array(rows, dtype=np.int32)
        return cls(at, travel.free_kerbs(at), np.zeros(count), np.full(count, np.inf), np.zeros(count))

    @classmethod
    def every(cls, model: Model, travel: Travel, rows: Sequence[int]) -> tuple[list[int], "Visits"]:
        """How many ways there are to stop at each of these rows, and all of them end to end."""
        counts, kerbs = travel.kerbs(np.array(rows, dtype=np.int32))
        return counts.tolist(), cls.at(model, np.array(rows, dtype=np.int32).repeat(counts), kerbs)

    def __add__(self, other: "Visits") -> "Visits":
        return Visits(*map(np.append, vars(self).values(), vars(other).values()))

    def __iter__(self) -> Iterator[Visit]:
        return map(Visit, *(column.tolist() for column in vars(self).values()))
