import math

import pytest

import mctp
from mctp._model.problem.problem import model_of

POINTS = "NODE_COORD_SECTION\n1 0 0\n3 10 2\n2 3.1 4\n"
TOUR = f"NAME : demo\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n{POINTS}EOF\n"
DELIVERY = "CAPACITY: 2\nDISTANCE: 40.5\nDEMAND_SECTION\n1 1\n2 0\n3 1\nDEPOT_SECTION\n2\n-1\nEOF"
ROUTING = TOUR.replace("TSP", "CVRP").replace("EOF", DELIVERY)


def test_a_tour_is_one_vehicle_through_every_node(saved):
    problem = mctp.read(saved("p.tsp", TOUR))
    assert (problem.name, problem.ids, problem.required) == ("demo", ("1", "2", "3"), (1, 2))
    assert (problem.vehicles, problem.balance) == (1, None)


def test_unit_demands_become_a_free_fleet_with_a_stop_limit(saved):
    problem = mctp.read(saved("p.vrp", ROUTING))
    assert (problem.base, problem.vehicles, problem.balance) == (1, None, None)
    assert (problem.max_stops, problem.max_length) == (2, 40.5)


@pytest.mark.parametrize(
    ("weight_type", "end", "distance"),
    [
        ("EUC_2D", "3.1 4", 5),
        ("CEIL_2D", "3.1 4", 6),
        ("MAN_2D", "3.1 4", 7),
        ("MAX_2D", "3.1 4", 4),
        ("EUC_3D", "2 3 6", 7),
        ("ATT", "30 10", 10),  # sqrt(1000 / 10), exactly
        ("ATT", "30 11", 11),  # 10.1, rounded up
        ("GEO", "0 -1.30", 167),  # 1.5 degrees of the equator are 166.99 km; add 1 and cut
    ],
)
def test_distance_formulas(saved, weight_type, end, distance):
    origin = " 0" * len(end.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {weight_type}\nNODE_COORD_SECTION\n1{origin}\n2 {end}"
    assert mctp.check(mctp.read(saved("p.tsp", text)), [["2"]]).cost == 2 * distance


@pytest.mark.parametrize(
    ("layouts", "weights"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999\n4 5 2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW LOWER_COL", "1 2 3\n4 5\n6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(saved, layouts, weights):
    for layout in layouts.split():
        text = (
            f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
        )
        distances = model_of(mctp.read(saved("p.atsp", text + weights))).travel.distances
        assert distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 1\nDEPOT", "3 -5\nDEPOT", "node 3 a negative demand"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "line 18: FIXED_EDGES_SECTION is not modelled"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "TIME_WINDOW_SECTION has 3 numbers"),
        ("EOF", "VEHICLES: 0", "VEHICLES must be a whole number"),
        ("EOF", "CAPACITY: 3", "CAPACITY is given twice"),
        ("CVRP", "SOP", "TYPE 'SOP' is not modelled"),
        ("CVRP", "TSP", "CAPACITY is not modelled in a TSP file"),
        ("EUC_2D", "XRAY1", "'XRAY1' is not modelled"),
        ("2\n-1", "-1", "lists no depot"),
        ("DIMENSION : 3", "", "DIMENSION is missing"),
        ("DIMENSION : 3", "DIMENSION : 4", "has 9 numbers, but DIMENSION 4"),
        ("DIMENSION : 3", "DIMENSION : 2000000", "limit of 1,000,000"),
        ("3\nEDGE_WEIGHT_TYPE : EUC_2D", "20000\nEDGE_WEIGHT_TYPE : GEO", "limit of 10,000"),
        ("3 10 2", "1 10 2", "no line for node 3"),
        ("3 10 2", "3 nan 2", "line 7: 'nan' in NODE_COORD_SECTION"),
    ],
)
def test_what_is_wrong_or_not_modelled_is_refused_by_name(saved, old, new, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.read(saved("p.vrp", ROUTING.replace(old, new)))


@pytest.mark.parametrize(("name", "length"), [("pcb442", 221_440), ("gr666", 423_710), ("att532", 309_636)])
def test_the_tour_in_file_order_has_the_length_that_tsplib_documents(public_data, name, length):
    problem = mctp.read(public_data / f"data/tsplib/{name}.tsp")
    assert mctp.check(problem, [problem.ids[1:]]).cost == length


def test_every_public_tour_file_opens(public_data):
    paths = [path for path in (public_data / "data/tsplib").glob("*tsp") if path.stem != "linhp318"]
    assert paths
    for path in paths:
        assert f"{len(mctp.read(path).ids)}" in path.read_text("utf-8").partition("DIMENSION")[2].split()[:2]


def test_published_vrp_solutions_cost_what_they_say(public_data):
    paths = [path for path in (public_data / "data/cvrplib").glob("*.sol") if path.stem != "X-n101-k25"]
    assert paths
    for path in paths:
        *lines, cost = path.read_text("utf-8").strip().splitlines()
        routes = [[str(int(client) + 1) for client in line.partition(":")[2].split()] for line in lines]
        report = mctp.check(mctp.read(path.with_suffix(".vrp")), routes)
        assert (report.violations, report.cost) == ((), float(cost.split()[1]))


@pytest.mark.parametrize("name", ["burma14.tsp", "gr17.tsp", "bayg29.tsp", "bays29.tsp", "br17.atsp"])
def test_published_optima_come_out(public_data, name):
    folder = public_data / "data/tsplib"
    optima = dict(line.split(",") for line in (folder / "optima.csv").read_text("utf-8").split())
    assert mctp.solve(mctp.read(folder / name)).cost == int(optima[name.partition(".")[0]])


WINDOWS = "SERVICE_TIME: 2\nTIME_WINDOW_SECTION\n1 20 30\n2 5 100\n3 0 14\nEOF"


def test_windows_and_service_times_give_a_clock_with_the_depots_window_as_the_shift(saved):
    text = ROUTING.replace("CVRP", "VRPTW").replace("EOF", WINDOWS)
    plan = mctp.solve(mctp.read(saved("p.vrp", text)))
    assert (plan.problem.shift, plan.problem.max_length) == ((5, 100), 40.5)
    at_3 = 5 + math.dist((3.1, 4), (10, 2))  # not rounded
    at_1 = at_3 + 2 + math.dist((10, 2), (0, 0))
    assert (plan.routes, plan.times[0]) == ((("3", "1"),), pytest.approx((at_3, at_1)))
    assert plan.durations == pytest.approx((at_1 + 2 + math.dist((0, 0), (3.1, 4)) - 5,))


def test_service_counts_against_distance_where_there_are_no_windows(saved):
    problem = mctp.read(saved("p.vrp", ROUTING.replace("EOF", "SERVICE_TIME_SECTION\n1 9\n2 0\n3 10")))
    assert (problem.shift, problem.max_length) == ((0, 40.5), None)
    assert len(mctp.solve(problem).routes) == 2  # one route would take 22 + 19


def test_several_depots_are_bases_and_a_limit_on_the_fleet_is_not_kept_in_silence(saved):
    assert mctp.read(saved("p.vrp", ROUTING.replace("2\n-1", "2 3 -1"))).bases == (1, 2)
    nodes = "".join(f"{node} {node} 0\n" for node in range(1, 7))
    text = "DIMENSION: 6\nCAPACITY: 3\nVEHICLES: {}\nEDGE_WEIGHT_TYPE: EXACT_2D\nNODE_COORD_SECTION\n" + nodes
    text += "DEMAND_SECTION\n" + "".join(f"{node} 1\n" for node in range(1, 7))
    assert [mctp.read(saved("p.vrp", text.format(most))).vehicles for most in (2, 5)] == [2, None]
    assert mctp.read(saved("p.vrp", text.format(3)), vehicles=3).vehicles == 3
    with pytest.warns(mctp.MctpWarning, match="VEHICLES allows at most 3"):
        mctp.read(saved("p.vrp", text.format(3)))


def test_nodes_may_be_numbered_from_0(saved):
    head = "TYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 5\n"
    sections = (
        "NODE_COORD_SECTION\n0 0 3\n1 0 0\n2 4 0\nDEMAND_SECTION\n0 4\n1 0\n2 4\nDEPOT_SECTION\n1\n-1\n"
    )
    plan = mctp.solve(mctp.read(saved("p.vrp", head + sections)))
    assert (sorted(plan.routes), plan.cost) == ([("0",), ("2",)], 14)


def test_a_remark_is_passed_over_and_keeps_the_lines_numbered(saved):
    text = "# by hand\nNAME: a#1\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    text += "NODE_COORD_SECTION\n1 0 0\n  # EOF\n2 3 {}\n"
    problem = mctp.read(saved("a.tsp", text.format(4)))
    assert (problem.name, mctp.solve(problem).cost) == ("a#1", 10)
    with pytest.raises(mctp.InputError, match="line 8: 'x'"):
        mctp.read(saved("a.tsp", text.format("x")))


def test_a_tsp_has_one_vehicle_at_most(saved):
    text = (
        "TYPE: TSP\nVEHICLES: 2\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
    )
    with pytest.raises(mctp.InputError, match="line 2: VEHICLES"):
        mctp.read(saved("a.tsp", text))
