import numpy as np
import pytest

import mctp
from mctp._solver.flat.flatten import flatten
from mctp._solver.search.first_plans.construct import first_tours
from mctp._solver.search.neighbours import nearest_nodes, spacings
from mctp._solver.search.strategies.evolve import crossed
from mctp._solver.search.tours import joined, split


def all_required(count, **rules):
    points = np.random.default_rng(count).uniform(0, 100, (count, 2))
    return points, flatten(mctp.Problem.from_points(points, required=range(1, count), **rules))


@pytest.mark.parametrize("count", [100, 1500], ids=["from the table", "from the tree"])
def test_neighbours_come_nearest_first(count):
    points, flat = all_required(count)
    rows = nearest_nodes(flat, lambda: False)
    for node in range(0, count, 37):
        by_distance = np.argsort(np.hypot(*(points - points[node]).T)).tolist()
        expected = [other for other in by_distance if other not in (0, node)]
        assert rows[node][rows[node] > 0][:30].tolist() == expected[:30]


def test_legs_count_as_shorter_where_places_lie_close():
    grid = np.indices((20, 20)).reshape(2, -1).T
    flat = flatten(mctp.Problem.from_points(np.r_[grid, 3 * grid + 100], required=range(1, 800)))
    factors = spacings(flat.instance, nearest_nodes(flat, lambda: False), joined([range(1, 800)]))
    assert (np.median(factors[1:400]), np.median(factors[400:])) == pytest.approx((0.5, 1.5), rel=0.05)


def test_every_first_tour_has_each_stop_once_and_even_routes():
    _, flat = all_required(401, vehicles=30)
    tours = list(first_tours(flat, nearest_nodes(flat, lambda: False), np.arange(1, 401, dtype=np.int32)))
    assert len(tours) == 3
    for tour in tours:
        assert sorted(tour[tour > 0]) == list(range(1, 401))
        assert sorted(map(len, split(tour))) == [13] * 20 + [14] * 10


def test_a_donated_route_replaces_the_one_most_like_it():
    donor, receiver = joined([[1, 2, 3], [4, 5, 6]]), joined([[6, 5, 3], [2, 1, 4]])
    children = {tuple(crossed(donor, receiver, np.random.default_rng(seed))) for seed in range(20)}
    assert children == {(1, 2, 3, 0, 6, 5, 3, 0), (4, 5, 6, 0, 2, 1, 4, 0)}


@pytest.mark.parametrize(("padding", "rows"), [(False, [0, 1, 2, 4]), (True, [0, 1, 2, 3, 4])])
def test_implied_sites_go_and_of_twins_one_stays(padding, rows):
    covers = [[1, 2, 3], [1, 2], [1, 2], [2, 4]]
    problem = mctp.Problem.from_matrix(np.ones((5, 5)), covers=covers, padding=padding)
    flat = flatten(problem).without_implied_sites()
    assert (flat.site_rows.tolist(), flat.node_rows.tolist()) == ([6, 8], rows)


@pytest.mark.parametrize("name", ["ha/A1-10-50-50-4", "ha-length/B1-5-25-75-8-500", "patrol/kroC100-t13-m2"])
def test_a_public_instance_reaches_its_best_known_cost(name, public_data):
    lines = (public_data / "benchmarks/best-known.csv").read_text("utf-8").splitlines()
    best = next(float(line.split(",")[2]) for line in lines if line.startswith(name.replace("/", ",") + ","))
    problem = mctp.read(public_data / f"benchmarks/{name}.json")
    assert mctp.solve(problem, iterations=30_000).cost == pytest.approx(best)


def test_breeding_finds_the_best_known_tour_through_disjoint_covers(public_data):
    problem = mctp.read(public_data / "benchmarks/gtsp/115rat575.json")
    assert mctp.solve(problem, iterations=150_000).cost == 2388
