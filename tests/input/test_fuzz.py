"""Damaged files give a problem or an InputError, and nothing else. MCTP_FUZZ_ROUNDS sets the effort."""

import io
import json
import os
import random
import re
import zipfile
from pathlib import Path

import pytest

import mctp
from mctp._formats.plan_reader import read_plan_file
from tests.input import test_csv, test_geojson, test_matrix_table, test_tsplib

ROUNDS = int(os.environ.get("MCTP_FUZZ_ROUNDS", "150"))
RELEASED = Path(__file__).parents[1] / "released"
SITE = test_geojson.feature({"role": "watched", "id": "w", "name": "Bank", "radius": 5})
SAMPLES = {
    "problem.json": (RELEASED / "problem-v1.json").read_bytes(),
    "matrix.json": (RELEASED / "matrix-v1.json").read_bytes(),
    "plan.json": (RELEASED / "plan-v1.json").read_bytes(),
    "places.geojson": test_geojson.collection(test_geojson.BASE, SITE).encode(),
    "places.csv": test_csv.CLEAN.encode(),
    "european.csv": test_csv.EUROPEAN.replace("lat;lon", "x;y").encode("cp1252"),
    "distances.csv": test_matrix_table.LAYOUTS["both edges"].format(*"123").encode(),
    "distances.txt": test_matrix_table.LAYOUTS["bare"].encode(),
    "routing.vrp": test_tsplib.ROUTING.encode(),
    "geo.tsp": test_tsplib.TOUR.replace("EUC_2D", "GEO").encode(),
    "explicit.tsp": b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    b"EDGE_WEIGHT_SECTION\n1 2\n3\nEOF",
}
TOKENS = [
    *b"nan inf -1 0 1e999 1e150 1.5 1,234 1.234 null true [] {} base watched EOF sep=; = \\ud800".split(),
    *(
        b"",
        b" ",
        b"\n",
        b"\r",
        b"\t",
        b",",
        b";",
        b'"',
        b"\0",
        b"\xff\xfe",
        b"\x81",
        b"\xc2\xb2",
        b"9" * 5000,
    ),
]
VALUES = [
    None,
    True,
    -1,
    0,
    1.5,
    1e308,
    10**400,
    "",
    "hq",
    "base",
    "matrix",
    "\ud800",
    [],
    [[]],
    {},
    {"a": 1},
]


def damaged_bytes(content, rng):
    pieces = re.findall(rb"[\w.]+|.", content, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(pieces) + 1)
        end = start + rng.choice([0, 1, 1, 1, 5, len(pieces)])
        pieces[start:end] = rng.choice(
            [[], [rng.choice(TOKENS)], [rng.choice(TOKENS)], pieces[start:end] * 2]
        )
    return b"".join(pieces)


def damaged_value(value, rng):
    """Still valid JSON, so that the damage gets past the parser."""
    if not value or not isinstance(value, dict | list) or rng.random() < 0.1:
        return rng.choice(VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.1:
        del value[key]
    else:
        value[key] = damaged_value(value[key], rng)
    return value


def is_accepted(path, rng):
    try:
        if path.name == "plan.json":
            return isinstance(read_plan_file(path).sketch.routes, list)
        if path.stem == "distances":
            problem = mctp.read(path.with_name("table.csv"), distances=path, radius=5)
        else:
            problem = mctp.read(path, radius=5, skip_uncovered=rng.random() < 0.5)
    except mctp.InputError as error:
        assert str(path.parent) in str(error)
        return False
    assert mctp.check(problem, [[problem.ids[row] for row in problem.required]]).cost >= 0
    return True


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(saved, name, recwarn):
    saved("table.csv", test_matrix_table.PLACES.format(*"123"))
    rng, outcomes = random.Random(name), set()
    for _ in range(ROUNDS):
        if name.endswith("json") and rng.random() < 0.7:
            content = json.dumps(damaged_value(json.loads(SAMPLES[name]), rng))
        else:
            content = damaged_bytes(SAMPLES[name], rng)
        outcomes.add(is_accepted(saved(name, content), rng))
    assert outcomes == {True, False}
    assert {warning.category for warning in recwarn} <= {mctp.MctpWarning}


def test_damaged_workbooks(saved, tmp_path, recwarn):
    pytest.importorskip("openpyxl")
    mctp.read(saved("p.csv", test_csv.CLEAN), radius=5).write(tmp_path / "p.xlsx")
    with zipfile.ZipFile(tmp_path / "p.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    recwarn.clear()  # of what writing the workbook gave
    rng, outcomes = random.Random(0), set()
    for _ in range(ROUNDS // 4):
        victim = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * len(parts)])
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, damaged_bytes(part, rng) if name == victim else part)
        outcomes.add(is_accepted(saved("p.xlsx", content.getvalue()), rng))
    assert outcomes == {True, False}
    assert {warning.category for warning in recwarn} <= {mctp.MctpWarning}
