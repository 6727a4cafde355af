"""Streets from an OSMnx graph."""

from types import SimpleNamespace

import numpy as np
import pytest

import mctp
from tests.streets.towns import (
    BLOCK,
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


def graph(edges, nodes=None, directed=True):
    """The three methods that are used of a NetworkX graph."""
    nodes = nodes or {node: dict(zip("yx", lat_lon(*BLOCK[node]), strict=True)) for node in (1, 2)}
    return SimpleNamespace(
        nodes=lambda data: nodes.items(), edges=lambda data: edges, is_directed=lambda: directed
    )


def through(*corners):
    coords = [lat_lon(*BLOCK[corner])[::-1] for corner in corners]
    return {"geometry": SimpleNamespace(geom_type="LineString", coords=coords)}


def test_edges_are_one_way_and_follow_their_geometry():
    ring = graph([(1, 2, {}), (2, 1, through(2, 3, 4, 1))])
    assert there_and_back(ring, BLOCK[1], BLOCK[2]) == (400, 1000)
    assert line_metres(drive(on_streets(table([BLOCK[1], BLOCK[2]]), ring), 1, 0)) == pytest.approx(
        1000, abs=0.1
    )


def test_a_place_on_a_two_way_street_is_reached_from_both_ends():
    street = graph([(1, 2, through(1, 4, 3, 2)), (2, 1, through(2, 3, 4, 1))])
    assert there_and_back(street, BLOCK[1], (100, 310)) == (400, 400)


def test_an_undirected_graph_may_draw_an_edge_backwards():
    assert there_and_back(graph([(1, 2, through(2, 3, 4, 1))], directed=False), BLOCK[1], (0, 100)) == (
        100,
        100,
    )


def test_stated_lengths_count_and_the_shorter_of_parallel_edges_wins():
    edges = [(1, 2, {"length": 900}), (1, 2, {"length": 500}), (2, 1, {"length": 700})]
    assert there_and_back(graph(edges), BLOCK[1], (200, 5)) == (250, 350)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (graph([]), "no edges"),
        (graph([(1, 2, {"length": -1})]), "length of the graph's edge from 1 to 2"),
        (graph([(1, 2, {"geometry": "LINESTRING (0 0, 1 1)"})]), "must be a LineString, not str"),
        (graph([], {1: {"x": 3}}), "node 1 needs numbers x"),
        (graph([], {1: {"x": 680_000, "y": 7_400_000}}), "to_latlong=True"),
    ],
)
def test_an_unfit_graph(bad, message):
    with pytest.raises(mctp.InputError, match=message):
        there_and_back(bad, BLOCK[1], BLOCK[2])


@pytest.mark.parametrize("simplify", [True, False])
def test_osmnx_gives_the_problem_that_its_extract_gives(tmp_path, simplify):
    osmnx = pytest.importorskip("osmnx")
    rng = np.random.default_rng(1)
    path = write_osm(tmp_path, *grid(5, rng=rng))
    places = table(rng.uniform(0, 400, (8, 2)), padding=True)
    direct = on_streets(places, path)
    through_osmnx = on_streets(places, osmnx.graph_from_xml(path, simplify=simplify))
    assert through_osmnx.ids == direct.ids
    assert distances(through_osmnx) == pytest.approx(distances(direct), abs=0.05)


@pytest.mark.parametrize("all_oneway", [True, False])
def test_graphml_and_all_oneway_keep_each_street_s_directions(tmp_path, monkeypatch, all_oneway):
    osmnx = pytest.importorskip("osmnx")
    monkeypatch.setattr(osmnx.settings, "all_oneway", all_oneway)
    rng = np.random.default_rng(2)
    path = write_osm(tmp_path, *grid(5, rng=rng))
    places, made = table(rng.uniform(0, 400, (8, 2)), radius=1), osmnx.graph_from_xml(path, simplify=False)
    osmnx.save_graphml(made, tmp_path / "town.graphml")
    for source in (made, tmp_path / "town.graphml"):
        found, expected = (distances(on_streets(places, each))[:8, :8] for each in (source, path))
        assert found == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("oneway", "expected"), [(None, (400, 400)), ("no", (400, 400)), ("yes", (400, 1000))]
)
def test_a_graph_that_lists_each_street_once(oneway, expected):
    edges = [(1, 2, {"osmid": 1, "oneway": oneway}), (2, 1, {"osmid": 2} | through(2, 3, 4, 1))]
    assert there_and_back(graph(edges), BLOCK[1], BLOCK[2]) == expected


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<graph><node id="1">', "damaged GraphML, at line 1"),
        ('<graph><edge source="1" target="2"/></graph></graphml>', "edge at the node '1', which it lacks"),
        ('<graph><node id="1"/></graph></graphml>', "node '1' needs numbers x"),
    ],
)
def test_unfit_graphml(tmp_path, body, message):
    (tmp_path / "town.graphml").write_text(f"<graphml>{body}", encoding="utf-8")
    with pytest.raises(mctp.InputError, match=message):
        there_and_back(tmp_path / "town.graphml", BLOCK[1], BLOCK[2])
