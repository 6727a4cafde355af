"""The problem: places and rules."""

import dataclasses
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mctp._arguments import finite_amount, number_array, row_numbers, whole_number
from mctp._errors import InputError, counted
from mctp._files import as_path
from mctp._places import Places, Role
from mctp._rules import Rules
from mctp._types import Floats, Id, PathLike


@runtime_checkable
class Streets(Protocol):
    """What places on a street network can do beyond `Places`."""

    def path(self, from_row: int, to_row: int) -> Floats:
        """Two or more rows of (lat, lon) along the shortest drive."""

    def segments(self) -> Floats:
        """Every straight piece of road once, as (lat, lon) of its two ends."""

    def tabulated_for(self, padding: bool) -> Places:
        """The same places, with `distances` between just those that a plan could visit."""

    def as_matrix(self, padding: bool) -> Places:
        """Plain places with a full matrix, less the optional ones that are of no use."""


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """An immutable patrol problem. Make one with `mctp.read` or a `from_` method."""

    _places: Places
    _rules: Rules
    name: str = ""
    skipped: tuple[Id, ...] = ()
    """The watched sites that were left out, on request, because nothing covers them."""
    _before_skipping: Places | None = None  # set if skipping was asked for: another radius skips other sites

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        *,
        base: int = 0,
        required: Iterable[int] = (),
        watched: Iterable[int] = (),
        radius: ArrayLike | None = None,
        metric: str = "euclidean",
        ids: Iterable[Id] | None = None,
        **rules: Any,
    ) -> "Problem":
        """From rows of (x, y), or of (lat, lon) if `metric` is "haversine". Other rows are optional."""
        if not isinstance(metric, str) or metric not in ("euclidean", "rounded", "haversine"):
            raise InputError(f"metric must be 'euclidean', 'rounded' or 'haversine', not {metric!r}")
        coordinates = number_array(points, "points")
        if coordinates.ndim != 2 or coordinates.shape[1] != 2 or not len(coordinates):
            raise InputError(
                f"points must have one or more rows of 2 numbers; its shape is {coordinates.shape}"
            )
        count = len(coordinates)
        sites = row_numbers(watched, "watched", count)
        places = Places(
            ids=_ids(ids, count),
            roles=_roles(count, base, required, sites),
            metric=metric,
            coordinates=coordinates,
            geographic=metric == "haversine",
            **_radius_fields(radius, sites, count),
        )
        return cls(places, Rules().changed(rules))

    @classmethod
    def from_latlon(
        cls,
        lat: ArrayLike,
        lon: ArrayLike,
        *,
        base: int = 0,
        required: Iterable[int] = (),
        watched: Iterable[int] = (),
        radius: ArrayLike | None = None,
        ids: Iterable[Id] | None = None,
        **rules: Any,
    ) -> "Problem":
        """From degrees of latitude and longitude. Distances and the radius are in metres."""
        lats, lons = number_array(lat, "lat"), number_array(lon, "lon")
        if lats.ndim != 1 or lats.shape != lons.shape:
            raise InputError(
                f"lat and lon must be lists of one length; their shapes are {lats.shape}, {lons.shape}"
            )
        return cls.from_points(
            np.column_stack([lats, lons]),
            base=base,
            required=required,
            watched=watched,
            radius=radius,
            metric="haversine",
            ids=ids,
        )._with_rules(rules)

    @classmethod
    def from_matrix(
        cls,
        distances: ArrayLike,
        *,
        base: int = 0,
        required: Iterable[int] = (),
        covers: Iterable[Iterable[int]] = (),
        ids: Iterable[Id] | None = None,
        **rules: Any,
    ) -> "Problem":
        """From `distances[from][to]`, where inf is a missing arc.

        `covers` gives, per watched site, the rows that cover it. The sites are numbered on from the last
        row of the matrix, and `ids` may go on to name them.
        """
        matrix = number_array(distances, "distances")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not len(matrix):
            raise InputError(f"distances must be a square matrix; its shape is {matrix.shape}")
        count = len(matrix)
        covered_by = {
            count + site: tuple(row_numbers(rows, f"covers[{site}]", count))
            for site, rows in enumerate(_listed(covers, "covers"))
        }
        roles = _roles(count, base, required, [])
        places = Places(
            ids=_ids(ids, count, extra_sites=len(covered_by)),
            roles=np.concatenate([roles, np.full(len(covered_by), Role.WATCHED, dtype=np.int8)]),
            metric="matrix",
            distances=matrix,
            covered_by=covered_by,
        )
        return cls(places, Rules().changed(rules))

    @classmethod
    def from_table(cls, table: Any, *, radius: ArrayLike | None = None, **rules: Any) -> "Problem":
        """From a DataFrame or a mapping of columns: `role`, then `x`, `y` or `lat`, `lon`."""
        from mctp._formats import problem_from_table

        return problem_from_table(table, radius, rules)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other rules, or another `name`, `radius`, `base` or `required`.

        Rows keep their numbers, unless uncovered sites are being skipped and a new radius skips others.
        """
        name = changes.pop("name", self.name)
        if not isinstance(name, str):
            raise InputError(f"name must be text, not {name!r}")
        fields: dict[str, Any] = {}
        if "base" in changes or "required" in changes:
            base, required = changes.pop("base", self.base), changes.pop("required", self.required)
            fields["roles"] = _roles(len(self.ids), base, required, list(self.watched))
        if "radius" in changes:
            if self._places.covered_by and len(self._places.covered_by) == len(self.watched):
                raise InputError(
                    "radius has no effect here: every watched site lists the places that cover it"
                )
            fields |= _radius_fields(changes.pop("radius"), list(self.watched), len(self.ids))
        problem = dataclasses.replace(self, name=name)._with_rules(changes)
        if not fields and (problem.padding == self.padding or self._streets is None):
            return problem
        return (
            problem._with_places(fields) if self._before_skipping is None else problem._skipping_anew(fields)
        )

    def write(self, path: PathLike) -> None:
        """Save the problem; the extension picks the format."""
        from mctp._formats import write_problem

        places = self._places
        if self._streets is not None and as_path(path).suffix.lower() == ".json":
            places = self._streets.as_matrix(self.padding)
        write_problem(dataclasses.replace(self, _places=places), path)

    def _with_places(self, fields: dict[str, Any]) -> "Problem":
        places = dataclasses.replace(self._places, **fields)
        if isinstance(places, Streets):
            places = places.tabulated_for(self.padding)
        return dataclasses.replace(self, _places=places)

    def _skipping_anew(self, fields: dict[str, Any]) -> "Problem":
        """Put the skipped sites back, change the places, and skip what nothing covers then."""
        from mctp._formats import without_uncovered

        whole = self._before_skipping
        assert whole is not None
        rows = [whole.row_of[place] for place in self.ids]
        radii = np.full(len(whole.ids), np.nan)
        radii[whole.rows(Role.WATCHED)] = whole.site_radii
        for field, column in (("roles", whole.roles.copy()), ("radii", radii)):
            if fields.get(field) is not None:
                column[rows] = fields[field]
                fields = fields | {field: column}
        gone_for_good = tuple(site for site in self.skipped if site not in whole.row_of)
        problem = dataclasses.replace(self, _places=whole, skipped=gone_for_good)._with_places(fields)
        return without_uncovered(problem)

    def _with_rules(self, changes: dict[str, Any]) -> "Problem":
        return dataclasses.replace(self, _rules=self._rules.changed(changes))

    @property
    def _streets(self) -> Streets | None:
        return self._places if isinstance(self._places, Streets) else None

    @property
    def ids(self) -> tuple[Id, ...]:
        return self._places.ids

    @property
    def metric(self) -> str:
        return self._places.metric

    @property
    def base(self) -> int:
        return self._places.base

    @property
    def required(self) -> tuple[int, ...]:
        return tuple(self._places.rows(Role.REQUIRED).tolist())

    @property
    def optional(self) -> tuple[int, ...]:
        return tuple(self._places.rows(Role.OPTIONAL).tolist())

    @property
    def watched(self) -> tuple[int, ...]:
        return tuple(self._places.rows(Role.WATCHED).tolist())

    @property
    def radius(self) -> float | tuple[float, ...] | None:
        """One number, or one per watched site if any has its own."""
        return self._places.radius if self._places.radii is None else tuple(self._places.site_radii.tolist())

    @property
    def vehicles(self) -> int | None:
        return self._rules.vehicles

    @property
    def balance(self) -> int | None:
        return self._rules.balance

    @property
    def min_stops(self) -> int:
        return self._rules.min_stops

    @property
    def max_stops(self) -> int | None:
        return self._rules.max_stops

    @property
    def max_length(self) -> float | None:
        return self._rules.max_length

    @property
    def padding(self) -> bool:
        return self._rules.padding

    def __repr__(self) -> str:
        rules = ", ".join(f"{name}={value}" for name, value in dataclasses.asdict(self._rules).items())
        name = f" {self.name!r}" if self.name else ""
        places = f"{len(self.required)} required, {len(self.optional)} optional, {len(self.watched)} watched"
        return f"<Problem{name}: {places}; {rules}>"


def as_problem(value: object) -> Problem:
    if not isinstance(value, Problem):
        raise InputError(
            f"problem must be an mctp.Problem, not {type(value).__name__}; mctp.read opens a file"
        )
    return value


def _listed(values: Any, name: str) -> list[Any]:
    try:
        if not isinstance(values, str | bytes):
            return list(values)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{name} must be a list, not {values!r}")


def _ids(given: Iterable[Id] | None, count: int, extra_sites: int = 0) -> tuple[Id, ...]:
    ids: list[Any] = list(range(count)) if given is None else _listed(given, "ids")
    if len(ids) not in (count, count + extra_sites):
        raise InputError(f"ids has {counted(len(ids), 'item')} for {counted(count, 'row')}")
    for row, place in enumerate(ids):
        if isinstance(place, bool) or not isinstance(place, str | numbers.Integral):
            raise InputError(f"ids[{row}] must be text or a whole number, not {place!r}")
    site_ids: list[Id] = list(range(len(ids), count + extra_sites))
    if not set(site_ids).isdisjoint(ids):
        site_ids = [f"site-{site}" for site in range(extra_sites)]
    return (*(str(place) if isinstance(place, str) else int(place) for place in ids), *site_ids)


def _roles(count: int, base: int, required: Iterable[int], watched: list[int]) -> NDArray[np.int8]:
    base = whole_number(base, "base", least=0, most=count - 1)
    required = row_numbers(required, "required", count)
    if both := sorted({base, *required} & set(watched)):
        raise InputError(f"row {both[0]} is both watched and {'the base' if both[0] == base else 'required'}")
    roles = np.full(count, Role.OPTIONAL, dtype=np.int8)
    roles[required], roles[watched], roles[base] = Role.REQUIRED, Role.WATCHED, Role.BASE
    return roles


def _radius_fields(radius: ArrayLike | None, sites: list[int], count: int) -> dict[str, Any]:
    if radius is None:
        return {"radius": None, "radii": None}
    if np.isscalar(radius):
        return {"radius": finite_amount(radius, "radius"), "radii": None}
    given = number_array(radius, "radius")
    if given.ndim == 0:
        return _radius_fields(float(given), sites, count)
    if given.shape != (len(sites),):
        raise InputError(
            f"radius must be one number or one per watched site ({len(sites)}), not {given.size}"
        )
    if len(set(sites)) < len(sites):
        raise InputError("watched repeats a row, so the radii cannot be matched to the sites")
    radii: Floats = np.full(count, np.nan)
    radii[sites] = given
    return {"radius": None, "radii": radii}
