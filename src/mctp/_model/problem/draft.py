"""What a reader found, before the caller's overrides complete it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role, Switch
from mctp._model.fields.rules import Rules
from mctp._support.types import Floats, Id


class Wanted(NamedTuple):
    """Which of the columns that only a rule has read are called for."""

    switches: Collection[Switch]
    is_lenient: bool = False  # one that cannot be read is left out with a warning


@dataclass
class Draft:
    """The parts of a problem. `Places` would refuse them while, say, the radius is still to come."""

    places: dict[str, Any]  # the arguments of `off_street_travel`
    rules: Rules = field(default_factory=Rules)
    name: str | None = None
    skipped: tuple[Id, ...] = ()
    # Per site row, from each place that is not watched; only where a matrix stands in for coordinates.
    distances_to_sites: dict[int, Floats] = field(default_factory=dict)
    where: Callable[[int], str] | None = None  # of a table: names a row as its file counts them
    caveats: dict[str, str] = field(default_factory=dict)  # a warning per rule, unless the caller sets that

    @property
    def is_watched(self) -> NDArray[np.bool_]:
        return np.asarray(self.places["roles"] == Role.WATCHED)
