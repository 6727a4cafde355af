"""Picking a table of places from an extract."""

import numpy as np
import pytest

import mctp
from mctp._model.fields.field import Role
from mctp._streets import extract_places
from tests.streets.towns import BLOCK, lat_lon, write_osm

BASE = lat_lon(0, 0)


@pytest.fixture
def town(tmp_path):
    tags = {
        5: {"amenity": "bank", "name": "Crédit <A>"},
        6: {"amenity": "cafe;school"},
        7: {"shop": "bakery"},
        8: {"shop": "no"},
    }
    ways = [([1, 2, 3, 4, 1], {"amenity": "hospital"}), ([1, 2, 99], {}), ([98, 99], {"leisure": "pitch"})]
    park = '<relation id="1"><member type="way" ref="2" role="outer"/><tag k="leisure" v="park"/></relation>'
    nodes = BLOCK | {node: (10 * node, 0) for node in tags}
    return write_osm(tmp_path, nodes, ways, node_tags=tags, relations=park)


def test_nodes_outlines_and_areas_become_places(town):
    places = extract_places(
        town, ["amenity=school, hospital"], ["amenity=bank,cafe", "shop", "leisure=park"], BASE
    )
    assert list(zip(places.ids, places.roles, places.names, strict=True)) == [
        ("base", Role.BASE, "Base"),
        ("n6", Role.REQUIRED, "cafe;school"),
        ("w1", Role.REQUIRED, "hospital"),
        ("n5", Role.WATCHED, "Crédit <A>"),
        ("n7", Role.WATCHED, "bakery"),
        ("r1", Role.WATCHED, "park"),
    ]
    expected = [lat_lon(*point) for point in ((0, 0), (60, 0), (200, 150), (50, 0), (70, 0), (200, 0))]
    assert places.coordinates == pytest.approx(np.array(expected), abs=2e-7)


def test_what_is_probably_not_meant_gets_a_warning(town):
    with pytest.warns(mctp.MctpWarning, match="is tagged 'amenity=shcool'"):
        extract_places(town, ["amenity=shcool,hospital"], [], BASE)
    with pytest.warns(mctp.MctpWarning, match=r"1 place, left out: 'w3"):
        assert extract_places(town, [], ["leisure=*"], BASE).ids == ("base", "r1")
    with pytest.warns(mctp.MctpWarning, match="swapped"):
        extract_places(town, ["shop"], [], BASE[::-1])


@pytest.mark.parametrize(
    ("required", "base", "message"),
    [
        ([], BASE, "give the tags"),
        (["amenity="], BASE, "not 'amenity='"),
        (["school,hospital"], BASE, "one key and its values"),
        (["amenity=bank,shop=bakery"], BASE, "repeat it"),
        (["amenity=zoo"], BASE, "nothing in .* is tagged 'amenity=zoo'"),
        (["shop"], (91, 0), "base must be a latitude"),
        (["shop"], (float("nan"), 0), "base must be a latitude"),
    ],
)
def test_bad_arguments(town, required, base, message):
    with pytest.raises(mctp.InputError, match=message):
        extract_places(town, required, [], base)
