"""The optimum of a tiny problem by trying everything, and tiny random problems to try it on."""

import math
from functools import cache
from itertools import combinations, permutations

import numpy as np

import mctp
from mctp._problem import model_of


def optimum(problem):
    """The least cost of a feasible plan, or None if there is none. Meant for up to 7 stops."""
    places = model_of(problem).places
    rows = places.visitable.tolist()
    leg = {(a, b): float(model_of(problem).travel.lengths(a, b)) for a in rows for b in rows}
    coverers = [set(places.coverage.coverers(site).tolist()) for site in range(len(problem.watched))]

    @cache
    def shortest(stops):
        tours = ((problem.base, *order, problem.base) for order in permutations(stops))
        length = min(sum(leg[tour[k], tour[k + 1]] for k in range(len(tour) - 1)) for tour in tours)
        too_long = problem.max_length is not None and length > problem.max_length * (1 + 1e-9)
        return math.inf if too_long else length

    best = math.inf
    for count in range(len(problem.optional) + 1):
        for chosen in combinations(problem.optional, count):
            watchers = [site & {problem.base, *problem.required, *chosen} for site in coverers]
            if all(watchers) and (problem.padding or all({stop} in watchers for stop in chosen)):
                for routes in _partitions((*problem.required, *chosen)):
                    if _counts_fit(problem, [len(route) for route in routes]):
                        best = min(best, sum(shortest(route) for route in routes))
    return None if best == math.inf else best


def _partitions(stops):
    if not stops:
        yield []
        return
    for routes in _partitions(stops[1:]):
        yield [stops[:1], *routes]
        for k in range(len(routes)):
            yield [*routes[:k], stops[:1] + routes[k], *routes[k + 1 :]]


def _counts_fit(problem, sizes):
    return (
        problem.vehicles in (None, len(sizes))
        and all(problem.min_stops <= size <= (problem.max_stops or size) for size in sizes)
        and (problem.balance is None or not sizes or max(sizes) - min(sizes) <= problem.balance)
    )


KINDS = ("euclidean", "rounded", "haversine", "symmetric", "asymmetric", "incomplete")


def tiny_problem(seed, kind=None, scale=1.0, **rules):
    """A random problem of 2 to 7 possible stops, with a random mix of rules unless they are given."""
    rng = np.random.default_rng(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    count, site_count = int(rng.integers(3, 9)), int(rng.integers(0, 5))
    required = range(1, 1 + int(rng.integers(0, count)))

    def pick(*values):
        return values[rng.integers(len(values))]

    rules = {
        "vehicles": pick(1, 2, 2, 3, None),
        "balance": pick(0, 1, 2, None),
        "min_stops": pick(1, 1, 1, 2),
        "max_stops": pick(None, None, 2, 3, 4),
        "max_length": pick(None, None, scale * rng.uniform(120, 300)),
        "padding": pick(False, True),
    } | rules
    if kind in ("euclidean", "rounded", "haversine"):
        metres_per_unit = 111_195 if kind == "haversine" else 1
        points = rng.uniform(0, 100, (count + site_count, 2))
        points[count:] = points[rng.integers(0, count, site_count)] + rng.uniform(-20, 20, (site_count, 2))
        return mctp.Problem.from_points(
            points * scale / metres_per_unit,
            required=required,
            watched=range(count, count + site_count),
            radius=scale * rng.uniform(25, 45),
            metric=kind,
            **rules,
        )
    matrix = scale * rng.uniform(1, 100, (count, count))
    if kind == "symmetric":
        matrix = np.minimum(matrix, matrix.T)
    if kind == "incomplete":
        matrix[rng.random(matrix.shape) < 0.3] = np.inf
    covers = [rng.choice(range(1, count), min(pick(1, 2, 2, 3), count - 1), False) for _ in range(site_count)]
    return mctp.Problem.from_matrix(matrix, required=required, covers=covers, **rules)
