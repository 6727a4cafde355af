"""WZDx feeds as closures."""

import json
import pickle

import pytest

import mctp
from tests.streets.test_closures import at, shape
from tests.streets.test_profiles import AROUND, DIRECT, ONE_WAY, block, cost, read
from tests.streets.towns import STREET, write_osm

EASTWARDS = shape("LineString", at((100, 0), (300, 0)))
SHUT = {"vehicle_impact": "all-lanes-closed"}
# From 09:00 to 15:00 in Chicago.
BY_DAY = SHUT | {"start_date": "2027-03-01T15:00:00Z", "end_date": "2027-03-01T21:00:00Z"}
CHICAGO = {"date": "2027-03-01", "timezone": "America/Chicago"}


def feed(properties, geometry=EASTWARDS):
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return {"type": "FeatureCollection", "features": [feature]}


def lanes(impact, **statuses):
    listed = [{"type": kind.replace("_", "-"), "status": status} for kind, status in statuses.items()]
    return {"vehicle_impact": impact, "lanes": listed}


@pytest.mark.parametrize(
    ("properties", "mode", "metres"),
    [
        (SHUT, "car", AROUND),
        ({"vehicle_impact": "flagging"}, "car", DIRECT),
        ({"vehicle_impact": "some-lanes-closed-merge-left"}, "car", DIRECT),
        (lanes("unknown", general="closed", shoulder="open"), "car", AROUND),
        (lanes("unknown", left_lane="closed", right_lane="shift-right"), "car", DIRECT),
        (lanes("some-lanes-closed", general="closed"), "car", DIRECT),
        (lanes("all-lanes-open", sidewalk="closed"), "car", DIRECT),
        (lanes("all-lanes-open", sidewalk="closed") | {"direction": "eastbound"}, "foot", AROUND),
        (lanes("all-lanes-closed", sidewalk="open"), "foot", DIRECT),
        (lanes("all-lanes-open", bike_lane="closed"), "bicycle", AROUND),
        (lanes("all-lanes-open", bike_lane="closed"), "foot", DIRECT),
        ({"core_details": {"event_type": "detour"}}, "car", DIRECT),
        (SHUT | {"event_type": "detour"}, "car", DIRECT),
        (SHUT | {"event_status": "cancelled"}, "car", DIRECT),
        (SHUT | {"event_status": "completed"}, "car", DIRECT),
        (SHUT | {"core_details": {"direction": "eastbound"}}, "car", ONE_WAY),
        (SHUT | {"direction": "northbound"}, "car", AROUND),
        ({"start_date": "last week", "lanes": 2}, "car", AROUND),  # no feed
    ],
    ids=str,
)
def test_an_event_closes_what_it_says(tmp_path, properties, mode, metres):
    assert cost(mctp.read_streets(block(tmp_path, {}), mode), closed=feed(properties)) == metres


@pytest.mark.parametrize("kind", ["LineString", "MultiPoint"])
@pytest.mark.parametrize(("direction", "metres"), [("eastbound", 1000), ("westbound", 400)])
def test_only_the_stated_direction_is_closed(tmp_path, kind, direction, metres):
    closed = feed(SHUT | {"direction": direction}, EASTWARDS | {"type": kind})
    assert cost(block(tmp_path, {}), closed=closed, fleet=[{"id": "a", "end": "anywhere"}]) == metres


def test_the_other_carriageway_stays_open_though_it_is_nearer(tmp_path):
    nodes = {1: (0, 0), 2: (400, 0), 3: (400, 300), 4: (0, 300), 5: (20, 8), 6: (380, 8)}
    one_way = STREET | {"oneway": "yes"}
    town = write_osm(tmp_path, nodes, [([1, 2], one_way), ([2, 6, 5, 1], one_way), ([2, 3, 4, 1], STREET)])
    assert cost(town, closed=feed(SHUT | {"direction": "westbound"})) == ONE_WAY


def test_works_on_a_road_that_the_map_lacks_close_none_that_they_cross(tmp_path):
    with pytest.warns(mctp.MctpWarning, match="By no road"):
        assert (
            cost(block(tmp_path, {}), closed=feed(SHUT, shape("LineString", at((200, -99), (200, 99)))))
            == DIRECT
        )


def test_an_unknown_impact_is_told(tmp_path):
    with pytest.warns(mctp.MctpWarning, match=r"stay open: feature 1 \('Elm'\)"):
        assert (
            cost(block(tmp_path, {}), closed=feed({"vehicle_impact": "unknown", "road_names": ["Elm"]}))
            == DIRECT
        )


@pytest.mark.parametrize(
    ("rules", "metres"),
    [
        (CHICAGO, AROUND),
        (CHICAGO | {"shift": "06:00-09:00"}, DIRECT),
        (CHICAGO | {"shift": "06:00-09:01"}, AROUND),
        (CHICAGO | {"date": "2027-03-02"}, DIRECT),
        (CHICAGO | {"date": "2027-02-28", "shift": "22:00-10:00"}, AROUND),
        (
            CHICAGO
            | {
                "fleet": [{"id": "a", "shift": "06:00-08:00"}, {"id": "b", "shift": "16:00-20:00"}],
                "vehicles": 1,
            },
            DIRECT,
        ),
        ({"date": "2027-04-01"}, DIRECT),
    ],
    ids=str,
)
def test_works_close_a_road_only_during_the_shifts(tmp_path, rules, metres):
    assert cost(block(tmp_path, {}), closed=feed(BY_DAY), **rules) == metres


@pytest.mark.parametrize(("rules", "flag"), [({}, "--date"), ({"date": "2027-03-02"}, "--timezone")])
def test_works_whose_hours_cannot_be_placed_close_their_road(tmp_path, rules, flag):
    with pytest.warns(mctp.MctpWarning, match=f"as in {flag}") as caught:
        assert cost(block(tmp_path, {}), closed=feed(BY_DAY), **rules) == AROUND
    assert len(caught) == 1


def test_another_date_keeps_the_roads_and_says_what_differs(tmp_path):
    town, closed = block(tmp_path, {}), feed(BY_DAY)
    problem = pickle.loads(pickle.dumps(read(town, closed=closed, **CHICAGO | {"date": "2027-02-01"})))
    problem.replace(date="2027-02-02")
    with pytest.warns(mctp.MctpWarning, match="For 2027-03-01, these works do not close"):
        problem.replace(date="2027-03-01")
    with pytest.warns(mctp.MctpWarning, match="still close"):
        read(town, closed=closed, **CHICAGO).replace(date="2027-03-02")


@pytest.mark.parametrize("form", ["frame", "gpkg"])
def test_a_feed_that_went_through_a_gis(tmp_path, form):
    frames = pytest.importorskip("geopandas")
    event = BY_DAY | lanes("unknown", general="closed") | {"core_details": {"direction": "westbound"}}
    (path := tmp_path / "feed.geojson").write_text(json.dumps(feed(event)), "utf-8")
    closed = frames.read_file(path)
    if form == "gpkg":
        closed.assign(**{key: json.dumps(event[key]) for key in ("lanes", "core_details")}).to_file(
            closed := tmp_path / "feed.gpkg"
        )
    town = block(tmp_path, {})
    costs = [cost(town, closed=closed, shift=shift, **CHICAGO) for shift in ("08:00-10:00", "15:00-22:00")]
    assert costs == [ONE_WAY, DIRECT]


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"vehicle_impact": "all-lane-closed"}, "vehicle_impact is 'all-lane-closed'"),
        (SHUT | {"start_date": "03/01/2027"}, "start_date must be a time"),
        (BY_DAY | {"end_date": "2027-01-01T00:00:00Z"}, "its end_date, .* is before"),
        (SHUT | {"lanes": ["closed"]}, "lanes must list objects"),
        ({"core_details": 3}, "core_details must be an object"),
    ],
    ids=str,
)
def test_a_bad_event_is_named(tmp_path, properties, message):
    (path := tmp_path / "feed.geojson").write_text(json.dumps(feed(properties)), "utf-8")
    with pytest.raises(mctp.InputError, match=f"feed.geojson: feature 1: {message}"):
        read(block(tmp_path, {}), closed=path)
