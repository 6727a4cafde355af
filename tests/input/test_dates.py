"""Dated cells in a table, where the problem has a date or a time zone."""

import datetime

import numpy as np
import pandas as pd
import pytest

import mctp
from mctp._model.problem.problem import model_of

DATE, ZONE = {"date": "2027-03-01"}, {"timezone": "America/Sao_Paulo"}
PLACES = {"id": ["hq", "a"], "role": ["base", "required"], "lat": [-22.8, -22.81], "lon": [-43.2, -43.2]}


def model(cells, **options):
    columns = {key: cell if isinstance(cell, np.ndarray) else [None, cell] for key, cell in cells.items()}
    return model_of(mctp.Problem.from_table(PLACES | columns, speed="30 km/h", **options))


@pytest.mark.parametrize(
    ("cells", "calendar", "hours"),
    [
        ({"opens": "2027-03-01 10:00", "closes": "2027-03-02T01:00"}, DATE, [(10, 25)]),
        ({"opens": datetime.datetime(2027, 3, 2, 22), "closes": datetime.time(2)}, DATE, [(46, 50)]),
        ({"opens": "22:00", "closes": pd.Timestamp("2027-03-03 02:00")}, DATE, [(46, 50)]),
        ({"closes": np.array(["NaT", "2027-03-02T10:00"], "datetime64[ns]")}, DATE, [(0, 34)]),
        ({"hours": "2027-03-02 10:00-12:00, 2pm to 3pm"}, DATE, [(34, 36), (38, 39)]),
        ({"hours": "02/03/2027 22:00-02:00"}, DATE, [(46, 50)]),
        ({"hours": "03/02/2027 22:00-02:00 +1"}, DATE, [(46, 50)]),
        ({"hours": "2027-03-01T13:00Z/2027-03-02T04:00Z"}, DATE | ZONE, [(10, 25)]),
        (
            {"opens": pd.Timestamp("2027-03-02 01:00Z"), "closes": "2027-03-02T01:00-04:00"},
            DATE | ZONE,
            [(22, 26)],
        ),
        ({"opens": "2027-03-05T13:00Z", "closes": "2027-03-05 12:00"}, ZONE, [(10, 12)]),
        ({"hours": "2027-03-05 13:00Z-15:00"}, ZONE, [(10, 12)]),
    ],
)
def test_dated_cells_follow_the_calendar(cells, calendar, hours):
    assert model(cells, **calendar).hours.windows_of(1) == tuple((a * 3600, b * 3600) for a, b in hours)


@pytest.mark.parametrize(
    ("cells", "rule", "words"),
    [
        ({"opens": "2027-03-01T10:00Z"}, "timezone", "in a time zone"),
        ({"closes": pd.Timestamp("2027-03-01 10:00-03:00")}, "timezone", "in a time zone"),
        ({"hours": "2027-03-01 10:00 UTC-12:00"}, "timezone", "in a time zone"),
        ({"hours": "2027-02-28 10:00-12:00"}, "date", "before the problem's date"),
        ({"opens": "05/06/2027 10:00"}, "date", "unclear"),
    ],
)
def test_a_cell_that_does_not_fit_the_calendar_is_refused_with_its_row(cells, rule, words):
    with pytest.raises(mctp.InputError, match=f"row 1: .*{words}") as caught:
        model(cells, **DATE)
    assert (caught.value.rule, caught.value.places) == (rule, ("a",))


@pytest.mark.parametrize(
    "shift",
    [
        {"shift start": [pd.Timestamp("2027-03-02 01:00Z")], "shift end": [datetime.datetime(2027, 3, 2, 6)]},
        {"shift start": ["01/03/2027 22:00"], "shift end": ["06:00"]},
        {"shift": ["2027-03-01 22:00 to 2027-03-02 06:00"]},
    ],
)
@pytest.mark.parametrize("rest", ["1h 2027-03-02 01:00-02:00", "1h between 2027-03-02T04:00Z and 05:00"])
def test_a_roster_may_have_dates(shift, rest):
    (car,) = model({}, fleet={"id": ["A"], "break": [rest], **shift}, **DATE, **ZONE).fleet.vehicles
    assert car.shift == (22 * 3600, 30 * 3600)
    assert car.breaks == ((3600, 25 * 3600, 26 * 3600, False),)


def test_an_aware_time_in_a_roster_needs_a_time_zone():
    with pytest.raises(mctp.InputError, match=r"row 0: .*in a time zone") as caught:
        model({}, fleet={"id": ["A"], "shift start": ["2027-03-01T06:00Z"]}, **DATE)
    assert (caught.value.rule, caught.value.vehicles) == ("timezone", ("A",))
