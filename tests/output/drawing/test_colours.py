from itertools import pairwise

import mctp
from mctp._output.drawing.colours import route_styles
from tests.output.plans import plan_of


def styles_in_a_row(count):
    problem = mctp.Problem.from_points(
        [(x, 0) for x in range(count + 1)], required=range(1, count + 1), vehicles=count
    )
    return route_styles(plan_of(problem, [[stop] for stop in range(1, count + 1)]))


def test_fourteen_routes_all_look_different():
    styles = styles_in_a_row(14)
    assert len(set(styles)) == 14
    assert len({style.colour for style in styles[:7]}) == 7


def test_neighbours_among_many_routes_differ_in_colour():
    assert all(one.colour != other.colour for one, other in pairwise(styles_in_a_row(100)))
