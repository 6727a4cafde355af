"""The places of a problem: who they are, where they lie, and their roles."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import STOPS, Role
from mctp._model.fields.place_fields import PlaceColumns
from mctp._model.problem.coverage import Coverage, Discs, find_coverage
from mctp._support.arguments import LARGEST_NUMBER, frozen
from mctp._support.errors import InputError
from mctp._support.geometry import straight_distance
from mctp._support.types import Floats, Id, Ints


def blank_column(example: NDArray[Any], count: int) -> NDArray[Any]:
    """For rows that have no value."""
    return np.full((count, *example.shape[1:]), np.nan if example.dtype.kind == "f" else 0, example.dtype)


@dataclass(frozen=True, eq=False, kw_only=True)
class Places(PlaceColumns):
    """One entry per row. It takes ownership of its arrays, and refuses data that makes no sense."""

    ids: tuple[Id, ...]
    roles: NDArray[np.int8]
    names: tuple[str | None, ...] | None = None
    coordinates: Floats | None = None  # (rows, 2); a matrix problem may lack them
    # How a straight line is measured: euclidean, rounded, ceiling (TSPLIB's CEIL_2D) or haversine.
    sight_metric: str = "euclidean"
    radius: float | None = None  # for the sites that have none of their own
    radii: Floats | None = None  # per row; NaN where a row has none of its own
    covered_by: dict[int, tuple[int, ...]] = dataclasses.field(default_factory=dict)  # site row -> rows

    # Per row, on streets.
    is_barred: NDArray[np.bool_] | None = None  # it lies where no car may stop, so it is never chosen
    is_waypoint: NDArray[np.bool_] | None = None  # a point of the streets that can only be driven through

    def __post_init__(self) -> None:
        for column in self.columns().values():
            frozen(column)
        self._check_ids_and_base()
        self._check_coordinates()
        self._check_sites()
        self._check_windows()
        self._check_quotas()

    @property
    def geographic(self) -> bool:
        """Whether the coordinates are (lat, lon), not (x, y)."""
        return self.sight_metric == "haversine"

    @property
    def coordinate_names(self) -> tuple[str, str]:
        return ("lat", "lon") if self.geographic else ("x", "y")

    def rows(self, role: Role) -> Ints:
        return np.asarray((self.roles == role.value).nonzero()[0], dtype=np.int32)

    @cached_property
    def bases(self) -> tuple[int, ...]:
        return tuple(self.rows(Role.BASE).tolist())

    @property
    def base(self) -> int:
        return self.bases[0]

    @cached_property
    def visitable(self) -> Ints:
        return np.flatnonzero(self.roles != Role.WATCHED).astype(np.int32)

    @cached_property
    def row_of(self) -> dict[Id, int]:
        return {place: row for row, place in enumerate(self.ids)}

    def row_like(self, place: object) -> int | None:
        """A file of one kind may have as text what another has as a number."""
        if isinstance(place, str) and place not in self.row_of and place.removeprefix("-").isdecimal():
            place = int(place[:100])
        elif isinstance(place, int) and place not in self.row_of:
            place = str(place)
        return self.row_of.get(place) if isinstance(place, str | int) else None

    def stopping_row(self, place: Id | None) -> int | None:
        """None unless it is a place to which a car can drive."""
        row = None if place is None else self.row_of.get(place)
        return None if row is None or self.roles.item(row) == Role.WATCHED else row

    @cached_property
    def loads(self) -> Floats:
        """Per row: the demand at each stop there."""
        if self.demands is None:
            return frozen(np.zeros(len(self.ids)))
        return frozen(np.where(np.isin(self.roles, STOPS), np.nan_to_num(self.demands), 0))

    @cached_property
    def visitable_index(self) -> Ints:
        """Each row's index in `visitable`."""
        return np.asarray(np.cumsum(self.roles != Role.WATCHED) - 1, dtype=np.int32)

    @cached_property
    def site_radii(self) -> Floats:
        """The radius in force per watched site; NaN where there is none."""
        own = np.full(len(self.ids), np.nan) if self.radii is None else self.radii
        own = own[self.rows(Role.WATCHED)]
        return own if self.radius is None else np.where(np.isnan(own), self.radius, own)

    @cached_property
    def _within_radius(self) -> Coverage:
        discs = (
            None if self.coordinates is None else Discs(self.sight_metric, self.coordinates, self.site_radii)
        )
        return find_coverage(self.rows(Role.WATCHED), self.visitable, self.covered_by, discs)

    @cached_property
    def coverage(self) -> Coverage:
        """From the places where a car may stop."""
        return self._within_radius if self.is_barred is None else self.coverage_from(self.may_be_stopped_at)

    def coverage_from(self, is_chosen: NDArray[np.bool_]) -> Coverage:
        return Coverage(self._within_radius.sites, *self._within_radius.pairs_at(is_chosen))

    def in_passing(self, watch: str) -> NDArray[np.bool_]:
        """Per row: whether it is a site that needs no stop. `watch` is the problem's rule."""
        own = np.full(len(self.ids), np.nan) if self.passing is None else self.passing
        return np.asarray((self.roles == Role.WATCHED) & np.where(np.isnan(own), watch == "pass", own > 0))

    @property
    def has_hours(self) -> NDArray[np.bool_]:
        """Per row: whether the time of a visit or a sighting might matter."""
        return np.asarray(np.logical_or.reduce(list(self._time_columns().values())))

    def _time_columns(self) -> dict[str, NDArray[np.bool_]]:
        """By name, and per row: whether it asks for anything."""
        none = np.zeros(len(self.ids), dtype=bool)
        given = {"hours": none if self.hours is None else self.hours.astype(bool)}
        for name, free in (("opens", 0), ("closes", np.inf), ("visits", 1)):
            column = getattr(self, name)
            given[name] = none if column is None else ~np.isnan(column) & (column != free)
        return given

    @cached_property
    def may_be_chosen(self) -> NDArray[np.bool_]:
        """Per row: whether it is optional, and a car may stop there."""
        is_optional = np.asarray(self.roles == Role.OPTIONAL)
        return frozen(is_optional if self.is_barred is None else is_optional & ~self.is_barred)

    @cached_property
    def may_be_stopped_at(self) -> NDArray[np.bool_]:
        return frozen(self.may_be_chosen | (self.roles <= Role.REQUIRED))

    @cached_property
    def is_duty(self) -> NDArray[np.bool_]:
        """Per row: whether it is required or watched."""
        return frozen((self.roles == Role.REQUIRED) | (self.roles == Role.WATCHED))

    @cached_property
    def worths(self) -> Floats:
        """Per row, the priority of serving it. It is 0 for a must, and where there is nothing to serve."""
        given = np.ones(len(self.ids)) if self.priorities is None else self.priorities
        return frozen(np.where(self.is_duty, np.nan_to_num(given, nan=1, posinf=0), 0))

    def may_be_missed(self, partial: bool) -> NDArray[np.bool_]:
        return np.asarray(self.worths > 0) if partial else np.zeros(len(self.ids), dtype=bool)

    def sight(self, origins: Any, targets: Any) -> Floats:
        """Straight-line distances between two broadcastable arrays of rows."""
        assert self.coordinates is not None
        return straight_distance(self.sight_metric, self.coordinates[origins], self.coordinates[targets])

    def label(self, row: int) -> str:
        """A place as messages name it."""
        name = self.names[row] if self.names else None
        return f"{self.ids[row]!r} ({name})" if name else repr(self.ids[row])

    def fault(self, rule: str, text: str, *rows: int) -> InputError:
        return InputError(text, rule=rule, places=[self.ids[row] for row in rows])

    def keeping(self, kept: NDArray[np.bool_]) -> "Places":
        """Only these rows."""
        new_row = (np.cumsum(kept) - 1).tolist()
        return dataclasses.replace(
            self,
            ids=tuple(compress(self.ids, kept)),
            names=self.names and tuple(compress(self.names, kept)),
            covered_by={
                new_row[site]: tuple(new_row[row] for row in rows if kept[row])
                for site, rows in self.covered_by.items()
                if kept[site]
            },
            **{name: column[kept] for name, column in self.columns().items()},
        )

    def extended(self, ids: Sequence[Id], coordinates: Floats, *, as_waypoints: bool = False) -> "Places":
        """With further optional places at the end."""
        assert self.coordinates is not None
        count = len(ids)
        columns: dict[str, Any] = {
            name: np.concatenate([column, blank_column(column, count)])
            for name, column in self.columns().items()
        }
        columns["roles"] = np.append(self.roles, np.full(count, Role.OPTIONAL, dtype=np.int8))
        columns["coordinates"][len(self.ids) :] = coordinates
        for name in ("is_barred", "is_waypoint") if as_waypoints else ():
            columns.setdefault(name, np.zeros(len(self.ids) + count, dtype=bool))[len(self.ids) :] = True
        names = self.names and (*self.names, *[None] * count)
        return dataclasses.replace(self, ids=(*self.ids, *ids), names=names, **columns)

    def columns(self) -> dict[str, Any]:
        """The arrays that have an entry per row, by the name of their field."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}

    def _check_ids_and_base(self) -> None:
        if len(self.row_of) < len(self.ids):
            row = next(row for row, place in enumerate(self.ids) if self.row_of[place] != row)
            raise self.fault("id", f"the id {self.ids[row]!r} is used by more than one place", row)
        for texts in (self.ids, self.names or ()):
            try:
                "".join([text for text in texts if isinstance(text, str)]).encode()
            except UnicodeEncodeError as error:
                nearby = error.object[max(0, error.start - 20) : error.end + 20]
                raise InputError(f"an id or a name is not valid Unicode, in {nearby!r}") from None
        if not self.bases:
            raise self.fault("role", "one place at least must be a base, and none is")

    def _check_coordinates(self) -> None:
        if self.coordinates is None:
            return
        columns = (("latitude", 90.0), ("longitude", 180.0))
        if not self.geographic:
            columns = (("x", LARGEST_NUMBER), ("y", LARGEST_NUMBER))
        for values, (column, limit) in zip(self.coordinates.T, columns, strict=True):
            for row in np.flatnonzero(~(np.abs(values) <= limit))[:1]:
                raise self.fault(
                    column[:3],
                    f"the {column} of place {self.label(row)} is {values[row]}; "
                    f"it must be a number from {-limit:g} to {limit:g}",
                    row,
                )

    def _check_sites(self) -> None:
        for site, coverers in self.covered_by.items():
            for row in coverers:
                if self.roles[row] == Role.WATCHED:
                    raise self.fault(
                        "covered_by",
                        f"site {self.label(site)} is covered by {self.label(row)}, which is itself watched",
                        site,
                        row,
                    )
        for site, radius in zip(self.rows(Role.WATCHED).tolist(), self.site_radii.tolist(), strict=True):
            if site in self.covered_by:
                continue
            if self.coordinates is None:
                raise self.fault(
                    "covered_by",
                    f"watched site {self.label(site)} needs the list of places that cover it",
                    site,
                )
            if radius != radius:
                raise self.fault(
                    "radius", f"watched site {self.label(site)} needs a radius, and none was given", site
                )
            if not 0 <= radius < np.inf:
                raise self.fault(
                    "radius",
                    f"the radius of site {self.label(site)} must be finite and at least 0: {radius}",
                    site,
                )

    def _check_windows(self) -> None:
        if all(column is None for column in (self.hours, self.opens, self.closes, self.visits)):
            return
        given = self._time_columns()
        for name, has in given.items():
            for row in np.flatnonzero(has & (self.roles == Role.BASE))[:1]:
                raise self.fault(
                    name, f"the base {self.label(row)} has {name}; give its hours as the shift", row
                )
        for row in np.flatnonzero(given["visits"] & (self.roles == Role.OPTIONAL))[:1]:
            raise self.fault(
                "visits", f"{self.label(row)} has visits, but it is optional; make it required", row
            )
        for name in ("opens", "closes"):
            for row in np.flatnonzero(given["hours"] & given[name])[:1]:
                raise self.fault(
                    "hours", f"{self.label(row)} has both hours and {name}; give one of them", row
                )

    def _check_quotas(self) -> None:
        if self.quotas is None:
            return
        for row in np.flatnonzero(np.isnan(self.quotas) == (self.roles == Role.BASE))[:1].tolist():
            if self.roles[row] == Role.BASE:
                raise self.fault(
                    "vehicles",
                    f"the base {self.label(row)} lacks vehicles; give them for every base, or for none",
                    row,
                )
            raise self.fault("vehicles", f"{self.label(row)} has vehicles, but it is not a base", row)
        if not np.nansum(self.quotas):
            raise self.fault("vehicles", "every base has 0 vehicles", *self.bases)
