"""Which roads are driven, and in which direction."""

import pytest

import mctp
from tests.streets.towns import BLOCK, STREET, on_streets, table, there_and_back, write_osm

# Along the block's south side it is 400 m; around the other three, 300 + 400 + 300.
OPEN, FORWARDS, BACKWARDS, CLOSED = (400, 400), (400, 1000), (1000, 400), (1000, 1000)
AROUND = ([2, 3, 4, 1], STREET)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, OPEN),
        ({"oneway": "yes"}, FORWARDS),
        ({"oneway": "1"}, FORWARDS),
        ({"oneway": "-1"}, BACKWARDS),
        ({"oneway": "alternating"}, OPEN),
        ({"oneway": "reversible"}, CLOSED),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, OPEN),
        ({"oneway": "yes", "oneway:bicycle": "no"}, FORWARDS),
        ({"junction": "roundabout"}, FORWARDS),
        ({"junction": "circular", "oneway": "no"}, OPEN),
        ({"highway": "motorway"}, FORWARDS),
        ({"highway": "footway"}, CLOSED),
        ({"highway": "construction"}, CLOSED),
        ({"highway": "service", "service": "alley"}, OPEN),
        ({"highway": "service", "service": "parking_aisle"}, CLOSED),
        ({"area": "yes"}, CLOSED),
        ({"access": "private"}, CLOSED),
        ({"access": "destination"}, OPEN),
        ({"access": "no", "motor_vehicle": "yes"}, OPEN),
        ({"motor_vehicle": "yes", "motorcar": "no"}, CLOSED),
        ({"vehicle": "agricultural; forestry"}, CLOSED),
        ({"motor_vehicle:backward": "no"}, FORWARDS),
        ({"access": "no", "vehicle:backward": "yes"}, BACKWARDS),
        ({"smoothness": "impassable"}, CLOSED),
        ({"maxheight": "1.8"}, CLOSED),
        ({"maxheight": "3.5 m"}, OPEN),
        ({"highway": "pedestrian"}, CLOSED),
        ({"highway": "pedestrian", "access": "yes"}, CLOSED),
        ({"highway": "pedestrian", "motor_vehicle": "yes"}, OPEN),
        ({"highway": "track"}, CLOSED),
        ({"highway": "track", "motorcar": "permissive"}, OPEN),
    ],
)
def test_tags_of_a_way(tmp_path, tags, expected):
    path = write_osm(tmp_path, BLOCK, [([1, 2], STREET | tags), AROUND])
    assert there_and_back(path, BLOCK[1], BLOCK[2]) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, CLOSED),
        ({"barrier": "bollard", "motorcar": "yes"}, OPEN),
        ({"barrier": "gate"}, OPEN),
        ({"barrier": "gate", "access": "private"}, CLOSED),
        ({"barrier": "gate", "locked": "yes"}, CLOSED),
        ({"barrier": "something_new"}, CLOSED),
        ({"barrier": "kerb", "kerb": "lowered"}, OPEN),
        ({"motorcar": "no"}, CLOSED),
        ({"motor_vehicle:backward": "no"}, FORWARDS),
    ],
)
def test_barriers(tmp_path, tags, expected):
    path = write_osm(tmp_path, BLOCK | {5: (200, 0)}, [([1, 5, 2], STREET), AROUND], node_tags={5: tags})
    assert there_and_back(path, BLOCK[1], BLOCK[2]) == expected
    assert there_and_back(path, BLOCK[1], (190, 5)) == (190, 190)


def test_a_way_is_cut_at_a_missing_node_and_the_rest_is_kept(tmp_path):
    path = write_osm(tmp_path, BLOCK | {5: (100, 0)}, [([1, 5, 99, 2], STREET), AROUND])
    assert there_and_back(path, BLOCK[1], BLOCK[2]) == CLOSED
    assert there_and_back(path, BLOCK[1], (100, 0)) == (100, 100)


def test_repeated_ways_and_nodes_count_once(tmp_path):
    oneway = STREET | {"oneway": "yes"}
    path = write_osm(
        tmp_path, BLOCK, [([1, 1, 2], oneway), ([1, 2], oneway), ([2, 1], oneway), AROUND, ([], STREET)]
    )
    assert there_and_back(path, BLOCK[1], (100, 5)) == (100, 100)
    assert not on_streets(table([BLOCK[1], BLOCK[2]]), path).optional


def test_islands_and_one_way_dead_ends_are_left_out(tmp_path):
    nodes = BLOCK | {5: (480, 0), 6: (-50, 0), 7: (-50, 300)}
    ways = [([1, 2], STREET), AROUND, ([2, 5], STREET | {"oneway": "yes"}), ([6, 7], STREET)]
    with pytest.warns(mctp.MctpWarning, match="not connected"):
        assert there_and_back(write_osm(tmp_path, nodes, ways), (-50, 100), (480, 0)) == (500, 500)


@pytest.mark.parametrize(
    ("ways", "message"),
    [
        ([([1, 2], {"highway": "footway"})], "no roads that a car may use"),
        ([([1, 2], STREET | {"oneway": "yes"})], "round trip"),
        ([([1, 1], STREET)], "round trip"),
        ([([8, 9], STREET)], "lacks the nodes of its roads"),
    ],
)
def test_an_extract_without_a_network(tmp_path, ways, message):
    with pytest.raises(mctp.InputError, match=rf"town\.osm .*{message}"):
        there_and_back(write_osm(tmp_path, BLOCK, ways), BLOCK[1], BLOCK[2])
