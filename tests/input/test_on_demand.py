"""The columns of time and of the bases' vehicles."""

import datetime
import warnings

import pytest

import mctp
from mctp._model.problem.problem import model_of

TABLE = """\
id,role,lat,lon,Stop time (min),Opens,Closes,vehicles
hq,base,0,0,,,,
school,required,0,0.01,10,7:30,08h15,
shop,optional,0.01,0,1h30,7:30 AM,,
"""
CLOCK = {"speed": "30 km/h"}


def hours(problem):
    found = model_of(problem).hours
    return found.stays[1:].tolist(), found.opens[1:].tolist(), found.closes[1]


EXPECTED = ([600, 5400], [27_000, 27_000], 29_700)


@pytest.mark.parametrize(
    "heading", ["Stop time (min)", "stop_time_min", "SERVICE TIME [minutes]", "stop time in min"]
)
def test_times_as_people_type_them(saved, heading):
    assert hours(mctp.read(saved("p.csv", TABLE.replace("Stop time (min)", heading)), **CLOCK)) == EXPECTED


def test_a_decimal_comma_and_a_radius_with_a_unit(saved):
    text = "role;lat;lon;stop time (min);Radius (km)\nbase;0;0;;\nrequired;0;0,01;2,5;\n"
    text += "watched;0;0;;0,2\nwatched;0;0;;50 m"
    problem = mctp.read(saved("p.csv", text), **CLOCK)
    assert (model_of(problem).hours.stays[1], problem.radius) == (150, (200, 50))
    with pytest.raises(mctp.InputError, match="only with lat and lon"):
        mctp.read(saved("p.csv", text.replace("lat;lon", "x;y")), **CLOCK)


def test_excels_own_time_cells(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["role", "lat", "lon", "stop_time", "opens", "closes"])
    book.active.append(["base", 0, 0])
    book.active.append(["required", 0, 0.01, datetime.time(0, 10), datetime.time(7, 30), 8.25 / 24])
    book.active.append(["optional", 0.01, 0, datetime.timedelta(hours=1.5), 7.5 / 24])
    book.active["F3"].number_format, book.active["E4"].number_format = "h:mm AM/PM", "[h]:mm"
    book.save(tmp_path / "p.xlsx")
    assert hours(mctp.read(tmp_path / "p.xlsx", **CLOCK)) == EXPECTED


def test_a_data_frames_own_types():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        {"role": ["base", "required", "optional"], "lat": [0, 0, 0.01], "lon": [0, 0.01, 0]}
    )
    frame["stop_time"] = pandas.to_timedelta([None, "10min", "90min"])
    frame["opens"] = pandas.to_datetime([None, "07:30", "07:30"], format="%H:%M")
    frame["closes"] = [None, datetime.time(8, 15), None]
    assert hours(mctp.Problem.from_table(frame, **CLOCK)) == EXPECTED


def test_without_a_clock_the_columns_are_not_read_and_a_warning_says_so(saved):
    with pytest.warns(
        mctp.MctpWarning, match="'stop_time', 'opens', 'closes'; times count only with a clock"
    ):
        assert mctp.solve(mctp.read(saved("p.csv", TABLE))).times is None
    other_ends = "role,x,y,opens,Opens,closes,vehicles\nbase,0,0,1999,a,never,van\n"
    assert mctp.read(saved("p.csv", other_ends)).vehicles == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" (min)", "", "row 3: stop_time is '10', without a unit"),
        (" (min)", " (days)", "row 3: stop_time is '10', without a unit"),
        ("08h15", "8.15", "row 3: closes is '8.15', without a unit; write a time"),
        ("08h15", "dusk", "row 3: closes must be a time"),
        (",10,", ",-10,", "row 3: stop_time must be"),
        ("Closes", "opens at", "'Opens' and 'opens at' both mean opens"),
    ],
)
def test_what_is_wrong_is_named(saved, old, new, message):
    warnings.simplefilter("ignore", mctp.MctpWarning)
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved("p.csv", TABLE.replace(old, new)), radius=1, **CLOCK)


ROUNDS = "id,role,x,y,Opening hours,Visits per shift,apart,watch\nhq,base,0,0,,,,\nbank,watched,0,1,{}\n"


@pytest.mark.parametrize(
    ("cells", "record"),
    [
        ('"07:00-08:00, 12:00-13:00",,,', {"hours": [[25200, 28800], [43200, 46800]]}),
        ("7h-8h; 12h-13h,2,,Pass", {"hours": [[25200, 28800], [43200, 46800]], "visits": 2, "watch": "pass"}),
        (",3,1h30,", {"visits": 3, "apart": 5400}),
    ],
)
def test_rounds_are_read(saved, cells, record):
    problem = mctp.read(saved("p.csv", ROUNDS.format(cells)), radius=2, speed=1, shift="06:00-14:00")
    assert problem.to_dict()["places"][1] == {"id": "bank", "role": "watched", "x": 0, "y": 1} | record


def test_a_column_watch_of_other_words_is_not_read(saved):
    assert mctp.read(saved("p.csv", ROUNDS.format(",,,night")), radius=2).to_dict()["version"] == 1


def test_vehicles_count_with_several_bases_only(saved):
    text = "id,role,x,y,vehicles\nnorth,base,0,9,2\nsouth,base,0,0,1\n"
    assert mctp.read(saved("p.csv", text)).vehicles == 3
    with pytest.raises(mctp.InputError, match="'south' lacks vehicles"):
        mctp.read(saved("p.csv", text.replace(",1\n", ",\n")))
    with pytest.raises(mctp.InputError, match="vehicles is 2, but the bases have 3"):
        mctp.read(saved("p.csv", text), vehicles=2)
    with pytest.warns(mctp.MctpWarning, match="give --vehicles 2"):
        assert mctp.read(saved("p.csv", text.replace("south,base", "south,required"))).vehicles == 1


def test_durations_come_from_a_matrix_file_in_seconds_or_with_units(saved):
    table = saved("p.csv", "id,role,x,y\nhq,base,0,0\na,required,3,4\n")
    plan = mctp.solve(
        mctp.read(table, durations=saved("m.csv", ",a,hq\nhq,90,0\na,0,2 min"), objective="time")
    )
    assert (plan.cost, plan.lengths, plan.times) == (210, (10,), ((90,),))
