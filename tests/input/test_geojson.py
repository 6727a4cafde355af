import json

import pytest

import mctp
from mctp._model.problem.problem import model_of


def feature(properties, coordinates=(-43.2, -22.8), kind="Point", **more):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties, **more}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


BASE = feature({"role": "base"}, id="hq")


@pytest.mark.parametrize("name", ["p.geojson", "p.json"])
def test_points_with_a_role(saved, name):
    site = feature(
        {"ROLE": "Watched", "id": 7, "Name": "Bank", "radius": "30"}, [[-43.1, -22.9, 3]], "MultiPoint"
    )
    problem = mctp.read(saved(name, collection(BASE, site)))
    assert (problem.ids, model_of(problem).places.names, problem.radius) == (("hq", 7), (None, "Bank"), (30,))
    assert model_of(problem).places.coordinates.tolist() == [[-22.8, -43.2], [-22.9, -43.1]]


def test_other_shapes_without_a_role_are_left_out_with_a_warning(saved):
    with pytest.warns(mctp.MctpWarning, match="ignoring 1 feature"):
        problem = mctp.read(saved("p.geojson", collection(feature(None, [], "Polygon"), BASE)))
    assert problem.ids == ("hq",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(BASE, feature({})), "feature 2: the role is empty"),
        (collection(BASE, feature({"role": "required"}, [], "Polygon")), "feature 2: .*'Polygon'"),
        (collection(BASE, feature({"role": "required"}, [1])), r"feature 2: .*\[longitude, latitude\]"),
        (collection(feature({"role": "base"}, [680_000, 7_400_000])), "feature 1: latitude 7400000 is out"),
        (collection(BASE, crs={"properties": {"name": "+nadgrids=x"}}), "export it in WGS 84"),
        (collection(), "no places"),
        (json.dumps(BASE["geometry"]), "FeatureCollection"),
        (
            collection(feature({"role": "base"}, [[[0, 0], [1]]], "Polygon")),
            "feature 1: .*outline are damaged",
        ),
        (collection(feature({"role": "base"}, [[0, 0], [1, 1]], "LineString")), "feature 1: .*'LineString'"),
    ],
)
def test_wrong_geojson(saved, text, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved("p.geojson", text))


@pytest.mark.parametrize(
    ("rings", "expected"),
    [
        ([[(0, 0), (4, 0), (4, 2), (0, 2)]], (2, 1)),
        # The centroid of a U lies between its arms, and that of a frame in its hole.
        ([[(0, 0), (9, 0), (9, 9), (6, 9), (6, 1), (1, 1), (1, 9), (0, 9)]], (7.5, 4.012)),
        ([[(0, 0), (9, 0), (9, 8), (0, 8)], [(2, 1), (8, 1), (8, 7), (2, 7)]], (1, 4)),
        ([[(179, 0), (-177, 0), (-177, 2), (179, 2)]], (-179, 1)),
        ([[(3, 3), (3, 3), (3, 3)]], (3, 3)),
    ],
)
def test_an_outline_stands_at_a_point_inside_it(saved, rings, expected):
    problem = mctp.read(saved("p.geojson", collection(feature({"role": "base"}, rings, "Polygon"))))
    assert model_of(problem).places.coordinates[0, ::-1] == pytest.approx(expected, abs=1e-3)


def test_another_datum_needs_no_extra(saved, monkeypatch):
    monkeypatch.setattr("mctp._input.positions.projection.find_spec", lambda name: None)
    path = saved("p.geojson", collection(BASE, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::4618"}}))
    with pytest.warns(mctp.MctpWarning, match="taking EPSG:4618 for WGS 84"):
        assert model_of(mctp.read(path)).places.coordinates.tolist() == [[-22.8, -43.2]]
