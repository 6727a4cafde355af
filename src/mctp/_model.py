"""What a problem consists of, as the other rooms see it. `model_of` in `_problem.py` is the way in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mctp._places import Places
from mctp._rules import Rules
from mctp._support.pickling import PickledByFields
from mctp._travel import Matrix, Points, Travel


@dataclass(frozen=True, eq=False)
class Model(PickledByFields):
    travel: Travel
    rules: Rules

    @property
    def places(self) -> Places:
        return self.travel.places

    def changed(self, *, places: Places | None = None, rules: Rules | None = None) -> "Model":
        places, rules = places or self.places, rules or self.rules
        return Model(self.travel.serving(places, rules), rules)

    def without_uncovered(self) -> "Model":
        """The model less the sites that no place covers."""
        coverage = self.places.coverage
        kept = np.ones(len(self.places.ids), dtype=bool)
        kept[coverage.sites[coverage.coverer_counts() == 0]] = False
        return self if kept.all() else self.changed(places=self.places.keeping(kept))

    def portable(self) -> "Model":
        """As a problem file can hold it."""
        return Model(self.travel.portable(self.rules), self.rules)


def plain_travel(*, metric: str, geographic: bool = False, distances: Any = None, **columns: Any) -> Travel:
    """Points or a matrix, from the terms of a problem file. `columns` are the other fields of `Places`."""
    if metric != "matrix":
        return Points(places=Places(**columns, sight_metric=metric))
    places = Places(**columns, sight_metric="haversine" if geographic else "euclidean")
    return Matrix(places=places, distances=distances)
