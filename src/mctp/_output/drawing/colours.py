"""Colours that colour-blind people can tell apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctp._model.plan.plan import Plan, history_of, route_numbers
from mctp._model.problem.places import Places
from mctp._model.problem.problem import model_of
from mctp._output.drawing.lines import beside_base, coordinates_of
from mctp._output.one_route import whole_of
from mctp._support.types import Id

# Okabe and Ito's palette without its yellow, which vanishes on white. Each has the ink that reads on it.
INK_ON = {
    "#0072b2": "#ffffff",
    "#d55e00": "#ffffff",
    "#009e73": "#ffffff",
    "#e69f00": "#000000",
    "#56b4e9": "#000000",
    "#cc79a7": "#000000",
    "#000000": "#ffffff",
}
PALETTE = tuple(INK_ON)
MOST_DISTINCT_ROUTES = 2 * len(PALETTE)


class RouteStyle(NamedTuple):
    colour: str
    dashed: bool = False

    @property
    def ink(self) -> str:
        return INK_ON[self.colour]


def route_styles(plan: Plan) -> list[RouteStyle]:
    """A look of its own for each route while those last. A car keeps that of the day's first plan."""
    whole, own = whole_of(plan)
    first = history.first_routes if (history := history_of(whole)) else whole.routes
    apart = _kept_apart(model_of(plan.problem).places, first) if len(first) > MOST_DISTINCT_ROUTES else []
    looks = [RouteStyle(colour, dashed) for dashed in (False, True) for colour in PALETTE]
    return [apart[k] if k < len(apart) else looks[k % len(looks)] for k in route_numbers(whole)[own]]


def _kept_apart(places: Places, routes: Sequence[Sequence[Id]]) -> list[RouteStyle]:
    """Like colours are far from each other."""
    points = beside_base(places, coordinates_of(places))
    stops = ([places.row_of[stop] for stop in route if stop in places.row_of] for route in routes)
    centres = np.array([points[rows or [places.base]].mean(axis=0) for rows in stops])
    nearest_of_colour = np.full((len(PALETTE), len(routes)), np.inf)
    styles = []
    for route, centre in enumerate(centres):
        colour = int(nearest_of_colour[:, route].argmax())
        nearest_of_colour[colour] = np.minimum(nearest_of_colour[colour], np.hypot(*(centres - centre).T))
        styles.append(RouteStyle(PALETTE[colour]))
    return styles
