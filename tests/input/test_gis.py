"""GIS formats and other workbooks, read and written."""

import json
import re
import sqlite3
import warnings
import zipfile
from contextlib import closing

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._support import limits
from tests.output.plans import AWKWARD_NAMES, awkward_plan, town_plan

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>base</name>
<Placemark><name>Quartel</name><Point><coordinates>-43.2,-22.8,0</coordinates></Point></Placemark></Folder>
<Folder><name>required</name><Placemark><name>São João</name>
<ExtendedData><SchemaData><SimpleData name="id">s1</SimpleData></SchemaData></ExtendedData>
<Polygon><outerBoundaryIs><LinearRing><coordinates>
-43.191,-22.791 -43.189, -22.791 -43.189,-22.789 -43.191,-22.789
</coordinates></LinearRing></outerBoundaryIs></Polygon>
</Placemark></Folder></Document></kml>"""
GPX = """<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="-22.8" lon="-43.2"><name>Quartel</name>
<type>base</type></wpt>
<wpt lat="-22.79" lon="-43.19"><name>São João</name><type>required</type></wpt></gpx>"""
ROWS = [
    ["name", "role", "lat", "lon"],
    ["Quartel", "base", -22.8, -43.2],
    ["São João", "required", -22.79, -43.19],
]


def assert_is_the_town(problem):
    places = model_of(problem).places
    assert (places.names, places.roles.tolist()) == (("Quartel", "São João"), [0, 1])
    assert places.coordinates == pytest.approx(np.array([[-22.8, -43.2], [-22.79, -43.19]]), abs=1e-6)


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def frame():
    """In UTM, with the school as an outline."""
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy([-43.2, -43.19], [-22.8, -22.79], crs=4326)
    town = geopandas.GeoDataFrame(
        {"name": ["Quartel", "São João"], "role": ["base", "required"]}, geometry=points
    )
    return town.to_crs(31983).assign(geometry=lambda each: each.buffer(30))


def ods(path, rows, repeats=1):
    def cell(value):
        kind = "string" if isinstance(value, str) else "float"
        stated = f'office:value-type="{kind}"' + f' office:value="{value}"' * (kind == "float")
        stated += f' table:number-columns-repeated="{repeats}"'
        return f"<table:table-cell {stated}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(map(cell, row))}</table:table-row>'
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="A">{body}</table:table></office:spreadsheet>'
    content = (
        f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(path, {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def write(path):
    if path.suffix in (".kml", ".gpx"):
        path.write_text(KML if path.suffix == ".kml" else GPX, encoding="utf-8")
    elif path.suffix == ".kmz":
        zipped(path, {"doc.kml": KML, "files/icon.png": "x"})
    elif path.suffix == ".zip":
        frame().to_file(path.with_name("part.shp"))
        zipped(path, {f"in/{part.name}": part.read_bytes() for part in path.parent.glob("part.*")})
    elif path.suffix == ".ods":
        pytest.importorskip("python_calamine")
        ods(path, ROWS)
    elif path.suffix == ".xls":
        pytest.importorskip("xlrd")
        sheet = (book := pytest.importorskip("xlwt").Workbook()).add_sheet("A")
        for row, column in np.ndindex(3, 4):
            sheet.write(row, column, ROWS[row][column])
        book.save(path)
    else:
        frame().to_file(path)
    return path


def read(path):
    role = {".kml": "folder", ".kmz": "folder", ".gpx": "type"}.get(path.suffix, "role")
    return mctp.read(path, columns={"role": role})


FORMATS = [".gpkg", ".zip", ".shp", ".geojson", ".kml", ".kmz", ".gpx", ".ods", ".xls"]


@pytest.mark.parametrize("extension", FORMATS)
def test_each_format_gives_the_same_places(tmp_path, extension):
    assert_is_the_town(read(write(tmp_path / f"João{extension}")))


def test_a_geo_data_frame():
    assert_is_the_town(mctp.Problem.from_table(frame()))
    assert_is_the_town(mctp.Problem.from_layers(base=frame()[:1], required=[frame()[1:]]))


@pytest.mark.parametrize("extension", FORMATS)
def test_a_damaged_file_gets_an_error_that_names_it(tmp_path, extension):
    warnings.simplefilter("ignore", mctp.MctpWarning)
    path, rng = write(tmp_path / f"town{extension}"), np.random.default_rng(0)
    whole, refused = path.read_bytes(), 0
    for trial in range(30):
        content = np.frombuffer(whole, np.uint8).copy()
        content[rng.integers(len(whole), size=1 + len(whole) // 200)] = rng.integers(256)
        path.write_bytes(content[: rng.integers(len(whole)) if trial % 2 else None].tobytes())
        try:
            read(path)
        except mctp.InputError as error:
            assert str(error).startswith(str(path))
            refused += 1
    assert refused >= 10


def test_a_layer_is_chosen_by_name(tmp_path):
    path = tmp_path / "town.gpkg"
    frame()[:1].to_file(path, layer="posts")
    frame()[1:].to_file(path, layer="schools")
    assert_is_the_town(mctp.read(path))
    assert_is_the_town(mctp.Problem.from_layers(base=f"{path}#posts", required=f"{path}#schools"))
    with pytest.raises(
        mctp.InputError, match=r"several layers; choose among 'posts', 'schools', as in town\.gpkg#"
    ):
        mctp.Problem.from_layers(base=(0, 0), required=path)


def test_a_shapefile_without_its_coordinate_system(tmp_path):
    write(path := tmp_path / "town.shp")
    path.with_suffix(".prj").unlink()
    with pytest.raises(mctp.InputError, match="if it is projected, give --crs"):
        mctp.read(path)
    assert_is_the_town(mctp.read(path, crs="EPSG:31983"))


def test_no_file_makes_it_read_another(tmp_path):
    other = write(tmp_path / "other.gpkg")
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
    pointer += "</OGRVRTLayer></OGRVRTDataSource>"
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{other.as_uri()}">]><kml><Placemark>&x;</Placemark></kml>'
    link = f"<kml><NetworkLink><Link><href>{other.as_uri()}</href></Link></NetworkLink></kml>"
    files = {"a.gpkg": pointer, "b.gpx": pointer, "c.kml": entity, "d.kml": link}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    zipped(tmp_path / "e.zip", {f"e.{part}": pointer for part in ("shp", "shx", "dbf")})
    with closing(sqlite3.connect(write(tmp_path / "f.gpkg"))) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        virtual = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [virtual])
    for name in (*files, "e.zip", "f.gpkg"):
        with pytest.raises(mctp.InputError, match=r"damaged|no placemarks|is computed"):
            mctp.read(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "member"), [("a.kmz", "doc.kml"), ("a.zip", "a.dbf"), ("a.ods", "content.xml")]
)
def test_the_limit_holds_for_what_an_archive_unpacks_to(tmp_path, monkeypatch, name, member):
    pytest.importorskip("pyogrio")
    monkeypatch.setattr(limits, "MOST_BYTES", 100_000)
    with pytest.raises(mctp.InputError, match="unpacked archive is larger than the limit"):
        mctp.read(zipped(tmp_path / name, {member: " " * 200_000}))


def test_a_sheet_of_repeated_cells_is_refused_before_it_is_filled_in(tmp_path):
    pytest.importorskip("python_calamine")
    with pytest.raises(mctp.InputError, match="more than the limit of 10,000,000 cells"):
        mctp.read(ods(tmp_path / "a.ods", [["x"]], repeats=9000))


@pytest.mark.parametrize("extension", [".kml", ".gpkg"])
def test_a_plan_is_written_as_gdal_reads_it(tmp_path, extension):
    geopandas = pytest.importorskip("geopandas")
    town_plan().write(path := tmp_path / f"plan{extension}")
    town_plan().write(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    layers = [geopandas.read_file(path, layer=name) for name in geopandas.list_layers(path)["name"]]
    found = [shape.bounds for layer in layers for shape in layer.geometry]
    points = [np.reshape(feature["geometry"]["coordinates"], (-1, 2)) for feature in features]
    expected = [(*each.min(axis=0), *each.max(axis=0)) for each in points]
    assert sorted(np.round(found, 6).tolist()) == sorted(np.round(expected, 6).tolist())


def test_names_in_a_geopackage_stay_text(tmp_path):
    geopandas = pytest.importorskip("geopandas")
    awkward_plan().write(tmp_path / "plan.gpkg")
    places = geopandas.read_file(tmp_path / "plan.gpkg", layer="places")
    assert (list(places["name"]), list(places["id"][:4])) == (
        list(AWKWARD_NAMES[:6]),
        ["hq", "school", "corner", "007"],
    )


def test_a_geopackage_that_is_open_elsewhere_has_its_saved_edits(tmp_path):
    frame().assign(name=["Quartel", "old"]).to_file(path := tmp_path / "p.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; UPDATE p SET name = 'São João' WHERE name = 'old';")
        assert_is_the_town(mctp.read(path))


@pytest.mark.parametrize(
    ("encoding", "stated"),
    [
        *(("utf-8", one) for one in ("65001", "utf8\r\n", "1252", None)),
        *(("cp1252", one) for one in ("ANSI 1252", None)),
    ],
)
def test_a_shapefile_keeps_its_accents(tmp_path, encoding, stated):
    frame().to_file(path := tmp_path / "p.shp", encoding=encoding)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if stated:
        path.with_suffix(".cpg").write_text(stated, "ascii")
    assert_is_the_town(mctp.read(path))


def test_a_kmz_is_its_main_document_and_what_that_links(tmp_path):
    main = "<kml><NetworkLink><Link><href>in/my%20town.kml</href></Link></NetworkLink></kml>"
    members = {"backup.kml": KML.replace("s1", "s2"), "doc.kml": main, "in/my town.kml": KML}
    assert_is_the_town(mctp.read(zipped(tmp_path / "p.kmz", members), columns={"role": "folder"}))


@pytest.mark.parametrize("form", ["utf-8", "utf-16", "kmz"])
@pytest.mark.parametrize(
    "link",
    [
        '<NetworkLink id="n"><Link><href>north.kml</href></Link></NetworkLink>',
        "<k:NetworkLink\n><k:Url><k:href> north.kml </k:href></k:Url></k:NetworkLink>",
    ],
)
def test_a_link_that_is_not_followed_is_named(tmp_path, link, form):
    text, path = re.sub(r"<\?xml.*?>", "", KML).replace("</kml>", f"{link}</kml>"), tmp_path / "p.kml"
    if form == "kmz":
        path = zipped(tmp_path / "p.kmz", {"doc.kml": text})
    else:
        path.write_text(text, form)
    with pytest.warns(mctp.MctpWarning, match=r"not followed: 'north\.kml'"):
        assert_is_the_town(mctp.read(path, columns={"role": "folder"}))


def test_a_waypoint_keeps_its_own_fields(saved):
    extras = "<link><type>text/html</type></link><extensions><name>Other</name><id>s1</id></extensions>"
    problem = mctp.read(
        saved("p.gpx", GPX.replace("required</type>", "required</type>" + extras)), columns={"role": "type"}
    )
    assert_is_the_town(problem)
    assert problem.ids[1] == "s1"


def test_an_xls_id_keeps_its_zeros(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    sheet = (book := xlwt.Workbook()).add_sheet("A")
    for row, cells in enumerate([["id", "role", "x", "y"], [7, "base", 3, 4]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="000"))
    book.save(tmp_path / "p.xls")
    assert mctp.read(tmp_path / "p.xls").to_dict()["places"] == [
        {"id": "007", "role": "base", "x": 3, "y": 4}
    ]
