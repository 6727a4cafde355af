import datetime

import numpy as np
import pytest

import mctp
from mctp._support import units
from mctp._support.units import DURATION, LENGTH, SPEED, clock_text, duration_text, moment, shift_text, span


@pytest.mark.parametrize(
    ("quantity", "value", "amount"),
    [
        *(
            (LENGTH, text, 1500)
            for text in ("1500 m", "1.5km", "1,5 KM", " 1.5\u00a0kilometres", "1.5e3m", 1500)
        ),
        (LENGTH, "2 mi", 3218.688),
        (LENGTH, "100 ft", 30.48),
        *(
            (DURATION, text, 5400)
            for text in ("90 min", "90m", "1.5 h", "1h30", "1 h 30 min", "1:30", "01:30:00")
        ),
        (DURATION, "1min30s", 90),
        (DURATION, datetime.timedelta(minutes=10), 600),
        (DURATION, datetime.time(0, 10), 600),
        (DURATION, np.timedelta64(10, "m"), 600),
        *((SPEED, text, 10) for text in ("36 km/h", "36kph", "36 km per hour", "10 m/s")),
        (SPEED, "25 mph", 11.176),
    ],
)
def test_amounts(quantity, value, amount):
    assert quantity.of(value, "it") == pytest.approx(amount)


@pytest.mark.parametrize(
    ("quantity", "value"),
    [
        *(
            (LENGTH, text)
            for text in ("", "km", "150", "-1 m", "1,500 m", "10 min", "1e999 m", "1 m 2", "1.2.3 m")
        ),
        *((DURATION, text) for text in ("10", "10 km", "1h75", "1:5", "h", "-5 min")),
        (DURATION, datetime.timedelta(minutes=-1)),
        (SPEED, "25 km"),
    ],
)
def test_what_is_no_such_amount_is_refused_by_name(quantity, value):
    with pytest.raises(mctp.InputError, match=r"^the_name must be"):
        quantity.of(value, "the_name")


@pytest.mark.parametrize(
    "value",
    [
        *(
            "7:30",
            "07:30",
            "07:30:00",
            "07h30",
            "7H30",
            "7h30min",
            "7:30 AM",
            "7:30am",
            "7.30 a.m.",
            "7:30\u202fAM",
        ),
        datetime.time(7, 30),
        datetime.timedelta(hours=7.5),
        datetime.datetime(1899, 12, 30, 7, 30),
    ],
)
def test_half_past_seven(value):
    assert moment(value, "it") == (27_000, True)


def test_other_moments():
    hours = [moment(text, "it").seconds / 3600 for text in ("12:00 AM", "12 pm", "7 PM", "24:00", "25:30")]
    assert hours == [0, 12, 19, 24, 25.5]
    assert not any(moment(value, "it").is_daily for value in ("25:30", "90 s", 3600))
    for value in ("13:00 PM", "7:60", "teatime", datetime.datetime(2026, 1, 1, 7, 30)):
        with pytest.raises(mctp.InputError, match="opens must be a time"):
            moment(value, "opens")


@pytest.mark.parametrize(
    ("value", "hours"),
    [
        ("06:00-14:00", (6, 14)),
        ("6 AM to 2 PM", (6, 14)),
        ("06h00 \u2013 14h", (6, 14)),
        ("22:00-06:00", (22, 30)),
        ("06:00-06:00", (6, 30)),
        ("16:00-00:00", (16, 24)),
        ("8h", (0, 8)),
        (28_800, (0, 8)),
        (("22:00", datetime.time(6)), (22, 30)),
        ([3600, 7200], (1, 2)),
    ],
)
def test_shifts_and_how_they_are_written_back(value, hours):
    start, end = span(value, "shift")
    assert (start / 3600, end / 3600) == hours
    assert span(shift_text(start, end), "shift") == (start, end)


@pytest.mark.parametrize("value", ["6-14", "morning", "06:00-", (1, 2, 3), (7200, 3600), [8]])
def test_what_is_no_shift(value):
    with pytest.raises(mctp.InputError, match=r"^shift"):
        span(value, "shift")


def test_texts():
    assert [clock_text(27_059), clock_text(90_030, exact=True)] == ["07:30", "01:00:30 +1"]
    assert list(map(duration_text, (45, 720, 18_420, 3599))) == ["45 s", "12 min", "5h07", "1h00"]


@pytest.mark.parametrize(
    ("shift", "text"),
    [
        ((21600, 25042), "06:00-06:57:22"),
        ((79230, 90000.25), "22:00:30-01:00:00.25"),
        ((0, 25042), "06:57:22"),
        ((50, 130.5), "50s-130.5s"),
    ],
)
def test_a_shift_with_seconds_reads_as_clock_times_and_can_be_typed_back(shift, text):
    assert units.shift_text(*shift) == text
    assert units.span(text, "shift") == shift
