import datetime
import sys

import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._support import limits

openpyxl = pytest.importorskip("openpyxl")
HEADER = ["ID", "Role", "X", "Y"]


@pytest.fixture
def workbook(tmp_path):
    def save(*sheets, formats=()):
        book = openpyxl.Workbook()
        for number, rows in enumerate(sheets):
            sheet = book.create_sheet() if number else book.active
            for row in rows:
                sheet.append(row)
            for cell, number_format in formats:
                sheet[cell].number_format = number_format
        book.save(tmp_path / "p.xlsx")
        return tmp_path / "p.xlsx"

    return save


def test_the_sheet_with_the_table_is_found_and_ids_stay_as_shown(workbook):
    rows = [
        ["Places"],
        [],
        HEADER,
        [7, "Base", 0, 0],
        [],
        [12, "required", "1,5", 2.25],
        ["03", "optional", 1, 1],
    ]
    problem = mctp.read(workbook([["notes"]], rows, formats=[("A4", "000")]))
    assert problem.ids == ("007", "12", "03")
    assert model_of(problem).places.coordinates[1].tolist() == [1.5, 2.25]


def test_a_second_table_warns(workbook):
    with pytest.warns(mctp.MctpWarning, match="2 sheets"):
        problem = mctp.read(workbook([HEADER, ["a", "base", 0, 0]], [HEADER, ["b", "base", 0, 0]]))
    assert problem.ids == ("a",)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([datetime.date(2024, 3, 1), "base", 0, 0], "row 3: the id must be text.*date"),
        (["a", "base", "=1+1", 0], "row 3: x must be a number, not an unevaluated formula"),
        (["a", "base", True, 0], "row 3: x must be a number"),
        (["a", "base", 0], "row 3: y is empty"),
    ],
)
def test_a_wrong_cell(workbook, row, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(workbook([HEADER, [], row]))


def test_a_matrix_in_a_sheet(workbook, saved):
    matrix = workbook([[None, 1, 2], [1, 0, 3.5], [2, 4]])
    problem = mctp.read(saved("p.csv", "id,role\n1,base\n2,required"), distances=matrix)
    assert model_of(problem).travel.distances.tolist() == [[0, 3.5], [4, 0]]


def test_files_under_the_wrong_extension(workbook, saved):
    with pytest.raises(mctp.InputError, match="not a readable xlsx"):
        mctp.read(saved("text.xlsx", "role,x,y\nbase,0,0"))
    with pytest.raises(mctp.InputError, match="this is a workbook"):
        mctp.read(saved("book.csv", workbook([HEADER]).read_bytes()))


def test_the_size_limit_counts_the_unpacked_workbook(workbook, monkeypatch):
    path = workbook([HEADER, ["a", "base", 0, 0]])
    monkeypatch.setattr(limits, "MOST_BYTES", path.stat().st_size)
    with pytest.raises(mctp.InputError, match="unpacked workbook"):
        mctp.read(path)


def test_a_missing_extra(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(mctp.MctpError, match=r"pip install 'mctp\[excel\]'"):
        mctp.read(saved("p.xlsx", "x"))
