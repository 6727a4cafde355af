import pickle

import numpy as np
import pytest

import mctp
from mctp._model.plan.plan import drives_of
from tests.streets.towns import STREET, grid, lat_lon, on_streets, table, write_osm


def test_a_site_beside_the_way_costs_nothing(grid_town):
    # No junction lies within 30 m of the site.
    problem = on_streets(table([(0, 0), (300, 0)], [(150, 20)], radius=30, watch="pass"), grid_town)
    plan = mctp.solve(problem)
    assert plan.cost == pytest.approx(600, abs=0.1)
    assert (len(plan.routes[0]), len(plan.passed[0])) == (2, 1)
    assert plan.to_frame()["stop"].tolist() == [0, 1, 2]
    assert "pass Site on Street 0" in plan.to_frame()["passes"].tolist()


def test_a_car_does_not_turn_round_where_it_passes(tmp_path):
    road = write_osm(tmp_path, {1: (0, 0), 2: (100, 0), 3: (900, 0)}, [([1, 2, 3], STREET)])
    plan = mctp.solve(on_streets(table([(0, 0), (100, 0)], [(400, 10)], radius=30, watch="pass"), road))
    assert plan.cost == pytest.approx(1800, abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_every_site_lies_near_the_line_or_a_stop(tmp_path, seed):
    rng = np.random.default_rng(seed)
    town, stops, sites = write_osm(tmp_path, *grid(8, rng=rng)), *rng.uniform(0, 700, (2, 12, 2))
    rules = {
        "vehicles": 2,
        "stop_time": "5min",
        "shift": "06:00-12:00",
        "breaks": "30min 8:00-9:00",
        "speed": 9,
    }
    places = table(stops, sites, radius=80, watch="pass", visits=dict.fromkeys((1, 12, 13), 2), **rules)
    problem = on_streets(places, town)
    plan = mctp.solve(problem, iterations=5000)
    line = np.vstack([*(drive.path.line for drive in drives_of(plan)), [lat_lon(*stop) for stop in stops]])
    gaps = [np.hypot(*(line - lat_lon(*site)).T).min() / lat_lon(0, 1000)[0] * 1000 for site in sites]
    assert max(gaps) <= 80.01
    assert plan.to_frame()["stop"].max() <= 8  # of 13 in all, so no site got one
    # The ids alone say where the cars drove, also to a problem that is made anew.
    for same in (on_streets(places, town), pickle.loads(pickle.dumps(problem))):
        assert mctp.read_plan(plan.to_dict(), same).cost == pytest.approx(plan.cost)
    assert mctp.check(mctp.read(problem.to_dict()), plan.to_dict()).feasible
    assert mctp.replan(plan, "07:00", without=2, iterations=1000).missed == ()
