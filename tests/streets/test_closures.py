import json

import pytest

import mctp
from mctp._cli import main
from tests.streets.test_profiles import AROUND, DIRECT, block, cost, read
from tests.streets.towns import grid, lat_lon, write_osm


def at(*points):
    return [lat_lon(*point)[::-1] for point in points]


def shape(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


SHAPES = {
    "point": shape("Point", at((150, 12))[0]),
    "along": shape("LineString", at((-8, 4), (200, -5), (409, 3))),
    "across": shape("LineString", at((120, -30), (125, 30))),
    "outline": shape("Polygon", [at((100, -20), (300, -20), (300, 20), (100, 20), (100, -20))]),
    "small outline": shape("MultiPolygon", [[at((10, -5), (20, -5), (20, 5), (10, 5))]]),
}


@pytest.mark.parametrize("closed", [1, "1", "w1", "way/1", [1], *SHAPES.values()], ids=str)
def test_a_closed_road_is_not_driven_and_no_other_is_closed(tmp_path, closed):
    assert cost(block(tmp_path, {}), closed=closed) == AROUND


def test_a_hole_in_an_outline_stays_open(tmp_path):
    rings = [at((-50, -50), (450, -50), (450, 350), (-50, 350)), at((-9, -9), (409, -9), (409, 9), (-9, 9))]
    assert cost(block(tmp_path, {}), closed=shape("Polygon", rings)) == DIRECT


@pytest.mark.parametrize("extension", ["geojson", "gpkg", "shp", "kml", "gpx"])
def test_closures_come_from_gis_files_in_any_system(tmp_path, extension):
    frames = pytest.importorskip("geopandas")
    layer = frames.GeoDataFrame.from_features(
        [{"geometry": SHAPES["along"], "properties": {"name": "Fair"}}], 4326
    )
    is_degrees = extension in ("kml", "gpx")
    (layer if is_degrees else layer.to_crs(32632)).to_file(
        path := tmp_path / f"works.{extension}", driver="KML" if extension == "kml" else None
    )
    town = block(tmp_path, {})
    assert cost(town, closed=path) == cost(town, closed=layer.to_crs(32632)) == AROUND


@pytest.mark.parametrize(
    ("closed", "message"),
    [
        (shape("Point", [500000, 12]), "feature 1: it is no point, line or outline"),
        (shape("Circle", [1, 2]), "feature 1: it is no point, line or outline"),
        ({"type": "Feature", "geometry": None}, "feature 1: it has no geometry"),
        ("High Road", "closed takes way ids, or a file that ends in"),
        (1.5, "closed takes way ids, GIS files or shapes"),
        ([1, 2], "without the closed roads has no roads"),
    ],
    ids=str,
)
def test_what_is_no_closure_or_leaves_no_road_is_refused(tmp_path, closed, message):
    with pytest.raises(mctp.InputError, match=message):
        read(block(tmp_path, {}), closed=closed)


@pytest.mark.parametrize(
    ("closed", "message"),
    [
        (77, "may be mistyped: way 77$"),
        (shape("Point", at((200, 100))[0]), "By no road .*25 m.*: feature 1 of the shapes"),
        (shape("LineString", at((100, 100), (300, 100))), "By no road"),
        (shape("Point", lat_lon(200, 0)), "lat and lon are swapped"),
        ([shape("Point", at((9000, 0))[0])], "Off the map"),
    ],
    ids=str,
)
def test_what_matches_no_road_is_named_and_the_rest_is_closed(tmp_path, closed, message):
    with pytest.warns(mctp.MctpWarning, match=message):
        assert (
            cost(block(tmp_path, {}), closed=[1, *(closed if isinstance(closed, list) else [closed])])
            == AROUND
        )


def test_many_closures_off_the_map_get_one_warning(tmp_path):
    far = [{"geometry": shape("Point", at((9000, north))[0])} for north in range(40)]
    with pytest.warns(mctp.MctpWarning, match="ignoring 40 closures .* and 35 more") as caught:
        assert cost(block(tmp_path, {}), closed={"type": "FeatureCollection", "features": far}) == DIRECT
    assert len(caught) == 1


FIXES = at((50, 2), (200, -3), (350, 1))
COORDS = "".join(f"<gx:coord>{lon} {lat} 0</gx:coord><gx:coord/>" for lon, lat in FIXES)
POINTS = "".join(f'<trkpt lon="{lon}" lat="{lat}"/>' for lon, lat in FIXES)
LONE = '<trkpt lon="{}" lat="{}"/>'.format(*at((0, 100))[0])
TRACKS = [
    ("gpx", f"<trk><trkseg/><trkseg>{POINTS}</trkseg><trkseg>{LONE}</trkseg></trk><trk/><rte/>"),
    ("gpx", f"<rte>{POINTS.replace('trkpt', 'rtept')}</rte><rte><name>Empty</name></rte>"),
    ("kml", f"<Placemark><gx:Track>{COORDS}</gx:Track></Placemark>"),
    ("kml", f"<Placemark><Track>{COORDS.replace('gx:', '')}</Track></Placemark>"),
    (
        "kml",
        f"<Placemark><gx:MultiTrack><gx:Track/><gx:Track>{COORDS}</gx:Track></gx:MultiTrack></Placemark>",
    ),
]


@pytest.mark.parametrize(("form", "body"), TRACKS, ids=range(len(TRACKS)))
def test_a_recorded_track_closes_its_street(tmp_path, form, body):
    (path := tmp_path / f"track.{form}").write_text(f"<{form}>{body}</{form}>", "utf-8")
    assert cost(block(tmp_path, {}), closed=path) == AROUND


def test_a_shared_map_stays_open_and_junctions_keep_their_ids(tmp_path):
    streets = mctp.read_streets(write_osm(tmp_path, *grid(5)))
    before, closed = read(streets), read(streets, closed=shape("Point", at((200, 0))[0]))
    assert closed.ids == before.ids
    assert [round(mctp.solve(each, iterations=20).cost) for each in (closed, read(streets))] == [1200, 800]


def test_a_car_is_planned_again_round_a_new_closure(tmp_path):
    town, rules = block(tmp_path, {}), {"shift": "06:00-08:00", "stop_time": "10min"}
    plan = mctp.solve(read(town, **rules), iterations=10)
    rest = mctp.replan(plan, "06:05", problem=read(town, closed=1, **rules), iterations=10)
    assert round(rest.cost) == 1000


def test_the_flags_and_a_batch_that_knows_when_its_closures_change(tmp_path, capsys):
    town, places, works = (
        block(tmp_path, {"oneway": "yes"}),
        tmp_path / "places.csv",
        tmp_path / "works.geojson",
    )
    places.write_text(
        "role,lat,lon\nbase,{},{}\nrequired,{},{}\n".format(*lat_lon(0, 0), *lat_lon(400, 0)), "utf-8"
    )
    flags = [str(places), "--streets", str(town), "--mode", "foot", "--iterations", "10"]
    assert main(["solve", *flags, "--closed", "2", "--json"]) == 0
    assert round(json.loads(capsys.readouterr().out)["cost"]) == DIRECT
    for point in ((150, 0), (150, 300)):
        works.write_text(json.dumps(shape("Point", at(point)[0])), "utf-8")
        assert (
            main(["batch", *flags, "--closed", str(works), "--workers", "1", "-o", str(tmp_path / "out")])
            == 0
        )
    costs = (json.loads(path.read_text("utf-8"))["cost"] for path in (tmp_path / "out").glob("*.json"))
    assert sorted(map(round, costs)) == [DIRECT, AROUND]
