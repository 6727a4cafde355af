import json
import os
import re
import shlex
import warnings
from pathlib import Path

import pytest

import mctp
from mctp._cli import build_parser
from mctp._cli import solve as solve_command
from mctp._cli.wording import Lengths, percent_above
from tests.cli.running import started

COMMANDS = ["solve", "check", "compare", "batch", "convert", "generate town", "generate paper", "places"]


def test_version(mctp_command):
    assert mctp_command("--version").out == f"mctp {mctp.__version__}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_parse(mctp_command, command):
    result = mctp_command(f"{command} --help")
    assert result.code == 0
    examples = result.out.split("examples:\n")[1].replace("\\\n", "").splitlines()
    assert examples
    for example in examples:
        assert "run" in build_parser().parse_args(shlex.split(example)[1:])


@pytest.mark.parametrize("command", COMMANDS)
def test_the_docs_name_every_flag(mctp_command, command):
    docs = Path(__file__).parents[2] / "docs"
    text = (docs / "cli.md").read_text(encoding="utf-8") + (docs / "batches.md").read_text(encoding="utf-8")
    flags = set(re.findall(r"--[a-z][a-z-]+", mctp_command(f"{command} --help").out))
    assert {flag for flag in flags if flag not in text} == set()


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("solve", "INPUT"),
        ("solve nowhere.csv", "nowhere.csv"),
        ("solve demo.csv", "radius"),
        ("solve demo.csv --vehicles 0", "--vehicles: '0'"),
        ("solve demo.csv --vehicles 4,5", "--vehicles: '4,5'"),
        ("solve demo.csv --radius nan", "--radius: 'nan'"),
        ("solve demo.csv --time-limit -1", "--time-limit: '-1'"),
        ("solve demo.csv --method magic", "route-first"),
        ("solve demo.csv --radius 5 --start nowhere.json", "nowhere.json"),
        ("batch demo.csv --seed 1,,2 -o out", "--seed: ''"),
        ("places town.osm --base 95,0 -o a.csv", "--base"),
        ("generate -o a.csv", "town"),
    ],
)
def test_bad_usage_is_one_line_that_names_the_cause(mctp_command, line, named):
    result = mctp_command(line)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert named in result.err


def test_no_command_shows_the_help(mctp_command):
    result = mctp_command("")
    assert (result.code, result.out) == (2, "")
    assert "compare" in result.err


@pytest.mark.parametrize("command", ["solve odd.json", "solve odd.json --radius 0", "compare odd.json"])
def test_names_are_neither_markup_nor_escapes(mctp_command, command):
    name = "[red]a[/b] :smile: \x1b[2J\x9b\r\u202e"
    places = [
        {"id": 0, "role": "base", "x": 0, "y": 0},
        {"id": name, "role": "required", "x": 3, "y": 4},
        {"id": 2, "name": name, "role": "watched", "x": 3, "y": 5},
    ]
    problem = {"format": "mctp-problem", "version": 1, "name": name, "metric": "euclidean", "places": places}
    Path("odd.json").write_text(json.dumps(problem | {"radius": 1, "vehicles": 1}), encoding="utf-8")
    result = mctp_command(command)
    shown = result.out + result.err
    assert r"[red]a[/b] :smile: \x1b[2J\x9b\r\u202e" in shown
    assert shown.replace("\n", "").isprintable()


def test_a_warning_is_one_line(mctp_command, monkeypatch):
    def warn_and_solve(*args, **options):
        warnings.warn("far from\n  a road", mctp.MctpWarning, stacklevel=1)
        return mctp.solve(*args, **options)

    monkeypatch.setattr(solve_command, "solve", warn_and_solve)
    result = mctp_command("solve demo.csv --radius 5")
    assert (result.code, result.err) == (0, "mctp: warning: far from a road\n")


def test_lack_of_memory_is_one_line(mctp_command, monkeypatch):
    monkeypatch.setattr(solve_command, "solve", lambda *_, **__: bytearray(2**62))
    result = mctp_command("solve demo.csv --radius 5")
    assert (result.code, result.err.count("\n")) == (1, 1)
    assert "out of memory" in result.err


def test_an_ascii_stdout_gets_escapes(mctp_command):
    with started("solve demo.csv --radius 5", env=os.environ | {"PYTHONIOENCODING": "ascii"}) as process:
        out, err = process.communicate()
    assert (process.returncode, err) == (0, "")
    assert r"S\xe3o Jo\xe3o" in out


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_no_error_and_the_plan_is_written(mctp_command, monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    with started("solve demo.csv --radius 5 -o plan.json") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)
    assert Path("plan.json").exists()


@pytest.mark.parametrize(
    ("cost", "bound", "text"),
    [(101, 100, "1.00%"), (101.0001, 100, "1.01%"), (1 + 2**-52, 1, "0.01%"), (300, 100, "200.00%")],
)
def test_a_gap_is_never_understated(cost, bound, text):
    assert percent_above(cost, bound) == text


def test_tiny_lengths_keep_their_digits():
    assert Lengths.of(mctp.Problem.from_points([[0, 0]]), 1.2345e-9).text(1.2345e-9) == "0.0000000012345"
