import dataclasses

import numpy as np
import pytest

import mctp
from mctp._model.fields.rules import Rules
from mctp._model.problem.model import Model
from mctp._model.problem.problem import model_of
from mctp._model.problem.travel import Points
from mctp._solver.flat.flatten import flatten
from tests.brute_force import KINDS, optimum, tiny_problem


def reduced(problem):
    """The problem that the core is given, as a problem of its own."""
    flat = flatten(problem)
    rows = flat.node_rows
    return mctp.Problem.from_matrix(
        model_of(problem).travel.lengths(rows[:, None], rows[None, :]),
        required=range(1, flat.required_count + 1),
        covers=[flat.pair_node[flat.pair_site == site] for site in range(len(flat.site_rows))],
        **model_of(problem).rules.stated(),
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


def test_sites_by_radius_and_by_list_give_pairs_in_order_and_keep_them_when_renumbered():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (2000, 2))
    places = model_of(mctp.Problem.from_points(points, watched=range(1000, 2000), radius=9)).places
    places = dataclasses.replace(places, covered_by={1000: (7, 3, 7), 1500: (9, 8), 1999: (5, 6)})
    near = np.hypot(*(points[1000:, None] - points[:1000]).transpose(2, 0, 1)) <= 9
    for site, rows in places.covered_by.items():
        near[site - 1000] = np.isin(range(1000), rows)
    assert np.array_equal(np.nonzero(near), (places.coverage.pair_site, places.coverage.pair_place))

    flat = flatten(mctp.Problem(Model(Points(places=places), Rules())))
    other = flat.renumbered(rng.permutation(flat.size).astype(np.int32))
    pairs = [list(zip(each.pair_site, each.pair_node, strict=True)) for each in (flat, other)]
    assert pairs[1] == sorted(pairs[1])
    assert {(s, flat.node_rows[n]) for s, n in pairs[0]} == {(s, other.node_rows[n]) for s, n in pairs[1]}
