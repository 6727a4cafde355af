"""Tables with headings, roles and coordinates of their own."""

import csv
import io

import pytest

import mctp
from mctp._model.problem.problem import model_of

PORTUGUESE = """Nome;Tipo;Norte;Leste;Raio (km);Parada (min)
Quartel;QG;-22,8;-43,2;;
Escola;OBRIGATÓRIO;-22,79;-43,18;;5
"""
COLUMNS = {
    "role": "tipo",
    "lat": "Norte",
    "longitude": "Leste",
    "radius": "Raio (km)",
    "stop_time": "Parada (min)",
}
ROLES = {"base": "QG", "required": ["obrigatório", "fixo"], "watched": "vigiado"}


def places_of(path, **options):
    return model_of(mctp.read(path, **options)).places


def one_row(saved, **cells):
    text = io.StringIO()
    csv.writer(text).writerows([["role", *cells], ["base", *cells.values()]])
    return saved("p.csv", text.getvalue())


def test_columns_and_roles_are_mapped(saved):
    path = saved("p.csv", "Um título\n" + PORTUGUESE + "Banco;vigiado;-22,79;-43,181;0,2;\n")
    places = places_of(path, columns=COLUMNS, roles=ROLES, speed=7)
    assert (places.roles.tolist(), places.names[1], places.site_radii.tolist()) == (
        [0, 1, 3],
        "Escola",
        [200],
    )
    assert (places.coordinates[1].tolist(), places.stop_times[1]) == ([-22.79, -43.18], 300)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r"(?s)'Nome', 'Tipo', 'Norte'.*--column role=HEADING.*mctp places --required .*p\.csv"),
        ({"columns": {"role": "Tipo"}}, "--column lat=HEADING.*'Norte', 'Leste'"),
        ({"columns": COLUMNS}, "row 2: unknown role 'QG'.*--role required=QG; also unknown: 'OBRIGATÓRIO'"),
        ({"columns": {"role": "Typo"}}, "no column is headed 'Typo'.*'Tipo'"),
        ({"columns": {"Tipo": "role"}}, "no column 'tipo' to map; the fields are role"),
        ({"columns": "Tipo"}, "columns must be a mapping"),
        ({"roles": {"must": "x"}}, "no role 'must' to map"),
        ({"roles": {"base": "x", "required": "X"}}, "given for two roles"),
    ],
)
def test_a_refusal_shows_the_way(saved, options, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved("p.csv", PORTUGUESE), **options)


def test_an_exact_heading_beats_a_near_one_and_idle_ones_never_clash(saved):
    path = saved("p.csv", "@id,id,role,XCOORD,X,Y,radius,Radius\nn1,a,base,9,1,2,3,4\n")
    assert (places_of(path).ids, places_of(path).coordinates.tolist()) == (("a",), [[1, 2]])
    assert places_of(path, columns={"id": "@id"}).ids == ("n1",)
    assert places_of(path, columns={"id": None}).ids == (0,)


def test_a_missing_id_is_filled_in(saved):
    path = saved("p.csv", "id,role,x,y\nrow-3,base,0,0\n,required,10,10\n,required,20,20\n")
    assert places_of(path).ids == ("row-3", "row-3-2", "row-4")


@pytest.mark.parametrize(
    "cells",
    [
        {"lat": "22°48'36\"S", "lon": "43°12'18\"W"},
        {"lat": "S 22º 48,6\u2032", "lon": "W 43º 12,3\u2032"},
        {"lat": "-22 48 36", "lon": "-43:12:18"},
        {"lat": "22.81° S", "lon": "43°12\u201918''w"},
        {"Lat, long": "-22.81, -43.205"},
        {"lon/lat": "-43.205 -22.81"},
        {"Coordinates": "-22,81; -43,205"},
        {"GPS": "22°48'36\"S 43°12'18\"W"},
        {"GPS": "W43°12'18\" S22°48'36\""},
        {"Location": "Hill Street 5", "Location 1": "Hill Street 5\n(-22.81, -43.205)"},
        {"anything": "POINT (-43.205 -22.81)"},
        {"WKT": "SRID=4326;MultiPoint Z ((-43.205 -22.81 7))"},
        {"the_geom": "POLYGON ((-43.21 -22.8, -43.2 -22.8, -43.2 -22.82, -43.21 -22.82, -43.21 -22.8))"},
    ],
)
def test_forms_of_a_position(saved, cells):
    places = places_of(one_row(saved, **cells))
    assert (places.geographic, places.coordinates[0].tolist()) == (True, pytest.approx([-22.81, -43.205]))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"lat": "43°12'W", "lon": "22°48'S"}, "are lat and lon swapped"),
        ({"lat": "22°48'S", "lon": "43°12'O"}, "write W or E"),
        ({"lat": "-22°48'N", "lon": "0"}, "latitude must be degrees"),
        ({"wkt": "POINT (1 two)"}, "not valid WKT"),
        ({"wkt": "LINESTRING (1 2, 3 4)"}, "a point or an outline"),
        ({"location": "45,5"}, "needs the columns x and y"),
    ],
)
def test_a_position_that_is_not_guessed_at(saved, cells, message):
    with pytest.raises(mctp.InputError, match=message):
        places_of(one_row(saved, **cells))


def test_x_and_y_in_degrees_need_no_extra(saved):
    assert places_of(one_row(saved, X=-43.2, Y=-22.8), crs="EPSG:4326").coordinates.tolist() == [
        [-22.8, -43.2]
    ]


def test_projected_coordinates(saved):
    pytest.importorskip("pyproj")
    # The central meridian of UTM zone 23 is 45° west, and its south begins at a northing of 10,000 km.
    for cells, crs in (
        ({"x": 500_000, "y": 10_000_000}, 31983),
        ({"wkt": "SRID=31983;POINT(500000 10000000)"}, None),
    ):
        assert places_of(one_row(saved, **cells), crs=crs).coordinates[0] == pytest.approx([0, -45])
    with pytest.raises(mctp.InputError, match="'UTM' is no known coordinate system"):
        places_of(one_row(saved, x=500_000, y=1), crs="UTM")
    with pytest.raises(mctp.InputError, match="row 2: it lies nowhere on the Earth"):
        places_of(one_row(saved, x=1e12, y=1e12), crs=31983)
