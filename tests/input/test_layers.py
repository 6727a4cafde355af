"""A file or a frame for each role."""

import csv
from pathlib import Path

import pytest

import mctp
from mctp._cli import main
from mctp._model.problem.problem import model_of
from tests.streets.towns import BLOCK, STREET, write_osm

BASE = (0.0, 10.0)


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("schools.csv").write_text(
        "id,Escola,lat,lon,priority\n1,A,0.001,10,must\n2,B,0.002,10,\n", encoding="utf-8"
    )
    Path("banks.csv").write_text(
        "id;Banco;Coordinates\n2;C;0,001 10,001\n;D;0,002 10,001\n", encoding="utf-8"
    )


def test_ids_that_clash_or_lack_get_their_layer_s_name_in_any_order():
    frame = {"latitude": [0.003], "longitude": [10]}
    options = {"radius": 200, "partial": True, "columns": {"name": ["Escola", "Banco"]}}
    problem = mctp.Problem.from_layers(
        base=BASE, required=["schools.csv", frame], watched="banks.csv", **options
    )
    assert problem.ids == ("base", "1", "schools-2", "required-2-1", "banks-2", "banks-2-2")
    assert model_of(problem).places.names == ("Base", "A", "B", None, "C", "D")
    assert model_of(problem).places.worths.tolist() == [0, 0, 1, 1, 1, 1]
    swapped = mctp.Problem.from_layers(
        base="0.0, 10.0", required="banks.csv", watched="schools.csv", **options
    )
    assert set(swapped.ids) == set(problem.ids) - {"required-2-1"}


def test_several_bases_and_a_plane():
    assert mctp.Problem.from_layers(base=[BASE, (0, 10.01)], vehicles=[1, 0]).ids == ("base-1", "base-2")
    plane = mctp.Problem.from_layers(base={"x": [0], "y": [0]}, required={"x": [30], "y": [40]})
    assert mctp.solve(plane).cost == 100


def test_degrees_under_x_and_y_are_taken_in_the_base_s_town():
    with pytest.warns(mctp.MctpWarning, match="taking x and y as longitude and latitude"):
        problem = mctp.Problem.from_layers(base=BASE, required={"X": [10, 10.001], "Y": [0.001, 0.002]})
    assert model_of(problem).places.coordinates[2].tolist() == [0.002, 10.001]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"base": None}, "base must be a latitude and a longitude"),
        ({"base": (91, 0)}, "base: .*latitude 91 is out of the range"),
        ({"required": 7}, "required must be a file, a DataFrame or a list"),
        ({"required": "none.csv"}, r"none\.csv: cannot read it"),
        (
            {"required": {"x": [500_000], "y": [1]}},
            "required has x and y, but others have lat and lon.*--crs",
        ),
        ({"columns": {"name": "Nombre"}}, "no layer has a column headed 'Nombre'"),
        ({"vehicle": 2}, "unknown argument 'vehicle'"),
    ],
)
def test_what_is_wrong_is_named(changes, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.Problem.from_layers(**{"base": BASE, "required": {"lat": [0], "lon": [10]}} | changes)


def test_the_command_mixes_files_with_tags(tmp_path):
    pytest.importorskip("osmium")
    write_osm(tmp_path, BLOCK, [([1, 2], STREET)], node_tags={3: {"leisure": "park"}})
    command = "places town.osm --required schools.csv --watched banks.csv --watched leisure=park --base 0,10"
    assert main([*command.split(), "-o", "places.csv"]) == 0
    rows = list(csv.DictReader(Path("places.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["id"], row["role"][0], row["priority"]) for row in rows[:4]] == [
        ("base", "b", ""),
        ("1", "r", "must"),
        ("schools-2", "r", ""),
        ("banks-2", "w", ""),
    ]
    assert (rows[-1]["id"], rows[-1]["name"]) == ("n3", "park")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--required amenity=school -o p.csv", "give an extract"),
        ("-o p.csv", "give a file of required or watched places"),
        ("--required schools.csv -o schools.csv", "would overwrite the input"),
        ("--required schools.csv --column name -o p.csv", "is not FIELD=HEADING"),
    ],
)
def test_the_command_s_refusals(capsys, flags, message):
    assert main(["places", "--base", "0,10", *flags.split()]) == 2
    assert message in capsys.readouterr().err
