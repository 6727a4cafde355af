"""Multipliers on the routes' seats. A checked build also recounts each price with them."""

import numpy as np
import pytest

import mctp
from mctp._solver.flat.flatten import flatten
from mctp._solver.search.tours import joined, split
from tests.core.search.test_edge_assembly import annealer_of


def two_towns(**rules):
    """Twelve places in the west and four in the east, so even routes must both go west."""
    points = np.random.default_rng(0).uniform(0, 10, (17, 2))
    points[1:13, 0] -= 50
    points[13:, 0] += 50
    return flatten(mctp.Problem.from_points(points, required=range(1, 17), **rules))


def cooled(flat, tour):
    annealer = annealer_of(flat, tour)
    annealer.multipliers.charge(None, 0, 1)
    annealer.schedule(1, 0.03, 5000, np.inf)
    annealer.advance(np.inf)
    return annealer


@pytest.mark.parametrize(
    "rules",
    [{"vehicles": 2, "balance": 0}, {"vehicles": 2, "balance": 0, "speed": 1, "objective": "time"}],
    ids=str,
)
def test_the_counts_are_kept_in_the_end_whatever_breaking_them_saves(rules):
    annealer = cooled(two_towns(**rules), joined([range(1, 13), range(13, 17)]))
    assert [len(route) for route in split(annealer.best_tour())] == [8, 8]


def test_a_seat_is_dearer_on_the_route_that_passes_all_the_stops():
    # On a line, each stop that the far route takes over shortens the near one.
    points = [(5 * x, 0) for x in range(201)]
    line = mctp.Problem.from_points(points, required=range(1, 201), vehicles=2, balance=0)
    multipliers = cooled(flatten(line), joined([range(1, 101), range(101, 201)])).multipliers.by_node()
    assert multipliers[200] > 0 > multipliers[1]


def test_a_free_fleet_finds_its_fewest_routes():
    flat = two_towns(vehicles=None, balance=None, max_stops=4)
    annealer = cooled(flat, joined(np.array_split(np.arange(1, 17), 6)))
    assert [len(route) for route in split(annealer.best_tour()) if len(route)] == [4] * 4
