"""A settings file in the place of INPUT."""

import csv
import json
import os
import shutil
from pathlib import Path

import pytest

import mctp
from mctp._cli import build_parser
from mctp._input.settings import KEYS
from tests.embedding.support import ROOT

DEMO = 'input = "demo.csv"\nradius = 5\n'
TOWN = f"input = '{ROOT / 'examples/town.csv'}'\nradius = 150\n"


def save(text, name="s.toml", encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding)


def record(name):
    return json.loads(Path(name).read_bytes())


def summary(*columns):
    with Path("out/summary.csv").open(encoding="utf-8-sig") as file:
        return [tuple(row[name] for name in columns) for row in csv.DictReader(file)]


def test_the_keys_are_the_flags_of_all_commands():
    def flags(parser):
        commands = [each.choices for each in parser._actions if isinstance(each.choices, dict)]
        return set(parser.flags()).union(*(flags(one) for each in commands for one in each.values()))

    assert flags(build_parser()) - {"help", "version"} == set(KEYS) - {"input"}


@pytest.mark.parametrize(
    ("lines", "flags"),
    [
        (
            'vehicles = "free"\nbalance = "none"\nmax_length = "12km"',
            "--vehicles free --balance none --max-length 12km",
        ),
        ('vehicles = "3"\nmax-stops = 40\npadding = true', "--vehicles 3 --max-stops 40 --padding"),
        ("no-partial = false\nskip-uncovered = false\nbreak = []", "--partial"),
        (
            'speed = "25km/h"\nstop-time = 00:10:00\ndate = 2027-03-01\ntimezone = "UTC"\nwatch = "pass"',
            "--speed 25km/h --stop-time 10min --date 2027-03-01 --timezone UTC --watch pass",
        ),
        (
            'speed = "9mph"\nshift = "06:00-14:00"\nbreak = ["5min 08:00-09:00", "9min 11:00-12:00"]',
            "--speed 9mph --shift 06:00-14:00 --break '5min 08:00-09:00' --break '9min 11:00-12:00'",
        ),
        (
            'column = { name = "" }\n[role]\nrequired = ["a", 7]',
            "--column name= --role required=a --role required=7",
        ),
        ('column = ["name="]\ndays = 3\ntime-limit = [1, 2]\noutput = "x.png"', "--column name="),
    ],
)
def test_read_and_the_command_take_a_key_as_its_flag(mctp_command, lines, flags):
    save(TOWN + lines)
    town = (ROOT / "examples/town.csv").as_posix()
    assert mctp_command(f"convert {town} --radius 150 {flags} -o flags.json").code == 0
    assert mctp_command("convert s.toml -o file.json").code == 0
    assert record("flags.json") == record("file.json") == mctp.read("s.toml").to_dict()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (DEMO + "vehicels = 2", "s.toml: unknown key 'vehicels' (did you mean vehicles?)"),
        (DEMO + "breaks = '1h 1:00-2:00'", "(did you mean break?)"),
        (DEMO + "[solve]\nseed = 1", "unknown key 'solve'"),
        (DEMO + "vehicles = 2.5", "s.toml: vehicles: '2.5' is not a whole number"),
        (DEMO + "vehicles = true", "s.toml: vehicles: it must be a number or text, not true"),
        (DEMO + "vehicles = [1, 2]", "s.toml: vehicles: it takes one value here"),
        (DEMO + "partial = 'no'", "s.toml: partial: it must be true or false"),
        (DEMO + "date = 'soon'", "s.toml: date: it must be a day"),
        (DEMO + "mode = 'boat'", "s.toml: mode: 'boat' is not one of"),
        (DEMO + "column = { rol = 'a' }", "s.toml: column: there is no column"),
        (DEMO + "stop-time = 1\nstop_time = 2", "stop-time and stop_time are one setting"),
        (DEMO + "stop-time = 10min", "s.toml: not valid TOML"),
        (DEMO + "fleet = 'gone.csv'", "(s.toml sets fleet)"),
        (TOWN + "speed = '9mph'\nstop_time = 10", "needs a unit, as in 10min (s.toml sets stop_time)"),
        ("radius = 5", "s.toml: it needs the key input"),
        ("input = ''", "s.toml: input: it must name a file"),
        ("input = 'gone.csv'", "(s.toml sets input)"),
        ("input = 's.toml'", "s.toml: input: s.toml is a settings file too"),
        (r'input = "C:\data\a.csv"', "single quotes"),
        (r'input = "data\new.csv"', "single quotes"),
    ],
)
def test_read_and_the_command_refuse_alike(mctp_command, text, said):
    save(text)
    with pytest.raises(mctp.InputError) as raised:
        mctp.read("s.toml")
    done = mctp_command("solve s.toml")
    assert said in str(raised.value)
    assert (done.code, done.err) == (2, f"mctp: error: {raised.value}\n")


def test_flags_and_keywords_overrule_even_with_their_defaults(mctp_command):
    save(
        DEMO + "vehicles = [1, 2]\npadding = true\nspeed = 1\nbreak = ['1 0-9', '2 0-99']\noutput = 'a.json'"
    )
    assert mctp_command("convert s.toml --vehicles 2 --no-padding --break '3 0-9' -o b.json").code == 0
    assert [record("b.json")[key] for key in ("vehicles", "padding", "breaks")] == [2, False, [[3, 0, 9]]]
    assert not Path("a.json").exists()
    save("input = 'demo.csv'\nradius = 1\nskip-uncovered = true\nstreets = 'gone.osm'")
    assert mctp.read("s.toml", streets=None).skipped == ("bank",)
    problem = mctp.read(path=Path("s.toml"), streets=None, skip_uncovered=False, vehicles=None)
    assert (problem.skipped, problem.vehicles) == ((), None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_paths_count_from_a_file_written_on_windows(mctp_command, encoding):
    save("input = '..\\demo.csv'\r\nradius = 5\r\noutput = 'plan.json'\r\n", "sub/S.TOML", encoding)
    assert mctp_command("solve sub/S.TOML").code == 0
    assert record("sub/plan.json")["cost"] == 140


@pytest.mark.skipif(os.name == "nt", reason="there it is a path like any other")
def test_a_drive_letter_is_explained(mctp_command):
    save(r"input = 'C:\data\a.csv'")
    assert "is a path on Windows" in mctp_command("solve s.toml").err


def test_a_sheet_is_read_and_its_workbook_is_not_overwritten(mctp_command):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Monday")
    for row in (["role", "x", "y"], ["base", 0, 0], ["required", 3, 4]):
        sheet.append(row)
    book.save("book.xlsx")
    save("input = '../book.xlsx#Monday'\noutput = '../book.xlsx'", "sub/s.toml")
    assert len(mctp.read("sub/s.toml").ids) == 2
    assert "would overwrite the input" in mctp_command("solve sub/s.toml").err
    assert "would overwrite the input" in mctp_command("solve sub/s.toml -o sub/s.toml").err


def test_one_file_serves_every_command(mctp_command):
    flags = (
        "speed = 1\niterations = 50\nmethod = 'search'\ndays = 2\nnow = 00:00:35\napart = 5\nworkers = 1\n"
    )
    save(DEMO + flags + "output = ['plan.json', 'routes.csv', 'out']")
    assert mctp_command("solve s.toml").code == 0
    solved = Path("plan.json").read_bytes()
    for line in (
        "check s.toml plan.json",
        "replan s.toml plan.json",
        "compare s.toml",
        "rotate s.toml",
        "batch s.toml",
    ):
        done = mctp_command(line)
        assert done.code == 0, done.err
    assert Path("plan.json").read_bytes() == solved
    assert (
        Path("routes.csv").exists() and Path("out/day-2.json").exists() and Path("out/summary.csv").exists()
    )


def test_a_required_flag_must_come_from_somewhere(mctp_command):
    save(DEMO + "output = 'plan.json'")
    for source in ("s.toml", "demo.csv"):
        done = mctp_command(f"rotate {source}")
        assert done.code == 2 and "required: -o/--output, --days" in done.err


def test_a_key_of_a_command_without_input_gets_a_warning(mctp_command):
    save(DEMO + "required = 3")
    done = mctp_command("solve s.toml")
    assert done.code == 0 and "s.toml: ignoring required" in done.err


def test_a_batch_takes_lists_and_solves_again_what_has_changed(mctp_command):
    head = DEMO + "output = 'out'\nworkers = 1\niterations = 20\nvehicles = [1, 'free']\n"
    save(head + "seed = '1,2'")
    assert mctp_command("batch s.toml").code == 0
    assert summary("vehicles", "seed") == [("1", "1"), ("1", "2"), ("none", "1"), ("none", "2")]
    assert "skipping 2 of 2" in mctp_command("batch s.toml --seed 2").err
    save(head + "seed = 1\npadding = true")
    assert "skipping" not in mctp_command("batch s.toml").err
    save(Path("demo.csv").read_text("utf-8").replace("0,40", "0,41"), "demo.csv")
    assert "skipping" not in mctp_command("batch s.toml").err


def test_in_a_batch_each_file_serves_its_own_inputs(mctp_command):
    save(DEMO + "vehicles = 2\noutput = 'here'", "a.toml")
    save("input = '*.csv'\nradius = 6\noutput = 'there'", "[b]/b.toml")
    shutil.copy("demo.csv", "[b]")
    assert "output differs" in mctp_command("batch a.toml [b]/b.toml").err
    mctp_command("batch a.toml [b]/b.toml [b] --iterations 20 --workers 1 -o out")
    assert summary("input", "radius", "status") == [
        ("a.toml", "5", "feasible"),
        (str(Path("[b]/b.toml")), "6", "feasible"),
        (str(Path("[b]/demo.csv")), "", "error"),
    ]


def test_the_example():
    problem = mctp.read(ROOT / "examples/patrol.toml")
    assert (problem.name, problem.vehicles, problem.stop_time) == ("town", 4, 600)
