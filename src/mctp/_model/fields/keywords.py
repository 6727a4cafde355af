"""The keywords of the public functions. Type checkers and the refusal of a misspelt one both go by these."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mctp._support.errors import InputError, listing, nearest_word
from mctp._support.types import PathLike

_Value = TypeVar("_Value")

Objective: TypeAlias = Literal["length", "time", "longest", "presence"]
Watch: TypeAlias = Literal["stop", "pass"]
Mode: TypeAlias = Literal["car", "bicycle", "foot"]
Metric: TypeAlias = Literal["euclidean", "rounded", "ceiling", "haversine"]
Count: TypeAlias = int | np.integer[Any]
Amount: TypeAlias = float | str  # text carries a unit
Duration: TypeAlias = Amount | datetime.timedelta
Time: TypeAlias = Duration | datetime.time | datetime.datetime
Shift: TypeAlias = Duration | Sequence[Time | None]
Windows: TypeAlias = str | Sequence[str | Time | Sequence[Time]]
Breaks: TypeAlias = Windows
PerRow: TypeAlias = Iterable[_Value | None] | Mapping[Any, _Value | None] | None  # a mapping is by id
Radius: TypeAlias = Amount | ArrayLike | Sequence[Amount] | Mapping[Any, Amount] | None


class RuleKeywords(TypedDict, total=False):
    vehicles: Count | Sequence[Count] | NDArray[np.integer[Any]] | Mapping[Any, Count] | None
    balance: Count | None
    min_stops: Count | None
    max_stops: Count | None
    max_length: Amount | None
    padding: bool
    speed: Amount | None
    durations: ArrayLike | PathLike | None
    stop_time: Duration | PerRow[Duration]
    opens: PerRow[Time]
    closes: PerRow[Time]
    shift: Shift | None
    objective: Objective | None
    partial: bool
    priority: PerRow[float | Literal["must"]]
    fleet: Any  # a table file, a DataFrame, or a list of `Vehicle` objects or mappings
    capacity: float | None
    breaks: Breaks | None
    max_duration: Duration | None
    demand: PerRow[float]
    needs: PerRow[str | Iterable[str | int]]
    hours: PerRow[Windows]
    visits: PerRow[Count]
    apart: PerRow[Duration]
    watch: Watch | Sequence[Watch | None] | Mapping[Any, Watch | None] | None
    date: str | datetime.date | None
    timezone: str | datetime.tzinfo | None


class ChangeKeywords(RuleKeywords, total=False):
    name: str
    radius: Radius
    base: Count | Iterable[Count]
    required: Iterable[Count]


class PlacesKeywords(RuleKeywords, total=False):
    name: str | None
    streets: Any  # a path, a `StreetMap` or an OSMnx graph
    mode: Mode | None
    closed: Any  # way ids, GIS files, or shapes in memory
    skip_uncovered: bool


class ReadKeywords(PlacesKeywords, total=False):
    distances: PathLike | None
    columns: Mapping[str, str | Iterable[str] | None] | None
    roles: Mapping[str, str | Iterable[str]] | None
    crs: Any


def refuse_unknown(given: Iterable[str], keywords: type, taker: str, *others: str) -> None:
    """`others` are the keywords that the function has as parameters of its own."""
    known = [*others, *keywords.__annotations__]
    if unknown := [name for name in given if name not in known]:
        guess = nearest_word(unknown[0], known)
        raise InputError(f"unknown argument {listing(unknown)}{guess}; {taker} takes {', '.join(known)}")
