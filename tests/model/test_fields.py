"""What follows from the declaration of a field."""

import datetime
import json

import pytest

import mctp
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.fields.roster import CAR_FIELDS
from mctp._model.fields.rules import RULE_FIELDS

TABLE = {"id": ["hq", "a", "b", "site"], "role": ["base", "required", "optional", "watched"]}
TABLE |= {"x": [0, 10, 20, 21], "y": [0] * 4}
RULES = {
    "radius": 5,
    "speed": 1,
    "shift": "06:00-14:00",
    "capacity": 9,
    "partial": True,
    "fleet": [{"id": "A"}],
}
# By field: a row, and a value for it.
VALUES = {
    "stop_time": (1, 90),
    "opens": (1, 25_200),
    "closes": (1, 28_800),
    "priority": (3, "must"),
    "demand": (2, 2.5),
    "needs": (1, "A"),
    "hours": (3, "07:00-08:00, 09:00-10:00"),
    "visits": (1, 2),
    "apart": (1, 600),
    "watch": (3, "pass"),
}


@pytest.mark.filterwarnings("ignore:.*holds the places only")
@pytest.mark.parametrize("name", sorted(PLACE_FIELDS.keys() - {"vehicles"}))
def test_a_field_of_a_place_means_the_same_as_a_keyword_a_heading_and_a_key(name, tmp_path):
    row, value = VALUES[name]
    table = TABLE | {"visits per shift": [None, 2, None, None]} if name == "apart" else TABLE
    cells = [value if k == row else None for k in range(4)]
    expected = mctp.Problem.from_table(table, **RULES, **{name: cells}).to_dict()
    assert name in expected["places"][row]
    for heading in PLACE_FIELDS[name].headings:
        assert mctp.Problem.from_table(table | {heading.title(): cells}, **RULES).to_dict() == expected
    mctp.read(expected).write(tmp_path / "p.csv")
    assert (
        mctp.read(tmp_path / "p.csv", name="", **RULES | {"radius": None}).to_dict()["places"][:3]
        == expected["places"][:3]
    )


def test_each_rule_has_a_flag_with_its_help(capsys):
    from mctp._cli import main

    with pytest.raises(SystemExit):
        raise SystemExit(main(["solve", "--help"]))
    text = "".join(capsys.readouterr().out.split())
    assert [name for name, field in RULE_FIELDS.items() if "".join(field.help.split()) not in text] == []
    assert mctp.Problem.capacity.__doc__ == RULE_FIELDS["capacity"].help == CAR_FIELDS["capacity"].help


@pytest.mark.parametrize(("name", "value"), [("demand", 5), ("stop_time", 60), ("needs", "A")])
def test_what_needs_a_stop_is_named_on_a_watched_site(name, value):
    message = f"{name} has no effect on 1 row without a stop"
    with pytest.warns(mctp.MctpWarning, match=message):
        mctp.Problem.from_table(TABLE | {name: [None, None, None, value]}, **RULES)
    with pytest.warns(mctp.MctpWarning, match=message):
        mctp.Problem.from_table(TABLE, **RULES, **{name: {"site": value}})
    record = mctp.Problem.from_table(TABLE, **RULES).to_dict()
    record["places"][3][name] = value
    with pytest.warns(mctp.MctpWarning, match=message):
        mctp.read(record)


def test_an_unknown_key_of_a_place_gets_a_guess():
    record = mctp.Problem.from_table(TABLE, radius=5).to_dict()
    record["places"][1]["stoptime"] = 600
    with pytest.warns(mctp.MctpWarning, match=r"'stoptime' \(did you mean stop_time\?\)"):
        mctp.read(record)


AWARE = datetime.time(7, tzinfo=datetime.UTC)


@pytest.mark.parametrize(
    "changes",
    [
        {"shift": (AWARE, "14:00")},
        {"opens": {"a": AWARE}},
        {"opens": {"a": datetime.datetime.combine(datetime.date(1900, 1, 1), AWARE)}},
        {"hours": {"a": [(AWARE, "08:00")]}},
        {"breaks": [("10min", AWARE, "08:00")]},
        {"fleet": [{"shift": ("06:00", AWARE)}]},
    ],
)
def test_a_time_zone_is_never_dropped(changes):
    with pytest.raises(mctp.InputError, match="in a time zone"):
        mctp.Problem.from_table(TABLE, **RULES | changes)


def test_the_next_day_is_written_as_the_outputs_do():
    changes = {
        "shift": "22:00-06:00 +1",
        "breaks": "10min 01:00 +1-02:00 +1",
        "hours": {"a": "23:00-00:30 +1"},
    }
    record = mctp.Problem.from_table(TABLE, radius=5, speed=1, **changes).to_dict()
    assert (record["shift"], record["breaks"]) == ([79_200, 108_000], [[600, 90_000, 93_600]])
    assert (record["places"][1]["opens"], record["places"][1]["closes"]) == (82_800, 88_200)


def test_the_limit_on_windows_is_named():
    with pytest.raises(mctp.InputError, match="more than 200 windows"):
        mctp.Problem.from_table(TABLE, **RULES, hours={"a": [(k, k + 0.5) for k in range(201)]})


@pytest.mark.parametrize(
    ("rest", "message", "count"),
    [("\n\nLast changed on Monday", "leaving out", 1), ("\n\nNotes", "taking 'Notes' as a vehicle", 2)],
)
def test_a_remark_below_a_roster(tmp_path, rest, message, count):
    (tmp_path / "r.csv").write_text("id,shift\nA,06:00-14:00" + rest, "utf-8")
    with pytest.warns(mctp.MctpWarning, match=message):
        assert mctp.Problem.from_table(TABLE, **RULES | {"fleet": tmp_path / "r.csv"}).vehicles == count


def test_false_times_are_named_in_every_version(tmp_path):
    problem = mctp.Problem.from_table(TABLE, radius=5, speed=1, shift="06:00-14:00")
    for fleet in (None, [{"id": "A"}]):
        record = mctp.solve(problem.replace(fleet=fleet)).to_dict()
        (tmp_path / "p.json").write_text(json.dumps(record | {"times": [[21_600] * 2]}), "utf-8")
        if fleet:
            assert mctp.check(problem.replace(fleet=fleet), tmp_path / "p.json").violations[0].rule == "times"
        else:
            with pytest.warns(mctp.MctpWarning, match="at 06:00:00, but it comes at 06:00:[12]0"):
                assert mctp.check(problem, tmp_path / "p.json").feasible


def test_a_hand_out_is_no_plan_file(tmp_path):
    with pytest.raises(mctp.InputError, match=r"hand-out.*\.json"):
        mctp.check(mctp.Problem.from_table(TABLE, radius=5), tmp_path / "plan.gpx")
