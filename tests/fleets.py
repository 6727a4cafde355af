"""Problems with a fleet, as problem JSON: tiny ones with their optimum, and larger ones around a known plan.

Nothing here uses the package.
"""

import math
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np

LIMITS = ("shift", "breaks", "max_duration", "max_length", "max_stops", "capacity")


def _is_over(value, limit):
    return limit is not None and value > limit * (1 + 1e-9)


def cars_of(data):
    usual = {rule: data.get(rule) for rule in LIMITS} | {"start": "hq", "skills": [], "stops_made": 0}
    cars = [usual | own for own in data["fleet"]]
    return [{"end": car["start"]} | car | {"shift": car["shift"] or [0, None]} for car in cars]


def _legs(data, car, stops):
    places = {place["id"]: place for place in data["places"]}
    way = [car["start"], *stops]
    way.append(way[-1] if car["end"] == "anywhere" else car["end"])
    return [math.dist(*((places[at]["x"], places[at]["y"]) for at in leg)) for leg in pairwise(way)]


def _least_duration(car, before, steps, after):
    """`steps` are (drive, opens, closes, stay), and the breaks `before` and `after` lie outside the route."""
    first, last = car["shift"][0], math.inf if car["shift"][1] is None else car["shift"][1]
    if before and car["max_duration"] is None:
        return math.inf
    for stay, opens, closes in before:
        if max(first, opens) > closes:
            return math.inf
        first = max(first, opens) + stay
    latest = math.inf
    for stay, _, closes in reversed(after):
        latest = min(closes, latest - stay)
    latest = min(latest, last)
    steps = [*steps[:-1], (steps[-1][0], 0, latest, 0)]
    for drive, _, closes, stay in reversed(steps):
        latest = min(closes, latest - stay) - drive
    now = leaves = first if car["max_duration"] is None else max(first, min(latest, 1e5))
    for drive, opens, closes, stay in steps:
        if _is_over(now := max(now + drive, opens), closes):
            return math.inf
        now += stay
    return math.inf if _is_over(now - leaves, car["max_duration"]) else now - leaves


def route_measure(data, car, stops):
    """A route's length, or its least duration wherever its breaks lie; inf if it breaks a rule."""
    places, legs = {place["id"]: place for place in data["places"]}, _legs(data, car, stops)
    calls = [places[stop] for stop in stops]
    if (
        _is_over(sum(legs), car["max_length"])
        or _is_over(sum(call.get("demand", 0) for call in calls), car["capacity"])
        or any(not set(call.get("needs", ())) <= {car["id"], *car["skills"]} for call in calls)
    ):
        return math.inf
    if "speed" not in data:
        return sum(legs)
    steps = []  # a break may come after any of these
    for leg, call in zip(legs, calls, strict=False):
        stop = (0, call.get("opens", 0), call.get("closes", math.inf), call.get("stop_time", 0))
        steps += [(leg / data["speed"], 0, math.inf, 0), stop]
    steps, breaks, least = [(0, 0, math.inf, 0), *steps], car["breaks"] or [], math.inf
    for spots in combinations_with_replacement(range(-1, len(steps) + 1), len(breaks)):
        at = [
            [rest for rest, spot in zip(breaks, spots, strict=True) if spot == k]
            for k in range(-1, len(steps) + 1)
        ]
        mixed = [
            each
            for step, rests in zip(steps, at[1:], strict=False)
            for each in (step, *((0, opens, closes, stay) for stay, opens, closes in rests))
        ]
        least = min(least, _least_duration(car, at[0], [*mixed, (legs[-1] / data["speed"],)], at[-1]))
    return least if least == math.inf or data.get("objective", "length") != "length" else sum(legs)


def optimum(data, allows=lambda car, order: True):
    """The least priority missed, and then the least cost; None without a plan. All stops are required."""
    cars = cars_of(data)
    duties = {
        place["id"]: place.get("priority", 1) for place in data["places"] if place["role"] == "required"
    }

    @cache
    def best_route(index, stops):
        orders = (order for order in permutations(stops) if allows(cars[index]["id"], order))
        return min((route_measure(data, cars[index], order) for order in orders), default=math.inf)

    best = None
    for owners in product(range(-bool(data.get("partial")), len(cars)), repeat=len(duties)):
        routes = [
            tuple(stop for stop, owner in zip(duties, owners, strict=True) if owner == k)
            for k in range(len(cars))
        ]
        missed = sum(worth for worth, owner in zip(duties.values(), owners, strict=True) if owner < 0)
        for drives in product(*([True] if route else [False, True] for route in routes)):
            used = [k for k, is_used in enumerate(drives) if is_used]
            sizes = [len(routes[k]) + cars[k]["stops_made"] for k in used]
            if (
                data.get("vehicles") not in (None, len(used))
                or not all(k in used or allows(car["id"], ()) for k, car in enumerate(cars))
                or min(sizes, default=1) < 1
                or _is_over(max(sizes, default=0) - min(sizes, default=0), data.get("balance"))
                or any(_is_over(size, cars[k]["max_stops"]) for size, k in zip(sizes, used, strict=True))
            ):
                continue
            measures = [best_route(k, routes[k]) for k in used]
            cost = max(measures, default=0) if data.get("objective") == "longest" else sum(measures)
            if cost < math.inf and (best is None or (missed, cost) < best):
                best = missed, cost
    return best


def problem_with(places, fleet, **rules):
    rules = {name: rule for name, rule in rules.items() if rule is not None}
    return {
        "format": "mctp-problem",
        "version": 3,
        "metric": "euclidean",
        "places": places,
        "fleet": fleet,
        **rules,
    }


def place_at(name, role, point):
    return {"id": name, "role": role, "x": float(point[0]), "y": float(point[1])}


def tiny_fleet_problem(seed):
    rng = np.random.default_rng([seed, 20])

    def pick(*values):
        return values[rng.integers(len(values))]

    def sometimes(share, **values):
        return values if rng.random() < share else {}

    is_timed, count = rng.random() < 0.75, int(rng.integers(1, 4))
    places = [
        place_at("hq", "base", rng.uniform(0, 100, 2)),
        place_at("post", "optional", rng.uniform(0, 100, 2)),
    ]
    for number in range(rng.integers(max(count, 2), 6)):
        place = place_at(f"p{number}", "required", rng.uniform(0, 100, 2)) | {"priority": pick(1, 2, 5)}
        place |= sometimes(0.7, demand=pick(1, 2.5, 4)) | sometimes(0.15, needs=[pick("dog", "car0")])
        if is_timed:
            opens = rng.uniform(0, 300)
            place |= sometimes(0.6, stop_time=rng.uniform(0, 30))
            place |= sometimes(0.35, opens=opens, closes=opens + rng.uniform(20, 250))
        places.append(place)
    fleet = []
    for number in range(count):
        car = (
            {"id": f"car{number}"} | sometimes(0.3, start=pick("post", "p0")) | sometimes(0.6, skills=["dog"])
        )
        car |= sometimes(0.5, end=pick("anywhere", "post", "hq", "p1")) | sometimes(
            0.4, capacity=pick(4, 6.5, 9)
        )
        car |= sometimes(0.2, max_stops=pick(2, 3)) | sometimes(0.2, stops_made=pick(1, 2))
        car |= sometimes(0.2, max_length=rng.uniform(120, 300))
        if is_timed:
            start = pick(0, 0, 50, 120)
            first = [rng.uniform(10, 50), opens := start + rng.uniform(0, 150), opens + pick(0, 15, 100)]
            second = [20.0, first[2] + 60, first[2] + 60 + pick(5, 80)]
            car |= {"shift": [start, start + rng.uniform(420, 600)]}
            car |= sometimes(0.6, breaks=pick([first], [first], [first, second]))
            car |= sometimes(0.4, max_duration=rng.uniform(150, 400))
        fleet.append(car)
    return problem_with(
        places,
        fleet,
        vehicles=pick(count, count, None, max(count - 1, 1)),
        balance=pick(None, None, 1, 2),
        speed=1 if is_timed else None,
        objective=pick("length", "longest", "time" if is_timed else "length"),
        partial=bool(rng.random() < 0.25),
    )


def planted_problem(seed, count=5, stops_each=12):
    """With covering, and limits that a plan of wedges just keeps. Returns it, and that plan's length."""
    rng = np.random.default_rng([seed, 21])
    places, fleet, length = [place_at("hq", "base", (0, 0)), place_at("post", "base", (150, -100))], [], 0.0
    for number in range(count):
        angles = (number + np.sort(rng.random(stops_each))) * 2 * np.pi / count
        points = (np.array([np.cos(angles), np.sin(angles)]) * rng.uniform(300, 700, stops_each)).T
        car = {
            "id": f"car{number}",
            "start": str(rng.choice(["hq", "post"])),
            "skills": [f"skill{number % 3}"],
        }
        car["end"] = str(rng.choice(["hq", "post", "anywhere"]))
        stops = [place_at(f"p{number}-{k}", "required", point) for k, point in enumerate(points)]
        legs = _legs({"places": places + stops}, car, [stop["id"] for stop in stops])
        leaves = now = float(rng.choice([0, 1000, 2500]))
        rests_after, load = rng.integers(2, stops_each - 2), 0
        for k, (stop, leg) in enumerate(zip(stops, legs, strict=False)):
            now += leg
            stop |= {"stop_time": 60.0, "demand": int(rng.integers(1, 9))}
            if rng.random() < 0.25:
                stop |= {"opens": max(now - rng.uniform(0, 500), 0), "closes": now + rng.uniform(0, 500)}
            if rng.random() < 0.2:
                stop["needs"] = [str(rng.choice([car["id"], *car["skills"]]))]
            if rng.random() < 0.3:
                stop["role"] = "optional"
                places.append(place_at(f"w{number}-{k}", "watched", points[k] + 1))
                places.append(place_at(f"o{number}-{k}", "optional", points[k] + (2, 0)))
            now, load = now + 60, load + stop["demand"]
            if k == rests_after and seed % 3:
                car["breaks"] = [[300.0, max(now - rng.choice([1, 400]), leaves), now + rng.choice([1, 400])]]
                now += 300
        now += legs[-1]
        car |= {"shift": [leaves, now + 100], "capacity": load + 3}
        if seed % 2:
            car |= {"shift": [max(leaves - 900, 0), now + 900], "max_duration": now - leaves + 100}
        places, length = places + stops, length + sum(legs)
        fleet.append(car)
    rules = {"vehicles": None if seed % 4 == 3 else count, "balance": None if seed % 5 == 0 else 2}
    return problem_with(places, fleet, speed=1, radius=3, **rules), length
