"""The options of a solve."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

from mctp._model.fields.keywords import Count, Duration, refuse_unknown
from mctp._model.fields.kinds import checked_id
from mctp._model.plan.plan import PlanLike
from mctp._model.plan.sketch import Sketch
from mctp._solver.run import Progress
from mctp._support.arguments import whole_number
from mctp._support.errors import InputError
from mctp._support.messages import shown
from mctp._support.types import Id
from mctp._support.units import DURATION

MOST_THREADS = 256

Method: TypeAlias = Literal[
    "search", "greedy", "sweep", "route-first", "sector", "balanced-sector", "paper", "empirical", "exact"
]
Keep: TypeAlias = Mapping[Any, Count | None]
Callback: TypeAlias = Callable[[Progress], object]


class EffortKeywords(TypedDict, total=False):
    time_limit: Duration | None
    iterations: Count | None
    seed: Count
    threads: Count
    callback: Callback | None


class SearchKeywords(EffortKeywords, total=False):
    method: Literal["search"]
    start: PlanLike | None


class SolveKeywords(EffortKeywords, total=False):
    """The keywords of `solve`, for the functions that pass them on."""

    method: Method
    start: PlanLike | None
    keep: Keep | None


def checked_options(options: Mapping[str, Any], taker: str, others: Iterable[str] = ()) -> dict[str, Any]:
    """As the fields of a `Run`. The method is the caller's to check."""
    refuse_unknown(options, SolveKeywords, taker, *others)
    seconds, iterations, callback, start = map(options.get, ("time_limit", "iterations", "callback", "start"))
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {callback!r}")
    earlier = None if start is None else Sketch.of(start, "start")
    if iterations is not None:
        iterations = whole_number(iterations, "iterations", least=0, most=2**62)
    return {
        "time_limit": None if seconds is None else DURATION.of(seconds, "time_limit"),
        "iteration_limit": iterations,
        "seed": whole_number(options.get("seed", 0), "seed", least=0, most=2**64 - 1),
        "threads": whole_number(options.get("threads", 1), "threads", least=1, most=MOST_THREADS),
        "start": earlier,
        "callers_start": earlier,
        "callback": callback,
    }


def checked_keep(given: Any) -> dict[Id, int | None]:
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"keep must map vehicles to a number of stops, or to None for all; not {shown(given)}"
        )
    return {
        checked_id(name, "each vehicle in keep"): (
            None if count is None else whole_number(count, f"keep[{name!r}]", least=0)
        )
        for name, count in (given or {}).items()
    }
