from itertools import pairwise

import mctp
from mctp._model.problem import model_of
from mctp._output.drawing.colours import route_styles


def styles_in_a_row(count):
    places = model_of(mctp.Problem.from_points([(x, 0) for x in range(count + 1)])).places
    return route_styles(places, [[0, stop, 0] for stop in range(1, count + 1)])


def test_fourteen_routes_all_look_different():
    styles = styles_in_a_row(14)
    assert len(set(styles)) == 14
    assert len({style.colour for style in styles[:7]}) == 7


def test_neighbours_among_many_routes_differ_in_colour():
    assert all(one.colour != other.colour for one, other in pairwise(styles_in_a_row(100)))
