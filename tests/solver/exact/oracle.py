"""Problems too large for brute force, where cuts, walks and splits all get used, and their optima."""

import math

import numpy as np

import mctp
from mctp._model.problem.problem import model_of
from mctp._solver.exact import driver

STOPS = 10


def without_start(monkeypatch):
    """Leaves the tree to find every plan itself."""
    monkeypatch.setattr(driver, "search_for_start", lambda *_: None)


def middling_problem(seed):
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    points = rng.uniform(0, 100, (STOPS + 1, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    kind = pick("plane", "whole", "one-way", "incomplete")
    if kind == "whole":
        matrix = np.rint(matrix / 10)
    if kind in ("one-way", "incomplete"):
        matrix *= rng.uniform(0.5, 2, matrix.shape)
    if kind == "incomplete":
        matrix[rng.random(matrix.shape) < 0.25] = np.inf
    required = range(1, pick(3, 5, 7))
    optional = range(required.stop, STOPS + 1)
    return mctp.Problem.from_matrix(
        matrix,
        required=required,
        covers=[rng.choice(optional, pick(2, 2, 3), replace=False) for _ in range(pick(2, 4, 6))],
        vehicles=pick(1, 2, 3, 3, None),
        balance=pick(0, 1, 2, None),
        min_stops=pick(1, 1, 2),
        max_stops=pick(None, None, 3, 4),
        max_length=pick(None, None, np.median(matrix) * rng.uniform(2.5, 5)),
        padding=pick(False, True),
    )


def subset_optimum(problem):
    """By dynamic programming over sets of stops, as bit masks. Row 0 must be the base."""
    lengths = _route_lengths(model_of(problem).travel.distances)
    if problem.max_length is not None:
        lengths[lengths > problem.max_length * (1 + 1e-9)] = math.inf
    masks = np.arange(len(lengths))
    sizes = np.array([mask.bit_count() for mask in masks.tolist()])
    fitting = np.array([_visits_fit(problem, mask) for mask in masks.tolist()])
    firsts, seconds = np.nonzero(masks[:, None] & masks == 0)
    best = math.inf
    for fewest in range(problem.min_stops, STOPS // (problem.vehicles or 1) + 1):
        most = min(problem.max_stops or STOPS, STOPS if problem.balance is None else fewest + problem.balance)
        costs = routes = np.where((fewest <= sizes) & (sizes <= most), lengths, math.inf)
        for fleet in range(1, (problem.vehicles or STOPS // fewest) + 1):
            if problem.vehicles in (None, fleet):
                best = min(best, costs[fitting].min(initial=math.inf))
            fewer, costs = costs, np.full(len(masks), math.inf)
            np.minimum.at(costs, firsts | seconds, fewer[firsts] + routes[seconds])
    return None if best == math.inf else float(best)


def _route_lengths(matrix):
    ending = np.full((2**STOPS, STOPS), math.inf)
    bits = 2 ** np.arange(STOPS)
    ending[bits, range(STOPS)] = matrix[0, 1:]
    for mask in range(1, 2**STOPS):
        free = np.flatnonzero(mask & bits == 0)
        ending[mask | bits[free], free] = (ending[mask, :, None] + matrix[1:, 1:]).min(axis=0)[free]
    return (ending + matrix[1:, 0]).min(axis=1)


def _visits_fit(problem, mask):
    visited = {stop for stop in range(1, STOPS + 1) if mask >> (stop - 1) & 1}
    watchers = [visited.intersection(coverers) for coverers in model_of(problem).places.covered_by.values()]
    needed = all({stop} in watchers for stop in visited.intersection(problem.optional))
    return visited.issuperset(problem.required) and all(watchers) and (problem.padding or needed)


def hard_problem(count=120):
    """Far from any proof within the length of a test."""
    points = np.random.default_rng(5).uniform(0, 1000, (count, 2))
    return mctp.Problem.from_points(
        points, required=range(1, count // 2), vehicles=5, balance=1, padding=True
    )
