import pytest

from tests.streets.towns import grid, write_osm


@pytest.fixture(autouse=True)
def _needs_osmium():
    pytest.importorskip("osmium")


@pytest.fixture
def grid_town(tmp_path):
    """Six by six corners, 100 m apart."""
    return write_osm(tmp_path, *grid(6))
