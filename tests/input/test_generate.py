import re
from pathlib import Path

import numpy as np
import pytest

import mctp
from mctp._input.generate import paper_instance, town
from mctp._model.problem.problem import model_of
from tests.input.content import content


def test_the_example_is_the_default_town():
    example = model_of(mctp.read(Path(__file__).parents[2] / "examples/town.csv", radius=150)).places
    made = model_of(town()).places
    assert (example.ids, example.names) == (made.ids, made.names)
    np.testing.assert_allclose(example.coordinates, made.coordinates, rtol=0, atol=2e-6)


@pytest.mark.parametrize("radius", [0, 0.7, 30, 150])
@pytest.mark.parametrize(
    ("required", "optional", "watched"), [(1, 0, 0), (3, 0, 9), (9, 1, 5), (8, 300, 200)]
)
def test_a_town_has_the_places_asked_for_and_a_plan(required, optional, watched, radius):
    problem = town(required=required, optional=optional, watched=watched, radius=radius, seed=required)
    assert tuple(map(len, (problem.required, problem.optional, problem.watched))) == (
        required,
        optional,
        watched,
    )
    assert len(set(model_of(problem).places.names)) == len(problem.ids)
    every_stop = problem.ids[1 : 1 + required + optional]
    assert mctp.check(problem.replace(padding=True), [every_stop]).feasible


def test_the_seed_decides_the_town():
    assert content(town(seed=1)) == content(town(seed=1)) != content(town(seed=2))


def test_the_papers_recipe(tmp_path):
    points = [(0, 0), (100, 0), (100, 100), (58, 42), (50, 50), (100, 20), (100, 90)]
    lines = [f"{node} {x} {y}" for node, (x, y) in enumerate(points, start=1)]
    path = tmp_path / "demo.tsp"
    path.write_text(
        "\n".join(["DIMENSION: 7", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION", *lines]),
        encoding="utf-8",
    )
    problem = paper_instance(path, visitable=4, required=2, vehicles=1)
    assert (problem.name, problem.ids) == ("demo-t2-m1", tuple("4123567"))
    assert (problem.required, problem.optional, problem.watched) == ((1,), (2, 3), (4, 5, 6))
    assert problem.radius == pytest.approx(90, abs=2e-4)  # from node 7 to its second optional place, node 2
    with pytest.raises(mctp.InputError, match="required must be a whole number from 1 to 2"):
        paper_instance(path, visitable=4, required=3)


def test_the_recipe_gives_every_patrol_instance(public_data):
    paths = list((public_data / "benchmarks/patrol").glob("*.json"))
    assert len(paths) == 99
    for path in paths:
        source, required, vehicles = re.fullmatch(r"(\w+)-t(\d+)-m(\d+)", path.stem).groups()
        tsplib = public_data / f"data/tsplib/{source}.tsp"
        made = paper_instance(tsplib, required=int(required), vehicles=int(vehicles))
        assert (made.name, content(made)) == (path.stem, content(mctp.read(path)))


def test_the_example_has_a_plan_for_four_vehicles():
    problem = mctp.read(Path(__file__).parents[2] / "examples/town.csv", radius=150, vehicles=4, balance=2)
    assert len(mctp.solve(problem, iterations=200).routes) == 4
