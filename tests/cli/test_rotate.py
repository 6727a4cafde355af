import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mctp._solver.search.variation import Days

TABLE = "id,role,x,y\nhq,base,0,0\na,required,300,0\nb,required,300,400\nc,required,0,900\n"
ROTATE = "rotate town.csv --speed 1 --apart 100 --slack 0%"


@pytest.fixture(autouse=True)
def _town(mctp_command):
    Path("town.csv").write_text(TABLE, encoding="utf-8")


def routes(path):
    return json.loads(Path(path).read_bytes())["routes"]


def test_a_plan_per_day_a_workbook_a_map_and_a_chart(mctp_command):
    openpyxl = pytest.importorskip("openpyxl")
    done = mctp_command(f"{ROTATE} --days 2 -o week")
    assert done.code == 0
    assert "Repeat rate: 0.0%" in done.out
    assert "Extra cost: +0.0% on average" in done.out
    assert routes("week/day-1.json")[0] == routes("week/day-2.json")[0][::-1]
    assert mctp_command("check town.csv week/day-2.json --speed 1").code == 0
    assert openpyxl.load_workbook("week/routes.xlsx").sheetnames == ["Day 1", "Day 2", "Routes", "Driver"]
    assert '"name":"Day 2"' in Path("week/map.html").read_text("utf-8")
    assert len(ElementTree.parse("week/visit-times.svg").findall(".//{*}circle")) == 6


def test_without_the_excel_extra_the_sheets_are_csv(mctp_command, monkeypatch):
    monkeypatch.setattr("mctp._output.rotation_files.find_spec", lambda name: None)
    assert "needs the excel extra" in mctp_command(f"{ROTATE} --days 2 -o week").err
    lines = Path("week/routes.csv").read_text("utf-8-sig").splitlines()
    assert [line[:4] for line in lines[::5]] == ["day,", "1,1,", "2,1,"]


def test_rolling_on_never_overwrites_the_days_that_it_follows(mctp_command):
    mctp_command(f"{ROTATE} --days 1 -o monday")
    done = mctp_command(f"{ROTATE} --days 1 --after monday/day-1.json -o monday")
    assert (done.code, "would overwrite" in done.err) == (2, True)
    assert "with 1 earlier day" in mctp_command(f"{ROTATE} --days 1 --after monday/day-1.json -o tuesday").out
    assert routes("tuesday/day-1.json")[0] == routes("monday/day-1.json")[0][::-1]


def test_ctrl_c_keeps_whole_plans(mctp_command, monkeypatch):
    def interrupt(*_arguments, **_options):
        raise KeyboardInterrupt

    monkeypatch.setattr(Days, "_anneal", interrupt)
    assert mctp_command(f"{ROTATE} --days 3 -o week").code == 130
    assert mctp_command("check town.csv week/day-3.json --speed 1").code == 0


@pytest.mark.parametrize(
    ("flags", "message"), [("--slack 10", "such as 10%"), ("--speed none", "needs a clock")]
)
def test_bad_usage(mctp_command, flags, message):
    done = mctp_command(f"{ROTATE} --days 2 -o week {flags}")
    assert (done.code, message in done.err) == (2, True)
