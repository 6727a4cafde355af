"""Snapping, distances and paths."""

from itertools import pairwise, product

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of
from tests.streets.towns import (
    BLOCK,
    STREET,
    distances,
    drive,
    grid,
    lat_lon,
    line_metres,
    on_streets,
    table,
    there_and_back,
    write_osm,
)


def naive_distances(nodes, ways, stops):
    """Join each stop to the nearest piece by trying all, then run Floyd and Warshall, in the plane."""
    points = {node: np.array(point, dtype=float) for node, point in nodes.items()}
    pieces = [(a, b, tags.get("oneway")) for members, tags in ways for a, b in pairwise(members)]

    def foot(piece, stop):
        start, span = points[piece[0]], points[piece[1]] - points[piece[0]]
        return start + span * np.clip((stop - start) @ span / max(span @ span, 1e-12), 0, 1)

    stop_nodes = []
    for stop in stops:
        a, b, oneway = piece = min(pieces, key=lambda piece: np.linalg.norm(foot(piece, stop) - stop))
        at_hand = (end for end in (a, b) if np.linalg.norm(points[end] - foot(piece, stop)) < 0.5)
        node = next((end for end in at_hand if end in nodes), None)
        if node is None:
            node = len(points) + 1
            points[node] = foot(piece, stop)
            pieces.remove(piece)
            pieces += [(a, node, oneway), (node, b, oneway)]
        stop_nodes.append(node)
    metres = np.where(np.eye(len(points) + 1), 0, np.inf)
    for a, b, oneway in pieces:
        length = np.linalg.norm(points[a] - points[b])
        metres[a, b], metres[b, a] = np.where([oneway != "-1", oneway != "yes"], length, np.inf)
    for via in points:
        metres = np.minimum(metres, metres[:, [via]] + metres[[via], :])
    return metres[np.ix_(stop_nodes, stop_nodes)], np.isfinite(metres[1:, 1:]).all()


@pytest.mark.parametrize("seed", range(8))
def test_distances_and_paths_match_a_naive_oracle(tmp_path, seed):
    rng = np.random.default_rng(seed)
    is_connected = False
    while not is_connected:
        nodes, ways = grid(6, rng=rng)
        # Stops in one corner leave most of the town to be cropped away.
        stops = rng.uniform(-20, 120 if seed % 2 else 520, (9, 2))
        expected, is_connected = naive_distances(nodes, ways, stops)
    problem = on_streets(table(stops), write_osm(tmp_path, nodes, ways))
    # Between stops a car turns round only where it must, which a shortest path never needs.
    assert distances(problem)[:9, :9] == pytest.approx(expected, abs=0.2)
    pieces = {frozenset(map(tuple, ends)) for ends in model_of(problem).travel.road_segments()}
    for origin, target in product(range(3), range(3, 9)):
        line = drive(problem, origin, target)
        assert line_metres(line) == pytest.approx(expected[origin, target], abs=0.2)
        assert all(a == b or frozenset((a, b)) in pieces for a, b in pairwise(map(tuple, line)))


def test_stops_on_one_piece_of_a_one_way_street_keep_their_order(tmp_path):
    path = write_osm(tmp_path, BLOCK, [([1, 2, 3, 4, 1], STREET | {"oneway": "yes"})])
    assert there_and_back(path, (100, 20), (250, -30)) == (150, 1400 - 150)


def test_two_places_on_one_spot(grid_town):
    problem = on_streets(table([(30, 5), (30, 5)]), grid_town)
    assert model_of(problem).travel.lengths(0, 1) == 0
    assert drive(problem, 0, 1) == pytest.approx(np.array([lat_lon(30, 0)]), abs=1e-6)


def test_a_shortest_drive_may_go_far_from_every_stop(tmp_path):
    nodes = {1: (0, 0), 2: (10, 0), 3: (10, 4000), 4: (0, 4000), 5: (0, 9000)}
    ways = [([1, 2, 3, 4, 1], STREET | {"oneway": "yes"}), ([4, 5], STREET)]
    assert there_and_back(write_osm(tmp_path, nodes, ways), (0, 0), (10, 0)) == (10, 8010)


@pytest.mark.parametrize("tags", [{"highway": "motorway"}, {"highway": "primary", "tunnel": "yes"}])
def test_a_place_is_not_reached_from_a_motorway_or_a_tunnel(tmp_path, tags):
    path = write_osm(tmp_path, BLOCK, [([1, 2], tags), ([2, 3, 4, 1], STREET)])
    assert there_and_back(path, (0, 100), (60, 10)) == (90, 90)


def test_a_town_on_the_180th_meridian(tmp_path):
    origin = (0, 179.999)
    path = write_osm(tmp_path, BLOCK, [([1, 2, 3, 4, 1], STREET)], origin=origin)
    assert there_and_back(path, (50, 5), (300, 5), origin=origin) == (250, 250)


def test_far_places_are_named_in_one_warning(grid_town):
    problem = table([(0, 0), (-150, 0), (0, -90), (0, 9500)], [(-400, 0)], radius=500, ids=list("abcde"))
    with pytest.warns(mctp.MctpWarning) as caught:
        on_streets(problem, grid_town)
    assert [str(warning.message).split("them. ")[1] for warning in caught] == ["'d': 9,000 m; 'b': 150 m"]


def test_the_extract_of_another_town_is_refused(grid_town):
    with pytest.raises(mctp.InputError, match=r"base is at 10\.000, 0\.000.*swapped"):
        on_streets(table([(0, 0), (50, 0)], origin=(10, 0)), grid_town)


def test_streets_need_latitudes(grid_town):
    with pytest.raises(mctp.InputError, match="these have x and y"):
        on_streets(mctp.Problem.from_points([(0, 0), (1, 1)]), grid_town)
