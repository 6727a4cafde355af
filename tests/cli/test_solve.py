import json
import os
import signal
import sys
from pathlib import Path

import pytest

import mctp
from mctp._cli import solve as solve_command
from mctp._support.threads import usable_cores
from tests.cli.running import started, wait_for

SOLVE = "solve demo.csv --radius 5"


@pytest.fixture
def never_solves(monkeypatch):
    monkeypatch.setattr(solve_command, "solve", lambda *_, **__: pytest.fail("the solve started"))


def test_the_table_goes_to_stdout_and_a_pipe_gets_no_progress(mctp_command):
    result = mctp_command(SOLVE)
    assert (result.code, result.err) == (0, "")
    assert ["total", "3", "140.00"] in result.rows
    assert "Escola São João" in result.out


def test_latitudes_are_shown_in_kilometres(mctp_command):
    Path("map.csv").write_text("role,lat,lon\nbase,0,0\nrequired,0.01,0\n", encoding="utf-8")
    result = mctp_command("solve map.csv")
    assert "length (km)" in result.out
    assert ["total", "1", "2.224"] in result.rows  # twice 0.01 degrees of 111.195 km


def test_json_is_alone_on_stdout_and_equals_every_file(mctp_command):
    record = json.loads(mctp_command(f"{SOLVE} --json --seed 7 -o a.json -o b.json").out)
    assert (record["cost"], record["seed"], record["threads"]) == (140, 7, usable_cores())
    assert record == json.loads(Path("a.json").read_bytes()) == json.loads(Path("b.json").read_bytes())


@pytest.mark.parametrize(
    ("flags", "changes"),
    [
        ("", {}),
        ("--vehicles free --balance none", {"vehicles": None, "balance": None}),
        ("--max-stops none --max-length NONE", {"max_stops": None, "max_length": None}),
        ("--no-padding --vehicles 1 --min-stops 2", {"padding": False, "vehicles": 1, "min_stops": 2}),
    ],
)
def test_only_the_flags_given_change_a_files_rules(mctp_command, flags, changes):
    rules = {"vehicles": 2, "balance": 1, "min_stops": 1, "max_stops": 3, "max_length": 500, "padding": True}
    mctp.read("demo.csv", radius=5, **rules).write("demo.json")
    assert json.loads(mctp_command(f"solve demo.json --json {flags}").out)["rules"] == rules | changes


def test_a_plan_can_be_improved_in_place(mctp_command):
    Path("plan.json").write_text(
        '{"format": "mctp-plan", "version": 1, "routes": [["corner", "gone"]]}', encoding="utf-8"
    )
    assert mctp_command(f"{SOLVE} --start plan.json -o plan.json").code == 0
    assert json.loads(Path("plan.json").read_bytes())["cost"] == 140


def test_an_uncovered_site_is_infeasible_unless_skipped(mctp_command):
    refused = mctp_command("solve demo.csv --radius 1")
    assert (refused.code, refused.out) == (1, "")
    assert "--skip-uncovered" in refused.err
    assert "\n  'bank'" in refused.err
    assert "covers them: 'bank'" in mctp_command("solve demo.csv --radius 1 --skip-uncovered").out


def test_a_matrix_beside_the_table_gives_the_distances(mctp_command):
    ids = ["hq", "school", "clinic", "corner"]
    rows = [["", *ids], *([a, *("0" if a == b else "1" for b in ids)] for a in ids)]
    Path("matrix.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    assert ["total", "3", "4"] in mctp_command(f"{SOLVE} --distances matrix.csv").rows


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("missing/plan.json", "does not exist"),
        ("plan.docx", "must end in"),
        ("plan.gpx", "lat and lon"),
        ("./demo.csv", "overwrite the input"),
        ("link.csv", "overwrite the input"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(mctp_command, never_solves, output, cause):
    os.link("demo.csv", "link.csv")
    result = mctp_command(f"{SOLVE} -o good.json -o {output}")
    assert result.code == 2
    assert cause in result.err
    assert sorted(path.name for path in Path().iterdir()) == ["demo.csv", "link.csv"]


@pytest.mark.parametrize(
    ("flags", "module", "extra"),
    [
        ("--bound", "highspy", "exact"),
        ("--method exact", "highspy", "exact"),
        ("-o a.png", "matplotlib", "plot"),
    ],
)
def test_a_missing_extra_is_refused_before_the_solve(
    mctp_command, never_solves, monkeypatch, flags, module, extra
):
    monkeypatch.setitem(sys.modules, module, None)
    result = mctp_command(f"{SOLVE} {flags}")
    assert result.code == 2
    assert result.err.endswith(f"pip install 'mctp[{extra}]'\n")
    assert result.err.count("\n") == 1


def test_an_output_that_fails_late_does_not_cost_the_others(mctp_command, monkeypatch):
    Path("gone").mkdir()
    monkeypatch.setattr(solve_command, "solve", lambda *a, **k: Path("gone").rmdir() or mctp.solve(*a, **k))
    result = mctp_command(f"{SOLVE} -o gone/a.json -o b.json")
    assert result.code == 2
    assert Path("b.json").exists()
    assert "140.00" in result.out


def test_a_bound_that_meets_the_cost_proves_the_plan_optimal(mctp_command):
    Path("odd.csv").write_text(
        "role,x,y\nbase,0,0\nrequired,1,2\nrequired,3,3\nrequired,4,1\n", encoding="utf-8"
    )
    record = json.loads(mctp_command("solve odd.csv --method greedy --bound --json").out)
    assert record["status"] == "optimal"
    assert record["lower_bound"] == record["cost"] == pytest.approx(3 * 5**0.5 + 17**0.5)


def test_the_gap_is_rounded_up_and_the_bound_down(mctp_command, monkeypatch):
    monkeypatch.setattr(solve_command, "lower_bound", lambda *_, **__: 139.999)
    out = mctp_command(f"{SOLVE} --bound --method greedy").out
    assert "at most 0.01% above optimal (lower bound 139.99)" in out  # 0.0007%


def interrupt(*_, **__):
    raise KeyboardInterrupt


def test_an_interrupted_bound_keeps_the_plan(mctp_command, monkeypatch):
    monkeypatch.setattr(solve_command, "lower_bound", interrupt)
    assert mctp_command(f"{SOLVE} --bound --method greedy -o plan.json").code == 130
    assert json.loads(Path("plan.json").read_bytes())["lower_bound"] is None


def test_an_interrupt_before_any_plan_writes_nothing(mctp_command, monkeypatch):
    monkeypatch.setattr(solve_command, "solve", interrupt)
    result = mctp_command(f"{SOLVE} -o plan.json")
    assert (result.code, result.out) == (130, "")
    assert not Path("plan.json").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and SIGINT")
def test_a_terminal_shows_the_best_cost_and_ctrl_c_keeps_that_plan(mctp_command):
    town = Path(__file__).parents[2] / "examples" / "town.csv"
    screen, terminal = os.openpty()
    shown = bytearray()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    line = f"solve '{town}' --radius 150 --time-limit 600 --threads 1 -o plan.json"
    with started(line, stderr=terminal, env=environment) as process:
        os.close(terminal)
        wait_for(lambda: shown.extend(os.read(screen, 4096)) or b"best " in shown)
        process.send_signal(signal.SIGINT)
        wait_for(lambda: shown.extend(os.read(screen, 4096)) or b"wrote" in shown)
        assert "interrupted" in process.stdout.read()
        assert process.wait() == 130
    os.close(screen)
    assert mctp_command(f"check '{town}' plan.json --radius 150").code == 0


def test_the_plan_is_saved_before_the_bound_and_outlasts_its_failure(mctp_command, monkeypatch):
    pytest.importorskip("highspy")

    def fail(problem, time_limit):
        assert json.loads(Path("plan.json").read_bytes())["cost"] == 140
        raise AttributeError("no such method")

    monkeypatch.setattr(solve_command, "lower_bound", fail)
    done = mctp_command("solve demo.csv --radius 5 --bound -o plan.json")
    assert done.code == 0
    assert "no bound: no such method" in done.err


def test_a_failing_writer_does_not_cost_the_other_files(mctp_command, monkeypatch):
    monkeypatch.setattr("mctp._output.page.write_html", lambda plan, file: 1 / 0)
    done = mctp_command("solve demo.csv --radius 5 -o map.html -o routes.csv -o plan.json")
    assert (done.code, Path("routes.csv").exists(), Path("plan.json").exists()) == (2, True, True)
    assert "cannot write map.html: ZeroDivisionError" in done.err


@pytest.mark.parametrize(
    "line", ["solve demo.csv --radius 5 --verbose", "--verbose solve demo.csv --radius 5"]
)
def test_verbose_shows_the_log_and_only_then(mctp_command, line):
    assert "mctp: read demo.csv: 5 places (" in mctp_command(line).err
    assert mctp_command("solve demo.csv --radius 5").err == ""
