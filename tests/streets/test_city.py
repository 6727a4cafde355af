"""What only a large map sets off: its ways read as text, and drives that are not all tabulated."""

import pickle

import numpy as np
import pytest

import mctp
from mctp._solver.flat.flatten import flatten
from mctp._solver.search.driver import prepare
from mctp._streets import travel
from mctp._streets.driving import sparse
from mctp._streets.reading import way_list
from tests.streets.test_profiles import read
from tests.streets.towns import grid, restriction, write_osm

RULES = [
    {},
    {"shift": "2h", "stop_time": "1min"},
    {"objective": "time", "max_length": "40km"},
    {"fleet": [{"id": "A", "end": "anywhere"}, {"id": "B"}, {"id": "C"}], "shift": "3h"},
    {"partial": True, "max_length": "3km"},
]


@pytest.fixture
def town(tmp_path):
    rng = np.random.default_rng(1)
    nodes, ways = grid(14, rng=rng)
    for _, tags in ways[::9]:
        tags["highway"] = "secondary"
    for _, tags in ways[4::25]:
        tags["access"] = "customers"
    return write_osm(tmp_path, nodes, ways, relations=restriction("no_left_turn", 1, 2, 4))


def both_ways(town, monkeypatch, rules):
    stops = np.random.default_rng(2).uniform(0, 1300, (120, 2)).tolist()
    whole = read(town, stops, vehicles=3, **rules)
    monkeypatch.setattr(travel, "MOST_TABULATED_PLACES", 0)
    monkeypatch.setattr(sparse, "NEAR_STATES", 60)
    return whole, read(town, stops, vehicles=3, **rules)


@pytest.mark.parametrize("rules", RULES[:3], ids=str)
def test_near_drives_are_true_and_far_ones_never_too_short(town, monkeypatch, rules):
    whole, partly = (prepare(flatten(problem)) for problem in both_ways(town, monkeypatch, rules))
    assert not partly.instance.has_table
    origins, targets = np.indices((whole.size, whole.size), dtype=np.int32).reshape(2, -1)
    true, estimate = (
        flat.instance.distances(origins, targets).reshape(whole.size, -1) for flat in (whole, partly)
    )
    nearest = np.argsort(true, axis=1)[:, :3]
    assert np.isclose(*(np.take_along_axis(each, nearest, 1) for each in (true, estimate))).mean() > 0.97
    assert np.allclose(true[0], estimate[0]) and np.allclose(true[:, 0], estimate[:, 0])
    assert (estimate >= true - 1e-6).all() and 1 < estimate.sum() / true.sum() < 1.2
    kerbs = whole.visits.kerbs
    on_demand, tabulated = (
        flat.model.travel.kerb_lengths(kerbs[:, None], kerbs[:50]) for flat in (partly, whole)
    )
    assert (on_demand == tabulated).all()


@pytest.mark.parametrize("rules", RULES, ids=str)
def test_a_plan_has_its_true_cost_and_is_as_good(town, monkeypatch, rules):
    whole, partly = both_ways(town, monkeypatch, rules)
    plan, other = (
        mctp.solve(each, iterations=30_000) for each in (pickle.loads(pickle.dumps(partly)), whole)
    )
    report = mctp.check(whole, plan)
    assert report.feasible and report.cost == pytest.approx(plan.cost)
    assert plan.cost < 1.04 * other.cost and len(plan.missed) <= len(other.missed) + 2


def test_a_proof_uses_no_estimate(town, monkeypatch):
    pytest.importorskip("highspy")
    monkeypatch.setattr(sparse, "NEAR_STATES", 2)
    stops = np.random.default_rng(2).uniform(0, 1300, (9, 2)).tolist()
    best = mctp.solve(read(town, stops), method="exact")
    monkeypatch.setattr(travel, "MOST_TABULATED_PLACES", 0)
    assert mctp.solve(read(town, stops), method="exact").cost == pytest.approx(best.cost)
    with pytest.raises(mctp.InputError, match="the limit for a matrix is 0"):
        read(town, stops).to_dict()


@pytest.mark.parametrize("mode", ["car", "foot"])
def test_ways_are_the_same_from_text_and_from_objects(public_data, monkeypatch, mode):
    def network(sizes):
        monkeypatch.setattr(way_list, "BYTES_FOR_TEXT", sizes)
        extract = public_data / "data/osm/rio-governador.osm.pbf"
        return mctp.read_streets(extract, mode).__getstate__()

    objects = network(())
    monkeypatch.setattr(way_list, "listed", None)
    np.testing.assert_equal(network(range(10**9)), objects)


def test_a_town_is_read_without_a_temporary_file(public_data, monkeypatch):
    monkeypatch.setattr(way_list, "tempfile", None)
    streets = mctp.read_streets(public_data / "data/osm/rio-governador.osm.pbf")
    assert len(streets.__getstate__()["node_ids"]) > 1000
