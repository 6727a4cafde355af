import numpy as np
import pytest

from mctp._core.paper.geni import insert_node
from mctp._core.paper.genius import Genius
from mctp._core.paper.tour import Tour
from mctp._core.paper.unstring import remove_node
from tests.core.paper import oracles
from tests.core.paper.oracles import SIMPLE, TYPE_I, TYPE_II, arcs, instance_of, length, random_matrix

both_symmetries = pytest.mark.parametrize("symmetric", [True, False])


@both_symmetries
@pytest.mark.parametrize("kind", [SIMPLE, TYPE_I, TYPE_II])
@pytest.mark.parametrize("inserting", [True, False], ids=["GENI", "US"])
def test_a_move_is_the_best_of_its_kind_and_changes_the_right_arcs(inserting, kind, symmetric):
    sides = set()
    for seed in range(26):
        size = 3 + seed % 13
        matrix = random_matrix(seed, size, symmetric)
        v, *others = np.random.default_rng(seed).permutation(size).tolist()
        cycle = others if inserting else [*others, v]
        moves = oracles.insertions if inserting else oracles.removals
        outcomes = oracles.outcomes(moves, matrix, cycle, v, kind)
        tour = Tour(instance_of(matrix), cycle)

        move = (insert_node if inserting else remove_node)(tour, v, kind)

        if not outcomes:
            assert move is None
            continue
        expected = outcomes[tuple(move[key] for key in ("side", "i", "j", "k", "l"))]
        assert set(arcs(tour.nodes())) == set(arcs(expected))
        assert tour.length == pytest.approx(length(matrix, expected))
        assert move["delta"] == pytest.approx(length(matrix, expected) - length(matrix, cycle))
        assert tour.length == pytest.approx(min(length(matrix, new) for new in outcomes.values()))
        sides.add(move["side"])
    assert sides == ({0} if kind == SIMPLE else {0, 1})


def test_the_smallest_tours():
    tour = Tour(instance_of(np.array([[0, 2], [3, 0]])), [0])
    assert insert_node(tour, 1)["delta"] == tour.length == 5
    assert remove_node(tour, 0)["delta"] == -5
    assert (tour.nodes(), tour.length) == ([1], 0)


@both_symmetries
def test_geni_matches_one_insertion_after_another_with_fresh_neighbourhoods(symmetric):
    instance = instance_of(random_matrix(1, 40, symmetric))
    genius, tour = Genius(instance, oracles.never_stopping()), Tour(instance)
    genius.tour_all(improve=False)
    for v in range(1, 40):
        insert_node(tour, v)
    assert genius.tour.nodes() == tour.nodes()


@both_symmetries
def test_us_goes_on_from_longer_tours_and_keeps_the_best(symmetric):
    matrix = random_matrix(2, 40, symmetric)
    instance = instance_of(matrix)
    genius = Genius(instance, oracles.never_stopping())
    genius.tour_all(improve=False)
    built = genius.tour.nodes()
    tour, turns = Tour(instance, built), np.roll(built, -built.index(0)).tolist()
    least, turn, fruitless = tour.length, 0, 0
    while fruitless < 40:
        remove_node(tour, turns[turn % 40])
        insert_node(tour, turns[turn % 40])
        turn, fruitless = turn + 1, 0 if tour.length < least - 1e-9 else fruitless + 1
        least = min(least, tour.length)

    genius.tour_all(improve=True)

    assert sorted(genius.tour.nodes()) == list(range(40))
    assert length(matrix, genius.tour.nodes()) == pytest.approx(least)
    assert least < length(matrix, built)


@pytest.mark.parametrize("nodes", [[], [1, 1], [0, 3], [-1]])
def test_a_tour_refuses_nodes_that_form_no_cycle(nodes):
    with pytest.raises(ValueError, match="different nodes"):
        Tour(instance_of(random_matrix(0, 3, True)), nodes)
