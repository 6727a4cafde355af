from xml.etree import ElementTree

from tests.output.plans import AWKWARD_NAMES, BLOCK, awkward_plan, town_plan, written

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def document(plan, folder):
    return ElementTree.parse(written(plan, folder / "plan.gpx")).getroot()


def positions(points):
    return [(float(point.get("lat")), float(point.get("lon"))) for point in points]


def tags(element):
    return [child.tag.partition("}")[2] for child in element]


def test_stops_are_numbered_waypoints_and_route_points(tmp_path):
    root = document(town_plan(), tmp_path)
    assert tags(root) == ["metadata", *["wpt"] * 4, "rte", "rte"]
    names = [name.text for name in root.findall("wpt/name", GPX)]
    assert names == ["Station", "1.1 Escola São João", "1.2 corner", "2.1 Clinic"]
    assert root.findall("wpt", GPX)[2].findtext("desc", namespaces=GPX) == "Watch: Bank"
    first_route = root.find("rte", GPX).findall("rtept", GPX)
    assert positions(first_route) == [(60, 10), (60, 10.006), (60.004, 10.006), (60, 10)]


def test_a_track_follows_the_streets_and_a_route_has_the_kerbs(tmp_path, street_plan):
    root = document(street_plan, tmp_path)
    assert tags(root) == ["metadata", "wpt", "wpt", "rte", "trk"]
    assert positions(root.findall("rte/rtept", GPX)) == BLOCK[::2]
    assert positions(root.findall("trk/trkseg/trkpt", GPX)) == BLOCK
    assert root.find("metadata/copyright", GPX).get("author") == "OpenStreetMap contributors"


def test_names_stay_text(tmp_path):
    names = [name.text for name in document(awkward_plan(), tmp_path).findall("wpt/name", GPX)]
    assert names[:3] == [AWKWARD_NAMES[0], f"1.1 {AWKWARD_NAMES[1]}", f"1.2 {AWKWARD_NAMES[2]}"]


def test_characters_outside_xml_are_marked(tmp_path):
    assert document(town_plan(["a\x00b"] * 7), tmp_path).findtext("wpt/name", namespaces=GPX) == "a\ufffdb"


def test_degrees_have_no_exponent(tmp_path):
    assert document(town_plan(lon=1e-6), tmp_path).find("wpt", GPX).get("lon") == "0.0000010"
