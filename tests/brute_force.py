"""The optimum of a tiny problem by trying everything, and tiny random problems to try it on."""

import math
from functools import cache
from itertools import chain, combinations, pairwise, permutations, product

import numpy as np

import mctp
from mctp._model.problem.problem import model_of


def optimum(problem):
    """The least cost of a feasible plan, or None if there is none. Meant for up to 7 stops."""
    best = best_values(problem)
    return best and best[0]


def best_values(problem):
    """That cost, and the least total of the routes' lengths or durations that goes with it."""
    best = best_with_priority(problem)
    return best and best[1:]


def best_with_priority(problem):
    """The least priority that is missed, and then those two."""
    places = model_of(problem).places
    coverers = [set(places.coverage.coverers(site).tolist()) for site in range(len(problem.watched))]
    priorities = np.full(len(problem.ids), np.nan) if places.priorities is None else places.priorities
    priorities = np.where(np.isnan(priorities), 1, priorities) + (0 if problem.partial else math.inf)
    best_route = cache(_route_judge(problem))
    best, choices = (math.inf,) * 3, (*problem.required, *problem.optional)
    for chosen in chain.from_iterable(combinations(choices, count) for count in range(len(choices), -1, -1)):
        watchers = [site & {*problem.bases, *chosen} for site in coverers]
        bare = [site for site, seen in zip(problem.watched, watchers, strict=True) if not seen]
        missed = round(sum(priorities[[*bare, *set(problem.required) - set(chosen)]]), 9)
        is_needed = all({stop} in watchers or stop in problem.required for stop in chosen)
        if missed == math.inf or missed > best[0] or not (problem.padding or is_needed):
            continue
        for routes in _partitions(chosen):
            if _counts_fit(problem, [len(route) for route in routes]):
                for bases in _stationings(places, len(routes)):
                    measures = list(map(best_route, bases, routes))
                    cost = max(measures, default=0) if problem.objective == "longest" else sum(measures)
                    if cost < math.inf:
                        best = min(best, (missed, float(f"{cost:.12g}"), sum(measures)))
    return None if best[0] == math.inf else best


def assert_keeps_the_rules(plan):
    """With none of `check`'s code, which `solve` has run already."""
    problem, places = plan.problem, model_of(plan.problem).places
    routes = [[places.row_of[stop] for stop in route] for route in plan.routes]
    stops, bases = list(chain(*routes)), [places.row_of[base] for base in plan.bases]
    assert len(set(stops)) == len(stops) and _counts_fit(problem, list(map(len, routes)))
    watchers = [
        {*places.coverage.coverers(site)} & {*problem.bases, *stops} for site in range(len(problem.watched))
    ]
    assert problem.partial or (all(watchers) and set(problem.required) <= set(stops))
    assert problem.padding or all({stop} in watchers or stop in problem.required for stop in stops)
    measures = list(map(_measure_in_order(problem), bases, routes))
    assert math.isclose(
        plan.cost, max(measures, default=0) if problem.objective == "longest" else sum(measures)
    )


def _route_judge(problem):
    """Gives the least length or duration in which a base's car can make these stops; inf if it cannot."""
    measure = _measure_in_order(problem)
    return lambda base, stops: min(measure(base, order) for order in permutations(stops))


def _measure_in_order(problem):
    model = model_of(problem)
    length = cache(lambda pair: float(model.travel.lengths(*pair)))
    drive = cache(lambda pair: float(model.profiles[0].times(*pair)) if model.has_clock else 0.0)
    opens, closes, stays = (
        times.tolist() for times in (model.hours.opens, model.hours.closes, model.hours.stays)
    )
    start, end = problem.shift or (0, None)

    def is_over(value, limit):
        return value == math.inf or (limit is not None and value > limit * (1 + 1e-9))

    def measure(base, order):
        now, driven = start, 0.0
        for leg in pairwise((base, *order, base)):
            driven += length(leg)
            now = max(now + drive(leg), opens[leg[1]])
            if model.has_clock and is_over(now, closes[leg[1]]):
                return math.inf
            now += stays[leg[1]]
        if is_over(driven, problem.max_length) or is_over(now, end):
            return math.inf
        return now - start if model.has_clock and problem.objective != "length" else driven

    return measure


def _stationings(places, count):
    for bases in product(places.bases, repeat=count):
        if places.quotas is None or all(bases.count(base) == places.quotas[base] for base in places.bases):
            yield bases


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


def tiny_shift_problem(seed, kind=None):
    """A tiny problem with a random mix of the rules on time, an objective, and perhaps several bases."""
    rng = np.random.default_rng([seed, 1])
    problem = tiny_problem(seed, kind)
    count = len(problem.ids) - len(problem.watched)
    changes = {"objective": str(rng.choice(["length", "time", "longest"]))}
    bases = [0]
    if count > 3 and rng.random() < 0.5:
        bases += rng.choice(range(1, count), 1 + (count > 5 and rng.random() < 0.4), replace=False).tolist()
        changes["base"] = bases
        if problem.vehicles and rng.random() < 0.5:
            changes["vehicles"] = rng.multinomial(problem.vehicles, [1 / len(bases)] * len(bases))
    if changes["objective"] != "time" and rng.random() < 0.25:
        return problem.replace(**changes)

    pace = float(rng.choice([1, 0.01, 60]))  # seconds per unit of length
    if rng.random() < 0.4:
        changes["durations"] = np.where(
            rng.random((count, count)) < 0.05, np.inf, rng.uniform(1, 100, (count, count)) * pace
        )
    else:
        changes["speed"] = 1 / pace
    start = float(rng.choice([0, 500 * pace]))
    if start or rng.random() < 0.5:
        changes["shift"] = (start, start + pace * rng.uniform(200, 500))

    def at_some_stops(values, share):
        return [
            value * pace if row not in bases and rng.random() < share else None
            for row, value in enumerate(values)
        ]

    if rng.random() < 0.7:
        changes["stop_time"] = (
            at_some_stops(rng.uniform(0, 60, count), 0.7) if rng.random() < 0.5 else 10 * pace
        )
    if rng.random() < 0.7:
        opens = start / pace + rng.uniform(0, 180, count)
        changes["opens"] = at_some_stops(opens, 0.5)
        changes["closes"] = at_some_stops(opens + rng.uniform(0, 150, count), 0.5)
    return problem.replace(**changes)


def tiny_partial_problem(seed, kind=None):
    """Any tiny problem, with priorities and perhaps a tighter limit."""
    rng = np.random.default_rng([seed, 2])
    problem = (tiny_shift_problem if rng.random() < 0.6 else tiny_problem)(seed, kind)
    choices = [None, 1, 2, 3, 0.1, 0.2, 50, "must"]
    changes = {"partial": True}
    if rng.random() < 0.8:
        changes["priority"] = [choices[k] for k in rng.integers(len(choices), size=len(problem.ids))]
    if rng.random() < 0.6:
        changes["max_length"] = rng.uniform(60, 180)
    if rng.random() < 0.4:
        changes["max_stops"] = problem.min_stops + int(rng.integers(2))
    return problem.replace(**changes)
