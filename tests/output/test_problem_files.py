import json
from pathlib import Path

import pytest

import mctp
from mctp._model.problem.problem import model_of, without_uncovered
from mctp._output.places.problem_files import check_problem_output, write_places
from mctp._support import limits
from tests.brute_force import tiny_problem, tiny_shift_problem
from tests.input.content import content

RELEASED = Path(__file__).parents[1] / "released"
TABLES = [".csv", ".tsv", ".xlsx", ".geojson"]
AWKWARD = {
    "id": ["007", "=1+1", "-5", "é;,\t|"],
    "name": ["=SUM(A1)", "'=quoted", 'a "b"\n<script>', None],
    "role": ["base", "required", "watched", "watched"],
    "lat": [0.1 + 0.2, -22.813, 1e-7, 1.234],
    "lon": [179.99999999999997, 0, 1, 2],
    "radius": [None, None, 1.234, None],
}
CEILING = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 0 2.1"


def rewritten(problem, path):
    if path.suffix == ".xlsx":
        pytest.importorskip("openpyxl")
    problem.write(path)
    return mctp.read(path)


def test_json_holds_any_problem_whole(tmp_path):
    released = [mctp.read(path) for path in RELEASED.glob("[pm][ra]*.json")]
    problems = [*released, mctp.Problem.from_table(AWKWARD, radius=9), *map(tiny_problem, range(24))]
    for problem in problems:
        copy = rewritten(problem, tmp_path / "p.json")
        assert (copy.name, copy.metric, copy.radius) == (problem.name, problem.metric, problem.radius)
        assert content(copy) == content(problem)


def test_skipped_sites_and_cover_lists_survive(tmp_path):
    problem = without_uncovered(
        mctp.Problem.from_matrix([[0, 1], [1, 0]], covers=[[], [1]], ids=list("hauw"))
    )
    copy = rewritten(problem, tmp_path / "p.json")
    assert (copy.ids, copy.skipped, model_of(copy).places.covered_by) == (("h", "a", "w"), ("u",), {2: (1,)})


def test_a_matrix_problem_lists_the_coverers_of_every_site(saved, tmp_path):
    table = saved("p.csv", "id,role,x,y\nhq,base,0,0\na,optional,9,9\nw,watched,9,8")
    mctp.read(table, distances=saved("m.csv", "0,1\n2,0"), radius=1).write(tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_bytes())["places"][2]["covered_by"] == ["a"]


def test_ceiling_distances_need_version_2(saved, tmp_path):
    problem = mctp.read(saved("p.tsp", CEILING))
    copy = rewritten(problem, tmp_path / "p.json")
    assert (copy.metric, content(copy)) == ("ceiling", content(problem))
    assert json.loads((tmp_path / "p.json").read_bytes())["version"] == 2


def test_json_holds_every_rule_on_time_and_has_version_2_only_for_those(tmp_path):
    for seed in range(80):
        problem = tiny_shift_problem(seed)
        assert content(rewritten(problem, tmp_path / "p.json")) == content(problem)
        is_plain = (problem.speed, problem.objective, len(problem.bases)) == (None, "length", 1)
        version = json.loads((tmp_path / "p.json").read_bytes())["version"]
        assert version == (1 if is_plain and problem.durations is None else 2)


@pytest.mark.parametrize("extension", TABLES)
def test_a_table_keeps_times_of_day_apart_from_seconds(tmp_path, extension):
    columns = AWKWARD | {"role": ["base", "required", "optional", "base"], "radius": [None] * 4}
    columns |= {"stop_time": [None, "90.5 s", None, None], "vehicles": [0, None, None, 2]}
    columns |= {"opens": [None, "1:00", "3600 s", None], "closes": [None, "2:00:30", "90000 s", None]}
    problem = mctp.Problem.from_table(columns, speed=1)
    with pytest.warns(mctp.MctpWarning, match=r"rules \(speed=1.0\)"):
        problem.write(tmp_path / f"p{extension}")
    night = {"speed": 1, "shift": "22:00-06:00"}
    assert content(mctp.read(tmp_path / f"p{extension}", **night)) == content(problem.replace(**night))


@pytest.mark.parametrize("extension", TABLES)
def test_a_table_holds_awkward_places_exactly(tmp_path, extension):
    for columns in (AWKWARD, AWKWARD | {"id": range(4)}):
        problem = mctp.Problem.from_table(columns, radius=9)
        assert content(rewritten(problem, tmp_path / f"p{extension}")) == content(problem)


def test_no_cell_is_a_formula(tmp_path):
    problem = mctp.Problem.from_table(AWKWARD, radius=9)
    problem.write(tmp_path / "p.csv")
    assert "007,'=SUM(A1),base" in (tmp_path / "p.csv").read_text("utf-8")
    openpyxl = pytest.importorskip("openpyxl")
    problem.write(tmp_path / "p.xlsx")
    assert openpyxl.load_workbook(tmp_path / "p.xlsx").active["B2"].data_type == "s"


def test_a_table_warns_of_what_it_leaves_out(tmp_path):
    problem = mctp.Problem.from_points([(0, 0), (9, 9)], watched=[1], radius=1, metric="rounded", vehicles=3)
    with pytest.warns(mctp.MctpWarning, match=r"rules \(vehicles=3\).*rounding.*1 skipped site"):
        without_uncovered(problem).write(tmp_path / "p.csv")


def test_places_alone_leave_the_radius_to_the_reader(tmp_path):
    write_places(
        model_of(mctp.Problem.from_points([(0, 0), (1, 2.5)], watched=[1], radius=5)).places,
        tmp_path / "p.csv",
    )
    assert (tmp_path / "p.csv").read_bytes() == b"role,x,y\nbase,0,0\nwatched,1,2.5\n"


@pytest.mark.parametrize(
    ("problem", "name", "message"),
    [
        (mctp.Problem.from_matrix([[0]]), "p.csv", "needs coordinates"),
        (mctp.read(RELEASED / "problem-v1.json"), "p.csv", "cover each site"),
        (mctp.Problem.from_points([(0, 0)]), "p.geojson", "needs lat and lon"),
        (mctp.Problem.from_points([(0, 0), (1, 1)], ids=[1, "1"]), "p.tsv", "ids are empty or the same"),
        (mctp.Problem.from_points([(0, 0)], ids=["a\0"]), "p.csv", "control character"),
        (mctp.Problem.from_points([(0, 0)]), "p.gpx", "extension must be one of"),
    ],
)
def test_a_refusal_leaves_the_old_file_as_it_was(saved, problem, name, message):
    path = saved(name, "old")
    with pytest.raises(mctp.InputError, match=f"cannot write .*{message}"):
        problem.write(path)
    assert [file.read_text("utf-8") for file in path.parent.iterdir()] == ["old"]


def test_nothing_is_written_that_is_too_large_to_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 100)
    with pytest.raises(mctp.InputError, match="limit"):
        tiny_problem(0).write(tmp_path / "p.json")


@pytest.mark.parametrize(("name", "message"), [("p.png", "extension"), ("absent/p.csv", "does not exist")])
def test_a_bad_output_is_known_beforehand(tmp_path, name, message):
    with pytest.raises(mctp.InputError, match=message):
        check_problem_output(tmp_path / name)
