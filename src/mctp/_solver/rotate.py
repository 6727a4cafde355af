"""`rotate`: a plan for each day, nearly as good as the best, that comes at other times."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, Unpack

from mctp._model.fields.keywords import Count, Duration, refuse_unknown
from mctp._model.plan.plan import Plan, PlanLike, drives_of, on_consecutive_dates
from mctp._model.plan.service import Calls, Service
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.columns import listed
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, as_problem, model_of
from mctp._solver.diagnosis.feasibility import refuse_in_a_patrol
from mctp._solver.options import SearchKeywords, checked_options
from mctp._solver.run import Progress, Run
from mctp._solver.solve import solve
from mctp._support.arguments import finite_amount, whole_number
from mctp._support.errors import InputError, NoPlanFoundError, counted, listing
from mctp._support.messages import warn
from mctp._support.types import Floats, Ints, PathLike
from mctp._support.units import DURATION

MOST_DAYS = 366
_SHARE_FOR_THE_BEST = 0.2
_CHECKING_MARGIN = 1.3


def rotate(
    problem: Problem,
    days: Count,
    *,
    slack: float = 0.1,
    apart: Duration = 1800,
    after: Plan | PathLike | Iterable[PlanLike] = (),
    **options: Unpack[SearchKeywords],
) -> list[Plan]:
    """Return a feasible plan for each day, so that few places are seen less than `apart` seconds apart.

    Each costs at most 1 + `slack` times the best cost found. `after` holds plans already driven, which count
    as further days. `options` are those of `solve`, with limits for the whole call.
    """
    rotation = Rotation.checked(problem, days, slack, apart, after)
    rotation.plan(**options)
    plans = on_consecutive_dates(rotation.plans())
    warn_of_equal_days(plans)
    return plans


def warn_of_equal_days(plans: list[Plan]) -> None:
    days_by_routes: dict[object, list[int]] = {}
    for day, plan in enumerate(plans, start=1):
        days_by_routes.setdefault(
            frozenset(zip(plan.vehicles or plan.bases, plan.routes, strict=True)), []
        ).append(day)
    if len(days_by_routes) < len(plans):
        equal = max(days_by_routes.values(), key=len)
        warn(
            f"the {len(plans)} days have only {counted(len(days_by_routes), 'different plan')}: days "
            f"{listing(equal)} are the same. More slack, more time or looser rules may vary them"
        )


@dataclass
class Rotation:
    """It has whole plans from the moment that the first is found, however it is stopped."""

    problem: Problem
    days: int
    slack: float
    apart: float
    earlier: list[Floats]  # the sightings of the days already driven
    best: Plan | None = None
    tours: list[Ints] = field(default_factory=list)  # per day, once they differ from the best
    _run: Run | None = None
    _first: Progress | None = None

    @classmethod
    def checked(cls, problem: Problem, days: object, slack: float, apart: object, after: Any) -> "Rotation":
        model = model_of(as_problem(problem))
        refuse_in_a_patrol(problem, "rotate")
        if not model.has_clock:
            raise InputError(
                "a rotation needs a clock; give a speed (--speed 25km/h, or speed= in Python), a matrix of "
                "durations, or streets and a shift"
            )
        if not (seconds := DURATION.of(apart, "apart")):
            raise InputError("apart must be above 0")
        driven = [after] if isinstance(after, Plan | str | os.PathLike | Mapping) else listed(after, "after")
        earlier = [
            Service(model, _calls(model, day, f"after[{k}]")).first_times for k, day in enumerate(driven)
        ]
        count = whole_number(days, "days", least=1, most=MOST_DAYS)
        return cls(problem, count, finite_amount(slack, "slack"), seconds, earlier)

    def plan(self, **options: Any) -> None:
        from mctp._solver.search.variation import Days, timed_flat

        started = time.perf_counter()
        if options.pop("method", "search") != "search":
            raise InputError("only method 'search' can plan a rotation")
        refuse_unknown(options, SearchKeywords, "rotate", "slack", "apart", "after")
        limits = checked_options(options, "rotate", ("slack", "apart", "after"))
        is_alone = self.days + len(self.earlier) == 1
        self._find_best(limits, 1.0 if is_alone else _SHARE_FOR_THE_BEST)
        assert self.best is not None
        if is_alone or self.best.stop_reason == "callback" or not self.best.routes:
            return
        limits |= {"start": None, "callers_start": None}
        flat = timed_flat(self.best)
        run = Run(flat=flat, method="search", started=started, iterations=self.best.iterations, **limits)
        if run.time_limit is not None:
            run.time_limit -= self.days * _seconds_to_check(run, self.best)
        with run as self._run, run.trying(f"varying {self.days} days"):
            Days(run, self.best, self.days, self.slack, self.apart, self.earlier).vary(self._adopt)

    def plans(self) -> list[Plan]:
        """Empty until the first plan is found."""
        if (run := self._run) is not None and self.tours:
            distinct = {tour.tobytes(): tour for tour in self.tours}
            plans = {
                key: run.plan_of(run.flat.routes(*run.flat.used_routes(tour)))
                for key, tour in distinct.items()
            }
            return [plans[tour.tobytes()] for tour in self.tours]
        best = self.best or (self._first and self._first.plan())
        return [best] * self.days if best else []

    def _adopt(self, tours: list[Ints], best: Plan) -> None:
        self.tours, self.best = tours, best

    def _find_best(self, limits: dict[str, Any], share: float) -> None:
        """With `share` of the limits and, if that finds no plan, with most of the rest."""
        seconds, iterations, callback = limits["time_limit"], limits["iteration_limit"], limits["callback"]

        was_stopped = False

        def follow(progress: Progress) -> bool:
            nonlocal was_stopped
            self._first, was_stopped = progress, bool(callback and callback(progress))
            return was_stopped

        options = {name: limits[name] for name in ("seed", "threads", "start")}
        attempt = partial(solve, self.problem, callback=follow, **options)
        try:
            self.best = attempt(
                time_limit=seconds and seconds * share,
                iterations=iterations and math.ceil(iterations * share),
            )
        except NoPlanFoundError:
            if share == 1 or was_stopped or not (seconds or iterations):
                raise
            self.best = attempt(time_limit=seconds and seconds * (1 - 2 * share), iterations=iterations)


def _seconds_to_check(run: Run, plan: Plan) -> float:
    """Each day is checked once the search is over, and that time must be kept in hand."""
    seconds = []
    for _ in range(2):  # the first may fill caches
        began = time.perf_counter()
        run.plan_of([drive.route for drive in drives_of(plan)])
        seconds.append(time.perf_counter() - began)
    return _CHECKING_MARGIN * min(seconds)


def _calls(model: Model, day: Any, name: str) -> Calls:
    """At a plan's own times, if it has any. Otherwise its routes are driven under today's rules."""
    sketch = Sketch.of(day, name).read_in(model, may_have_changed=True)
    drives = sketch.drives_in(model, as_stated=True)
    if any(sketch.routes) and model.places.row_of.keys().isdisjoint(chain(*sketch.routes)):
        raise InputError(f"{name} has none of this problem's places; is it a plan for another?")
    return Calls.of(drives)
