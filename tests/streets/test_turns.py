"""A whole route is one legal drive: restrictions, turning round, and where a car may stop."""

import heapq
from itertools import pairwise, permutations

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of
from tests.streets.towns import (
    BLOCK,
    STREET,
    grid,
    lat_lon,
    on_streets,
    restriction,
    table,
    there_and_back,
    write_osm,
)

MAIN = {"highway": "primary"}
# A road runs east through 2 and 3. From each a street leads north, and halfway up those are joined.
LADDER = {1: (0, 0), 2: (100, 0), 3: (300, 0), 5: (100, 100), 6: (300, 100), 7: (100, 200), 8: (300, 200)}
RUNGS = [(pair, STREET) for pair in ([1, 2], [2, 5], [2, 3], [3, 6], [5, 6], [5, 7], [6, 8])]


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        ("", 300),
        (restriction("no_left_turn", 1, 2, 2), 700),
        (restriction("only_straight_on", 1, 2, 3), 700),
        (restriction("only_left_turn", 1, 2, 2), 300),
        (restriction("no_left_turn", 1, 2, 2, **{"except": "bicycle;motorcar"}), 300),
        (restriction("no_left_turn", 1, 2, 2, **{"except": "psv"}), 700),
        (restriction(None, 1, 2, 2, **{"restriction:motorcar": "no_left_turn"}), 700),
        (restriction(None, 1, 2, 2, **{"restriction:hgv": "no_left_turn"}), 300),
        (restriction(None, 1, 2, 2, **{"restriction:conditional": "no_left_turn @ (07:00-09:00)"}), 700),
        (restriction("no_straight_on", 1, [2], 6), 700),
        (restriction("only_right_turn", 1, [3], 4), 700),
        (restriction("no_straight_on", 3, [2], 6), 300),
        (restriction("no_left_turn", 1, 2, 99), 300),
    ],
)
def test_restrictions(tmp_path, relation, expected):
    path = write_osm(tmp_path, LADDER, RUNGS, relations=relation)
    assert there_and_back(path, LADDER[1], LADDER[7]) == (expected, 300)


def test_a_stop_does_not_lift_a_restriction(tmp_path):
    ways = [(nodes, MAIN) for nodes, _ in RUNGS]
    path = write_osm(tmp_path, LADDER, ways, relations=restriction("no_straight_on", 1, [2], 6))
    problem = on_streets(table([LADDER[1], (100, 50), LADDER[7]]), path)
    # Round the block by 5, 6, 3 and 2, and up the same street again; or round it the other way to begin with.
    assert mctp.check(problem, [[1, 2]]).cost == pytest.approx(300 + 600 + 300, abs=0.1)


@pytest.mark.parametrize(("tags", "expected"), [(STREET, 200), (MAIN, 1400), ({"highway": "tertiary"}, 200)])
def test_a_car_turns_at_a_stop_on_a_small_street_only(tmp_path, tags, expected):
    path = write_osm(tmp_path, BLOCK, [([1, 2, 3, 4, 1], tags)])
    assert mctp.solve(on_streets(table([(50, 5), (150, 5)]), path)).cost == pytest.approx(expected, abs=0.1)


def test_a_main_road_s_dead_end_is_a_place_to_turn(tmp_path):
    path = write_osm(tmp_path, BLOCK, [([1, 2], MAIN)])
    # On to the end at 400, and back.
    assert mctp.solve(on_streets(table([(50, 5), (150, 5)]), path)).cost == pytest.approx(700, abs=0.1)


def test_a_place_under_a_viaduct_is_reached_from_its_own_street(tmp_path):
    ways = [([1, 2, 3, 4, 1], STREET), ([1, 3], STREET | {"bridge": "viaduct"})]
    travel = model_of(on_streets(table([(0, 0), (40, 25)]), write_osm(tmp_path, BLOCK, ways))).travel
    assert travel.stopping_points([1])[0] == pytest.approx(lat_lon(40, 0), abs=1e-6)


@pytest.mark.parametrize("tags", [{"highway": "motorway", "oneway": "no"}, STREET | {"tunnel": "yes"}])
def test_no_junction_on_a_motorway_or_in_a_tunnel_is_chosen(tmp_path, tags):
    ways = [([1, 2, 3, 4, 1], STREET), *(([corner, 5], tags) for corner in (1, 2, 3))]
    path = write_osm(tmp_path, BLOCK | {5: (200, 150)}, ways)
    problem = on_streets(table([(0, 100)], [(210, 150)], radius=50), path)
    with pytest.raises(mctp.InfeasibleError):
        mctp.solve(problem)
    assert "no car may stop: 'j5'" in mctp.check(problem, [["j5"]]).violations[-1]


def random_town(rng):
    nodes, ways = grid(4, rng=rng)
    ways = [(members, tags | (MAIN if rng.random() < 0.6 else {})) for members, tags in ways]
    bans, relations = [], ""
    for (a, (first, _)), (b, (second, _)) in permutations(enumerate(ways, start=1), 2):
        for via in {first[0], first[-1]} & {second[0], second[-1]}:
            if rng.random() < 0.08:
                bans.append((first[1], via, second[1]))
                relations += restriction("no_entry", a, via, b)
    return nodes, ways, bans, relations


def naive_drive(nodes, ways, bans, base, stops):
    """Dijkstra over (stops made, node before, node), straight from the rules."""
    arcs = {}
    for members, tags in ways:
        for a, b in pairwise(members):
            for arc, closed in (((a, b), "-1"), ((b, a), "yes")):
                if tags.get("oneway") != closed:
                    arcs[arc] = tags["highway"] == "primary"
    queue, settled = [(0.0, 0, 0, base, False)], set()
    while queue:
        length, made, before, here, has_stopped = heapq.heappop(queue)
        if (made, here) == (len(stops), base):
            return length
        if (state := (made, before, here, has_stopped)) in settled:
            continue
        settled.add(state)
        if made < len(stops) and here == stops[made]:
            heapq.heappush(queue, (length, made + 1, before, here, True))
        onward = [b for a, b in arcs if a == here and (before, here, b) not in bans]
        for there in onward:
            if there != before or (not arcs[before, here] and (has_stopped or len(onward) == 1)):
                step = np.hypot(*np.subtract(nodes[there], nodes[here]))
                heapq.heappush(queue, (length + step, made, here, there, False))
    return np.inf


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
@pytest.mark.parametrize("seed", range(12))
def test_check_and_the_search_match_a_naive_drive(tmp_path, seed):
    rng, best = np.random.default_rng(seed), np.inf
    while best == np.inf:
        nodes, ways, bans, relations = random_town(rng)
        chosen = rng.choice(list(nodes), 5, replace=False).tolist()
        orders = list(permutations(range(1, 5)))
        lengths = [naive_drive(nodes, ways, bans, chosen[0], [chosen[k] for k in order]) for order in orders]
        best = min(lengths) if max(lengths) < np.inf else np.inf
    path = write_osm(tmp_path, nodes, ways, relations=relations)
    problem = on_streets(table([nodes[node] for node in chosen]), path)
    assert [mctp.check(problem, [order]).cost for order in orders] == pytest.approx(lengths, abs=0.5)
    assert mctp.solve(problem).cost == pytest.approx(best, abs=0.5)
    assert mctp.lower_bound(problem) <= best + 0.5


@pytest.mark.parametrize("padding", [False, True])
@pytest.mark.parametrize("method", ["search", "exact", "paper", "greedy"])
def test_every_method_plans_on_main_roads(tmp_path, method, padding):
    if method == "exact":
        pytest.importorskip("highspy")
    nodes, ways = grid(3)
    path = write_osm(tmp_path, nodes, [(members, MAIN) for members, _ in ways])
    rules = {"vehicles": 2, "min_stops": 1 + padding, "padding": padding, "radius": 20}
    problem = on_streets(table([(0, 0), (150, 0), (0, 150)], [(110, 110)], **rules), path)
    plan = mctp.solve(problem, method=method)
    # No car can turn, so each drives round two blocks.
    assert plan.cost >= 1200 - 0.1
    assert method not in ("search", "exact") or plan.cost == pytest.approx(1200, abs=0.1)
