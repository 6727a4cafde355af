import csv
import json
from pathlib import Path

import pytest

POSTS = """\
id,role,lat,lon,opens
north,base,0.1,0,
south,base,0,0,
school,required,0.09,0,07:00
clinic,required,0.01,0,
"""
FLAGS = "--vehicles 2 --speed 36km/h --stop-time 10min --shift 06:00-08:00"


@pytest.fixture
def command(mctp_command):
    Path("posts.csv").write_text(POSTS, encoding="utf-8")
    return mctp_command


def test_the_table_shows_the_times_and_check_accepts_the_plan_under_the_same_flags(command):
    done = command(f"solve posts.csv {FLAGS} --objective longest -o plan.json")
    school = next(" ".join(row[1:]) for row in done.rows if "school" in row)
    assert school == "1 2.224 06:00 07:11 1h12 58 min north 07:00 school (waits 58 min)"
    assert "Objective: longest route, 71.9 min" in done.out
    assert command(f"check posts.csv plan.json {FLAGS} --objective longest").code == 0
    late = command(f"check posts.csv plan.json {FLAGS.replace('08:00', '07:05')} --objective longest")
    assert (late.code, "is back at 07:11:51" in late.out) == (1, True)


def test_convert_keeps_the_rules_and_a_start_keeps_its_bases(command):
    assert command(f"convert posts.csv {FLAGS} -o problem.json").code == 0
    start = {"routes": [["clinic"], ["school"]], "bases": ["south", "north"]}
    Path("start.json").write_text(json.dumps(start), encoding="utf-8")
    plan = json.loads(command("solve problem.json --start start.json --json").out)
    assert (plan["routes"], plan["bases"], plan["times"][1]) == (*start.values(), [25_200])
    Path("start.json").write_text(json.dumps({"routes": start["routes"]}), encoding="utf-8")
    assert 'a plan needs "bases"' in command("check problem.json start.json").err


@pytest.mark.parametrize(
    "flags",
    ["--speed 25", "--speed 9m/s --stop-time 10", "--speed 9m/s --shift 6-14", "--speed 9m/s --shift 8"],
)
def test_a_bare_amount_is_refused_with_lat_and_lon_only(command, flags):
    refused = command(f"solve posts.csv {flags}")
    assert (refused.code, "needs a unit" in refused.err) == (2, True)
    assert command(f"convert demo.csv --radius 5m --max-length 1km {flags} -o p.json").code == 0


def test_a_batch_takes_lists_of_shifts_and_speeds(command):
    line = "batch posts.csv --vehicles 2 --speed 36km/h,18km/h --shift 06:00-08:00,22:00-08:00 -o out"
    line += " --workers 1"
    assert command(line).code == 0
    rows = list(csv.DictReader(Path("out/summary.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["speed"], row["shift"], row["back"]) for row in rows] == [
        ("36km/h", "06:00-08:00", "07:01:51"),
        ("36km/h", "22:00-08:00", "07:01:51 +1"),
        ("18km/h", "06:00-08:00", "07:03:42"),
        ("18km/h", "22:00-08:00", "07:03:42 +1"),
    ]
    assert not any(":" in row["plan"] for row in rows)  # Windows takes no such name
    assert "skipping 4 of 4" in command(line).err


def test_partial_says_what_is_missed(mctp_command):
    Path("two.csv").write_text("id,role,x,y\nhq,base,0,0\nnear,required,30,0\nfar,required,0,90\n", "utf-8")
    lines = mctp_command("solve two.csv --max-length 100 --partial -o plan.json").out.splitlines()
    assert lines[-3:-1] == ["Result: 1 missed, priority 1 of 2", "Missed: 'far'"]
    assert "1 missed, priority 1," in mctp_command("check two.csv plan.json --partial").out


def test_idle_shifts_point_to_presence_which_fills_them(mctp_command):
    line = "solve demo.csv --radius 5 --speed 1 --stop-time 30 --shift 0-3000 --iterations 5000"
    assert "of the shifts is unused or spent waiting; --objective presence" in mctp_command(line).out
    out = mctp_command(f"{line} --objective presence").out
    assert "Objective: mean time unseen" in out
    assert "Idle" not in out
