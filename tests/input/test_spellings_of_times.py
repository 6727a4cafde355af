"""One reader serves hours, shifts and breaks, through every door."""

import datetime
import warnings

import pytest

import mctp
from mctp._input import flag_values
from mctp._model.problem.problem import model_of
from mctp._support import clock

PLACES = "id,role,{axes}{headings}\nhq,base,{north},10\nmill,required,{north}.01,10{cells}\n"
SPELLINGS = {
    "09:00-17:00": (9, 17),
    "2:00 \u2013 6:00 PM": (14, 18),
    "02:00-06:00 PM": (14, 18),
    "07:00-9:00 PM": (7, 21),
    "9:00-5:00 PM": (9, 17),
    "11-2pm": (11, 14),
    "12-2pm": (12, 14),
    "10-2am": (22, 26),
    "9am-5pm": (9, 17),
    "9a-5p": (9, 17),
    "9am-5": (9, 17),
    "930am-5pm": (9.5, 17),
    "9 a.m. to 5 p.m.": (9, 17),
    "9:30 until 17:00": (9.5, 17),
    "9-17h": (9, 17),
    "9.30-17.00": (9.5, 17),
    "noon-midnight": (12, 24),
    "9-noon": (9, 12),
    "12 noon - 5:00": (12, 17),
    "Midnight to 6 AM": (0, 6),
    "0700-1500": (7, 15),
    "1400-2200": (14, 22),
    "700-1530": (7, 15.5),
    "2300-0700": (23, 31),
    "1600-2400": (16, 24),
    "0700h-1500h": (7, 15),
    "0700-1500 hrs": (7, 15),
}
# In a cell of its own, `2:00` is a whole time.
OF_ONE_CELL = ("2:00 \u2013 6:00 PM", "02:00-06:00 PM", "12 noon - 5:00", "9.30-17.00")


@pytest.fixture
def read(saved):
    def read(headings="", cells="", axes="lat,lon", roster=None, **rules):
        text = PLACES.format(
            axes=axes,
            north=4500 if axes == "x,y" else 45,
            headings=headings and f",{headings}",
            cells=cells and f",{cells}",
        )
        fleet = {"fleet": saved("roster.csv", roster)} if roster else {}
        return mctp.read(saved("p.csv", text), speed="30km/h", **fleet, **rules)

    return read


def hours(problem):
    return [(opens / 3600, closes / 3600) for opens, closes in model_of(problem).hours.windows_of(1)]


def shift(problem, car=0):
    return tuple(end / 3600 for end in model_of(problem).fleet.vehicles[car].shift)


def rest(problem):
    (own,) = model_of(problem).fleet.vehicles[0].breaks
    return own.opens / 3600, (own.closes + own.duration * (own.opens == own.closes)) / 3600


def ends(text):
    return ",".join(clock.split(text))


def settings(read, saved, line):
    read()
    return mctp.read(saved("s.toml", f"input = 'p.csv'\nspeed = '30km/h'\n{line}"))


LONG = "00:00-40:00"
DOORS = {
    "hours in a cell": lambda read, saved, text: hours(read("hours", text))[-1],
    "hours in two cells": lambda read, saved, text: hours(read("opens,closes", ends(text)))[-1],
    "hours in Python": lambda read, saved, text: hours(read(hours={"mill": text}))[-1],
    "shift in Python": lambda read, saved, text: shift(read(shift=text)),
    "shift in a flag": lambda read, saved, text: shift(read(shift=flag_values.shift(text))),
    "shift in settings": lambda read, saved, text: shift(settings(read, saved, f"shift = '{text}'")),
    "shift of a mapping": lambda read, saved, text: shift(read(fleet=[{"shift": text}])),
    "shift in a cell": lambda read, saved, text: shift(read(roster=f"id,shift\nA,{text}")),
    "shift in two cells": lambda read, saved, text: shift(
        read(roster=f"id,shift start,shift end\nA,{ends(text)}")
    ),
    "break in Python": lambda read, saved, text: rest(read(shift=LONG, breaks=f"30min {text}")),
    "break in settings": lambda read, saved, text: rest(settings(read, saved, f"break = '30min {text}'")),
    "break in a cell": lambda read, saved, text: rest(read(roster=f"id,break\nA,30min {text}")),
    "fixed break in Python": lambda read, saved, text: rest(read(shift=LONG, breaks=text)),
    "fixed break in a cell": lambda read, saved, text: rest(read(roster=f"id,lunch\nA,{text}")),
}


@pytest.mark.parametrize(
    ("door", "text"),
    [(door, text) for door in DOORS for text in SPELLINGS if "two" not in door or text not in OF_ONE_CELL],
)
def test_every_door_reads_every_spelling(read, saved, door, text):
    warnings.filterwarnings("ignore", ".*is taken to last")  # few of these are as short as a lunch
    start, end = DOORS[door](read, saved, text)
    assert (start % 24, end % 24) == tuple(hour % 24 for hour in SPELLINGS[text]) or (
        door.startswith("hours") and (start, end) == (0, SPELLINGS[text][1] - 24)
    )


@pytest.mark.parametrize("door", DOORS)
def test_every_door_names_both_readings(read, saved, door):
    with pytest.warns(mctp.MctpWarning, match="'9:00-5:00' .* next morning, after 20h00; .* 09:00-17:00"):
        DOORS[door](read, saved, "9:00-5:00")


@pytest.mark.parametrize("text", ["9am-5am", "09:00-05:00 +1", "22:00-6:00", "06:00-06:00", "10:00-02:00"])
def test_a_night_that_is_plainly_meant_gets_no_warning(read, text):
    with warnings.catch_warnings(action="error"):
        read("hours", text, shift=text)


def test_other_doubts(read):
    with pytest.warns(mctp.MctpWarning, match="row 2: shift '9:00-5:00' .* next morning"):
        read(roster="id,shift\nA,2027-04-06 9:00-5:00")
    with pytest.warns(mctp.MctpWarning, match="row 3: '2:00-6:00 PM' .* at 02:00, .* 14:00-18:00"):
        assert hours(read("opens,closes", "2:00,6:00 PM")) == [(2, 18)]
    with pytest.warns(mctp.MctpWarning, match="'10:00-2:00 AM' .* 16h00; .* 22:00-02:00"):
        read(shift="10:00-2:00 AM")
    with pytest.warns(mctp.MctpWarning, match="'11:00-14:00' is taken to last 3h00; .*'30min 11:00-14:00'"):
        read(breaks="11:00-14:00")
    with pytest.warns(mctp.MctpWarning, match="row 3: '600' is taken as 06:00; for minutes"):
        read("opens,closes", "600,900")


def test_a_spreadsheet_drops_the_zero_of_0700():
    places = {"role": ["base", "required"], "lat": [45, 45.01], "lon": [10, 10]}
    fleet = {"shift start": [700, 1600.0, 2300], "shift end": [1500, 0, 700]}
    windows = {"opens": [None, 730], "closes": [None, 1500.0]}
    problem = mctp.Problem.from_table(places | windows, fleet=fleet, speed=8)
    assert [shift(problem, car) for car in range(3)] == [(7, 15), (16, 24), (23, 31)]
    assert hours(problem)[0] == (7.5, 15)


def test_four_digits_in_objects():
    places = [
        mctp.Place("hq", "base", lat=45, lon=10),
        mctp.Place("mill", "required", lat=45.01, lon=10, hours="1400-2200"),
    ]
    assert hours(mctp.Problem.from_places(places, speed=8)) == [(14, 22)]


def test_numbers_stay_amounts(read):
    amounts = (1000 / 3600, 2000 / 3600)
    assert shift(read(shift=(1000, 2000))) == amounts
    assert hours(read(opens={"mill": 1000}, closes={"mill": 2000})) == [amounts]
    assert hours(read("opens (s),closes (s)", "1000,2000")) == [amounts]
    for headings, cells in (("hours", "1000-2000"), ("opens,closes", "1000,2000")):
        assert hours(read(headings, cells, "x,y")) == [amounts]
    assert shift(read(axes="x,y", shift=flag_values.shift("1000-2000"))) == amounts
    for roster in ("id,shift\nA,1000-2000", "id,shift start,shift end\nA,1000,2000"):
        assert shift(read(axes="x,y", roster=roster)) == amounts
    for given in ({"headings": "hours", "cells": "0700-1500"}, {"roster": "id,shift\nA,0700-1500"}):
        with pytest.warns(mctp.MctpWarning, match="'0700-1500' is taken as the amounts .* 07:00-15:00"):
            read(axes="x,y", **given)


@pytest.mark.parametrize("cells", ["480,1020", "0760,0900", "7,15"])
def test_digits_that_are_no_times_are_refused(read, cells):
    with pytest.raises(mctp.InputError, match=r"row 3: .* without a unit"):
        read("opens,closes", cells)


@pytest.mark.parametrize(
    ("roster", "expected"),
    [
        ("shift start,shift end\n2027-04-06 07:00,2027-04-06 15:00", (7, 15)),
        ("shift start,shift end\n4/6/2027 10:00 PM,4/7/2027 6:00 AM", (22, 30)),
        ("shift start,shift end\n2027-04-06 22:00,06:00", (22, 30)),
        ("id,shift\nA,2027-04-06 2:00-6:00 PM", (14, 18)),
        ("shift start,shift end\n2027-04-06 7am,2027-04-06 3pm", (7, 15)),
        ("id,shift\nA,06.04.2027 07:00-15:00", (7, 15)),
        ("id,shift\nA,2027-04-06T22:00/2027-04-07T06:00", (22, 30)),
    ],
)
def test_a_roster_needs_no_date_rule(read, roster, expected):
    assert shift(read(roster=roster)) == expected


def test_a_roster_of_several_days_is_refused(read):
    starts = [datetime.datetime(2027, 4, day, 7) for day in (6, 7)]
    with pytest.raises(mctp.InputError, match="row 1: the shifts lie on different days"):
        read(fleet={"shift start": starts})


@pytest.mark.parametrize(
    "headings",
    [
        "TimeWindowStart1,TimeWindowEnd1,TimeWindowStart2,TimeWindowEnd2",
        "opens,closes,opens2,closes2",
        "opens,closes,opens.1,closes.1",
        "Open 1,Close 1,Open 2,Close 2",
        "tw1_start,tw1_end,tw2_start,tw2_end",
        "Open AM,Close AM,Open PM,Close PM",
        "Window start,Window end,Second window start,2nd window end",
    ],
)
def test_a_second_pair_of_columns(read, headings):
    assert hours(read(headings, "06:00,07:00,14:00,15:00")) == [(6, 7), (14, 15)]
    assert hours(read(headings, "06:00,07:00,,")) == [(6, 7)]
    assert hours(read(headings, ",,14:00,15:00")) == [(14, 15)]


def test_three_windows_and_one_of_another_day(read):
    three = read("Window 1,Window 2,Window 3", "6-7am,noon-1pm,1800-1900")
    assert hours(three) == [(6, 7), (12, 13), (18, 19)]
    with pytest.raises(mctp.InputError, match="different days"):
        read("hours,hours 2", "2027-04-06 06:00-07:00,2027-04-09 14:00-15:00")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("10:00-12:00; 10:00-12:00", [(10, 12)]),
        ("08:00-10:00; 09:00-11:00; 14:00-15:00", [(8, 11), (14, 15)]),
        ("08:00-16:00; 09:00-10:00", [(8, 16)]),
    ],
)
def test_windows_that_overlap_merge_for_one_visit(read, given, expected):
    assert hours(read("hours", given)) == hours(read(hours={"mill": given})) == expected
