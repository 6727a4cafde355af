"""Vehicles that travel in different ways. A checked build also recounts the price of every move."""

from dataclasses import dataclass
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from mctp._core import tables
from mctp._core.instance import Instance
from mctp._core.profile import Profile
from mctp._core.search.anneal import Annealer
from mctp._core.search.timing.clock import begins_of
from mctp._solver.search.tours import EMPTY_TOUR, closed_routes, joined


@dataclass
class Case:
    """Two kinds of vehicle, of which kind k has profile k. The last two nodes may cover a site."""

    lengths: np.ndarray
    times: np.ndarray
    visits: np.ndarray
    fleet: np.ndarray
    vehicles: int = 2
    has_site: bool = False
    padding: bool = False
    timed: bool = False
    measures_time: bool = False

    @property
    def size(self):
        return len(self.visits)

    def instance(self, profiles=None):
        firsts, seconds = (self.times, self.lengths) if self.measures_time else (self.lengths, self.times)
        own = [
            Profile(first.copy(), second=second.copy() if self.timed else None)
            for first, second in zip(firsts, seconds, strict=True)
        ]
        coverers = np.arange(self.size - 2 * self.has_site, self.size, dtype=np.int32)
        return Instance(
            **{"profiles": profiles or own, "size": self.size, "locations": np.arange(self.size)},
            **{"visits": self.visits, "fleet": self.fleet, "required_count": self.size - 1 - len(coverers)},
            **{"site_count": int(self.has_site), "pair_site": 0 * coverers, "pair_node": coverers},
            **{"vehicles": self.vehicles, "balance": self.size, "min_stops": 1, "max_stops": self.size},
            **{"padding": self.padding, "timed": self.timed, "measures_time": self.measures_time},
        )

    def cost(self, kind, stops):
        if not stops:
            return np.inf if self.vehicles else 0
        vehicle, now, length = self.fleet[kind], 0, 0
        for here, there in pairwise([0, *stops, 0]):
            length += self.lengths[kind, here, there]
            now = max(now + self.times[kind, here, there], self.visits["opens"][there])
            if now > self.visits["closes"][there]:
                return np.inf
            now += self.visits["stay"][there]
        if length > vehicle["max_length"] or now > vehicle["max_duration"]:
            return np.inf
        return now if self.measures_time else length

    def optimum(self):
        required, last = list(range(1, self.size - 2 * self.has_site)), self.size - 1
        covers = [[last - 1], [last], *[[last - 1, last]] * self.padding] if self.has_site else [[]]
        orders = (order for cover in covers for order in permutations(required + cover))
        return min(
            self.cost(0, order[:cut]) + self.cost(1, order[cut:])
            for order in orders
            for cut in range(len(order) + 1)
        )


def drawn(seed, rule, size=6, cars=1):
    rng = np.random.default_rng(seed)
    lengths, times = rng.integers(5, 50, (2, 2, size, size)).astype(float)
    if rule == "missing arcs":
        lengths[rng.random(lengths.shape) < 0.15] = np.inf
    if seed % 2:
        lengths, times = (np.minimum(each, each.transpose(0, 2, 1)) for each in (lengths, times))
    opens = rng.integers(0, 10 * size, size) * (np.arange(size) > 0)
    closes = np.where(np.arange(size), opens + 12 * size, np.inf)
    columns = {"opens": opens, "closes": closes} if rule == "windows" else {}
    limit = {"max_length": "max_length", "time": "max_length", "max_duration": "max_duration"}.get(rule)
    limits = {limit: rng.integers(12 * size, 20 * size, 2)} if limit else {}
    return Case(
        lengths,
        times,
        tables.table(tables.VISIT, size, **columns),
        tables.table(tables.VEHICLE, 2, profile=[0, 1], quota=cars, **limits),
        vehicles=0 if rule == "free fleet" else 2 * cars,
        has_site=seed % 3 == 0,
        padding=seed % 6 == 0,
        timed=rule in ("windows", "time", "max_duration"),
        measures_time=rule == "time",
    )


def annealed(instance, seed, iterations=8000):
    row = np.arange(1, instance.size, dtype=np.int32)
    neighbours = np.tile(np.pad(row, (0, -len(row) % 4)), (instance.size, 1))
    annealer = Annealer(instance, neighbours, np.arange(instance.size, dtype=np.int32))
    annealer.load(EMPTY_TOUR, scale=20.0, stop_weight=2.0, firm=False, seed=seed)
    annealer.schedule(2, 0.05, iterations, np.inf)
    annealer.advance(np.inf)
    return annealer


def recounted(case, annealer):
    return sum(case.cost(-route[-1], route[:-1].tolist()) for route in closed_routes(annealer.best_tour()))


RULES = ["none", "free fleet", "missing arcs", "max_length", "windows", "time", "max_duration"]


@pytest.mark.parametrize("rule", RULES)
def test_two_profiles_against_brute_force(rule):
    feasible = 0
    for seed in range(18):
        case = drawn(seed, rule)
        annealer = annealed(case.instance(), seed)
        assert annealer.record.cost == case.optimum(), seed
        if annealer.record.cost < np.inf:
            assert recounted(case, annealer) == annealer.record.cost
            feasible += 1
    assert feasible >= 12


@pytest.mark.parametrize(("rule", "seed"), list(product(RULES, range(2))))
def test_long_routes_cost_what_their_own_profiles_say(rule, seed):
    case = drawn(seed, rule, size=40, cars=2)
    annealer = annealed(case.instance(), seed)
    assert recounted(case, annealer) == annealer.record.cost < np.inf
    assert all(move.tries for move in annealer.moves[-3:])


def test_points_and_a_matrix_may_be_mixed():
    case, points = drawn(1, "none"), np.random.default_rng(0).random((6, 3)) * [40, 40, 0]
    case.lengths[1] = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5)
    instance = case.instance([Profile(case.lengths[0].copy()), Profile(points, metric="rounded")])
    assert annealed(instance, 0).record.cost == case.optimum()


def test_stops_begin_at_the_pace_of_their_own_vehicle():
    case = drawn(1, "time")
    begins = begins_of(case.instance(), joined([[1], [2]], [0, 1]))
    assert begins[1:3].tolist() == [case.times[0, 0, 1], case.times[1, 0, 2]]


def test_several_profiles_shut_out_the_strategies_that_know_one():
    assert not drawn(1, "none").instance().strategies


def test_profiles_that_do_not_go_together_are_refused():
    case = drawn(1, "none", size=1201)
    with pytest.raises(ValueError, match="the same locations"):
        case.instance([Profile(case.lengths[0]), Profile(np.ones((3, 3)))])
    case.lengths[0, 1, 2] = np.inf
    with pytest.raises(ValueError, match="all must have a table"):
        case.instance([Profile(case.lengths[0]), Profile(np.zeros((1201, 3)), metric="euclidean")])
