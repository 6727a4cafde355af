"""One call of `solve` as a method sees it: its limits, its best routes, and the caller's callback."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Final, Self

from mctp._model.plan.check import cost_of, examine, judge
from mctp._model.plan.plan import Plan, plan_from, rank_of
from mctp._model.plan.service import with_windows
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Route
from mctp._model.route.drive import Drive
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.numbering import numbered_like
from mctp._support.errors import InputError, NoPlanFoundError
from mctp._support.log import debug
from mctp._support.types import NodeRoutes

_SECONDS_BETWEEN_CALLBACKS = 0.05
# A plan a moment late is of more use than none.
_GRACE_FOR_A_FIRST_PLAN = 0.1


@dataclass(frozen=True)
class Progress:
    """What a callback is told. `cost` is inf until there is a plan."""

    cost: float
    iterations: int
    seconds: float
    _make_plan: Callable[[], Plan | None] = field(repr=False, compare=False)

    def plan(self) -> Plan | None:
        """The best plan that the solve has found by now, if any."""
        return self._make_plan()


@dataclass(kw_only=True, eq=False)
class Run:
    """A method `offer`s feasible routes, and asks `should_stop` every 50 ms from the calling thread."""

    flat: Final[FlatProblem]  # in the form that the method's `prepare` gave it
    method: str
    started: float  # on time.perf_counter
    time_limit: float | None = None
    iteration_limit: int | None = None
    seed: int = 0
    threads: int = 1
    start: Sketch | None = None
    callback: Callable[[Progress], object] | None = None

    patience: float = math.inf  # the seconds after which a method that is at work but has no plan is stopped
    callers_start: Sketch | None = None  # whose routes keep their numbers
    ends_once_served: bool = False  # any plan that misses nothing will do

    # Kept up to date by the method.
    iterations: int = 0
    lower_bound: float | None = None
    proven_optimal: bool = False
    stop_reason: str = "finished"

    best_routes: NodeRoutes | None = None
    best_kinds: Sequence[int] | None = None  # indices among the fleet's kinds
    best_cost: float = math.inf
    best_missed: float = math.inf  # the priority, but for what is out of reach
    best_flat: FlatProblem | None = None  # that of `best_routes`, if they come from a stage
    near_miss: list[Route] | None = None  # while there is no plan
    _next_callback: float = 0.0
    _improvements: list[tuple[float, int, tuple[float, float]]] = field(default_factory=list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """A callback that keeps its `Progress`, or knows of this run, would tie both into a cycle."""
        self.callback = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - self.seconds

    @property
    def is_unbeatable(self) -> bool:
        return self.best_missed == 0 and (self.best_cost == 0 or self.ends_once_served)

    @property
    def standing(self) -> str:
        """For the log."""
        if self.best_routes is None:
            return "no plan"
        return f"cost {self.best_cost:,.7g}" + f", priority {self.best_missed:,.7g} missed" * (
            self.best_missed > 0
        )

    @contextmanager
    def trying(self, strategy: str) -> Iterator[None]:
        """Tells the log what came of it."""
        began, before = time.perf_counter(), self.iterations
        try:
            yield
        finally:
            debug(f"{strategy}: {self.standing} after {self.iterations - before:,} iterations", since=began)

    def offer(
        self,
        routes: NodeRoutes,
        cost: float,
        kinds: Sequence[int] | None = None,
        missed: float = 0.0,
        flat: FlatProblem | None = None,
    ) -> None:
        if (missed, cost) <= (self.best_missed, self.best_cost):
            if self.best_routes is None:
                self._next_callback = 0.0
            is_better = (missed, cost) < (self.best_missed, self.best_cost)
            self.best_routes, self.best_kinds, self.best_flat = routes, kinds, flat
            self.best_missed, self.best_cost = missed, cost
            if is_better:
                self._improvements.append((self.seconds, self.iterations, (missed, self._true_cost())))

    @contextmanager
    def stage(self, flat: FlatProblem, **changes: Any) -> Iterator["Run"]:
        """A run on another form of the problem, or under other limits, whose routes and effort count here."""
        before = self.iterations

        def follow(_: object = None) -> bool:
            self.iterations = before + inner.iterations
            if inner.best_routes is not None:
                self.offer(inner.best_routes, inner.best_cost, inner.best_kinds, inner.best_missed, flat)
            return self.should_stop()

        inner = self.like(flat, callback=follow, **changes)
        with inner:
            yield inner
        if not follow():
            self.stop_reason = inner.stop_reason

    def like(self, flat: FlatProblem, **changes: Any) -> "Run":
        """A fresh run with the same limits."""
        shared = ("method", "started", "time_limit", "iteration_limit", "seed", "threads", "start")
        return Run(flat=flat, **{name: getattr(self, name) for name in shared} | changes)

    def should_stop(self) -> bool:
        """Calls the callback when it is due. Once true, it stays true."""
        if self.stop_reason == "callback":
            return True
        if self.callback is not None and self.seconds >= self._next_callback:
            if self.callback(Progress(self._true_cost(), self.iterations, self.seconds, self._plan_so_far)):
                self.stop_reason = "callback"
                return True
            self._next_callback = self.seconds + _SECONDS_BETWEEN_CALLBACKS
        is_in_vain = self.best_routes is None and self.iterations > 0 and self.seconds >= self.patience
        if is_in_vain or self.seconds_left <= (-_GRACE_FOR_A_FIRST_PLAN if self.best_routes is None else 0):
            self.stop_reason = "time_limit"
            return True
        return False

    def _true_cost(self) -> float:
        """With the stops that are kept, and without what a car is charged for those that are new to it."""
        if self.best_routes is None or not (self.flat.transfer_price or self.flat.kinds.keeping):
            return self.best_cost
        return cost_of(self.flat.model, [Drive(self.flat.model, route) for route in self.best()])

    def best(self) -> list[Route]:
        return (self.best_flat or self.flat).routes(self.best_routes or [], self.best_kinds)

    def plan(self, stop_reason: str | None = None) -> Plan:
        """The best routes as a plan, once `check` has passed them."""
        if self.best_routes is None and self.feasible_start is not None:
            return self.plan_of(self.feasible_start, stop_reason)
        if self.best_routes is None:
            cause = {"time_limit": " within the time limit", "callback": " before the callback stopped it"}
            hint = "" if self.method == "exact" else " ('exact' can settle a small problem)"
            raise NoPlanFoundError(
                f"method {self.method!r} found no plan{cause.get(self.stop_reason, '')}, though one may "
                f"exist; try more time, looser rules or another method{hint}"
            )
        plan = self.plan_of(self.best(), stop_reason)
        may_be_worse = self.flat.model.travel.on_streets or self.flat.model.is_patrol
        if may_be_worse and self.feasible_start is not None:
            return min(plan, self.plan_of(self.feasible_start, stop_reason), key=rank_of)
        return plan

    @cached_property
    def feasible_start(self) -> list[Route] | None:
        """If it keeps every rule. A search on estimated drives may not see that."""
        if self.callers_start is not None:
            with suppress(InputError):
                drives = examine(self.flat.model, replace(self.callers_start, source=None))[0]
                routes = with_windows(drives)
                if judge(self.flat.model, [Drive(self.flat.model, route) for route in routes]).feasible:
                    return routes
        return None

    def plan_of(self, routes: list[Route], stop_reason: str | None = None) -> Plan:
        model = self.flat.model
        if self.callers_start is not None:
            routes = numbered_like(model, self.flat.kinds, routes, self.callers_start)
        drives = [Drive(model, route) for route in model.fleet.in_order(routes)]
        report = judge(model, drives)
        if not report.feasible:
            raise NoPlanFoundError(
                f"the routes of method {self.method!r} break a rule: {report.violations[0]}",
                rule=report.violations[0].rule,
                places=report.violations[0].places,
            )
        bound = report.cost if self.proven_optimal else self.lower_bound
        return plan_from(
            self.flat.problem,
            drives,
            report,
            status="optimal" if self.proven_optimal else "feasible",
            lower_bound=None if bound is None else min(bound, report.cost),
            method=self.method,
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            seconds=self.seconds,
            stop_reason=stop_reason or self.stop_reason,
            _improvements=self._history(report.cost),
        )

    def _history(self, cost: float) -> tuple[tuple[float, int, float], ...]:
        """The last has the checked cost. A search that began anew may have found worse ones again."""
        *earlier, (seconds, iterations, _) = self._improvements or [(self.seconds, self.iterations, (0, 0))]
        found, best, last = [], (math.inf, math.inf), (self.best_missed, cost * (1 + 1e-9))
        for when, effort, rank in earlier:
            if last < rank < best:
                found.append((when, effort, (best := rank)[1]))
        return (*found, (seconds, iterations, cost))

    def _plan_so_far(self) -> Plan | None:
        return None if self.best_routes is None else self.plan("unfinished")
