import re
import tomllib

import pytest

import mctp
from mctp._support import extras
from tests.embedding.support import ROOT


def test_the_oldest_versions_are_those_of_the_extras():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    offered = [
        needs for extra, needs in project["optional-dependencies"].items() if extra not in ("all", "test")
    ]
    floors = dict(need.split(">=") for needs in offered for need in needs)
    assert floors == extras.OLDEST_VERSIONS


@pytest.mark.parametrize("version", ["1.8.0", "1.10.0"])
def test_a_library_that_is_too_old_is_named(monkeypatch, version):
    pytest.importorskip("highspy")
    monkeypatch.setattr(extras, "installed_version", lambda library: version)
    problem = mctp.Problem.from_points([(0, 0), (1, 1)], required=[1])
    with pytest.raises(
        mctp.MctpError, match=rf"highspy 1\.11 or later, and {re.escape(version)} is installed"
    ):
        mctp.solve(problem, method="exact")
