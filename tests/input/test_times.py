"""Opening hours under the headings, and in the forms, that other tools write."""

import datetime

import pytest

import mctp
from mctp._model.problem.problem import model_of

CLOCK = {"speed": "30km/h", "shift": "08:00-16:00"}
NIGHT = CLOCK | {"shift": "22:00-06:00"}
ALWAYS = [(0, float("inf"))]


def table(headings, *rows):
    lines = (f"p{number},required,45.01,10,{cells}" for number, cells in enumerate(rows))
    return "\n".join([f"id,role,lat,lon,{headings}", "hq,base,45,10", *lines])


def hours(problem, row=1):
    return [(opens / 3600, closes / 3600) for opens, closes in model_of(problem).hours.windows_of(row)]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        *(
            (pair, "10:00,12:00")
            for pair in (
                *("Open time,Close time", "tw_start,tw_end", "earliest,latest", "Open,Close"),
                *(
                    "TimeWindowStart1,TimeWindowEnd1",
                    "Time window from,Time window to",
                    "ready_time,due_time",
                ),
                *("Earliest arrival,Latest arrival", "Open from,Open until"),
            )
        ),
        *(
            (one, "10:00-12:00")
            for one in ("time_window", "Delivery window", "TW", "Business hours", "Horário")
        ),
        ("opening_hours", "Mo-Su 10:00-12:00"),
        ("hours", "10am to 12pm"),
        ("earliest (h),latest (h)", "10,12"),
        ("opens,closes", "2026-03-02 10:00,2026-03-02 12:00"),
        ("tw_start,tw_end", "2026-03-02T10:00:00,2026-03-02T12:00:00"),
        ("opens,closes", "3/2/2026 10:00 AM,3/2/2026 12:00 PM"),
        ("opens,closes", "02.03.26 10:00,02.03.26 12:00"),
        ("time_window", "2026-03-02 10:00-12:00"),
        ("time_window", "2026-03-02T10:00/2026-03-02T12:00"),
        ("time_window", "02/03/2026 10:00 - 02/03/2026 12:00"),
    ],
)
def test_a_window_is_read(saved, headings, cells):
    assert hours(mctp.read(saved("p.csv", table(headings, cells)), **CLOCK)) == [(10, 12)]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        *(
            ("hours", text)
            for text in ("00:00-00:00", "00:00-23:59", "00:00-24:00", "24h", "24/7", "Open 24 hours")
        ),
        *(
            ("opens,closes", pair)
            for pair in ("00:00,00:00", "0:00,23:59", "24h,", "24/7,24/7", ",24h", "24h,24h")
        ),
        ("opens,closes", "2026-03-02 06:00,2026-03-03 06:00"),
    ],
)
def test_all_day_is_open_through_the_night(saved, headings, cells):
    assert hours(mctp.read(saved("p.csv", table(headings, cells)), **NIGHT)) == ALWAYS


@pytest.mark.parametrize(
    "dates", [("2026-03-31", "2026-04-01"), ("31/03/2026", "01/04/2026"), ("3/9/26", "3/10/26")]
)
def test_the_dates_of_one_night(saved, dates):
    text = table("opens,closes", "{} 23:00,{} 01:00".format(*dates), "{1} 02:00,{1} 03:00".format(*dates))
    problem = mctp.read(saved("p.csv", text), **NIGHT)
    assert hours(problem, 1) + hours(problem, 2) == [(23, 25), (26, 27)]


def test_a_frame_may_hold_dates():
    at = [[None, datetime.datetime(2026, 3, 2, hour)] for hour in (10, 12)]
    columns = {"role": ["base", "required"], "x": [0, 1], "y": [0, 0], "opens": at[0], "closes": at[1]}
    assert hours(mctp.Problem.from_table(columns, **CLOCK)) == [(10, 12)]


def test_windows_of_several_days_are_refused(saved):
    text = table("opens,closes", "2026-03-02 10:00,2026-03-02 12:00", "2026-03-05 10:00,2026-03-05 12:00")
    with pytest.raises(mctp.InputError, match="row 4: the windows lie on different days"):
        mctp.read(saved("p.csv", text), **CLOCK)


@pytest.mark.parametrize(
    ("headings", "cells", "warning"),
    [
        ("Von,Deadline", "10:00,12:00", "--column opens=Von --column closes=Deadline"),
        ("Zeit", "10h-12h", "--column hours=Zeit"),
        ("opens,closes,TimeWindowEnd2", "10:00,12:00,15:00", "--column closes=TimeWindowEnd2"),
        ("opens,closes", "9:00,5:00", "row 3: '9:00-5:00' is taken to end in the next morning.* 09:00-17:00"),
        ("hours", "9:00-5:00", "row 3: '9:00-5:00' is taken to end in the next morning.* 09:00-17:00"),
        ("opens,closes", "2026-03-02T10:00:00Z,2026-03-02T12:00:00Z", "in the zone Z"),
        ("hours", "40", "ignoring 'hours', which holds no window"),
    ],
)
def test_doubtful_times_get_a_warning(saved, headings, cells, warning):
    with pytest.warns(mctp.MctpWarning, match=warning):
        mctp.read(saved("p.csv", table(headings, cells)), **CLOCK)


def test_the_flag_of_the_warning_reads_the_column_or_silences_it(saved):
    path = saved("p.csv", table("Zeit", "10h-12h"))
    assert hours(mctp.read(path, columns={"hours": "Zeit"}, **CLOCK)) == [(10, 12)]
    assert hours(mctp.read(path, columns={"hours": ""}, **CLOCK)) == ALWAYS


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("open,window", ["yes,broken", "no,"]),
        ("open", ["1", "0"]),
        ("due date,phone", ["2026-03-02,555-1234"]),
        ("reported", ["2025-01-03 10:22", "2025-06-09 23:10"]),
    ],
)
def test_columns_for_other_ends_are_left_alone(saved, headings, rows):
    assert hours(mctp.read(saved("p.csv", table(headings, *rows)), **CLOCK)) == ALWAYS


def test_hours_by_the_day_of_the_week_are_refused_by_row(saved):
    with pytest.raises(mctp.InputError, match=r"row 3: hours must be .*--column hours= ignores"):
        mctp.read(saved("p.csv", table("opening_hours", "Mo-Fr 08:00-17:00")), **CLOCK)
