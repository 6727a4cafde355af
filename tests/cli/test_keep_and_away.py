"""`--keep` and `--away`."""

import json
from pathlib import Path

import pytest

import mctp
from mctp._support.units import Bare

DEMO = "demo.csv --radius 5 --speed 1 --iterations 50"
REPLAN = f"replan {DEMO} plan.json --now 1"


@pytest.fixture
def passed(mctp_command, monkeypatch):
    """What a command passes on, with stand-ins for `solve` and `replan`."""
    mctp_command(f"solve {DEMO} -o plan.json")
    plan, calls = mctp.read_plan("plan.json", mctp.read("demo.csv", radius=5, speed=1)), []
    for target in ("mctp._cli.solve.solve", "mctp._solver.replan.replan"):
        monkeypatch.setattr(target, lambda *_, **options: calls.append(options) or plan)

    def run(line):
        assert mctp_command(line).code == 0
        return {name: value for name, value in calls.pop().items() if name in ("keep", "away")}

    return run


def test_they_are_passed_on_only_when_given(passed):
    assert passed(f"solve {DEMO} --start plan.json") == passed(REPLAN) == {}
    assert passed(f"solve {DEMO} --start plan.json --keep 1=3 --keep K9") == {"keep": {"1": 3, "K9": None}}
    events = passed(f"{REPLAN} --keep A=0 --away K9=40min --away 2=90")
    assert events == {"keep": {"A": 0}, "away": {"K9": "40min", "2": 90}}
    assert isinstance(events["away"]["2"], Bare)


def test_they_may_come_from_a_settings_file(passed):
    Path("s.toml").write_text("input = 'demo.csv'\nradius = 5\nkeep = [1, 'B=2']\naway = 'C=1h'", "utf-8")
    assert passed("solve s.toml") == {}
    assert passed("solve s.toml --start plan.json") == {"keep": {"1": None, "B": 2}}
    assert passed("replan s.toml plan.json --speed 1 --now 1 --keep D") == {
        "keep": {"D": None},
        "away": {"C": "1h"},
    }


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"solve {DEMO} --keep 1", "--keep needs --start"),
        (f"{REPLAN} --keep A=", "VEHICLE=N"),
        (f"{REPLAN} --keep A=-1", "whole number"),
        (f"{REPLAN} --away K9", "VEHICLE=TIME"),
        (f"{REPLAN} --away K9=-5", "at least 0"),
    ],
)
def test_a_wrong_flag_is_refused(mctp_command, line, said):
    done = mctp_command(line)
    assert done.code == 2 and said in done.err


def test_end_to_end_solve_keeps_a_detour(mctp_command):
    Path("start.json").write_text('{"routes": [["school", "clinic", "corner"]]}', "utf-8")
    done = mctp_command(f"solve {DEMO} --start start.json --keep 1=2 --json")
    assert done.code == 0, done.err
    assert json.loads(done.out)["routes"] == [["school", "clinic", "corner"]]


def test_end_to_end_a_car_comes_back_on_a_date(mctp_command):
    day = f"{DEMO} --shift 10:00-12:00 --date 2027-03-01"
    mctp_command(f"solve {day} -o plan.json")
    done = mctp_command(f"replan {day} plan.json --now 2027-03-01T10:00:45 --away 1=40min --json")
    assert done.code == 0, done.err
    rest = json.loads(done.out)
    assert rest["replanned"]["now"] == 36045
    assert len(rest["routes"][0]) == 2 and min(rest["times"][0]) >= 36045 + 2400
