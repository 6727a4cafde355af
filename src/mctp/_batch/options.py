"""The options of `solve_many`, of which some may differ from one solve to the next."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.keywords import Count, Duration, refuse_unknown
from mctp._model.plan.plan import PlanLike
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import Problem
from mctp._solver.options import Callback, Keep, Method, SolveKeywords, checked_options
from mctp._solver.solve import solve
from mctp._support.errors import InputError, counted
from mctp._support.messages import located

_VARYING = ("method", "time_limit", "iterations", "seed", "threads")
_Counts: TypeAlias = Count | Sequence[Count] | NDArray[np.integer[Any]]


class BatchKeywords(TypedDict, total=False):
    """Those of `solve`. A list has an item for each solve."""

    method: Method | Sequence[Method]
    time_limit: Duration | Sequence[Duration | None] | NDArray[np.number[Any]] | None
    iterations: _Counts | Sequence[Count | None] | None
    seed: _Counts
    threads: _Counts
    start: PlanLike | None
    keep: Keep | None
    callback: Callback | None


def lists_among(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _VARYING if _is_list(options.get(name))}


def options_per_solve(options: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """Fit to be sent to a worker. Raises what a solve would raise, whatever its problem."""
    refuse_unknown(options, SolveKeywords, "solve_many", "workers", "executor")
    lists = lists_among(options)
    shared = {name: value for name, value in options.items() if name not in lists}
    if shared.get("start") is not None:
        shared["start"] = Sketch.of(shared["start"], "start")
    # A lone base needs no route, so this checks the options and runs no method. It has no stops to keep.
    trial = {name: value for name, value in shared.items() if name != "keep"}
    solve(lone_base := Problem.from_points([[0, 0]], vehicles=None), **trial)
    for name, items in lists.items():
        if len(items) != count:
            raise InputError(
                f"{name} has {counted(len(items), 'item')} for {counted(count, 'solve')}; "
                "give one value, or one for each"
            )
        methods_tried: list[str] = []
        for index, item in enumerate(items):
            with located(f"{name}[{index}]"):
                if name != "method":
                    checked_options({name: item}, "solve_many")
                elif not isinstance(item, str) or item not in methods_tried:
                    solve(lone_base, method=item, **trial)
                    methods_tried.append(item)
    return [shared | {name: items[index] for name, items in lists.items()} for index in range(count)]


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray)
