import numpy as np
import pytest

import mctp
from mctp._core.paper.partition import cut_list
from mctp._core.paper.primal1 import CoveringTour, merit
from mctp._solver.flat.flatten import flatten
from tests.core.paper.oracles import never_stopping


def test_the_three_merit_functions():
    assert [merit(function, 24, 8) for function in range(3)] == [8, 3, 24]
    assert [merit(function, 24, 1) for function in range(3)] == [24, 24, 24]


def single_route(problem):
    flat = flatten(problem)
    everything = cut_list(flat.instance, np.arange(1, flat.size, dtype=np.int32), 1, 0)
    return flat.id_routes([CoveringTour(flat.instance, never_stopping()).stops(everything, 0).tolist()])[0]


def star(spokes, covers):
    """Every way leads past the base, so a stop costs twice its spoke wherever it is inserted."""
    spokes = np.array([0, *spokes])
    return mctp.Problem.from_matrix(np.add.outer(spokes, spokes), covers=covers)


def test_one_dear_coverer_of_all_sites_beats_many_cheap_ones():
    # Row 5 covers all four sites at 30 / log2(4) = 15; the others cover one each at 20.
    assert single_route(star([10, 10, 10, 10, 15], [[1, 5], [2, 5], [3, 5], [4, 5]])) == (5,)


def test_a_later_merit_function_replaces_stops_that_overlap():
    # Rows 1, 2 and 3 cost 17, 36 and 41, and cover 2, 4 and all 5 sites. Merit (i) takes row 1, since
    # 17 / 1 < 41 / log2(5) = 17.7, and then row 2: 53 in all. They share a site, so both go.
    # Merit (ii) takes row 3, since 41 / 5 < 17 / 2.
    problem = star([8.5, 18, 20.5], [[1, 3], [1, 2, 3], [2, 3], [2, 3], [2, 3]])
    assert single_route(problem) == (3,)


@pytest.mark.parametrize("seed", range(5))
def test_the_route_covers_every_site_with_no_stop_to_spare(seed):
    points = np.random.default_rng(seed).uniform(0, 100, (160, 2))
    problem = mctp.Problem.from_points(points, required=range(1, 6), watched=range(120, 160), radius=20)
    assert mctp.check(problem, [single_route(problem)]).violations == ()
