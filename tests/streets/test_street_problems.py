"""A problem on streets, through replace, pickle, solve, check and files."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of, without_uncovered
from mctp._streets import travel
from mctp._streets.driving.routing import SLOTS
from tests.brute_force import optimum
from tests.streets.towns import drive, grid, line_metres, on_streets, table, write_osm

STOPS = [(0, 0), (450, 10), (10, 450)]
# The first site is 14 m from junction 15, the second is 71 m from four, and the third is beside a stop.
SITES = [(210, 210), (350, 350), (460, 20)]


def town_problem(path, **options):
    return on_streets(table(STOPS, SITES, **{"radius": 80} | options), path)


def tabulated_ids(problem):
    places = model_of(problem).places
    return {places.ids[row] for row in places.visitable[model_of(problem).travel.tabulated // SLOTS]}


def assert_same(problem, expected):
    for name in ("ids", "required", "watched", "radius", "skipped", "padding"):
        assert getattr(problem, name) == getattr(expected, name)
    assert np.array_equal(model_of(problem).travel.millimetres, model_of(expected).travel.millimetres)


def test_junctions_are_the_optional_places_and_only_useful_ones_get_distances(grid_town):
    problem = town_problem(grid_town)
    assert len(problem.optional) == 6 * 6 - 4  # a corner of the town is a mere bend
    assert model_of(problem).places.label(problem.ids.index("j15")) == "'j15' (Avenue 2 / Street 2)"
    assert tabulated_ids(problem) == {0, 1, 2, "j15", "j22", "j23", "j28", "j29"}


def test_a_table_with_optional_rows_gets_no_junctions(grid_town):
    problem = town_problem(grid_town, required=[1])
    assert (problem.ids, problem.optional) == (tuple(range(6)), (2,))


def test_a_junction_that_the_table_lists_is_not_added_again(grid_town):
    assert on_streets(table([(0, 0), (200, 200)], ids=["hq", "j15"]), grid_town).ids.count("j15") == 1


@pytest.mark.parametrize(
    "changes", [{"radius": 150}, {"radius": 20}, {"radius": [20, 200, 5]}, {"padding": True}]
)
def test_replace_gives_the_problem_that_reading_anew_would(grid_town, changes):
    problem = town_problem(grid_town)
    assert_same(problem.replace(**changes), town_problem(grid_town, **changes))
    assert_same(problem.replace(**changes).replace(radius=80, padding=False), problem)


def test_any_junction_can_become_required_or_the_base(grid_town):
    problem = town_problem(grid_town, radius=500)
    changed = problem.replace(base=problem.ids.index("j8"), required=[problem.ids.index("j11")])
    assert mctp.solve(changed).cost == pytest.approx(2 * 300, abs=0.1)


def test_other_rules_share_the_distances(grid_town):
    problem = town_problem(grid_town)
    assert model_of(problem.replace(vehicles=2)).travel.millimetres is model_of(problem).travel.millimetres


def test_a_new_radius_skips_other_sites(grid_town):
    def skipping(radius):
        return without_uncovered(town_problem(grid_town, radius=radius))

    assert [skipping(radius).skipped for radius in (10, 20, 80)] == [(3, 4, 5), (4,), ()]
    for before, after in ((10, 20), (20, 80), (80, 10)):
        assert_same(skipping(before).replace(radius=after), skipping(after))
    listed = skipping(20).replace(radius=[5, 30])
    assert (listed.skipped, listed.radius) == ((3, 4), (30,))
    moved = skipping(20).replace(required=[skipping(20).ids.index("j9")]).replace(radius=80)
    assert [moved.ids[row] for row in moved.required] == ["j9"]
    assert line_metres(drive(skipping(10), 0, skipping(10).ids.index("j9"))) == pytest.approx(300, abs=0.1)


def test_uncovered_sites_name_the_nearest_junction_and_a_radius_that_works(grid_town):
    problem = on_streets(table(STOPS, [(230, 240), (100, 380)], radius=10), grid_town)
    with pytest.raises(mctp.InfeasibleError, match=r"(?s)'j15'.* 50\.0.*'j26'.* 20\.0"):
        mctp.solve(problem)
    assert set(mctp.solve(problem.replace(radius=50.01)).covered_by.values()) == {"j15", "j26"}


def test_check_measures_a_stop_that_no_plan_would_make(grid_town):
    routes = [[1, "j8", "j15", "j22", 2]]
    report = mctp.check(town_problem(grid_town), routes)
    assert report.violations == ("padding is off, but no watched site needs: 'j8'",)
    assert report.cost == mctp.check(town_problem(grid_town, padding=True), routes).cost


@pytest.mark.parametrize("padding", [False, True])
def test_the_optimum_is_that_over_all_junctions(tmp_path, padding):
    path = write_osm(tmp_path, *grid(3, rng=np.random.default_rng(3)))
    rules = {"vehicles": 2, "balance": 0, "min_stops": 1 + padding, "padding": padding}
    problem = on_streets(table([(0, 0), (200, 190)], [(50, 150)], radius=80, **rules), path)
    assert mctp.solve(problem).cost == pytest.approx(optimum(problem))


@pytest.mark.parametrize(
    ("changes", "remedy"), [({"padding": True}, "padding off"), ({"radius": 200}, "radius")]
)
def test_too_many_possible_stops_are_refused(grid_town, monkeypatch, changes, remedy):
    monkeypatch.setattr(travel, "MOST_PLACES", 10)
    problem = town_problem(grid_town)
    with pytest.raises(mctp.InputError, match=f"limit on streets is 10; .*{remedy}"):
        problem.replace(**changes)


def test_a_pickled_plan_needs_no_extract(grid_town):
    plan = mctp.solve(without_uncovered(town_problem(grid_town, radius=20)))
    grid_town.unlink()
    copy = pickle.loads(pickle.dumps(plan)).problem
    assert_same(copy.replace(radius=80), plan.problem.replace(radius=80))
    assert np.array_equal(drive(copy, 0, 1), drive(plan.problem, 0, 1))
    assert not model_of(copy).travel.roads.network.points.flags.writeable


@pytest.mark.parametrize("padding", [False, True])
def test_a_saved_problem_judges_plans_alike(grid_town, tmp_path, padding):
    problem = town_problem(grid_town, vehicles=2, min_stops=2 + padding, padding=padding)
    plan = mctp.solve(problem)
    problem.write(tmp_path / "problem.json")
    report = mctp.check(mctp.read(tmp_path / "problem.json"), plan)
    assert (report.violations, report.cost) == ((), plan.cost)


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
def test_rio_agrees_with_the_reference_and_the_referee(public_data, tmp_path):
    data = public_data / "data"
    streets = data / "osm" / "rio-governador.osm.pbf"
    problem = mctp.read(data / "rio-places.csv", streets=streets, radius=150, vehicles=5, balance=6)
    reference = mctp.read(public_data / "benchmarks" / "city" / "rio-roads-m5-r6.json")
    theirs = model_of(reference).places.visitable[::8]
    ours = np.array([model_of(problem).places.row_of[reference.ids[row]] for row in theirs])
    gaps = model_of(problem).travel.lengths(ours[:, None], ours) - model_of(reference).travel.lengths(
        theirs[:, None], theirs
    )
    assert np.median(np.abs(gaps)) < 1  # the reference is in whole metres
    assert len(pickle.dumps(problem)) < 3_000_000

    files = [tmp_path / "problem.json", tmp_path / "plan.json"]
    problem.write(files[0])
    mctp.solve(problem, iterations=1000).write(files[1])
    verdict = subprocess.run(
        [sys.executable, public_data / "referee.py", *files], capture_output=True, encoding="utf-8"
    )
    assert verdict.stdout.startswith("feasible"), verdict


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
@pytest.mark.parametrize("rules", [{}, {"objective": "time", "stop_time": "10min", "shift": "6h"}])
def test_rio_passes_the_audit(public_data, tmp_path, rules):
    streets = public_data / "data" / "osm" / "rio-governador.osm.pbf"
    problem = mctp.read(public_data / "data/rio-places.csv", streets=streets, radius=150, vehicles=5, **rules)
    mctp.solve(problem, iterations=5000).write(tmp_path / "plan.geojson")
    command = [sys.executable, public_data / "street_audit.py", streets, tmp_path / "plan.geojson"]
    assert subprocess.run(command, capture_output=True, encoding="utf-8").stdout == "every move is legal\n"
