"""A fleet in each of its forms, and what is wrong with one."""

import datetime
import pickle

import pytest

import mctp

PLACES = """\
id,role,lat,lon,demand,needs
hq,base,45,10,,
north,base,45.05,10,,
a,required,45.01,10,2,
b,required,45.02,10,3,Dog
bank,watched,45.01,10,,
"""
ROSTER = """\
id,start,end,shift,break,skills,capacity,max_length
Alpha,hq,,06:00-14:00,45min 10:00-11:00,,10,12km
K9,north,anywhere,22:00-06:00,30min 01:00-02:00; 10min 04:00,dog radio,,
"""
FLEET = [
    {"id": "Alpha", "start": "hq", "shift": [21600, 50400], "breaks": [[2700, 36000, 39600]]}
    | {"capacity": 10, "max_length": 12000},
    {"id": "K9", "start": "north", "end": "anywhere", "shift": [79200, 108000], "skills": ["dog", "radio"]}
    | {"breaks": [[1800, 90000, 93600], [600, 100800, 100800]]},
]


@pytest.fixture
def read(saved):
    def with_fleet(fleet, **rules):
        fleet = saved("roster.csv", fleet) if isinstance(fleet, str | bytes) else fleet
        return mctp.read(
            saved("places.csv", PLACES), fleet=fleet, **{"radius": 10, "speed": "30km/h"} | rules
        )

    return with_fleet


@pytest.mark.parametrize(
    "roster",
    [
        ROSTER,
        ROSTER.encode("utf-16"),
        "Monday's cars\n\n" + ROSTER.replace(",", "\t"),
        "Vehicle;Start;End;Shift start;Shift end;Break 1;Break 2;Skills;Capacity;Max length (km)\n"
        "Alpha;hq;;6:00 AM;2 PM;45 min between 10:00 and 11:00;;;10,0;12\n"
        "K9;north;Anywhere;22h00;6h00;01:00 - 02:00 (30 min);0:10 at 04:00;dog, radio;;\n",
        FLEET,
    ],
)
def test_each_form_gives_the_same_fleet(read, roster):
    problem = read(roster)
    assert problem.fleet == FLEET
    assert problem.vehicles == 2


def test_a_frame_and_a_workbook_with_the_places_in_it(read, saved, tmp_path):
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(saved("roster.csv", ROSTER))
    assert read(frame).fleet == read(frame.set_index("id")).fleet == FLEET
    with pandas.ExcelWriter(book := tmp_path / "day.xlsx") as writer:
        pandas.read_csv(saved("places.csv", PLACES)).to_excel(writer, sheet_name="places", index=False)
        frame.to_excel(writer, sheet_name="cars", index=False)
    assert mctp.read(book, fleet=book, radius=10, speed=8).fleet == FLEET
    times = {"shift start": [datetime.time(6)], "shift end": [datetime.time(14)], "capacity": [9]}
    assert read(times).fleet == [{"id": 1, "shift": [21600, 50400], "capacity": 9}]


def test_a_problem_and_its_plan_survive_files_and_pickles(read, verdict):
    plan = mctp.solve(read(ROSTER))
    assert (plan.vehicles, plan.routes, plan.bases) == (("Alpha", "K9"), (("a",), ("b",)), ("hq", "north"))
    assert plan.departures == (21600, 79200) and plan.breaks == ((36000,), (90000, 100800))
    assert plan.problem.to_dict()["version"] == plan.to_dict()["version"] == 3
    assert plan.problem.to_dict()["places"][3]["needs"] == ["dog"]
    assert verdict(plan) == []
    for again in (pickle.loads(pickle.dumps(plan)), mctp.read_plan(plan.to_dict(), plan.problem)):
        assert again == plan and again.breaks == plan.breaks and again.problem.fleet == FLEET
    assert b"mctp._" not in pickle.dumps(plan)


@pytest.mark.parametrize(
    ("roster", "message"),
    [
        ("id,start\nA,hqq\n", r"vehicle 'A': its start is 'hqq', which is not .* \(did you mean 'hq'"),
        ("id,end\nA,bank\n", "vehicle 'A': its end is 'bank', a watched site"),
        ("id,shift\nA,8h\na,8h\n", "row 3: the id 'a' repeats that of row 2"),
        (
            "id,shift,break\nA,06:00-14:00,1h 13:30-13:45\n",
            "vehicle 'A': the break .* does not fit in the shift",
        ),
        ("id,break\nA,1h 12:00-13:00; 1h 09:00-10:00\n", "list breaks in order"),
        ("id,break\nA,lunch\n", "row 2: breaks must be a duration and the window"),
        (
            "id,break\nA,45 10:00-11:00\n",
            "row 2: with lat and lon, '45 10:00-11:00' under 'break' needs a unit",
        ),
        ("id,shift\nA,6-14\n", "row 2: with lat and lon, '6-14' under 'shift' needs a unit"),
        ("id,max_duration\nA,8\n", "row 2: .* needs a unit"),
        ("id,capacity\nA,-1\n", "row 2: capacity must be a finite number of at least 0"),
        ("id,shift\n", "a fleet must have from 1 to"),
        ("colour,make\nred,van\n", "a fleet has columns such as id"),
        ([{"shfit": "8h"}], r"fleet\[0\]: unknown key 'shfit'"),
        (7, "must be a table file, a DataFrame or a list of mappings"),
    ],
)
def test_a_fault_names_its_row_or_its_vehicle(read, roster, message):
    with pytest.raises(mctp.InputError, match=message):
        read(roster, capacity=9)


def test_columns_that_do_not_count_are_named(read):
    with pytest.warns(mctp.MctpWarning) as caught:
        read(None)
        read("id,shfit,capacity\nA,8h,9\n")
    assert ["'demand'" in str(caught[0].message), "'needs'" in str(caught[1].message)] == [True, True]
    assert "ignoring 'shfit' (did you mean shift?)" in str(caught[2].message)


def test_a_new_fleet_drives_whole_unless_only_some_were_to(read):
    problem, three = read(ROSTER), [*FLEET, {"id": "C"}]
    assert problem.replace(fleet=three).vehicles == 3
    assert problem.replace(vehicles=None).replace(fleet=three).vehicles is None
    assert problem.replace(vehicles=1).replace(fleet=three).vehicles == 1
    with pytest.raises(mctp.InputError, match="vehicles is 3, but the fleet has only 2"):
        problem.replace(vehicles=3)


VRP = """\
TYPE : {}
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
{}
NODE_COORD_SECTION
1 0 0
2 30 0
3 30 40
4 0 40
DEMAND_SECTION
1 0
2 4
3 4
4 3
"""


@pytest.mark.parametrize(
    ("kind", "lines", "cost"),
    [
        ("CVRP", "CAPACITY : 7", 60 + 120),
        ("OVRP", "CAPACITY : 7\nVEHICLES : 2", 30 + 70),
        ("OVRP", "CAPACITY : 11", 100),
        ("HFVRP", "VEHICLES : 2\nCAPACITY_SECTION\n1 3\n2 8", 80 + 120),
        ("CVRP", "CAPACITY : 11\nVEHICLES : 2\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 2 4", 100 + 120),
        ("CVRP", "CAPACITY : 11\nVEHICLES_MAX_DURATION : 125", 60 + 120),
    ],
)
def test_vrplib_fleets(kind, lines, cost, saved, tmp_path):
    plan = mctp.solve(mctp.read(saved("a.vrp", VRP.format(kind, lines))))
    assert plan.cost == cost
    plan.write(tmp_path / "a.sol")
    *routes, last = (tmp_path / "a.sol").read_text("utf-8").splitlines()
    assert sorted(stop for line in routes for stop in line.partition(":")[2].split()) == ["1", "2", "3"]
    assert routes[0].startswith("Route #1:") and last == f"Cost {cost}"


def test_the_published_plan_of_an_instance_with_demands(public_data):
    folder = public_data / "data/cvrplib"
    *lines, cost = (folder / "X-n101-k25.sol").read_text("utf-8").splitlines()
    routes = [[str(int(stop) + 1) for stop in line.partition(":")[2].split()] for line in lines]
    report = mctp.check(mctp.read(folder / "X-n101-k25.vrp"), routes)
    assert report.feasible and report.cost == float(cost.split()[1])


def test_a_row_of_totals_is_no_vehicle(saved):
    with pytest.raises(mctp.InputError, match="row 3: it looks like a row of totals"):
        mctp.Problem.from_points([(0, 0)], fleet=saved("roster.csv", "id,capacity\nAlpha,5\nTotal,5\n"))
