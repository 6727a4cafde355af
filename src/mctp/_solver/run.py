"""One call of `solve` as a method sees it: its limits, its best routes, and the caller's callback."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Final

from mctp._check import check
from mctp._plan import Plan
from mctp._solver.flat import FlatProblem
from mctp._solver.numbering import Routes, numbered_like
from mctp._support.errors import NoPlanFoundError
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
    start: Routes | None = None
    callback: Callable[[Progress], object] | None = None

    patience: float = math.inf  # the seconds after which a method that is at work but has no plan is stopped
    numbered_like: Routes | None = None

    # Kept up to date by the method.
    iterations: int = 0
    lower_bound: float | None = None
    proven_optimal: bool = False
    stop_reason: str = "finished"

    best_routes: NodeRoutes | None = None
    best_bases: Sequence[int] | None = None  # as indices among the bases
    best_cost: float = math.inf
    near_miss: Routes | None = None  # while there is no plan
    _next_callback: float = 0.0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - self.seconds

    def offer(self, routes: NodeRoutes, cost: float, bases: Sequence[int] | None = None) -> None:
        if cost <= self.best_cost:
            if self.best_routes is None:
                self._next_callback = 0.0
            self.best_routes, self.best_cost, self.best_bases = routes, cost, bases

    def should_stop(self) -> bool:
        """Calls the callback when it is due. Once true, it stays true."""
        if self.stop_reason == "callback":
            return True
        if self.callback is not None and self.seconds >= self._next_callback:
            if self.callback(Progress(self.best_cost, self.iterations, self.seconds, self._plan_so_far)):
                self.stop_reason = "callback"
                return True
            self._next_callback = self.seconds + _SECONDS_BETWEEN_CALLBACKS
        is_in_vain = self.best_routes is None and self.iterations > 0 and self.seconds >= self.patience
        if is_in_vain or self.seconds_left <= (-_GRACE_FOR_A_FIRST_PLAN if self.best_routes is None else 0):
            self.stop_reason = "time_limit"
            return True
        return False

    def by_id(self, routes: NodeRoutes, bases: Sequence[int] | None) -> Routes:
        places = self.flat.model.places
        homes = [places.ids[places.bases[base]] for base in bases or [0] * len(routes)]
        return Routes(self.flat.id_routes(routes), homes)

    def plan(self, stop_reason: str | None = None) -> Plan:
        """The best routes as a plan, once `check` has passed them."""
        if self.best_routes is None:
            cause = {"time_limit": " within the time limit", "callback": " before the callback stopped it"}
            hint = "" if self.method == "exact" else " ('exact' can settle a small problem)"
            raise NoPlanFoundError(
                f"method {self.method!r} found no plan{cause.get(self.stop_reason, '')}, though one may "
                f"exist; try more time, looser rules or another method{hint}"
            )
        routes = self.by_id(self.best_routes, self.best_bases)
        if self.numbered_like is not None:
            routes = numbered_like(self.flat.model, routes, self.numbered_like)
        report = check(self.flat.problem, routes.stops, routes.bases)
        if not report.feasible:
            raise NoPlanFoundError(
                f"the routes of method {self.method!r} break a rule: {report.violations[0]}"
            )
        bound = report.cost if self.proven_optimal else self.lower_bound
        return Plan(
            routes=tuple(map(tuple, routes.stops)),
            bases=tuple(routes.bases or ()),
            cost=report.cost,
            lengths=report.lengths,
            status="optimal" if self.proven_optimal else "feasible",
            lower_bound=None if bound is None else min(bound, report.cost),
            method=self.method,
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            seconds=self.seconds,
            stop_reason=stop_reason or self.stop_reason,
            problem=self.flat.problem,
        )

    def _plan_so_far(self) -> Plan | None:
        return None if self.best_routes is None else self.plan("unfinished")
