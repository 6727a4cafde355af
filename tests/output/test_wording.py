import io
import pickle
import re

import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._output.wording.captions import wait_text
from mctp._output.wording.names import spoken_name
from mctp._output.wording.words import Voice, speaking
from mctp._streets.graph.naming import SpotName
from tests.output.plans import plan_of, with_names
from tests.output.test_languages import written
from tests.streets.towns import STREET, grid, on_streets, table, write_osm


def in_portuguese(problem):
    with speaking(Voice("pt")):
        return [spoken_name(model_of(problem), row) for row in range(2)]


def test_made_names_are_translated_and_the_users_own_are_not(tmp_path):
    pytest.importorskip("osmium")
    places = with_names(table([(30, 0), (100, 130)]), [None, "Bakery, near the church"])
    problem = on_streets(places, write_osm(tmp_path, *grid(3)))
    for same in (problem, pickle.loads(pickle.dumps(problem))):
        assert in_portuguese(same) == ["Street 0, perto de Avenue 1", "Bakery, near the church"]
    assert in_portuguese(mctp.read(problem.to_dict()))[0] == "Street 0, perto de Avenue 1"


@pytest.mark.parametrize("road", ["", "High Road"])
@pytest.mark.parametrize("rest", [{"near": "Hill Street"}, {"position": "-22.81000 43.20000"}])
def test_a_saved_name_keeps_its_parts(road, rest):
    assert SpotName.saved_as(str(name := SpotName(road, **rest))) == name


@pytest.mark.parametrize("name", ["m", "the roundabout", "A | B"])
def test_a_street_may_have_any_name(tmp_path, name):
    openpyxl, _ = pytest.importorskip("openpyxl"), pytest.importorskip("osmium")
    town = write_osm(tmp_path, {1: (0, 0), 2: (200, 0)}, [([1, 2], STREET | {"name": name})])
    plan = plan_of(on_streets(table([(0, 0), (200, 0)]), town), [[1]])
    assert f"Siga para o leste por <b>{name}</b>, 200 m" in written(plan, "html", language="pt")
    plan.write(stream := io.BytesIO(), "xlsx")
    assert list(openpyxl.load_workbook(stream)["Stops"].values)[2][-1] == f"Head east on {name}, 200 m"


def test_a_wait_has_no_fraction_of_a_second():
    assert list(map(wait_text, (0.4, 0.5, 13.4, 99.4, 200))) == ["", "1 s", "13 s", "99 s", "3 min"]
    plan = plan_of(table([(0, 0), (100, 0)], speed=10, shift="1h", opens=[None, 23.4]), [[1]])
    for format in ("html", "gpx"):
        assert "after a wait of 13 s" in written(plan, format)
    assert re.search(r'name="wait">\s*<value>13<', written(plan, "kml"))
