"""Every spelling of a time serves in every layout of a roster."""

import pytest

import mctp
from mctp._model.problem.problem import model_of

PLACES = {
    "lat,lon": "id,role,lat,lon\nhq,base,45,10\nmill,required,45.01,10\n",
    "x,y": "id,role,x,y\nhq,base,4500,10\nmill,required,4501,10\n",
}
BREAK = "id,shift,break start,break end\nA,07:00-15:00,"


@pytest.fixture
def read(saved):
    def read(roster, axes="lat,lon", **rules):
        return mctp.read(saved("p.csv", PLACES[axes]), speed="30km/h", fleet=saved("r.csv", roster), **rules)

    return read


def times(problem, unit=3600):
    (car,) = model_of(problem).fleet.vehicles
    breaks = [tuple(part / unit for part in rest[:3]) for rest in car.breaks]
    return tuple(end / unit for end in car.shift), breaks


@pytest.mark.parametrize(
    "roster",
    [
        "id,shift start,shift end\nA,0700,1500",
        "id,shift,shift start,shift end\nA,Day,700,1500",
        "id,shift\nA,Day (0700-1500)",
        "id,shift\nA,Day (7.00-15.00)",
        "id,shift\nA,7.00-15.00",
        "id,shift\nA,2027-04-06 0700-1500",
        "id,shift\nA,2027-04-06 0700 - 2027-04-06 1500",
        "id,start,end\nA,2027-04-06 0700,2027-04-06 1500",
        "id,shift start,shift end,available\nB,0600,1400,no\nA,0700,1500,yes",
        "id,shift,available\nB,2027-04-01 0600-1400,no\nA,2027-04-06 0700-1500,yes",
    ],
)
def test_shifts(read, roster):
    assert times(read(roster)) == ((7, 15), [])


@pytest.mark.parametrize("axes", PLACES)
def test_starts_and_ends_that_are_no_places(read, axes):
    roster = "id,start,end,break start,break end\nB,OFF,,,\nA,0700,1500,1200,1230"
    with pytest.warns(mctp.MctpWarning, match="is no place's id"):
        assert times(read(roster, axes)) == ((7, 15), [(0.5, 12, 12)])


@pytest.mark.parametrize(
    ("cells", "length", "start"),
    [
        ("1200,1230", 0.5, 12),
        ("0930,1000", 0.5, 9.5),
        ("noon,12:30 PM", 0.5, 12),
        ("11:30,12 noon", 0.5, 11.5),
        ("11,noon", 1, 11),
        ("1,1:30 PM", 0.5, 13),
        ("12:30 PM,1", 0.5, 12.5),
        ("2027-04-06 12:00,2027-04-06 12:30", 0.5, 12),
        ("2027-04-06 1200,12:30", 0.5, 12),
    ],
)
@pytest.mark.parametrize("rules", [{}, {"date": "2027-04-06"}])
def test_a_break_in_two_cells(read, cells, length, start, rules):
    assert times(read(BREAK + cells, **rules)) == ((7, 15), [(length, start, start)])


def test_a_dated_break_after_midnight(read):
    roster = "id,shift,break start,break end\nA,2027-04-06 2200-0600,2027-04-07 02:00,2027-04-07 02:30"
    assert times(read(roster)) == ((22, 30), [(0.5, 26, 26)])


def test_a_doubtful_break_is_named_before_it_is_refused(read):
    with pytest.warns(mctp.MctpWarning, match="write 12:30-13:00"), pytest.raises(mctp.InputError):
        read(BREAK + "12:30,1:00")


@pytest.mark.parametrize(
    ("axes", "position", "unit", "shift"),
    [("lat,lon", "45.02,10", 3600, (14, 22)), ("x,y", "4502,10", 1, (1400, 2200))],
)
def test_both_readings_keep_the_rest_of_the_row(saved, axes, position, unit, shift):
    columns = ",".join(f"start {axis}" for axis in axes.split(","))
    rows = f"B,no,1000,1800,1,{position}\nA,yes,1400,2200,2,{position}"
    roster = saved("r.csv", f"id,available,shift start,shift end,capacity (t),{columns}\n{rows}")
    lines = zip(PLACES[axes].splitlines(), ("demand_kg", "", "5"), strict=True)
    problem = mctp.read(saved("p.csv", "\n".join(map(",".join, lines))), speed="30km/h", fleet=roster)
    assert times(problem, unit) == (shift, [])
    assert problem.fleet[0]["start"] not in (None, "hq", "mill")
    assert problem.fleet[0]["capacity"] == 2000


def test_points_are_decimal_with_x_and_y(read):
    assert times(read("id,shift\nA,9.30-17.00", "x,y"), 1) == ((9.3, 17), [])


@pytest.mark.parametrize("cell", ["9.30-17.00", "2027-04-06 0930-1700"])
@pytest.mark.parametrize("rules", [{}, {"date": "2027-04-06"}])
def test_hours_are_read_as_shifts_are(saved, cell, rules):
    places = saved("p.csv", f"id,role,lat,lon,hours\nhq,base,45,10,\nmill,required,45.01,10,{cell}\n")
    hours = model_of(mctp.read(places, speed="30km/h", **rules)).hours
    assert [tuple(own) for own in hours.windows_of(1)] == [(9.5 * 3600, 17 * 3600)]
