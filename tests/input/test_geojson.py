import json

import pytest

import mctp
from mctp._problem import model_of


def feature(properties, coordinates=(-43.2, -22.8), kind="Point", **more):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties, **more}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


BASE = feature({"role": "base"}, id="hq")


@pytest.mark.parametrize("name", ["p.geojson", "p.json"])
def test_points_with_a_role(saved, name):
    site = feature({"ROLE": "Watched", "id": 7, "Name": "Bank", "radius": "30"}, [[10, 50, 3]], "MultiPoint")
    problem = mctp.read(saved(name, collection(BASE, site)))
    assert (problem.ids, model_of(problem).places.names, problem.radius) == (("hq", 7), (None, "Bank"), (30,))
    assert model_of(problem).places.coordinates.tolist() == [[-22.8, -43.2], [50, 10]]


def test_other_shapes_without_a_role_are_left_out_with_a_warning(saved):
    with pytest.warns(mctp.MctpWarning, match="ignoring 1 feature"):
        problem = mctp.read(saved("p.geojson", collection(feature(None, [], "Polygon"), BASE)))
    assert problem.ids == ("hq",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(BASE, feature({})), "feature 2: the role is empty"),
        (collection(BASE, feature({"role": "watched"}, [], "Polygon")), "feature 2: .*'Polygon'"),
        (collection(BASE, feature({"role": "required"}, [1])), r"feature 2: .*\[longitude, latitude\]"),
        (collection(feature({"role": "base"}, [680_000, 7_400_000])), "feature 1: latitude 7400000 is out"),
        (collection(BASE, crs={"properties": {"name": "EPSG:3857"}}), "export it in WGS 84"),
        (collection(), "no places"),
        (json.dumps(BASE), "FeatureCollection"),
    ],
)
def test_wrong_geojson(saved, text, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved("p.geojson", text))
