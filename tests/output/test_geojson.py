import json

import numpy as np
import pytest

from tests.output.plans import AWKWARD_NAMES, BLOCK, awkward_plan, town_plan, written


def collection(plan, folder):
    return json.loads(written(plan, folder / "plan.geojson").read_text("utf-8"))


def test_routes_are_closed_lines_with_longitude_first(tmp_path):
    plan = town_plan()
    data = collection(plan, tmp_path)
    assert set(data) == {"type", "features"}
    route = data["features"][0]
    assert route["geometry"] == {
        "type": "LineString",
        "coordinates": [[10, 60], [10.006, 60], [10.006, 60.004], [10, 60]],
    }
    assert route["properties"].items() >= {"route": 1, "stops": 2, "length": plan.lengths[0]}.items()


def test_points_give_the_order_and_who_watches_what(tmp_path):
    points = {point["properties"]["id"]: point for point in collection(town_plan(), tmp_path)["features"][2:]}
    assert list(points) == ["hq", "school", "corner", "007", "bank", "kiosk"]
    assert points["corner"]["geometry"]["coordinates"] == pytest.approx([10.006, 60.004])
    assert points["corner"]["properties"].items() >= {"role": "optional", "route": 1, "stop": 2}.items()
    assert (
        points["bank"]["properties"].items() >= {"watched_from": "corner", "route": 1, "radius": 60}.items()
    )


def test_names_stay_as_they_are(tmp_path):
    names = [point["properties"]["name"] for point in collection(awkward_plan(), tmp_path)["features"][2:]]
    assert names == list(AWKWARD_NAMES[:6])


def test_a_route_is_cut_at_the_180th_meridian(tmp_path):
    geometry = collection(town_plan(lon=179.997), tmp_path)["features"][0]["geometry"]
    assert geometry["type"] == "MultiLineString"
    assert geometry["coordinates"] == [
        [[179.997, 60], [180, 60]],
        [[-180, 60], [-179.997, 60], [-179.997, 60.004], [-180, 60.002]],
        [[180, 60.002], [179.997, 60]],
    ]


def test_a_route_follows_the_streets(tmp_path, street_plan):
    data = collection(street_plan, tmp_path)
    assert np.array(data["features"][0]["geometry"]["coordinates"])[:, ::-1] == pytest.approx(np.array(BLOCK))
    assert "OpenStreetMap" in data["attribution"]
