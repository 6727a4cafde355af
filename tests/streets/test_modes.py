"""Each mode's tables of tags, in an extract and in a graph."""

import pytest

import mctp
from mctp._streets.reading import way_list
from mctp._streets.tags.modes import PROFILES
from mctp._streets.tags.turn_bans import restriction_of
from tests.streets.test_profiles import AROUND, DIRECT, NODES, ONE_WAY, block, cost, read
from tests.streets.towns import BLOCK, STREET, restriction, write_osm

BOTH, ALONG, AGAINST, NEITHER = (True, True), (True, False), (False, True), (False, False)


def tagged(text):
    return dict(tag.split("=") for tag in text.split())


@pytest.mark.parametrize(
    ("tags", "foot", "bicycle"),
    [
        ("highway=trunk sidewalk:left=yes", BOTH, NEITHER),
        ("highway=trunk sidewalk:both=separate", NEITHER, NEITHER),
        ("highway=trunk foot=yes", BOTH, BOTH),
        ("highway=trunk access=yes", NEITHER, NEITHER),
        ("highway=trunk cycleway:both=shared_lane", NEITHER, BOTH),
        ("highway=trunk cycleway:right=share_busway", NEITHER, ALONG),
        ("highway=trunk cycleway:right=track cycleway:right:oneway=no", NEITHER, BOTH),
        ("highway=trunk oneway=yes cycleway:left=lane", NEITHER, ALONG),
        ("highway=road oneway=yes cycleway:left=lane cycleway:left:oneway=-1", BOTH, BOTH),
        ("highway=road oneway=-1 cycleway:left=lane cycleway:left:oneway=-1", BOTH, AGAINST),
        ("highway=road oneway=-1 cycleway:left=lane cycleway:left:oneway=yes", BOTH, BOTH),
        ("highway=road oneway=yes cycleway:left=separate cycleway:left:oneway=no", BOTH, ALONG),
        ("highway=pedestrian oneway=yes bicycle=yes", BOTH, ALONG),
        ("highway=steps conveying=backward", AGAINST, AGAINST),
        ("highway=steps conveying=reversible", BOTH, BOTH),
        ("highway=footway conveying=yes oneway=yes", ALONG, ALONG),
        ("highway=footway bicycle=private", BOTH, NEITHER),
        ("highway=cycleway bicycle=dismount", NEITHER, BOTH),
        ("highway=path smoothness=impassable", BOTH, NEITHER),
        ("highway=path impassable=yes", NEITHER, NEITHER),
        ("highway=road construction=yes", BOTH, NEITHER),
        ("highway=road construction=minor proposed=primary", BOTH, BOTH),
        ("highway=proposed foot=yes bicycle=dismount", NEITHER, NEITHER),
        ("highway=road access=residents", NEITHER, NEITHER),
        ("public_transport=platform", BOTH, BOTH),
        ("man_made=pier access=private", NEITHER, NEITHER),
        ("amenity=parking", BOTH, BOTH),
        ("leisure=track", BOTH, NEITHER),
        ("leisure=park foot=yes bicycle=dismount", NEITHER, NEITHER),
        ("railway=rail bicycle=yes", NEITHER, NEITHER),
    ],
)
def test_the_directions_of_a_way(tags, foot, bicycle):
    found = [PROFILES[mode].way(tagged(tags), False).directions for mode in ("foot", "bicycle")]
    assert found == [foot, bicycle]


@pytest.mark.parametrize(
    ("mode", "tags", "kmh"),
    [
        ("foot", "highway=path surface=sand", (2.5, 2.5)),
        ("bicycle", "highway=footway", (4, 4)),
        ("bicycle", "highway=steps bicycle=yes", (2, 2)),
        ("bicycle", "highway=road bicycle:backward=dismount", (15, 4)),
        ("bicycle", "highway=road maxspeed:forward=10", (10, 15)),
        ("bicycle", "highway=cycleway surface=wood", (10, 10)),
    ],
)
def test_the_speeds_on_a_way(mode, tags, kmh):
    assert [3.6 * speed for speed in PROFILES[mode].way(tagged(tags), False).speeds] == pytest.approx(kmh)


def test_a_rider_in_a_hurry_goes_round_a_long_footway(tmp_path):
    # Pushing for 400 m takes 360 s, and riding for 1,000 m takes 240 s.
    assert cost(block(tmp_path, {"highway": "footway"}), mode="bicycle", objective="time") == 480


@pytest.mark.parametrize("mode", ["foot", "bicycle"])
def test_a_way_for_deliveries_is_a_last_resort(tmp_path, mode):
    assert cost(block(tmp_path, {"access": "delivery"}), mode=mode) == AROUND


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ("highway=traffic_signals crossing=traffic_signals", BOTH),
        ("crossing=no", BOTH),
        ("barrier=gate crossing=unmarked", NEITHER),
        ("railway=crossing crossing:barrier=no", NEITHER),
    ],
)
def test_the_access_of_a_crossing_is_about_the_way_across(tags, passes):
    for mode in ("foot", "bicycle"):
        assert PROFILES[mode].node_directions(tagged(tags) | {mode: "no"}) == passes


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ({"restriction": "no_left_turn"}, "car bicycle"),
        ({"restriction": "no_left_turn", "except": "psv; bicycle"}, "car"),
        ({"restriction": "no_left_turn", "restriction:bicycle": "give_way"}, "car"),
        ({"restriction": "no_left_turn", "type": "restriction:bicycle"}, "bicycle"),
        ({"restriction": "no_left_turn", "type": "restriction:hgv"}, ""),
        ({"restriction:foot": "no_left_turn"}, "foot"),
        ({"restriction": "no_left_turn", "restriction:conditional": "none @ (weight<3.5)"}, ""),
        ({"restriction": "no_left_turn", "restriction:conditional": "none @ (Su)"}, "car bicycle"),
        *(
            ({"restriction:conditional": f"no_left_turn @ {condition}"}, bound)
            for condition, bound in [
                ("(length > 12 m)", ""),
                ("weight>=3500 kg", ""),
                ("(weight>10,000 lbs)", ""),
                ("(height>12'6\")", ""),
                ("(Mo-Fr 07:00-09:00; Sa 08:00-10:00 AND weight>7.5)", ""),
                ("(weight>7.5 OR length>12)", ""),
                ("hgv", ""),
                ("(weight>1.5)", "car"),
                ("(weight>heavy)", "car bicycle"),
                ("(weight>7.5); no_left_turn @ (07:00-09:00)", "car bicycle"),
            ]
        ),
    ],
    ids=str,
)
def test_whom_a_restriction_binds(tags, bound):
    tags = {"type": "restriction"} | tags
    assert [mode for mode, each in PROFILES.items() if restriction_of(tags, each.subject)] == bound.split()


@pytest.mark.parametrize(("highway", "metres"), [("footway", 600), ("cycleway", 1000)])
def test_straight_on_only_does_not_keep_a_rider_off_a_footway(tmp_path, highway, metres):
    ways = [([1, 5], STREET), ([5, 2], STREET), ([5, 6], {"highway": highway})]
    town = write_osm(
        tmp_path, NODES | {6: (200, 100)}, ways, relations=restriction("only_straight_on", 1, 5, 2)
    )
    assert cost(town, [(0, 0), (200, 100)], mode="bicycle") == metres


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(("access", "metres"), [("yes", DIRECT), ("private", AROUND)])
def test_a_square_whose_outline_is_in_parts(tmp_path, monkeypatch, as_text, access, metres):
    osmium = pytest.importorskip("osmium")
    members = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in (2, 3, 99))
    tags = {"type": "multipolygon", "highway": "pedestrian", "access": access}
    square = members + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    ways = [([2, 3, 4, 1], STREET), ([1, 5], {}), ([5, 2], {"amenity": "marketplace"})]
    town = write_osm(tmp_path, NODES, ways, relations=f'<relation id="1">{square}</relation>')
    if as_text:
        monkeypatch.setattr(way_list, "BYTES_FOR_TEXT", range(10**6))
        with osmium.SimpleWriter(str(tmp_path / "town.osm.pbf")) as writer:
            osmium.apply(str(town), writer)
        town = tmp_path / "town.osm.pbf"
    assert [cost(town, mode=mode) for mode in ("foot", "bicycle", "car")] == [metres, metres, AROUND]


@pytest.mark.filterwarnings("error")
def test_a_car_park_that_no_road_leads_to_is_no_estate(tmp_path):
    nodes = BLOCK | {5: (190, 50), 6: (210, 50), 7: (200, 60)}
    ways = [([1, 2, 3, 4, 1], STREET), ([5, 6, 7, 5], {"amenity": "parking"})]
    read(write_osm(tmp_path, nodes, ways), [(0, 0), (200, 52)], mode="foot")


def test_a_street_along_a_platform_is_still_ridden(tmp_path):
    town = write_osm(tmp_path, BLOCK, [([2, 1], {"highway": "platform"}), ([1, 2], STREET)])
    assert cost(town, mode="bicycle", objective="time") == 192  # 800 m at 15 km/h


@pytest.mark.parametrize("all_oneway", [False, True])
@pytest.mark.parametrize(
    ("mode", "tags", "metres"),
    [
        ("car", "access=residents", AROUND),
        ("car", "access=private", DIRECT),
        ("car", "motor_vehicle:backward=no", ONE_WAY),
        ("foot", "highway=steps conveying=forward", ONE_WAY),
        ("foot", "highway=steps conveying=yes", DIRECT),
        ("foot", "highway=trunk", DIRECT),
        ("bicycle", "construction=yes", AROUND),
        ("bicycle", "highway=footway", DIRECT),
        ("bicycle", "oneway=yes", ONE_WAY),
        ("bicycle", "oneway=yes oneway:bicycle=no", DIRECT),
    ],
)
def test_a_graph_s_tags_count(tmp_path, monkeypatch, mode, tags, metres, all_oneway):
    osmnx = pytest.importorskip("osmnx")
    monkeypatch.setattr(osmnx.settings, "all_oneway", all_oneway)
    monkeypatch.setattr(osmnx.settings, "useful_tags_way", ["highway", "oneway", *tagged(tags)])
    made = osmnx.graph_from_xml(block(tmp_path, tagged(tags)), simplify=False)
    osmnx.save_graphml(made, tmp_path / "town.graphml")
    assert [cost(source, mode=mode) for source in (made, tmp_path / "town.graphml")] == [metres, metres]


def test_a_graph_whose_edges_are_all_closed(tmp_path):
    osmnx = pytest.importorskip("osmnx")
    made = osmnx.graph_from_xml(write_osm(tmp_path, BLOCK, [([1, 2], STREET | {"access": "no"})]))
    with pytest.raises(mctp.InputError, match="no roads on which a round trip"):
        read(made)
