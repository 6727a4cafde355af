"""A file that cannot be written gives our own error, and leaves nothing behind."""

import io
import tempfile
from contextlib import contextmanager

import pytest

import mctp
from mctp._output.plan_files import PLAN_FORMATS
from tests.output.plans import town_plan

MODULES = {"excel": "openpyxl", "gis": "pyogrio", "plot": "matplotlib", None: "mctp"}


@contextmanager
def room_for(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def fails_cleanly(result, path):
    result.write(path)
    whole = path.read_bytes()
    for share in (0, 0.1, 0.5, 0.95):
        with pytest.raises(mctp.InputError, match="cannot write"), room_for(int(share * len(whole))):
            result.write(path)
        assert list(path.parent.iterdir()) == [path] and path.read_bytes() == whole


@pytest.mark.parametrize("extension", PLAN_FORMATS)
def test_a_plan_on_a_full_disk(folder, extension):
    pytest.importorskip(MODULES[PLAN_FORMATS[extension].extra])
    fails_cleanly(town_plan(), folder / f"plan{extension}")


@pytest.mark.filterwarnings("ignore:.*holds the places only")
@pytest.mark.parametrize("extension", [".json", ".csv", ".xlsx", ".geojson"])
def test_a_problem_on_a_full_disk(folder, extension):
    pytest.importorskip("openpyxl" if extension == ".xlsx" else "mctp")
    fails_cleanly(town_plan().problem, folder / f"problem{extension}")


def test_a_stream_whose_draft_has_no_room(folder):
    pytest.importorskip("pyogrio")
    plan, stream = town_plan(), io.BytesIO()
    with pytest.raises(mctp.InputError, match=r"cannot write the stream: .* disk full"), room_for(1000):
        plan.write(stream, "gpkg")
    assert (stream.getvalue(), list(folder.iterdir())) == (b"", [])


def test_an_id_that_is_too_long_for_a_name_is_refused_before_any_file(folder):
    plan = mctp.solve(town_plan().problem.replace(fleet=[{"id": "A"}, {"id": "B" * 300}]), iterations=10)
    with pytest.raises(mctp.InputError, match=r"cannot write .*BBB"):
        plan.write(folder / "{vehicle}.csv")
    assert list(folder.iterdir()) == []
