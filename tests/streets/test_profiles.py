import pickle

import pytest

import mctp
from tests.streets.towns import BLOCK, STREET, lat_lon, write_osm

# The south side is 400 m, and the way round by the other three is 1,000 m.
DIRECT, ONE_WAY, AROUND = 800, 1400, 2000
NODES = BLOCK | {5: (200, 0)}


def read(source, stops=((0, 0), (400, 0)), **options):
    lat, lon = zip(*(lat_lon(*stop) for stop in stops), strict=True)
    table = {"role": ["base", *["required"] * (len(stops) - 1)], "lat": lat, "lon": lon}
    return mctp.Problem.from_table(table, streets=source, **options)


def cost(source, *stops, **options):
    return round(mctp.solve(read(source, *stops, **options), iterations=50).cost)


def block(folder, tags, node=None):
    ways = [([1, 5, 2], STREET | tags), ([2, 3, 4, 1], STREET)]
    return write_osm(folder, NODES, ways, node_tags={5: node or {}})


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        *(
            ({"maxheight": low}, AROUND)
            for low in ("6'0\"", "6'", "6 ft", "6\u20324\u2033", "1,8", "180 cm", "6ft 2in")
        ),
        *(
            ({"maxheight": high}, DIRECT)
            for high in ("6'8\"", "13'6\"", "7 ft", "default", "none", "0", "12")
        ),
        ({"maxheight:physical": "1.9"}, AROUND),
        ({"maxwidth:physical": "1.5 m"}, AROUND),
        ({"maxheight:forward": "1.5"}, ONE_WAY),
        ({"width": "1.5"}, AROUND),
        ({"est_width": "5'"}, AROUND),
        ({"width": "3"}, DIRECT),
        ({"construction": "yes"}, AROUND),
        ({"construction": "minor"}, DIRECT),
        ({"access": "customers"}, AROUND),
        ({"motor_vehicle:forward": "delivery"}, ONE_WAY),
        ({"access": "delivery", "motorcar": "yes"}, DIRECT),
        ({"access": "destination"}, DIRECT),
    ],
    ids=str,
)
def test_what_keeps_a_car_off_a_road(tmp_path, tags, metres):
    assert cost(block(tmp_path, tags)) == metres


def test_the_width_of_a_crossing_is_not_the_roads(tmp_path):
    assert cost(block(tmp_path, {}, {"highway": "crossing", "width": "1"})) == DIRECT
    assert cost(block(tmp_path, {}, {"barrier": "height_restrictor", "maxheight": "6'"})) == AROUND


@pytest.mark.parametrize("objective", ["length", "time"])
def test_a_last_resort_serves_its_own_places_and_what_lies_behind_it_at_its_true_cost(tmp_path, objective):
    def plan(tags):
        ways = [([1, 2], STREET), ([2, 3], STREET | tags), ([3, 4], STREET)]
        stops = ((0, 0), (400, 100), (0, 300))
        problem = read(write_osm(tmp_path, BLOCK, ways), stops, objective=objective, stop_time="1min")
        return mctp.solve(problem, iterations=50)

    restricted, ordinary = plan({"access": "customers"}), plan({})
    assert (restricted.lengths, restricted.durations) == (ordinary.lengths, ordinary.durations)
    assert restricted.lengths == pytest.approx([2200], abs=1)


def test_a_signal_delays_only_those_whom_it_faces(tmp_path):
    def seconds(**facing):
        return cost(block(tmp_path, {}, {"highway": "traffic_signals", **facing}), objective="time")

    assert seconds() - seconds(direction="backward") == 12
    assert seconds(**{"traffic_signals:direction": "forward"}) == seconds(direction="backward")


@pytest.mark.parametrize(
    ("tags", "foot", "bicycle"),
    [
        ({"oneway": "yes"}, DIRECT, ONE_WAY),
        ({"oneway": "yes", "oneway:bicycle": "no"}, DIRECT, DIRECT),
        ({"oneway": "yes", "cycleway": "opposite_lane"}, DIRECT, DIRECT),
        ({"oneway:foot": "yes"}, ONE_WAY, DIRECT),
        ({"highway": "footway"}, DIRECT, DIRECT),
        ({"highway": "footway", "bicycle": "yes"}, DIRECT, DIRECT),
        ({"highway": "steps"}, DIRECT, DIRECT),
        ({"highway": "cycleway"}, AROUND, DIRECT),
        ({"highway": "cycleway", "foot": "designated"}, DIRECT, DIRECT),
        ({"highway": "path"}, DIRECT, DIRECT),
        ({"highway": "trunk"}, AROUND, AROUND),
        ({"highway": "trunk", "sidewalk": "both"}, DIRECT, AROUND),
        ({"highway": "primary", "motorroad": "yes"}, AROUND, AROUND),
        ({"highway": "primary", "tunnel": "yes"}, AROUND, DIRECT),
        ({"highway": "footway", "tunnel": "yes"}, DIRECT, DIRECT),
        ({"foot": "no"}, AROUND, DIRECT),
        ({"bicycle": "use_sidepath"}, DIRECT, AROUND),
        ({"motor_vehicle": "no"}, DIRECT, DIRECT),
        ({"vehicle": "no"}, DIRECT, AROUND),
        ({"access": "private"}, AROUND, AROUND),
        ({"access": "no", "foot": "yes"}, DIRECT, AROUND),
        ({"highway": "construction", "foot": "yes"}, AROUND, AROUND),
    ],
    ids=str,
)
def test_where_walkers_and_cyclists_go(tmp_path, tags, foot, bicycle):
    town = block(tmp_path, tags)
    assert [cost(town, mode=mode) for mode in ("foot", "bicycle")] == [foot, bicycle]


@pytest.mark.parametrize("mode", ["foot", "bicycle"])
def test_a_bollard_stops_only_cars_and_a_fence_stops_all(tmp_path, mode):
    assert cost(block(tmp_path, {}, {"barrier": "bollard"}), mode=mode) == DIRECT
    assert cost(block(tmp_path, {}, {"barrier": "fence"}), mode=mode) == AROUND
    assert cost(block(tmp_path, {}, {"barrier": "gate", "access": "private"}), mode=mode) == AROUND


def test_each_mode_has_its_speed_and_keeps_it_in_a_pickle(tmp_path):
    town = block(tmp_path, {"highway": "primary", "maxspeed": "70"})
    # 800 m at 5 and at 15 km/h
    assert [cost(town, mode=mode, objective="time") for mode in ("foot", "bicycle")] == [576, 192]
    streets = pickle.loads(pickle.dumps(mctp.read_streets(town, mode="foot")))
    problem = pickle.loads(pickle.dumps(read(streets)))
    assert round(mctp.solve(problem.replace(objective="time"), iterations=10).cost) == 576


def test_a_mode_is_refused_where_it_cannot_hold(tmp_path):
    town = block(tmp_path, {})
    with pytest.raises(mctp.InputError, match="mode must be 'car', 'bicycle' or 'foot', not 'boat'"):
        read(town, mode="boat")
    with pytest.raises(mctp.InputError, match="the streets were read for 'car'"):
        read(mctp.read_streets(town), mode="foot")
    with pytest.raises(mctp.InputError, match="mode needs streets"):
        read(None, mode="foot")


@pytest.mark.parametrize("fence", ["access", "barrier"])
def test_a_place_in_an_estate_whose_gate_is_on_another_street_is_named(tmp_path, fence):
    nodes = BLOCK | {5: (200, 300), 6: (200, 280), 7: (200, 60)}
    ways = [([1, 2], STREET), ([2, 3, 5, 4, 1], STREET), ([5, 6], STREET)]
    ways.append(([6, 7], STREET | {"access": "private"} if fence == "access" else STREET))
    gate = {6: {"barrier": "gate", "locked": "yes"}} if fence == "barrier" else {}
    town = write_osm(tmp_path, nodes, ways, node_tags=gate)
    with pytest.warns(mctp.MctpWarning, match=r"1 place may be inside a private estate.*: 50 m$"):
        read(town, [(0, 0), (205, 50), (205, 240), (300, 20)])


def test_a_site_that_is_watched_only_from_far_off_the_road_is_named(tmp_path):
    lat, lon = zip(*(lat_lon(*at) for at in [(0, 0), (200, -150), (200, -280), (200, -60)]), strict=True)
    table = {"id": ["hq", "fort", "far", "near"], "role": ["base", "required", "watched", "watched"]}
    with (
        pytest.warns(mctp.MctpWarning, match=r"1 site beyond the radius .* as watched: 'far': 280 m$"),
        pytest.warns(mctp.MctpWarning, match=r"more than 100 m from 1 place.*'fort': 150 m$"),
    ):
        mctp.Problem.from_table(table | {"lat": lat, "lon": lon}, streets=block(tmp_path, {}), radius=160)
