import csv
import io
import itertools

import pytest

import mctp
from mctp._support.spreadsheets import csv_text, guarded, unguarded

TEXTS = [
    "".join(letters) for size in range(5) for letters in itertools.product("a=-5;,\t\n\"' ", repeat=size)
]


def formulas(text):
    """The cells that any way of splitting would run."""
    splits = (csv.reader(io.StringIO(text, newline=""), delimiter=mark) for mark in ",;\t")
    cells = [cell.lstrip(" ") for rows in splits for row in rows for cell in row]
    return [cell for cell in cells if cell.startswith(tuple("=@+-")) and cell.strip("+-.0123456789")]


def test_the_guard_can_be_undone():
    assert [text for text in TEXTS if unguarded(guarded(text)) != text] == []


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_no_text_starts_a_formula_however_the_file_is_split(delimiter):
    assert [text for text in TEXTS if formulas(csv_text([[text, text, "b"]], delimiter))] == []


def test_a_name_with_semicolons_is_inert_in_every_csv_and_comes_back_whole(tmp_path):
    names = ["HQ", "Bar;=1+1;x", "a\t@b"]
    problem = mctp.Problem.from_table(
        {"name": names, "role": ["base", "required", "required"], "x": [0, 1, 2], "y": [0, 0, 0]}
    )
    mctp.solve(problem).write(tmp_path / "routes.csv")
    for name in ("places.csv", "places.tsv"):
        problem.write(tmp_path / name)
        assert mctp.read(tmp_path / name)._model.places.names == tuple(names)
    for file in tmp_path.iterdir():
        assert "Bar;'=1+1;x" in file.read_text("utf-8-sig")
        assert not formulas(file.read_text("utf-8-sig"))
