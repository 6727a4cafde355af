"""What holds for every format."""

import dataclasses
import sys

import pytest

import mctp
from mctp._output.plan_files import PLAN_FORMATS, check_plan_output
from tests.output.plans import awkward_plan, flat_plan, matrix_plan, plan_of, town_plan, written

PICTURES = (".png", ".svg", ".pdf")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plan.docx", r"must end in \.json, \.csv"),
        ("plan", "must end in"),
        ("nowhere/plan.json", "does not exist"),
        ("", "is a folder"),
    ],
)
def test_a_bad_path_is_refused(tmp_path, name, message):
    with pytest.raises(mctp.InputError, match=message):
        check_plan_output(town_plan().problem, tmp_path / name)


@pytest.mark.parametrize("extension", [".gpx", ".geojson"])
def test_geographic_formats_refuse_x_and_y(tmp_path, extension):
    with pytest.raises(mctp.InputError, match=r"needs places with lat and lon.*\.html, \.png"):
        check_plan_output(flat_plan().problem, tmp_path / f"plan{extension}")


@pytest.mark.parametrize("extension", [".gpx", ".geojson", ".html", *PICTURES])
def test_maps_refuse_a_bare_matrix(tmp_path, extension):
    with pytest.raises(mctp.InputError, match=r"can be written as \.json, \.csv, \.xlsx, \.sol$"):
        matrix_plan().write(tmp_path / f"plan{extension}")


@pytest.mark.parametrize(
    ("extension", "module", "extra"), [(".xlsx", "openpyxl", "excel"), (".pdf", "matplotlib", "plot")]
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, extension, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(mctp.MctpError, match=rf"pip install .*\[{extra}\]"):
        check_plan_output(town_plan().problem, tmp_path / f"plan{extension}")


def test_the_check_leaves_no_file(tmp_path):
    check_plan_output(town_plan().problem, tmp_path / "PLAN.GPX")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = written(flat_plan(), tmp_path / "plan.json")
    before = path.read_bytes()
    with pytest.raises(ValueError, match="JSON"):
        dataclasses.replace(flat_plan(), cost=float("nan")).write(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("extension", PLAN_FORMATS)
def test_odd_plans_are_written_in_silence(tmp_path, capfd, extension):
    base_alone = plan_of(mctp.Problem.from_latlon([90], [180], vehicles=None), [])
    # A problem is named after its file, whose name need not be valid Unicode.
    base_alone = dataclasses.replace(
        base_alone, problem=dataclasses.replace(base_alone.problem, name="\udce3")
    )
    for plan in (awkward_plan(), base_alone):
        assert written(plan, tmp_path / f"plan{extension}").stat().st_size > (
            len("Cost 0") if extension == ".sol" else 50
        )
    assert capfd.readouterr() == ("", "")


def test_the_page_holds_leaflets_licence(tmp_path):
    page = written(flat_plan(), tmp_path / "map.html").read_text("utf-8")
    assert (
        "Vladimir Agafonkin" in page.partition("THIS SOFTWARE IS PROVIDED BY")[0].partition("BSD 2-Clause")[2]
    )
