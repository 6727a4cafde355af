import numpy as np
import pytest

import mctp
from mctp._model.problem import model_of
from mctp._solver.flat import flatten
from tests.brute_force import KINDS, optimum, tiny_problem


def reduced(problem):
    """The problem that the core is given, as a problem of its own."""
    flat = flatten(problem)
    rows = flat.node_rows
    return mctp.Problem.from_matrix(
        model_of(problem).travel.lengths(rows[:, None], rows[None, :]),
        required=range(1, flat.required_count + 1),
        covers=[flat.pair_node[flat.pair_site == site] for site in range(len(flat.site_rows))],
        **vars(model_of(problem).rules),
    )


@pytest.mark.parametrize("padding", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_reductions_keep_the_optimum(kind, padding):
    shrunk = 0
    for seed in range(16):
        problem = tiny_problem(seed, kind, padding=padding)
        smaller = reduced(problem)
        assert optimum(smaller) == pytest.approx(optimum(problem))
        shrunk += len(smaller.ids) < len(problem.ids)
    assert shrunk >= 5


def five_places(**arguments):
    return flatten(mctp.Problem.from_matrix(np.ones((5, 5)), required=[1], **arguments))


def test_a_site_that_a_required_place_or_the_base_covers_goes():
    assert five_places(covers=[[1, 2], [0, 3], [2, 3]]).site_rows.tolist() == [7]


def test_a_sole_coverer_becomes_required_and_settles_its_other_sites():
    flat = five_places(covers=[[4], [3, 4]])
    assert (flat.node_rows.tolist(), flat.required_count, len(flat.site_rows)) == ([0, 1, 4], 2, 0)


def test_a_place_that_covers_nothing_stays_only_where_it_could_pad():
    assert five_places(covers=[[2, 3]]).node_rows.tolist() == [0, 1, 2, 3]
    assert five_places(covers=[[2, 3]], padding=True).node_rows.tolist() == [0, 1, 2, 3, 4]
