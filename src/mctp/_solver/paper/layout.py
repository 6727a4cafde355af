"""Where things lie as seen from the base, and which methods can do without knowing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mctp._model.problem.problem import Problem, model_of
from mctp._solver.flat.flat import FlatProblem
from mctp._support.errors import InputError
from mctp._support.types import Floats, Ints

_WITHOUT_COORDINATES = ("greedy", "route-first", "paper")


def has_what_it_needs(method: str, problem: Problem) -> bool:
    return method in _WITHOUT_COORDINATES or model_of(problem).places.coordinates is not None


def refuse_if_unfit(method: str, problem: Problem) -> None:
    if problem.vehicles is None:
        raise InputError(
            f"method {method!r} shares the stops among a fixed number of vehicles, and this problem has a "
            "free fleet; set vehicles, or use method 'search'",
            rule="vehicles",
        )
    if not has_what_it_needs(method, problem):
        raise InputError(
            f"method {method!r} goes by angles round the base, and this problem has no coordinates; "
            "add them, or use method 'search', 'greedy' or 'route-first'",
            rule="method",
        )


@dataclass(frozen=True, eq=False)
class Layout:
    """The items of a problem: its nodes, and then its sites numbered on from the last node."""

    flat: FlatProblem

    @cached_property
    def _offsets(self) -> Floats:
        offsets = self.flat.offsets_from_base(np.concatenate([self.flat.node_rows, self.flat.site_rows]))
        assert offsets is not None
        return np.ascontiguousarray(offsets)

    @property
    def plane(self) -> Floats | None:
        """The items' positions, if travel is in straight lines between them."""
        return self._offsets if self.flat.model.travel.is_straight else None

    @cached_property
    def angles(self) -> Floats:
        """Per item, counterclockwise from the east, from 0 to 2 pi."""
        return np.asarray(np.arctan2(self._offsets[:, 1], self._offsets[:, 0]) % (2 * np.pi))

    @cached_property
    def compass(self) -> Ints:
        """All items but the base, by angle."""
        return (1 + np.argsort(self.angles[1:], kind="stable")).astype(np.int32)

    def duties(self, items: Ints | None = None) -> Ints:
        """The required nodes and the sites, among the given items or all: the paper's list L."""
        if items is None:
            items = np.arange(1, self.flat.size + len(self.flat.site_rows), dtype=np.int32)
        return items[(items <= self.flat.required_count) | (items >= self.flat.size)]
