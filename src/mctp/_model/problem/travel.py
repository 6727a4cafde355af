"""Travel between places: how far it is, how long it takes, and by which path."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mctp._core.sparse_drives import SparseDrives
from mctp._model.fields.keywords import Mode
from mctp._model.fields.rules import Rules
from mctp._model.problem.places import Places
from mctp._model.problem.steps import Step
from mctp._support.arguments import LARGEST_NUMBER, frozen
from mctp._support.errors import InputError
from mctp._support.types import Floats, Id, Ints


class Estimates(NamedTuple):
    """Drives among some kerbs that are too many for a table. Near ones are true, and far ones too long."""

    drives: SparseDrives  # in millimetres and milliseconds
    indices: Ints  # of those kerbs in it
    by_time: bool  # what it has minimised


@dataclass(frozen=True, eq=False)
class Path:
    """The way through some kerbs. This one goes in straight lines."""

    travel: "Travel"
    kerbs: Sequence[int]

    @property
    def line(self) -> Floats:
        return self.travel.stopping_points(list(self.kerbs))

    @property
    def positions(self) -> list[int]:
        """Of its kerbs in `line`."""
        return list(range(len(self.kerbs)))

    def directions(self, calls: Sequence[int]) -> list[list[Step]]:
        """From each of these of its kerbs to the next. They include the first and the last."""
        return [[] for _ in calls[1:]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Travel(ABC):
    """The kinds are `Points`, `Matrix` and, in `mctp._streets`, `Streets`.

    A *kerb* is a way to stop at a place. On a main road the heading matters, so there is one for each.
    Off streets a place has just one, and that is numbered as its row.
    """

    places: Places
    durations: Floats | None = None  # driving times over the rows that are not watched, in order

    def __post_init__(self) -> None:
        if self.durations is not None:
            _check_matrix(frozen(self.durations), self.places, "duration")

    @property
    def metric(self) -> str:
        """As `Problem.metric` names it."""
        return "matrix"

    @property
    def is_straight(self) -> bool:
        """Whether a length follows from the two places' coordinates alone."""
        return False

    @property
    def has_shortcuts(self) -> bool:
        """Whether a detour may be shorter than the direct arc."""
        return True

    @property
    def on_streets(self) -> bool:
        return False

    @property
    def mode(self) -> Mode:
        return "car"

    @property
    def in_metres(self) -> bool:
        """A matrix of the user's own has no known unit, even between latitudes and longitudes."""
        return False

    @abstractmethod
    def lengths(self, origins: Any, targets: Any) -> Floats:
        """Between two broadcastable arrays of rows that are not watched; inf is a missing arc."""

    @property
    def has_own_times(self) -> bool:
        """Whether driving times are anything but lengths over the speed."""
        return self.durations is not None

    def driving_times(self, origins: Any, targets: Any, speed: float | None) -> Floats:
        """Laid out as `lengths`."""
        if self.durations is None:
            assert speed is not None
            return self.lengths(origins, targets) / speed
        index = self.places.visitable_index
        return np.asarray(self.durations[index[origins], index[targets]])

    def longest_leg(self) -> float:
        """No leg is longer."""
        return math.inf

    def table(self, rows: Ints) -> Floats:
        """A new matrix of the lengths among these rows."""
        return self.lengths(rows[:, None], rows[None, :])

    def kerbs(self, rows: Any) -> tuple[NDArray[np.intp], Ints]:
        """How many each of these rows has, and all of them end to end."""
        return np.ones(len(rows), dtype=np.intp), np.asarray(rows, dtype=np.int32)

    def free_kerbs(self, rows: Any) -> Ints:
        """Where a route starts or ends, its car may face any way."""
        return np.asarray(rows, dtype=np.int32)

    def locations(self, kerbs: Ints) -> Ints:
        """Per kerb, a number that it shares with those whose distances are all the same."""
        return kerbs

    def estimates(self, kerbs: Ints) -> Estimates | None:
        """None if `kerb_lengths` is as quick."""
        return None

    def kerb_lengths(self, origins: Any, targets: Any) -> Floats:
        return self.lengths(origins, targets)

    def kerb_times(self, origins: Any, targets: Any, speed: float | None) -> Floats:
        return self.driving_times(origins, targets, speed)

    def stopping_points(self, rows: Any) -> Floats:
        """Where a car stops for each place, if they have coordinates."""
        assert self.places.coordinates is not None
        return np.asarray(self.places.coordinates[rows])

    def path(self, kerbs: Sequence[int]) -> Path:
        return Path(self, kerbs)

    def road_segments(self) -> Floats:
        """Every straight piece of road once, as the coordinates of its two ends."""
        return np.empty((0, 2, 2))

    def streets_near(self, rows: Any) -> list[str]:
        """The street by which each of these places lies; empty if none is known."""
        return [""] * len(rows)

    def serving(self, places: Places, rules: Rules) -> Self:
        """The same travel under new roles, radii or rules. Only watched rows may have come or gone."""
        return self if places is self.places else dataclasses.replace(self, places=places)

    @property
    def takes_points(self) -> bool:
        return self.is_straight and self.durations is None

    def extended(self, ids: Sequence[Id], coordinates: Floats) -> Self:
        """With further optional places. `serving` must follow."""
        if not self.takes_points:
            raise InputError("the matrix has no row for a new position; give the id of a place instead")
        return dataclasses.replace(self, places=self.places.extended(ids, coordinates))

    def among(self, places: Places, earlier: NDArray[np.intp]) -> Self:
        """Between other places. Each that can be visited has its `earlier` index among those, or -1."""
        matrices = {name: getattr(self, name, None) for name in ("distances", "durations")}
        for row in places.visitable[earlier < 0][: not self.takes_points].tolist():
            raise places.fault(
                "distances", f"the matrix has no row for {places.label(row)}; make a new problem", row
            )
        kept = {name: own[np.ix_(earlier, earlier)] for name, own in matrices.items() if own is not None}
        return dataclasses.replace(self, places=places, **kept)

    def portable(self, rules: Rules) -> "Travel":
        """As a problem file can hold it, perhaps among fewer places."""
        return self


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(Travel):
    """In straight lines, measured as sight is."""

    @property
    def metric(self) -> str:
        return self.places.sight_metric

    @property
    def is_straight(self) -> bool:
        return True

    @property
    def has_shortcuts(self) -> bool:
        return self.metric in ("rounded", "ceiling")

    @property
    def in_metres(self) -> bool:
        return self.places.geographic

    def lengths(self, origins: Any, targets: Any) -> Floats:
        return self.places.sight(origins, targets)

    def longest_leg(self) -> float:
        return 2 * (float(self.lengths(self.places.base, self.places.visitable).max()) + 1)  # 1 for rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class Matrix(Travel):
    distances: Floats  # over the rows that are not watched, in order

    def __post_init__(self) -> None:
        Travel.__post_init__(self)
        _check_matrix(frozen(self.distances), self.places, "distance")

    def lengths(self, origins: Any, targets: Any) -> Floats:
        index = self.places.visitable_index
        return np.asarray(self.distances[index[origins], index[targets]])

    def longest_leg(self) -> float:
        return float(self.distances.max())


@dataclass(frozen=True, eq=False)
class Profile:
    """A vehicle's way of travelling. A leg has a length and a time only by one of these."""

    travel: Travel
    speed: float | None

    def lengths(self, origins: Any, targets: Any) -> Floats:
        """Between rows, by their best kerbs."""
        return self.travel.lengths(origins, targets)

    def times(self, origins: Any, targets: Any) -> Floats:
        return self.travel.driving_times(origins, targets, self.speed)

    def kerb_lengths(self, origins: Any, targets: Any) -> Floats:
        return self.travel.kerb_lengths(origins, targets)

    def kerb_times(self, origins: Any, targets: Any) -> Floats:
        return self.travel.kerb_times(origins, targets, self.speed)


def _check_matrix(matrix: Floats, places: Places, noun: str) -> None:
    count = len(places.visitable)
    if matrix.shape != (count, count):
        raise InputError(
            f"{noun}s must be a {count} x {count} matrix, with a row for each place that is not "
            f"watched; its shape is {matrix.shape}",
            rule=f"{noun}s",
        )
    usable = (matrix >= 0) & ((matrix <= LARGEST_NUMBER) | np.isinf(matrix))
    if not usable.all():
        cell = np.unravel_index(usable.argmin(), usable.shape)
        origin, target = map(places.label, rows := places.visitable[list(cell)].tolist())
        raise places.fault(
            f"{noun}s",
            f"the {noun} from {origin} to {target} is {matrix[cell]}; "
            f"it must be from 0 to {LARGEST_NUMBER:g}, or inf for a missing arc",
            *rows,
        )
