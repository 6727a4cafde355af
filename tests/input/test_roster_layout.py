"""Rosters and headings as planners have them."""

import pickle

import pytest

import mctp

PLACES = "id,role,lat,lon\nhq,base,45,10\nmill,required,45.01,10\n"
DAY_SHIFT = [7 * 3600, 15 * 3600]


@pytest.fixture
def read(saved):
    def with_fleet(fleet, places=PLACES, **rules):
        fleet = saved("roster.csv", fleet) if isinstance(fleet, str) else fleet
        return mctp.read(saved("places.csv", places), fleet=fleet, **{"speed": "30km/h"} | rules)

    return with_fleet


def two_posts(heading, first, second):
    posts = f"a,required,45.01,10,{first}\nb,required,45.02,10,{second}\n"
    return f"id,role,lat,lon,{heading}\nhq,base,45,10,\n{posts}"


@pytest.mark.parametrize(
    "roster",
    [
        "id,shift,start time,end time\nA,Day,07:00,15:00",
        "id,shift,start,end\nA,2,7:00 AM,3:00 PM",
        "id,shift,from,to\nA,8h,07:00,15:00",
        "id,shift,hours\nA,Early,07:00-15:00",
        "id,shift,hours\nA,Shift 1,07:00-15:00",
        "id,shift,shift times\nA,Early,07:00-15:00",
        "id,shift\nA,Day (07:00-15:00)",
        "id,shift\nA,Day 07:00-15:00\nB,OFF",
        "id,start,finish\nB,off,off\nA,07h00,15h00",
        "id,Shift name,Available from,Available until\nA,Day,07:00,15:00",
        "id,availability\nA,07:00-15:00",
    ],
)
def test_a_shift_in_any_layout(read, roster):
    assert read(roster).fleet == [{"id": "A", "shift": DAY_SHIFT}]


def test_four_digits_are_ids_if_the_places_have_them(read):
    roster = "id,start,end\nA,0700,1500"
    assert read(roster, PLACES + "0700,base,45,10.1\n1500,base,45,10.2").fleet[0]["start"] == "0700"
    with pytest.warns(UserWarning, match="'0700' is no place's id"):
        assert read(roster).fleet == [{"id": "A", "shift": DAY_SHIFT}]


@pytest.mark.parametrize(
    ("headings", "cells", "breaks"),
    [
        ("break start,break end", "12:00,12:30", [[1800, 43200, 43200]]),
        ("Lunch from,Lunch to", "12:00 PM,1:00 PM", [[3600, 43200, 43200]]),
        ("break (min),break start", "30,12:00", [[1800, 43200, 43200]]),
        ("break_start,break_end,break_duration", "11:00,13:00,30min", [[1800, 39600, 45000]]),
        ("break earliest,break latest,break minutes", "11:00,13:00,30", [[1800, 39600, 46800]]),
        (
            "lunch start,lunch end,break",
            "12:00,12:30,10min 09:00",
            [[600, 32400, 32400], [1800, 43200, 43200]],
        ),
    ],
)
def test_a_break_in_several_cells(read, headings, cells, breaks):
    assert read(f"id,shift,{headings}\nA,07:00-15:00,{cells}").fleet[0]["breaks"] == breaks


@pytest.mark.parametrize(
    "column",
    [
        "available yes no",
        "Active TRUE FALSE",
        "in_service x ",
        "status Active Off-duty",
        "absent  x",
        "off 0 1",
    ],
)
def test_only_those_available_drive(read, column):
    heading, on, off = column.split(" ")
    assert read(f"id,{heading}\nA,{off}\nB,{on}").fleet == [{"id": "B"}]


def test_an_unknown_status_is_named(read):
    with pytest.warns(UserWarning, match="row 2: 'leased' under 'status'"):
        assert len(read("id,status\nA,leased\nB,active").fleet) == 2


@pytest.mark.parametrize(
    ("roster", "message"),
    [
        ("id,available\nA,maybe", "row 2: 'maybe' under 'available'"),
        ("id,available\nA,✓\nB,x", "row 3: 'x' under 'available'"),
        ("id,available\nA,no", "none of its vehicles is available"),
        ("id,break start,break end\nA,12:00,", "row 2: a break needs its start and its end"),
        ("id,start\nA,hq\nB,07:00", "if it is a time, head its column 'shift start'"),
        ("id,start_lat,start_lon\nA,45,", "row 2: its start has a position without lon"),
        ("id,start_lat,start_lon\nA,145,10", "out of the range of lat and lon"),
        ("id,start_x,start_y\nA,45,10", "the places have lat and lon"),
    ],
)
def test_what_is_unclear_is_refused(read, roster, message):
    with pytest.raises(mctp.InputError, match=message):
        read(roster)


@pytest.mark.parametrize(
    "roster",
    [
        "id,Home latitude,Home longitude\nA,45.03,10",
        'id,start\nA,"45.03, 10"',
        "id,start location\nA,POINT (10 45.03)",
        "id;start_lat;start_lng;end_lat;end_lng\nA;45,03;10;45,03;10",
    ],
)
def test_a_start_at_a_position_is_kept(read, saved, roster):
    problem = read(roster)
    later = read(None).replace(fleet=saved("later.csv", roster))
    for each in (problem, later, mctp.read(problem.to_dict()), pickle.loads(pickle.dumps(problem))):
        assert (each.ids, each.bases) == (("hq", "mill", "A start"), (0,))
        assert mctp.solve(each.replace(objective="length")).cost == pytest.approx(4448, abs=1)  # 2 x 2224 m


def test_no_vehicle_stops_at_a_home(read):
    places = PLACES + "far,optional,45.04,10\nsite,watched,45.035,10\n"
    problem = read("id,start_lat,start_lon\nA,45.03,10", places, radius=600)
    assert sorted(mctp.solve(problem).routes[0]) == ["far", "mill"]


def test_a_position_on_a_plane(read):
    problem = read("id,start x,start y\nA,3,4", "id,role,x,y\nhq,base,9,9\na,required,0,0", speed=None)
    assert mctp.solve(problem).cost == 10


@pytest.mark.parametrize(
    ("demand", "capacity", "amount"),
    [
        ("demand_kg", "Max capacity", 1000),
        ("Weight (kg)", "capacity_t", 1),
        ("demandKg", "Payload [kg]", 1000),
    ],
)
def test_loads_with_units(read, demand, capacity, amount):
    problem = read(f"id,{capacity}\nA,{amount}\nB,{amount}", two_posts(demand, 600, 600), vehicles=None)
    assert problem.fleet[0]["capacity"] == 1000
    assert len(mctp.solve(problem).routes) == 2


def test_units_that_do_not_convert_are_refused(read):
    with pytest.raises(mctp.InputError, match=r"'demand_kg' and 'Capacity \(pallets\)' have different units"):
        read("id,Capacity (pallets)\nA,9", two_posts("demand_kg", 1, 2))


@pytest.mark.parametrize(
    ("need", "able", "unable"),
    [
        ("zone 1", "zone 1; level 2", "zone 2; level 1"),
        ("zone 1", "zone 1", "zone 2 level 1"),
        ("first aid", "first aid", "first class; aid"),
        ("first aid dog", "dog, first aid", "first aid"),
        ("radio dog", "dog radio", "dog"),
    ],
)
def test_skills_of_several_words(read, need, able, unable):
    fleet = [{"id": 1, "skills": unable}, {"id": 2, "skills": able, "start": "far"}]
    problem = read(fleet, two_posts("skills", need, need) + "far,base,45.06,10,", vehicles=None)
    assert list(mctp.solve(problem).vehicles) == [2]


@pytest.mark.parametrize(
    ("heading", "key"),
    [("checks per night", "visits"), ("Quantity", "demand"), ("Minutes on site", "stop_time")],
)
def test_a_column_like_a_rule_is_named_with_its_flag(read, heading, key):
    with pytest.warns(UserWarning, match=f"ignoring '{heading}'.*--column '?{key}={heading}"):
        read(None, two_posts(heading, 2, 3), capacity=9)
    read(None, two_posts(heading, 2, 3), capacity=9, columns={key: None})


def test_a_load_may_have_its_unit_in_the_cell(read):
    problem = read("id,capacity_kg\nA,1.5 t\n```", two_posts("demand_kg", "600 kg", "0.5t"))
    assert problem.fleet == [{"id": "A", "capacity": 1500}]
    assert [place.get("demand") for place in problem.to_dict()["places"]] == [None, 600, 500]


def test_skills_match_in_any_encoding(read):
    problem = read("id,skills\nA,cafe\u0301\u00a0bar; dog", two_posts("needs", "café bar", "dog"))
    assert problem.fleet[0]["skills"] == ["café bar", "dog"]
