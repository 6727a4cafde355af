"""The places of a problem: who they are, their roles, and how far apart they lie."""

import dataclasses
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._arguments import frozen
from mctp._coverage import Coverage, find_coverage
from mctp._errors import InputError, listing
from mctp._geometry import straight_distance
from mctp._types import Floats, Id, Ints

# Squares and long sums of numbers up to this size stay finite.
LARGEST_NUMBER = 1e150


class Role(IntEnum):
    BASE = 0
    REQUIRED = 1
    OPTIONAL = 2
    WATCHED = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Places:
    """One entry per row. It takes ownership of its arrays, and refuses data that makes no sense."""

    ids: tuple[Id, ...]
    roles: NDArray[np.int8]
    metric: str  # euclidean, rounded, ceiling (TSPLIB's CEIL_2D), haversine or matrix
    names: tuple[str | None, ...] | None = None
    coordinates: Floats | None = None  # (rows, 2); a matrix problem may lack them
    geographic: bool = False  # the coordinates are (lat, lon), not (x, y)
    distances: Floats | None = None  # over the rows that are not watched, in order; inf is a missing arc
    radius: float | None = None  # for the sites that have none of their own
    radii: Floats | None = None  # per row; NaN where a row has none of its own
    covered_by: dict[int, tuple[int, ...]] = dataclasses.field(default_factory=dict)  # site row -> rows

    def __post_init__(self) -> None:
        for array in (self.roles, self.coordinates, self.distances, self.radii):
            if array is not None:
                frozen(array)
        self._check_ids_and_base()
        self._check_coordinates()
        self._check_distances()
        self._check_sites()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the fields alone, so that the copy is frozen too and carries no caches."""
        return _unpickle, ({field.name: getattr(self, field.name) for field in dataclasses.fields(self)},)

    def rows(self, role: Role) -> Ints:
        return np.asarray(np.flatnonzero(self.roles == role), dtype=np.int32)

    @cached_property
    def base(self) -> int:
        return int(self.rows(Role.BASE)[0])

    @cached_property
    def visitable(self) -> Ints:
        return np.flatnonzero(self.roles != Role.WATCHED).astype(np.int32)

    @cached_property
    def row_of(self) -> dict[Id, int]:
        return {place: row for row, place in enumerate(self.ids)}

    @cached_property
    def matrix_index(self) -> Ints:
        """Each row's index in `distances`."""
        return np.asarray(np.cumsum(self.roles != Role.WATCHED) - 1, dtype=np.int32)

    @cached_property
    def site_radii(self) -> Floats:
        """The radius in force per watched site; NaN where there is none."""
        own = np.full(len(self.ids), np.nan) if self.radii is None else self.radii
        own = own[self.rows(Role.WATCHED)]
        return own if self.radius is None else np.where(np.isnan(own), self.radius, own)

    @cached_property
    def coverage(self) -> Coverage:
        return find_coverage(self, self.rows(Role.WATCHED))

    @property
    def sight_metric(self) -> str:
        """The metric that covering is measured in: always a straight line."""
        if self.metric != "matrix":
            return self.metric
        return "haversine" if self.geographic else "euclidean"

    def travel(self, origins: Any, targets: Any) -> Floats:
        """Travel distances between two broadcastable arrays of rows that are not watched."""
        if self.distances is not None:
            return np.asarray(self.distances[self.matrix_index[origins], self.matrix_index[targets]])
        return self.sight(origins, targets)

    def sight(self, origins: Any, targets: Any) -> Floats:
        """Straight-line distances between two broadcastable arrays of rows."""
        assert self.coordinates is not None
        return straight_distance(self.sight_metric, self.coordinates[origins], self.coordinates[targets])

    def label(self, row: int) -> str:
        """A place as messages name it."""
        name = self.names[row] if self.names else None
        return f"{self.ids[row]!r} ({name})" if name else repr(self.ids[row])

    def _check_ids_and_base(self) -> None:
        if len(self.row_of) < len(self.ids):
            row = next(row for row, place in enumerate(self.ids) if self.row_of[place] != row)
            raise InputError(f"the id {self.ids[row]!r} is used by more than one place")
        for texts in (self.ids, self.names or ()):
            try:
                "".join([text for text in texts if isinstance(text, str)]).encode()
            except UnicodeEncodeError as error:
                nearby = error.object[max(0, error.start - 20) : error.end + 20]
                raise InputError(f"an id or a name is not valid Unicode, in {nearby!r}") from None
        bases = [self.ids[row] for row in self.rows(Role.BASE)]
        if len(bases) != 1:
            raise InputError(f"exactly one place must be the base; found {listing(bases) or 'none'}")

    def _check_coordinates(self) -> None:
        if self.coordinates is None:
            return
        columns = (("latitude", 90.0), ("longitude", 180.0))
        if not self.geographic:
            columns = (("x", LARGEST_NUMBER), ("y", LARGEST_NUMBER))
        for values, (column, limit) in zip(self.coordinates.T, columns, strict=True):
            for row in np.flatnonzero(~(np.abs(values) <= limit))[:1]:
                raise InputError(
                    f"the {column} of place {self.label(row)} is {values[row]}; "
                    f"it must be a number from {-limit:g} to {limit:g}"
                )

    def _check_distances(self) -> None:
        if self.distances is None:
            return
        count = len(self.visitable)
        if self.distances.shape != (count, count):
            raise InputError(
                f"distances must be a {count} x {count} matrix, with a row for each place that is not "
                f"watched; its shape is {self.distances.shape}"
            )
        usable = (self.distances >= 0) & ((self.distances <= LARGEST_NUMBER) | np.isinf(self.distances))
        if not usable.all():
            cell = np.unravel_index(usable.argmin(), usable.shape)
            origin, target = (self.label(self.visitable[index]) for index in cell)
            raise InputError(
                f"the distance from {origin} to {target} is {self.distances[cell]}; "
                f"it must be from 0 to {LARGEST_NUMBER:g}, or inf for a missing arc"
            )

    def _check_sites(self) -> None:
        for site, coverers in self.covered_by.items():
            for row in coverers:
                if self.roles[row] == Role.WATCHED:
                    raise InputError(
                        f"site {self.label(site)} is covered by {self.label(row)}, which is itself watched"
                    )
        for site, radius in zip(self.rows(Role.WATCHED).tolist(), self.site_radii.tolist(), strict=True):
            if site in self.covered_by:
                continue
            if self.coordinates is None:
                raise InputError(f"watched site {self.label(site)} needs the list of places that cover it")
            if radius != radius:
                raise InputError(f"watched site {self.label(site)} needs a radius, and none was given")
            if not 0 <= radius < np.inf:
                raise InputError(
                    f"the radius of site {self.label(site)} must be finite and at least 0: {radius}"
                )


def _unpickle(fields: dict[str, Any]) -> Places:
    return Places(**fields)
