"""One reading of a map for any number of problems."""

import csv
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import mctp
from mctp._cli import main
from mctp._streets import street_map
from tests.embedding.support import ROOT

pytest.importorskip("osmium")
OSM, TOWN = ROOT / "examples/town.osm", ROOT / "examples/town.csv"


def table(first):
    """Without optional rows, so that the junctions are added."""
    with TOWN.open(encoding="utf-8") as file:
        base, *rows = (row for row in csv.DictReader(file) if row["role"] != "optional")
    return {column: [row[column] for row in (base, *rows[first::4])] for column in base}


def plan_on(streets, first):
    problem = mctp.Problem.from_table(table(first), streets=streets, radius=150, shift="8h")
    return mctp.solve(problem, iterations=300).to_dict() | {"seconds": 0, "history": []}


def test_threads_that_share_a_map_get_the_plans_of_the_file(tmp_path):
    streets = mctp.read_streets(shutil.copy(OSM, tmp_path))
    (tmp_path / OSM.name).unlink()
    expected = [plan_on(OSM, first) for first in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plan_on, [streets] * 4, range(4))) == expected
    assert b"_streets" not in (saved := pickle.dumps(streets))
    assert plan_on(pickle.loads(saved), 0) == expected[0]


def test_a_value_by_id_needs_no_list_of_all_the_junctions():
    problem = mctp.Problem.from_table(table(0), streets=OSM, radius=150, shift="8h")
    first = problem.ids[problem.required[0]]
    assert (
        mctp.solve(problem.replace(stop_time={first: "1h"})).durations[0]
        > 3600
        > mctp.solve(problem).durations[0]
    )


def test_a_batch_reads_the_map_once(tmp_path, monkeypatch):
    readings = []
    read = street_map.map_bytes
    monkeypatch.setattr(street_map, "map_bytes", lambda path: readings.append(path) or read(path))
    inputs = [shutil.copy(TOWN, tmp_path / name) for name in ("a.csv", "b.csv")]
    flags = ["--radius", "150,200", "--iterations", "0", "--workers", "1"]
    assert main(["batch", *map(str, inputs), "--streets", str(OSM), *flags, "-o", str(tmp_path / "out")]) == 0
    assert (readings, len(list(tmp_path.glob("out/*.json")))) == ([OSM], 4)


@pytest.mark.parametrize(
    ("arguments", "message"), [([3], "streets must be"), ([OSM, "boat"], "mode must be")]
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read_streets(*arguments)
