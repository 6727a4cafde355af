import pytest

from tests.output.plans import street_plan as make_street_plan


@pytest.fixture(scope="session")
def street_plan(tmp_path_factory):
    pytest.importorskip("osmium")
    return make_street_plan(tmp_path_factory.mktemp("streets"))
