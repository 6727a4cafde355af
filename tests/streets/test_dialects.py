"""Maps as JOSM and Overpass save them."""

import gzip
import json
import re

import pytest

import mctp
from mctp._streets import extract_places
from tests.streets.towns import BLOCK, STREET, lat_lon, osm_xml, there_and_back

WAYS = [([1, 2], STREET), ([2, 3, 4, 1], STREET)]


def saved(folder, text, packed=False):
    (folder / "export").write_bytes(gzip.compress(text.encode()) if packed else text.encode())
    return folder / "export"


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("mark", ['action="delete"', "action='delete'", 'visible="false"'])
def test_a_way_deleted_in_josm_is_closed(tmp_path, mark, packed):
    text = osm_xml(BLOCK, WAYS).replace('<way id="1"', f'<way id="1" {mark}')
    assert there_and_back(saved(tmp_path, text, packed), BLOCK[1], BLOCK[2]) == (1000, 1000)


def test_ways_that_carry_their_positions(tmp_path):
    def placed(match):
        return '<nd ref="{}" lat="{}" lon="{}"/>'.format(match[1], *lat_lon(*BLOCK[int(match[1])]))

    text = re.sub(r'<nd ref="(\d)"/>', placed, osm_xml({}, WAYS))
    assert there_and_back(saved(tmp_path, text), BLOCK[1], BLOCK[3]) == (700, 700)


def test_overpass_json(tmp_path):
    def way(number, nodes):
        points = [dict(zip(("lat", "lon"), lat_lon(*BLOCK[node]), strict=True)) for node in nodes]
        return {"type": "way", "id": number, "nodes": nodes, "geometry": points, "tags": STREET}

    text = json.dumps({"version": 0.6, "elements": [way(1, [1, 2]), way(2, [2, 3])]})
    assert there_and_back(saved(tmp_path, text), BLOCK[1], BLOCK[3]) == (700, 700)


def test_a_place_stands_at_its_centre(tmp_path):
    way = '<way id="5"><center lat="1.5" lon="2.5"/><nd ref="1"/><tag k="amenity" v="school"/></way>'
    places = extract_places(saved(tmp_path, f"<osm>{way}</osm>"), ["amenity=school"], [], (1.5, 2.49))
    assert places.coordinates.tolist() == [[1.5, 2.49], [1.5, 2.5]]


def test_a_remark_is_quoted(tmp_path):
    text = osm_xml(BLOCK, WAYS, relations="<remark> runtime error: Query timed out </remark>")
    with pytest.warns(mctp.MctpWarning, match="cut short.*'runtime error: Query timed out'"):
        there_and_back(saved(tmp_path, text), BLOCK[1], BLOCK[2])


@pytest.mark.parametrize(
    "text",
    [
        '<osm><way action="delete" id="1">',
        '<osm><remark/><node id="x"/></osm>',
        '<!DOCTYPE osm [<!ENTITY a "b">]><osm><remark/></osm>',
        '{"elements": [7]}',
        '{"elements": [{"type": "node", "id": 1, "lat": 91, "lon": 0}]}',
    ],
)
def test_a_damaged_export(tmp_path, text):
    with pytest.raises(mctp.InputError, match="export is damaged"):
        there_and_back(saved(tmp_path, text), BLOCK[1], BLOCK[2])
