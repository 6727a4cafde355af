"""Rules that cannot bind leave the search the plain problem."""

import numpy as np
import pytest

import mctp
from mctp._solver.flat.flatten import flatten

COUNT = 60
DEMAND = [0, *[1, 2, 3] * 10, *[0] * 29]


def plain(**rules):
    points = np.random.default_rng(1).uniform(0, 1000, (COUNT, 2))
    return mctp.Problem.from_points(
        points, required=range(1, 31), watched=range(50, COUNT), radius=250, **rules
    )


def roster(count, **own):
    return [{"id": f"car{k}", **own} for k in range(count)]


@pytest.mark.parametrize("clock", [{}, {"speed": 1, "stop_time": 30, "shift": (0, 2600)}])
@pytest.mark.parametrize(
    "idle",
    [
        {"fleet": roster(3)},
        {"fleet": roster(5)},
        {"fleet": roster(3, skills="dog"), "needs": {5: "dog"}},
        {"capacity": 60, "demand": DEMAND},
        {"capacity": 1e308, "demand": DEMAND},
        {
            "fleet": [{"capacity": 60 + k, "max_stops": 99 + k, "max_length": 1e7 + k} for k in range(3)],
            "demand": DEMAND,
        },
        {"max_length": 1e7},
    ],
)
def test_a_rule_that_cannot_bind_gives_the_very_plan(idle, clock):
    expected, plan = (
        mctp.solve(plain(vehicles=3, **clock, **rules), iterations=3000) for rules in ({}, idle)
    )
    assert (plan.routes, plan.iterations) == (expected.routes, expected.iterations)


def test_the_balance_bounds_a_load():
    # 30 required and 19 optional stops on 3 routes within 2 are 17 at most: ten of 3, and seven of 2.
    kept = [flatten(plain(vehicles=3, capacity=room, demand=DEMAND)).kinds.has_capacity for room in (43, 44)]
    assert kept == [True, False]


def test_a_free_fleet_keeps_its_size():
    assert flatten(plain(vehicles=None, fleet=roster(4))).kinds.vehicles[0].count == 4
    assert flatten(plain(vehicles=None, fleet=roster(49))).kinds.vehicles[0].count is None
