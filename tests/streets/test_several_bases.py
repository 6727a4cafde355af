"""A route's headings depend on the base that it leaves from."""

from pathlib import Path

import numpy as np
import pytest

import mctp
from mctp._solver.flat.flatten import flatten
from mctp._solver.search.driver import prepare
from tests.streets.towns import BLOCK, grid, on_streets, table, write_osm

pytest.importorskip("osmium")


@pytest.mark.parametrize("with_bases", [True, False])
def test_a_start_costs_what_it_did(tmp_path, with_bases):
    nodes, ways = grid(6)
    town = write_osm(tmp_path, nodes, [(members, tags | {"highway": "primary"}) for members, tags in ways])
    rng = np.random.default_rng(0)
    stops = [(x + 50, y) for x, y in rng.permutation(np.indices((5, 6)).reshape(2, -1).T * 100)[:12].tolist()]
    problem = on_streets(table([(0, 0), (500, 500), *stops], base=[0, 1], vehicles=[0, 1]), town)
    plan = mctp.solve(problem, iterations=20_000)
    again = mctp.solve(
        problem.replace(max_length=plan.cost), start=plan if with_bases else plan.routes, iterations=0
    )
    assert (again.routes, again.cost) == (plan.routes, plan.cost)


def test_three_bases_in_rio_get_four_different_days(public_data):
    rules = {"vehicles": 4, "balance": 1, "stop_time": "5min", "shift": "06:00-06:57:22", "objective": "time"}
    streets = public_data / "data/osm/rio-governador.osm.pbf"
    problem = mctp.read(Path(__file__).parents[1] / "cases/three-bases.csv", streets=streets, **rules)
    days = mctp.rotate(problem, 4)
    assert len({day.routes for day in days}) == 4
    for day in days:
        assert mctp.solve(problem, start=day, iterations=0).cost <= day.cost


def test_places_at_one_point_of_the_road_share_their_rows_of_the_matrix(tmp_path):
    town = write_osm(tmp_path, BLOCK, [([1, 2, 3, 4, 1], {"highway": "primary"})])
    problem = on_streets(table([(0, 0), (400, 300), (410, 310), (420, 320)]), town)
    flat = prepare(flatten(problem))
    # The base, and the corner in either direction.
    assert (flat.size, flat._measures.profiles[0].table.shape) == (7, (3, 3))
    assert mctp.solve(problem).cost == pytest.approx(1400, abs=0.1)
