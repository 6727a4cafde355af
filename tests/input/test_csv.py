import codecs
import re

import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._support import limits
from tests.input.content import content

CLEAN = """id,name,role,lat,lon,radius
007,São João,base,-22.8,-43.2,
école,Escola,required,-22.813,-43.207,
12,,optional,-22.81,-43.21,
w1,Banco,watched,-22.8105,-43.2103,1250.5
w2,Farmácia,watched,-22.8101,-43.2101,
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
AS_PEOPLE_SAVE_IT = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": EUROPEAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons with points": CLEAN.replace(",", ";"),
    "tabs with decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "thousands": EUROPEAN.replace("1250", "1.250"),
    "sep line": "sep=!\n" + CLEAN.replace(",", "!"),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "case": CLEAN.replace("id,name,role", "ID,Name,ROLE").replace("watched", "Watched"),
    "headings": CLEAN.replace("lat,lon,radius", "Latitude (deg),LNG,radius_m"),
    "long": CLEAN.replace("lon,", "long,"),
    "title": "Patrol places; by role, 2024\nRole\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n\n" for line in CLEAN.splitlines()),
    "other columns": "".join(f'{line},"notes,\nmore"\n' for line in CLEAN.splitlines()),
    "short rows": CLEAN.replace(",\n", "\n").rstrip(),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "id kept by a formula": CLEAN.replace("007", '"=""007"""'),
}


def test_a_clean_table(saved):
    problem = mctp.read(saved("town.csv", CLEAN), radius=150)
    assert problem.ids == ("007", "école", "12", "w1", "w2")
    assert model_of(problem).places.names == ("São João", "Escola", None, "Banco", "Farmácia")
    assert model_of(problem).places.coordinates[1].tolist() == [-22.813, -43.207]
    assert (problem.base, problem.required, problem.optional, problem.watched) == (0, (1,), (2,), (3, 4))
    assert (problem.name, problem.metric, problem.radius) == ("town", "haversine", (1250.5, 150))
    assert (problem.vehicles, problem.balance) == (1, 2)


@pytest.mark.parametrize("form", AS_PEOPLE_SAVE_IT)
def test_a_table_as_people_save_it_gives_the_same_problem(saved, form):
    problem = mctp.read(saved("saved.CSV", AS_PEOPLE_SAVE_IT[form]), radius=150)
    assert content(problem) == content(mctp.read(saved("clean.csv", CLEAN), radius=150))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("required", "requierd", r"row 3: unknown role 'requierd' \(did you mean required\?\)"),
        ("required", "", "row 3: the role is empty"),
        ("base", "optional", "no row has the role base"),
        ("w2", "w1", "row 6: the id 'w1' repeats that of row 5"),
        ("-22.813", "", "row 3: latitude is empty"),
        ("-43.207", "nan", "row 3: longitude must be a finite number"),
        ("-22.813", "1e999", "row 3: latitude must be a finite number"),
        ("-22.813", "-122.4", "row 3: latitude -122.4 is out of the range -90 to 90; .*swapped"),
        ("-22.813", "22°68'S", "row 3: latitude must be degrees, such as"),
        ("-22.813", "-2_2", "row 3: latitude must be degrees"),
        ("-22.813,-43.207", "-22,813,-43,207", "row 3 has 8 cells and the header has 6"),
        ("1250.5", "-1", "row 5: radius must be finite and at least 0"),
        ("Escola", '"Escola', "row 3: a quotation mark is not closed"),
        ("Escola", "Es\0cola", "line 3 holds a NUL"),
        ("role", "kind", "needs the columns role.*'kind'"),
        ("lon", "y", "it has only lat and y"),
        ("radius", "latitude", "the columns 'lat' and 'latitude' both mean lat.*--column lat=lat"),
    ],
)
def test_what_is_wrong_gets_file_row_and_cause(saved, old, new, message):
    with pytest.raises(mctp.InputError, match=rf"town\.csv: .*{message}"):
        mctp.read(saved("town.csv", CLEAN.replace(old, new)), radius=150)


def test_rows_are_numbered_as_in_the_spreadsheet(saved):
    text = 'Title\n\nrole,x,y,name\nbase,0,0,"two\nlines"\n\nstop,1,1,\n'
    with pytest.raises(mctp.InputError, match="row 6: unknown role"):
        mctp.read(saved("p.csv", text))


def test_two_stray_quotation_marks_do_not_swallow_the_rows_between(saved):
    with pytest.raises(mctp.InputError, match="row 2: a quotation mark"):
        mctp.read(saved("p.csv", 'role,x,y,name\nbase,0,0,"A\nrequired,1,1,B\nrequired,2,2,"C\n'))


def one_point(saved, delimiter, x, y):
    text = f'role{delimiter}x{delimiter}y\nbase{delimiter}"{x}"{delimiter}"{y}"\n'
    return model_of(mctp.read(saved("p.csv", text))).places.coordinates[0].tolist()


@pytest.mark.parametrize(
    ("delimiter", "x", "y", "point"),
    [
        (",", "1.234", "5", [1.234, 5]),
        (";", "1,234", "5", [1.234, 5]),
        (";", "1.234", "0.5", [1.234, 0.5]),
        (";", "1.234", "0,5", [1234, 0.5]),
        (",", "1,234", "0.5", [1234, 0.5]),
        (",", "1,234,567", "1 234.5", [1234567, 1234.5]),
        (";", "1,5E+03", "1'234.5", [1500, 1234.5]),
    ],
)
def test_the_files_other_numbers_tell_decimals_from_thousands(saved, delimiter, x, y, point):
    assert one_point(saved, delimiter, x, y) == point


@pytest.mark.parametrize(
    ("delimiter", "x", "y"),
    [(";", "1.234", "5"), (",", "1,234", "5"), ("\t", "1,234", "5"), (",", "1.234", "0,5")],
)
def test_an_ambiguous_number_is_refused(saved, delimiter, x, y):
    with pytest.raises(mctp.InputError, match=r"row 2: x is '1.234', which is ambiguous.*write 1234"):
        one_point(saved, delimiter, x, y)


def test_ids_default_to_row_numbers(saved):
    assert mctp.read(saved("p.csv", "role,x,y\nrequired,1,1\n\nbase,0,0\n")).ids == (0, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("role,x,y,lat,lon\nbase,1,2,3,4\nwatched,1,2,3,4", "using lat and lon"),
        ("role,x,y,radius\nbase,0,0,9\nwatched,1,20,", "counts on watched places only"),
        ("role,x,y,name\nbase,0,0,Школа\nwatched,1,20,".encode("cp1251"), "line 2 reads as"),
    ],
)
def test_what_is_doubtful_warns(saved, text, message):
    with pytest.warns(mctp.MctpWarning, match=message):
        mctp.read(saved("p.csv", text), radius=50)


def test_one_foreign_byte_does_not_garble_a_utf8_file(saved):
    with pytest.raises(mctp.InputError, match="line 5 is not UTF-8"):
        mctp.read(saved("p.csv", CLEAN.encode().replace(b"Banco", b"Caf\xe9")), radius=150)


def test_a_missing_radius_says_how_to_give_one(saved):
    with pytest.raises(mctp.InputError, match=r"'w2' needs a radius.*--radius"):
        mctp.read(saved("p.csv", CLEAN))


def test_too_many_places(saved, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PLACES", 4)
    with pytest.raises(mctp.InputError, match="limit of 4"):
        mctp.read(saved("p.csv", CLEAN), radius=150)


def test_rio_table_holds_the_places_of_its_benchmark(public_data):
    table = mctp.read(public_data / "data/rio-places.csv", radius=150, vehicles=5, balance=6)
    assert content(table) == content(mctp.read(public_data / "benchmarks/city/rio-m5-r6.json"))
