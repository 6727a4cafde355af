"""Colours that colour-blind people can tell apart."""

from typing import NamedTuple

import numpy as np

from mctp._model.plan.plan import Plan, drives_of
from mctp._model.problem.places import Places
from mctp._model.problem.problem import model_of
from mctp._output.drawing.lines import beside_base, coordinates_of
from mctp._output.one_route import whole_of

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
    whole, own = whole_of(plan)
    return _styles(model_of(plan.problem).places, [drive.route.rows for drive in drives_of(whole)])[own]


def _styles(places: Places, trips: list[list[int]]) -> list[RouteStyle]:
    """A look of its own for each route while those last; beyond that, like colours are kept far apart."""
    if len(trips) <= MOST_DISTINCT_ROUTES:
        looks = [RouteStyle(colour, dashed) for dashed in (False, True) for colour in PALETTE]
        return looks[: len(trips)]
    points = beside_base(places, coordinates_of(places))
    centres = np.array([points[trip[1:-1] or trip].mean(axis=0) for trip in trips])
    nearest_of_colour = np.full((len(PALETTE), len(trips)), np.inf)
    styles = []
    for route, centre in enumerate(centres):
        colour = int(nearest_of_colour[:, route].argmax())
        nearest_of_colour[colour] = np.minimum(nearest_of_colour[colour], np.hypot(*(centres - centre).T))
        styles.append(RouteStyle(PALETTE[colour]))
    return styles
