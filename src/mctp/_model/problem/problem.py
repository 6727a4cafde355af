"""The problem, as its users see it."""

import dataclasses
import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, Generic, TypeVar, Unpack, get_args

import numpy as np
from numpy.typing import ArrayLike

from mctp._model.fields.field import Role
from mctp._model.fields.keywords import (
    ChangeKeywords,
    Count,
    Metric,
    Objective,
    PlacesKeywords,
    Radius,
    ReadKeywords,
    RuleKeywords,
    Watch,
    refuse_unknown,
)
from mctp._model.fields.rules import RULE_FIELDS, Rules
from mctp._model.problem.amendment import Amendment, amendment
from mctp._model.problem.columns import (
    base_rows,
    checked_ids,
    checked_roles,
    listed,
    radius_fields,
    role_fields,
)
from mctp._model.problem.model import Model, off_street_travel
from mctp._model.problem.places import blank_column
from mctp._model.problem.records import rule_record
from mctp._model.problem.travel import Travel
from mctp._support.arguments import number_array, row_numbers
from mctp._support.calendar import reading_times_by
from mctp._support.errors import InputError
from mctp._support.targets import Target
from mctp._support.types import Floats, Id, PathLike
from mctp._support.units import LENGTH

if TYPE_CHECKING:
    from mctp._model.fields.objects import Place

_PLACE_KEYWORDS = ("base", "required", "watched", "radius", "ids")
_Value = TypeVar("_Value")


class _Rule(Generic[_Value]):
    """A property of a problem that is the rule of the same name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name, self.__doc__ = name, RULE_FIELDS[name].help

    def __get__(self, problem: "Problem", owner: type | None = None) -> _Value:
        value: Any = self if problem is None else getattr(problem._model.rules, self._name)
        return value  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """An immutable patrol problem. Make one with `mctp.read` or a `from_` method."""

    _model: Model
    name: str = ""
    skipped: tuple[Id, ...] = ()
    """The watched sites that were left out, on request, because nothing covers them."""
    _before_skipping: Model | None = None  # set if skipping was asked for: another radius skips other sites

    @classmethod
    def from_places(
        cls,
        places: "Iterable[Place | Mapping[str, Any]]",
        *,
        radius: Radius = None,
        metric: Metric | None = None,
        distances: ArrayLike | PathLike | None = None,
        **rules: Unpack[PlacesKeywords],
    ) -> "Problem":
        """From `Place` objects, or mappings with the same keys. The options of `mctp.read` apply.

        `metric` may round distances on a plane. `distances` is over the unwatched places, in their order.
        """
        from mctp._input.reading import problem_from_places

        return problem_from_places(places, radius, metric, {"distances": distances, **rules})

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        *,
        base: Count | Iterable[Count] = 0,
        required: Iterable[Count] = (),
        watched: Iterable[Count] = (),
        radius: Radius = None,
        metric: Metric = "euclidean",
        ids: Iterable[Id] | None = None,
        **rules: Unpack[RuleKeywords],
    ) -> "Problem":
        """From rows of (x, y), or of (lat, lon) if `metric` is "haversine". Other rows are optional."""
        refuse_unknown(rules, RuleKeywords, "from_points", *_PLACE_KEYWORDS, "metric")
        if not isinstance(metric, str) or metric not in get_args(Metric):
            raise InputError(
                f"metric must be 'euclidean', 'rounded', 'ceiling' or 'haversine', not {metric!r}"
            )
        coordinates = number_array(points, "points")
        if coordinates.ndim != 2 or coordinates.shape[1] != 2 or not len(coordinates):
            raise InputError(
                f"points must have one or more rows of 2 numbers; its shape is {coordinates.shape}"
            )
        count = len(coordinates)
        sites, bases = row_numbers(watched, "watched", count), base_rows(base, count)
        all_ids = checked_ids(ids, count)
        roles = checked_roles(count, bases, required, sites, all_ids)
        radii = radius_fields(radius, sites, all_ids, roles)
        travel = off_street_travel(ids=all_ids, roles=roles, metric=metric, coordinates=coordinates, **radii)
        return cls(amendment(travel, Rules(), rules, bases).applied_to(travel))

    @classmethod
    def from_latlon(
        cls,
        lat: ArrayLike,
        lon: ArrayLike,
        *,
        base: Count | Iterable[Count] = 0,
        required: Iterable[Count] = (),
        watched: Iterable[Count] = (),
        radius: Radius = None,
        ids: Iterable[Id] | None = None,
        **rules: Unpack[RuleKeywords],
    ) -> "Problem":
        """From degrees of latitude and longitude. Distances and the radius are in metres."""
        lats, lons = number_array(lat, "lat"), number_array(lon, "lon")
        if lats.ndim != 1 or lats.shape != lons.shape:
            raise InputError(
                f"lat and lon must be lists of one length; their shapes are {lats.shape}, {lons.shape}"
            )
        refuse_unknown(rules, RuleKeywords, "from_latlon", *_PLACE_KEYWORDS)
        roles: Any = {"base": base, "required": required, "watched": watched}
        points = np.column_stack([lats, lons])
        return cls.from_points(points, **roles, radius=radius, metric="haversine", ids=ids, **rules)

    @classmethod
    def from_matrix(
        cls,
        distances: ArrayLike,
        *,
        base: Count | Iterable[Count] = 0,
        required: Iterable[Count] = (),
        covers: Iterable[Iterable[Count]] = (),
        ids: Iterable[Id] | None = None,
        **rules: Unpack[RuleKeywords],
    ) -> "Problem":
        """From `distances[from][to]`, where inf is a missing arc.

        `covers` gives, per watched site, the rows that cover it. The sites are numbered on from the last
        row of the matrix, and `ids` may go on to name them.
        """
        refuse_unknown(rules, RuleKeywords, "from_matrix", "base", "required", "covers", "ids")
        matrix = number_array(distances, "distances")
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not len(matrix):
            raise InputError(f"distances must be a square matrix; its shape is {matrix.shape}")
        count = len(matrix)
        covered_by = {
            count + site: tuple(row_numbers(rows, f"covers[{site}]", count))
            for site, rows in enumerate(listed(covers, "covers"))
        }
        bases = base_rows(base, count)
        roles = checked_roles(count, bases, required, [])
        travel = off_street_travel(
            ids=checked_ids(ids, count, extra_sites=len(covered_by)),
            roles=np.concatenate([roles, np.full(len(covered_by), Role.WATCHED, dtype=np.int8)]),
            metric="matrix",
            distances=matrix,
            covered_by=covered_by,
        )
        return cls(amendment(travel, Rules(), rules, bases).applied_to(travel))

    @classmethod
    def from_table(cls, table: Any, *, radius: Radius = None, **rules: Unpack[ReadKeywords]) -> "Problem":
        """From a DataFrame or a mapping of columns: `role`, then `x`, `y` or `lat`, `lon`."""
        from mctp._input.reading import problem_from_table

        return problem_from_table(table, radius, rules)

    @classmethod
    def from_layers(
        cls,
        base: Any = None,
        required: Any = None,
        watched: Any = None,
        optional: Any = None,
        *,
        radius: Radius = None,
        **rules: Unpack[ReadKeywords],
    ) -> "Problem":
        """From a file, a DataFrame or a GeoDataFrame for each role, or a list of them.

        A base may also be a (lat, lon). The options of `mctp.read` apply, such as `columns` and `streets`.
        """
        from mctp._input.reading import problem_from_layers

        given = {Role.BASE: base, Role.REQUIRED: required, Role.WATCHED: watched, Role.OPTIONAL: optional}
        return problem_from_layers(given, radius, rules)

    def replace(
        self,
        *,
        add: "Place | Iterable[Place | Mapping[str, Any]]" = (),
        drop: Id | Iterable[Id] = (),
        **changes: Unpack[ChangeKeywords],
    ) -> "Problem":
        """A copy with other rules, places, values per row, `name`, `radius`, `base` or `required`.

        A place in `add` replaces the one with its id, or else comes last. `drop` has the ids of those
        that go. A mapping by id changes only the places that it names. Rows keep their numbers, unless
        places are dropped, or uncovered sites are being skipped and a change skips others.
        """
        refuse_unknown(changes, ChangeKeywords, "replace", "add", "drop")
        name = changes.pop("name", self.name)
        if not isinstance(name, str):
            raise InputError(f"name must be text, not {name!r}")
        problem = dataclasses.replace(self, name=name)
        if not all(isinstance(each, tuple) and not each for each in (add, drop)):
            return problem._rearranged(add, drop, changes)
        wanted = _amendment_of(self._model.travel, self._model.rules, changes)
        if wanted.columns and self._before_skipping is not None:
            return problem._skipping_anew(wanted)
        return dataclasses.replace(problem, _model=wanted.applied_to(self._model.travel))

    def _rearranged(self, add: Any, drop: Any, changes: Any) -> "Problem":
        from mctp._model.problem.place_objects import warn_of_idle_columns
        from mctp._model.problem.rearranging import rearranged

        travel, rules = (self._before_skipping or self._model).travel, self._model.rules
        radius = travel.places.radius
        if radius is None and np.isscalar(changes.get("radius")):  # for the first sites
            radius = LENGTH.of(changes["radius"], "radius")
        with reading_times_by(rules.calendar_after(changes)):
            travel = rearranged(travel, add, drop, radius, self.skipped)
        if (quotas := travel.places.quotas) is not None:
            rules = dataclasses.replace(rules, vehicles=int(np.nansum(quotas)))
        model = _amendment_of(travel, rules, changes).applied_to(travel)
        warn_of_idle_columns(model, unless=self._model)
        was_here = (self._before_skipping or self._model).places.row_of
        skipped = tuple(
            site for site in self.skipped if site not in was_here and site not in model.places.row_of
        )
        problem = dataclasses.replace(self, _model=model, skipped=skipped)
        return problem if self._before_skipping is None else without_uncovered(problem)

    def write(self, path: PathLike | IO[Any], format: str | None = None) -> None:
        """Save the problem to a file or a stream. `format` is an extension, by default that of the file."""
        from mctp._output.places.problem_files import write_problem

        write_problem(self, Target.of(path, format))

    def to_dict(self) -> dict[str, Any]:
        """What the problem JSON holds. `mctp.read` takes it back."""
        from mctp._formats.problem_writer import problem_record

        return problem_record(self)

    def to_frame(self) -> Any:
        """The places table as a pandas DataFrame, without the rules or a matrix."""
        from mctp._output.frames import problem_frame

        return problem_frame(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The places as their GeoJSON holds them."""
        from mctp._output.places.problem_files import place_collection

        return place_collection(with_lat_and_lon(self))

    def _repr_html_(self) -> str:
        from mctp._output.notebook import problem_html

        return problem_html(self)

    def _skipping_anew(self, wanted: Amendment) -> "Problem":
        """Put the skipped sites back, change the places, and skip what nothing covers then."""
        assert self._before_skipping is not None
        whole = self._before_skipping.places
        rows = [whole.row_of[place] for place in self.ids]
        earlier = {"roles": whole.roles.copy(), "radii": np.full(len(whole.ids), np.nan)}
        earlier["radii"][whole.rows(Role.WATCHED)] = whole.site_radii
        columns = dict(wanted.columns)
        for name, column in wanted.columns.items():
            if isinstance(column, np.ndarray):
                columns[name] = earlier.get(name, blank_column(column, len(whole.ids)))
                columns[name][rows] = column
        gone_for_good = tuple(site for site in self.skipped if site not in whole.row_of)
        model = dataclasses.replace(wanted, columns=columns).applied_to(self._before_skipping.travel)
        return without_uncovered(dataclasses.replace(self, _model=model, skipped=gone_for_good))

    def __getstate__(self) -> dict[str, Any]:
        from mctp._formats.pickles import problem_state

        return problem_state(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        from mctp._formats.pickles import problem_fields

        vars(self).update(problem_fields(state))

    @cached_property
    def places(self) -> "Mapping[Id, Place]":
        """Each `Place` by its id, with its values in metres and seconds."""
        from mctp._model.problem.place_objects import PlacesById

        return PlacesById(self._model)

    @property
    def ids(self) -> tuple[Id, ...]:
        return self._model.places.ids

    @property
    def metric(self) -> str:
        return self._model.travel.metric

    @property
    def base(self) -> int:
        """The first of `bases`."""
        return self._model.places.base

    @property
    def bases(self) -> tuple[int, ...]:
        return self._model.places.bases

    @property
    def required(self) -> tuple[int, ...]:
        return tuple(self._model.places.rows(Role.REQUIRED).tolist())

    @property
    def optional(self) -> tuple[int, ...]:
        return tuple(self._model.places.rows(Role.OPTIONAL).tolist())

    @property
    def watched(self) -> tuple[int, ...]:
        return tuple(self._model.places.rows(Role.WATCHED).tolist())

    @property
    def radius(self) -> float | tuple[float, ...] | None:
        """One number, or one per watched site if any has its own."""
        places = self._model.places
        return places.radius if places.radii is None else tuple(places.site_radii.tolist())

    vehicles = _Rule[int | None]()
    balance = _Rule[int | None]()
    min_stops = _Rule[int]()
    max_stops = _Rule[int | None]()
    max_length = _Rule[float | None]()
    padding = _Rule[bool]()
    speed = _Rule[float | None]()
    stop_time = _Rule[float]()
    shift = _Rule[tuple[float, float | None] | None]()
    objective = _Rule[Objective]()
    partial = _Rule[bool]()
    capacity = _Rule[float | None]()
    max_duration = _Rule[float | None]()
    watch = _Rule[Watch]()
    date = _Rule[datetime.date | None]()
    timezone = _Rule[str | None]()

    @property
    def durations(self) -> Floats | None:
        return self._model.travel.durations

    @property
    def breaks(self) -> tuple[tuple[float, float, float], ...]:
        """Each a duration, and the times between which it begins."""
        return tuple(map(tuple, rule_record(self._model).get("breaks", ())))

    @property
    def fleet(self) -> list[dict[str, Any]] | None:
        """A copy of its rows, as the problem JSON holds them."""
        return rule_record(self._model).get("fleet")

    def __repr__(self) -> str:
        (places, rules), name = summary_of(self), f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {places}; {', '.join(map('='.join, rules.items()))}>"


Problem.__module__ = "mctp"  # so that pickles name it where it will stay


def _amendment_of(travel: Travel, rules: Rules, changes: Any) -> Amendment:
    """`changes` are the keywords of `replace`."""
    places, fields = travel.places, dict[str, Any]()
    bases, sites = list(places.bases), places.rows(Role.WATCHED).tolist()
    if "base" in changes or "required" in changes:
        bases = base_rows(changes.pop("base", bases), len(places.ids))
        fields = role_fields(places, bases, changes.pop("required", places.rows(Role.REQUIRED)))
    if "radius" in changes:
        if places.covered_by and len(places.covered_by) == len(sites):
            raise InputError("radius has no effect here: every watched site lists the places that cover it")
        fields |= radius_fields(changes.pop("radius"), sites, places.ids, places.roles, places.radii)
    wanted = amendment(travel, rules, changes, bases)
    return dataclasses.replace(wanted, columns=fields | wanted.columns)


class _NotOnEarthError(InputError, AttributeError):
    """Libraries ask `hasattr` for a `__geo_interface__`."""


def with_lat_and_lon(problem: Problem) -> Problem:
    places = problem._model.places
    if places.coordinates is None or not places.geographic:
        raise _NotOnEarthError("__geo_interface__ needs places with lat and lon, and this problem has none")
    return problem


def summary_of(problem: Problem) -> tuple[str, dict[str, str]]:
    """Its places by role, and its rules by name."""
    counts = (
        f"{len(problem.required)} required, {len(problem.optional)} optional, {len(problem.watched)} watched"
    )
    rules = {
        name: RULE_FIELDS[name].kind.text(value) if isinstance(value, tuple) else str(value)
        for name, value in problem._model.rules.stated().items()
    }
    return f"{len(problem.bases)} bases, " * (len(problem.bases) > 1) + counts, rules


def model_of(problem: Problem) -> Model:
    """The front door: how every other room gets at a problem's places, travel and rules."""
    return problem._model


def without_uncovered(problem: Problem) -> Problem:
    """The problem less the sites that no place covers, whose ids are added to `skipped`."""
    whole = problem._model
    model = whole.without_uncovered()
    bare = (place for place in whole.places.ids if place not in model.places.row_of)
    return dataclasses.replace(
        problem, _model=model, skipped=(*problem.skipped, *bare), _before_skipping=whole
    )


def as_problem(value: object) -> Problem:
    if not isinstance(value, Problem):
        raise InputError(
            f"problem must be an mctp.Problem, not {type(value).__name__}; mctp.read opens a file"
        )
    return value
