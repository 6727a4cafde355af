"""The JSON Schemas take what mctp writes, and catch a host's mistakes."""

import json

import pytest

import mctp
from mctp._cli import main
from mctp._formats.problem_reader import _KEYS, _PLACE_KEYS
from mctp._formats.schema import schema
from mctp._formats.versions import LATEST_VERSION
from mctp._model.fields.rules import RULE_FIELDS
from tests.embedding.support import ROOT

Validator = pytest.importorskip("jsonschema").Draft202012Validator
EXAMPLES = ROOT / "examples"
TABLE = {
    "id": ["hq", 1, "clinic", "corner", "bank"],
    "role": ["base", "required", "required", "optional", "watched"],
    "x": [0, 30, 0, 30, 33],
    "y": [0, 0, 40, 40, 44],
}
FLEET = [{"id": "K9", "skills": "dog", "breaks": "5 0-90"}, {"id": 2, "end": "anywhere", "shift": (5, None)}]


def faults(record, name=None):
    validator = Validator(schema(name or record["format"].removeprefix("mctp-")))
    return [f"{error.json_path}: {error.message:.200}" for error in validator.iter_errors(record)]


def demo(**rules):
    return mctp.Problem.from_table(TABLE, radius=5, **rules)


def parts(value):
    if isinstance(value, dict | list):
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from parts(item)


@pytest.mark.parametrize("name", ["problem", "plan"])
def test_a_schema_is_sound_described_and_fresh(name):
    first, second = schema(name), schema(name)
    Validator.check_schema(first)
    assert json.loads(json.dumps(first)) == second
    every = [*parts(first), *parts(second)]
    assert len(set(map(id, every))) == len(every)
    objects = [part for part in every if isinstance(part, dict) and part.get("type") == "object"]
    assert all(key["description"] for part in objects for key in part["properties"].values())


def test_it_has_the_keys_that_are_read():
    keys = schema("problem")["properties"]
    assert keys.keys() == {*_KEYS, *RULE_FIELDS}
    assert keys["places"]["items"]["properties"].keys() == _PLACE_KEYS


@pytest.mark.parametrize("name", ["Plan", None, ["plan"]])
def test_another_name_is_refused(name):
    with pytest.raises(mctp.InputError, match="'problem' or 'plan'"):
        schema(name)


@pytest.mark.parametrize(
    "rules",
    [
        {"vehicles": None, "max_length": 500},
        {"speed": 1, "shift": "06:00-14:00", "date": "2027-03-01", "timezone": "UTC", "objective": "longest"},
        {"speed": 1, "fleet": FLEET, "needs": {1: "dog"}, "capacity": 5, "demand": {1: 2.5}},
        {"speed": 1, "shift": 900, "hours": {1: "0-100, 300-400"}, "watch": "pass", "breaks": "5 0-90"},
        {
            "speed": 1,
            "shift": 99,
            "partial": True,
            "priority": {1: "must"},
            "visits": {"clinic": 2},
            "apart": {"clinic": 9},
        },
        {"durations": [[0, 9, 9, 9]] * 4, "opens": {1: 20}, "closes": {"clinic": 90}, "stop_time": {1: 3}},
    ],
)
def test_what_mctp_writes_is_valid(rules):
    plans = [mctp.solve(problem := demo(**rules), iterations=50)]
    if plans[0].times:
        plans.append(mctp.replan(plans[0], plans[0].times[0][0] + 1, iterations=50))
    for each in (problem, *plans, plans[-1].problem):
        assert faults(each.to_dict()) == []


def test_streets_rotations_and_batches_are_valid(tmp_path, monkeypatch):
    pytest.importorskip("osmium")
    monkeypatch.chdir(tmp_path)
    settings = [str(EXAMPLES / "patrol.toml"), "--iterations", "50"]
    assert main(["convert", settings[0], "--streets", str(EXAMPLES / "town.osm"), "-o", "streets.json"]) == 0
    assert main(["solve", *settings, "--streets", str(EXAMPLES / "town.osm"), "-o", "plan.json"]) == 0
    assert main(["rotate", *settings, "--days", "2", "-o", "."]) == 0
    assert main(["batch", *settings, "--workers", "1", "-o", "out"]) == 0
    assert [faults(json.loads(path.read_bytes())) for path in tmp_path.rglob("*.json")] == [[]] * 5


def test_the_released_files_are_valid():
    paths = [path for path in (ROOT / "tests/released").rglob("*.json") if path.name != "surface.json"]
    assert len(paths) >= 10
    assert [fault for path in paths for fault in faults(json.loads(path.read_bytes()))] == []


def test_the_smallest_benchmark_of_each_family_is_valid(public_data):
    families = {path.parent for path in public_data.glob("benchmarks/*/*.json")}
    paths = [min(family.glob("*.json"), key=lambda path: path.stat().st_size) for family in families]
    records = [json.loads(path.read_bytes()) for path in paths]
    known = [record for record in records if record["version"] < 4 or record.get("objective") == "presence"]
    assert len(known) >= 20
    assert [fault for record in known for fault in faults(record)] == []


@pytest.mark.parametrize(
    "spoil",
    [
        lambda it: it.update(metric="manhattan"),
        lambda it: it.update(metric="haversine"),
        lambda it: it.update(metric="matrix"),
        lambda it: it.update(vehicles="3"),
        lambda it: it.update(vehicels=3),
        lambda it: it.update(shift=[1]),
        lambda it: it.update(version=LATEST_VERSION + 1),
        lambda it: it.update(fleet=[{"id": "K9", "skils": []}]),
        lambda it: it["places"][1].update(role="requierd"),
        lambda it: it["places"][1].update(stoptime=5),
        lambda it: it["places"][1].update(x="30"),
        lambda it: it["places"][1].update(priority=0),
        lambda it: it["places"][1].update(visits=49),
        lambda it: it["places"][1].pop("id"),
    ],
)
def test_a_mistake_in_a_problem_is_caught(spoil):
    record = demo().to_dict()
    spoil(record)
    assert faults(record)


@pytest.mark.parametrize(
    "record",
    [{}, {"routes": ["a"]}, {"routes": [[1.5]]}, {"routes": [], "cost": "1"}, {"routes": [], "bsaes": []}],
)
def test_a_mistake_in_a_plan_is_caught(record):
    assert faults(record, "plan")
