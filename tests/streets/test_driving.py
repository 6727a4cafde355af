"""Driving times and directions."""

import pickle

import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._output.itinerary import itineraries
from mctp._output.wording.steps import step_texts
from mctp._streets.tags.speeds import speeds
from tests.streets.test_profiles import read
from tests.streets.towns import BLOCK, STREET, on_streets, table, write_osm


@pytest.mark.parametrize(
    ("tags", "limits"),
    [
        ({}, (50, 50)),
        ({"maxspeed": "60"}, (60, 60)),
        ({"maxspeed": "25 mph"}, (40.2336, 40.2336)),
        ({"maxspeed": "DE:zone30"}, (30, 30)),
        ({"maxspeed": "GB:zone20"}, (32.18688, 32.18688)),
        ({"maxspeed": "RO:rural"}, (90, 90)),
        ({"maxspeed": "60;40"}, (40, 40)),
        ({"maxspeed": "signals"}, (50, 50)),
        ({"maxspeed": "0"}, (50, 50)),
        ({"maxspeed": "900"}, (100, 100)),
        ({"maxspeed": "60", "maxspeed:backward": "40"}, (60, 40)),
    ],
)
def test_limits(tags, limits):
    assert speeds({"highway": "primary"} | tags) == pytest.approx([0.7 * limit / 3.6 for limit in limits])


def test_a_drive_s_time_counts_its_roads_signals_and_corners(tmp_path):
    ways = [([1, 5, 2], STREET | {"maxspeed": "36"}), ([2, 3], STREET | {"maxspeed": "18"}), ([2, 6], STREET)]
    nodes = BLOCK | {5: (200, 0), 6: (500, 0)}
    path = write_osm(tmp_path, nodes, ways, node_tags={5: {"highway": "traffic_signals"}})
    problem = on_streets(table([BLOCK[1], BLOCK[3]]), path).replace(shift="8h")
    assert mctp.solve(problem).times[0][0] == pytest.approx(400 / 7 + 12 + 5 + 300 / 3.5, abs=0.05)
    assert mctp.solve(problem.replace(speed=4)).times[0][0] == pytest.approx(100 + 17 + 300 / 3.5, abs=0.05)


def test_the_objective_chooses_between_the_short_drive_and_the_fast_one(tmp_path):
    ways = [([1, 2], {"highway": "living_street"}), ([2, 3, 4, 1], {"highway": "tertiary", "maxspeed": "70"})]
    problem = on_streets(table([BLOCK[1], BLOCK[2]]), write_osm(tmp_path, BLOCK, ways))
    assert mctp.solve(problem.replace(shift="8h")).lengths[0] == pytest.approx(800, abs=0.1)
    assert mctp.solve(problem.replace(objective="time")).lengths[0] == pytest.approx(2000, abs=0.1)


def test_directions_name_the_streets_turns_and_distances(grid_town):
    problem = on_streets(table([(50, 0), (100, 250)]), grid_town)
    (visits,) = itineraries(mctp.solve(problem), with_directions=True)
    assert [step_texts(visit.steps) for visit in visits.calls[1:]] == [
        ["Head east on Street 0, 50 m", "Turn left onto Avenue 1, 250 m"],
        ["Turn round, head south on Avenue 1, 250 m", "Turn right onto Street 0, 50 m"],
    ]


def test_a_roundabout_s_exits_are_counted(tmp_path):
    nodes = {1: (0, -20), 2: (20, 0), 3: (0, 20), 4: (-20, 0), 5: (0, -120), 6: (120, 0), 7: (0, 120)}
    ways = [([1, 2, 3, 4, 1], STREET | {"junction": "roundabout"})]
    ways += [([k, k + 4], STREET | {"name": name}) for k, name in enumerate(("South", "East", "North"), 1)]
    problem = on_streets(table([nodes[5], nodes[7]]), write_osm(tmp_path, nodes, ways))
    (visits,) = itineraries(mctp.solve(problem), with_directions=True)
    assert step_texts(visits.stops[0].steps)[1:] == [
        "Enter the roundabout, 57 m",
        "Take exit 2 onto North, 100 m",
    ]


def told_on_the_way(town, stops, **options):
    problem = pickle.loads(pickle.dumps(read(town, stops, **options)))
    (route,) = itineraries(mctp.solve(problem, iterations=1), with_directions=True)
    return [text.rpartition(",")[0] for text in step_texts(route.stops[0].steps)[1:]]


@pytest.mark.parametrize(
    ("east", "north", "options", "number"),
    [
        ({}, {}, {"closed": 3}, 2),
        ({"oneway": "-1"}, {}, {"closed": 3}, 1),
        ({"highway": "footway"}, {}, {"mode": "bicycle"}, 1),
        ({"highway": "steps"}, {}, {"mode": "bicycle"}, 1),
        ({"highway": "cycleway"}, {}, {"mode": "bicycle"}, 2),
        ({}, {"highway": "footway", "bicycle": "yes"}, {"mode": "bicycle"}, 2),
    ],
)
def test_exits_are_those_that_are_seen(tmp_path, east, north, options, number):
    nodes = {1: (0, -20), 2: (20, 0), 3: (0, 20), 4: (-20, 0), 5: (0, -120), 6: (120, 0), 7: (0, 120)}
    ways = [([1, 2, 3, 4, 1], STREET | {"junction": "roundabout"}), ([1, 5], STREET), ([2, 6], STREET | east)]
    ways += [([3, 7], STREET | north | {"name": "North"}), ([6, 5], STREET)]
    told = told_on_the_way(write_osm(tmp_path, nodes, ways), [nodes[5], nodes[7]], **options)
    assert told[-1] == f"Take exit {number} onto North"


def test_a_closed_branch_is_still_a_fork(tmp_path):
    nodes = {1: (0, -200), 2: (0, 0), 3: (-50, 200), 4: (50, 200)}
    town = write_osm(tmp_path, nodes, [(ends, STREET | HIGH) for ends in ([1, 2], [2, 3], [2, 4])])
    assert told_on_the_way(town, [nodes[1], nodes[4]], closed=2) == ["Keep right on High Road"]


def ways_out(folder, branches, stem=STREET):
    """What a driver who comes from the south is told for each branch, given as (east, north, tags)."""
    nodes = {1: (0, -200), 2: (0, 0)} | {k: branch[:2] for k, branch in enumerate(branches, start=3)}
    ways = [([1, 2], stem), *(([2, k], STREET | branch[2]) for k, branch in enumerate(branches, start=3))]
    town = write_osm(folder, nodes, ways)

    def told(end):
        problem = on_streets(table([nodes[1], end]), town)
        (route,) = itineraries(mctp.solve(problem, iterations=1), with_directions=True)
        return "".join(text.rpartition(",")[0] for text in step_texts(route.stops[0].steps)[1:])

    return [told(branch[:2]) for branch in branches]


HIGH, RAMP = {"name": "High Road"}, {"highway": "primary_link"}


@pytest.mark.parametrize(
    ("branches", "words"),
    [
        ([(-50, 200, HIGH), (50, 200, HIGH)], ["Keep left on High Road", "Keep right on High Road"]),
        ([(0, 200, HIGH), (40, 200, {"ref": "B 12"})], ["", "Keep right onto B 12"]),
        ([(0, 200, {"name": "Lane"}), (90, 200, HIGH)], ["Keep left onto Lane", "Keep right on High Road"]),
        ([(0, 200, HIGH), (30, 200, RAMP)], ["", "Take the ramp on the right"]),
        (
            [(0, 200, HIGH), (-30, 200, RAMP | {"destination:forward": "Airport;Port"})],
            ["", "Take the ramp on the left towards Airport, Port"],
        ),
        (
            [(-70, 200, HIGH), (0, 200, HIGH), (70, 200, HIGH)],
            ["Keep left on High Road", "Keep to the middle on High Road", "Keep right on High Road"],
        ),
        (
            [(150, 100, {}), (150, -30, {})],
            ["Bear right onto an unnamed road", "Turn right onto an unnamed road"],
        ),
        ([(0, 200, HIGH), (200, 0, HIGH)], ["", "Turn right onto High Road"]),
    ],
)
def test_no_two_ways_out_of_a_junction_read_the_same(tmp_path, branches, words):
    assert ways_out(tmp_path, branches, STREET | HIGH) == words


def test_a_step_of_no_length_is_dropped(tmp_path):
    nodes = {1: (0, 0), 2: (0, 100), 3: (0, 100.3), 4: (0, 200)}
    ways = [([k, k + 1], STREET | {"name": name}) for k, name in enumerate("ABC", start=1)]
    problem = on_streets(table([nodes[1], nodes[4]]), write_osm(tmp_path, nodes, ways))
    (route,) = itineraries(mctp.solve(problem), with_directions=True)
    assert step_texts(route.stops[0].steps) == ["Head north on A, 100 m", "Continue on C, 100 m"]


def test_a_stop_without_a_name_is_named_after_its_streets(grid_town):
    names = model_of(on_streets(table([(100, 200), (130, 5)]), grid_town)).places.names
    assert names[:2] == ("Avenue 1 / Street 2", "Street 0, near Avenue 1")
