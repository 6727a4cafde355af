import csv
import json
import os
import re
import shutil
import signal
import sys
from pathlib import Path

import pytest

from tests.cli.running import DEMO, started, wait_for
from tests.streets.towns import BLOCK, STREET, lat_lon, write_osm

TOWN = Path(__file__).parents[2] / "examples" / "town.csv"


def summary():
    with Path("out/summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def written():
    """Rewriting a file gives it a new time and number."""
    files = [*Path("out").glob("*.json"), *Path("out").glob("*.txt")]
    return {file.name: (file.stat().st_mtime_ns, file.stat().st_ino) for file in files}


def test_lists_multiply_and_a_second_run_solves_only_what_is_new(mctp_command):
    line = "batch demo.csv --workers 1 -o out --radius 5,1 --vehicles 1,2"
    assert mctp_command(line).code == 1
    rows = summary()
    assert [(row["radius"], row["vehicles"], row["cost"], row["status"] == "infeasible") for row in rows] == [
        ("5", "1", "140.0", False),
        ("5", "2", "180.0", False),  # school alone, 60; corner and clinic, 120
        ("1", "1", "", True),
        ("1", "2", "", True),
    ]
    assert mctp_command(f"check demo.csv out/{rows[1]['plan']} --radius 5 --vehicles 2").code == 0
    before = written()
    assert "skipping 4 of 6" in mctp_command(f"{line},free --seed 0").err
    assert before.items() < written().items()
    assert [row for row in summary() if row["vehicles"] != "none"] == rows


def test_a_changed_input_or_option_or_a_damaged_plan_is_solved_again(mctp_command):
    line = "batch demo.csv --workers 1 -o out --radius 5"
    mctp_command(line)
    Path("out", summary()[0]["plan"]).write_text('{"cost": 1', encoding="utf-8")
    assert (mctp_command(line).err, summary()[0]["cost"]) == ("", "140.0")
    assert (mctp_command(f"{line} --padding").err, len(written())) == ("", 2)
    Path("demo.csv").write_text(DEMO.replace("clinic,,required,0,40\n", ""), encoding="utf-8")
    assert (mctp_command(line).err, summary()[0]["cost"]) == ("", "120.0")


def test_equal_names_keep_their_own_plans_and_a_bad_file_stops_nothing(mctp_command):
    for folder in ("=in/a", "=in/b"):
        Path(folder).mkdir(parents=True)
        shutil.copy("demo.csv", folder)
    Path("=in/a/bad.json").write_text("{", encoding="utf-8")
    Path("=in/notes.md").write_text("not a problem", encoding="utf-8")
    result = mctp_command("batch =in =in/a/demo.csv --radius 5 --workers 1 -o out")
    rows = summary()
    assert result.code == 1
    assert "bad.json" in result.err
    assert [row["cost"] for row in rows] == ["", "140.0", "140.0"]
    assert rows[0]["input"].startswith("'=in")
    assert {row["plan"] for row in rows[1:]} == set(written())
    assert len(written()) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nowhere -o out", "no such file"),
        ("empty -o out", "holds no file"),
        (". -o .", "an input too"),
        ("summary.csv -o .", "overwrite the input"),
        ("demo.csv -o demo.csv", "cannot make the folder"),
        ("demo.csv --streets nowhere.osm -o out", "nowhere.osm"),
        ("demo.csv --scheduler unused:// -o out", "mctp[dask]"),
        ("demo.csv --method search,exact -o out", "mctp[exact]"),
    ],
)
def test_bad_arguments_are_refused_at_once(mctp_command, monkeypatch, line, cause):
    for module in ("distributed", "highspy"):
        monkeypatch.setitem(sys.modules, module, None)
    Path("empty").mkdir()
    shutil.copy("demo.csv", "summary.csv")
    result = mctp_command(f"batch {line}")
    assert result.code == 2
    assert cause in result.err
    assert Path("summary.csv").read_text(encoding="utf-8") == DEMO


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("signal_name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_batch_leaves_no_worker_and_resumes(mctp_command, signal_name, code):
    line = f"batch '{TOWN}' --radius 150 --workers 1 -o out --iterations 10"
    with started(f"{line},{10**15}") as process:
        before = wait_for(written)
        process.send_signal(getattr(signal, signal_name))
        # The worker shares this stderr, which so ends only once the worker has.
        _, err = process.communicate(timeout=60)
    assert process.returncode == code
    assert "Traceback" not in err
    assert "skipping 1 of 2" in mctp_command(f"{line},20").err
    assert before.items() < written().items()


def test_a_malformed_scheduler_address_is_refused(mctp_command):
    pytest.importorskip("distributed")
    result = mctp_command("batch demo.csv --scheduler pigeon:// -o out")
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert "'pigeon'" in result.err


def test_a_dask_cluster_that_loses_a_worker_loses_no_plan(mctp_command):
    distributed = pytest.importorskip("distributed")
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, scheduler_port=0, **loopback) as cluster:
        # The workers have started elsewhere, and cannot see the input by its name.
        Path("client").mkdir()
        os.chdir("client")
        shutil.copy(TOWN, "town.csv")
        line = "batch town.csv --radius 150 --time-limit 0.3 --seed 1,2,3,4,5,6,7,8 -o out"
        with started(f"{line} --scheduler {cluster.scheduler_address}") as process:
            wait_for(written)
            busy = wait_for(lambda: [w for w in list(cluster.scheduler.workers.values()) if w.processing])[0]
            os.kill(busy.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            assert len(written()) < 8
            process.communicate(timeout=120)
        assert process.returncode == 0
        assert busy.address not in cluster.scheduler.workers
    seeds = [json.loads(Path("out", row["plan"]).read_bytes())["seed"] for row in summary()]
    assert seeds == [1, 2, 3, 4, 5, 6, 7, 8]


def lock_summary(monkeypatch, refusals):
    """As Excel does on Windows, for so many tries."""
    real, left = Path.replace, [refusals]

    def replace(draft, target):
        if target.name == "summary.csv" and left[0] > 0:
            left[0] -= 1
            raise PermissionError(13, "Permission denied")
        return real(draft, target)

    monkeypatch.setattr(Path, "replace", replace)
    return left


def test_a_summary_that_is_locked_for_a_while_is_written_later(mctp_command, monkeypatch):
    lock_summary(monkeypatch, 2)
    assert mctp_command("batch demo.csv --workers 1 -o out --radius 5 --seed 1,2,3,4,5,6").code == 0
    assert len(summary()) == 6
    assert Path("out/summary.csv").read_bytes().startswith(b"\xef\xbb\xbfinput,")


def test_a_summary_that_stays_locked_costs_no_solve(mctp_command, monkeypatch):
    line = "batch demo.csv --workers 1 -o out --radius 5 --seed 1,2,3,4,5,6"
    left = lock_summary(monkeypatch, 1000)
    locked = mctp_command(line)
    assert (locked.code, len(written())) == (2, 6)
    assert "summary.csv: Permission denied; the plans are saved" in locked.err
    left[0] = 0
    assert "skipping 6 of 6" in mctp_command(line).err
    assert len(summary()) == 6


def test_wildcards_that_the_shell_left_are_expanded(mctp_command):
    for name in ("w1.csv", "w2.csv", "w[1].csv"):
        Path(name).write_text(DEMO, encoding="utf-8")
    assert mctp_command("batch w?.csv --radius 5 --workers 1 -o out").code == 0
    assert [row["input"] for row in summary()] == ["w1.csv", "w2.csv"]
    assert mctp_command("batch w[1].csv --radius 5 --workers 1 -o out").code == 0
    assert [row["input"] for row in summary()] == ["w[1].csv"]
    assert "x*.csv: there is no such file" in mctp_command("batch x*.csv -o out").err


def test_the_table_has_units_even_for_what_an_earlier_run_solved(mctp_command):
    Path("in.csv").write_text("role,lat,lon\nbase,0,0\nrequired,0.01,0\n", encoding="utf-8")  # 1,112 m apart
    line = "batch in.csv --speed 10m/s --objective length,time --max-length 5km,6km --workers 1 -o out"
    for _ in range(2):
        rows = [" ".join(row.split()) for row in mctp_command(line).out.splitlines()]
        assert re.match(r"length 5000 m \w+ 2\.224 km 2\.224 km 1 ", rows[2])
        assert re.match(r"time 6000 m \w+ 3\.7 min 2\.224 km 1 ", rows[5])


def test_the_warning_about_a_far_road_comes_once(mctp_command):
    pytest.importorskip("osmium")
    write_osm(Path(), BLOCK, [([1, 2, 3, 4, 1], STREET)])
    places = {"base": (0, 0), "required": (200, -150), "watched": (200, -280)}
    rows = ("{},{},{}\n".format(role, *lat_lon(*at)) for role, at in places.items())
    Path("in.csv").write_text("role,lat,lon\n" + "".join(rows), encoding="utf-8")
    result = mctp_command("batch in.csv --streets town.osm --radius 150,160,290 --workers 1 -o out")
    assert (result.err.count("more than 100 m from"), result.err.count("as watched")) == (1, 1)
