"""A roster and a call-away on streets, through every output."""

import csv
import json
from pathlib import Path

import pytest

from tests.embedding.support import ROOT

TOWN, STREETS, ROSTER = (
    (ROOT / "examples" / name).as_posix() for name in ("town.csv", "town.osm", "roster.csv")
)
FLAGS = f"--streets {STREETS} --radius 150 --stop-time 10min --fleet {ROSTER}"
TEXT_FORMATS = ("csv", "geojson", "kml", "gpx", "html", "svg")


def test_a_roster_and_a_call_away(mctp_command):
    for module in ("osmium", "matplotlib", "openpyxl", "pyogrio"):
        pytest.importorskip(module)
    outputs = " ".join(f"-o plan.{extension}" for extension in (*TEXT_FORMATS, "json", "xlsx", "gpkg", "sol"))
    done = mctp_command(f"solve {TOWN} {FLAGS} --iterations 3000 {outputs}")
    assert done.code == 0, done.err
    assert [row[0] for row in done.rows[4:7]] == ["Alpha", "K9", "Moto"] and "breaks" in done.rows[2]
    for extension in TEXT_FORMATS:
        text = Path(f"plan.{extension}").read_text("utf-8")
        assert "Moto" in text and "break" in text, extension
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["route"] for row in rows if row["break"]] == ["Alpha", "K9"]
    assert rows[-1]["role"] != "base"  # as Moto ends at its last stop

    position = "--at Alpha=38.9496,-99.6030"
    again = f"{TOWN} plan.json {FLAGS} --now 08:00 --without k9 {position} --save-problem rest.json"
    done = mctp_command(f"replan {again} {outputs.replace('plan.', 'new.')}")
    assert done.code == 0, done.err
    assert "K9: withdrawn" in done.out and "gained" in done.out
    assert all("from K9" in Path(f"new.{extension}").read_text("utf-8") for extension in TEXT_FORMATS[:-1])
    record = json.loads(Path("new.json").read_bytes())
    assert record["bases"][0] == "Alpha now" and record["breaks"] == [[], []]
    assert mctp_command(f"check {TOWN} new.json {FLAGS}").out.startswith("feasible from 08:00 on")
    assert mctp_command("solve rest.json --iterations 500").code == 0
    assert mctp_command(f"replan {TOWN} new.json {FLAGS} --now 09:00").out.count("same stops") == 2


def test_a_batch_lists_capacities(mctp_command):
    Path("a.csv").write_text("role,x,y,demand\nbase,0,0,\nrequired,3,0,2\nrequired,3,4,2\n", "utf-8")
    done = mctp_command("batch a.csv --vehicles free --capacity 2,4 --workers 1 -o out")
    assert [row[:3] for row in done.rows[2:4]] == [["2", "feasible", "16.00"], ["4", "feasible", "12.00"]]


def test_a_batch_tells_when_the_last_car_of_a_fleet_is_back(mctp_command):
    Path("p.csv").write_text("role,x,y\nbase,0,0\nrequired,30,0\n", "utf-8")
    Path("roster.csv").write_text("id,shift\nlate,14:00-22:00\n", "utf-8")
    assert "14:01:00" in mctp_command("batch p.csv --speed 1 --fleet roster.csv --workers 1 -o out").out
