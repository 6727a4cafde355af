"""The plan: feasible routes, and how they were made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from mctp._problem import Problem, model_of
from mctp._support.types import Id, PathLike


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Immutable routes that keep every rule of `problem`. `solve` makes them."""

    routes: tuple[tuple[Id, ...], ...]
    """The ids of each route's stops, in order and without the base."""
    cost: float
    lengths: tuple[float, ...]
    status: Literal["feasible", "optimal"]
    lower_bound: float | None
    method: str
    seed: int
    threads: int
    iterations: int
    seconds: float = field(compare=False)
    stop_reason: str
    """One of "finished", "iterations", "time_limit", "callback" and, on a plan taken midway, "unfinished"."""
    problem: Problem = field(compare=False, repr=False)

    @property
    def spread(self) -> int:
        """The most stops of a route less the fewest."""
        sizes = [len(route) for route in self.routes]
        return max(sizes, default=0) - min(sizes, default=0)

    @property
    def covered_by(self) -> Mapping[Id, Id]:
        """For each watched site, the nearest visited place that covers it; that may be the base."""
        places = model_of(self.problem).places
        coverage = places.coverage
        visited = [places.base, *(places.row_of[stop] for route in self.routes for stop in route)]
        active = np.isin(coverage.pair_place, visited)
        sites, stops = coverage.sites[coverage.pair_site[active]], coverage.pair_place[active]
        if places.coordinates is not None:
            nearest_last = np.lexsort((-places.sight(stops, sites), sites))
            sites, stops = sites[nearest_last], stops[nearest_last]
        pairs = zip(sites.tolist(), stops.tolist(), strict=True)
        return MappingProxyType({places.ids[site]: places.ids[stop] for site, stop in pairs})

    def write(self, path: PathLike) -> None:
        """Save the plan; the extension picks the format."""
        from mctp._output.plan_files import write_plan

        write_plan(self, path)

    def plot(self, ax: Any = None) -> Any:
        """Draw the plan on Matplotlib axes, new ones by default, and return them."""
        from mctp._output.drawing import plot_plan

        return plot_plan(self, ax)

    def __str__(self) -> str:
        rows = [("route", "stops", "length")]
        for number, (route, length) in enumerate(zip(self.routes, self.lengths, strict=True), start=1):
            rows.append((str(number), str(len(route)), f"{length:,.7g}"))
        rows.append(("total", str(sum(map(len, self.routes))), f"{self.cost:,.7g}"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
