"""Problems with rounds, as problem JSON: tiny ones with their optimum, and larger ones around a known plan.

Nothing here uses the package.
"""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from tests.fleets import place_at, problem_with

ALWAYS = (0, math.inf)


def _gap(first, second):
    return math.dist((first["x"], first["y"]), (second["x"], second["y"]))


def slots_of(place, shift):
    """Per visit that it is owed, the windows in which that may begin."""
    windows, count = [tuple(span) for span in place.get("hours", [ALWAYS])], place.get("visits", 1)
    if count in (1, len(windows)):
        return [windows] if count == 1 else [[span] for span in windows]
    first, last = max(windows[0][0], shift[0]), min(windows[0][1], shift[1])
    apart = place.get("apart", (last - first) / count / 2)
    step = (last - first + apart) / count
    return [[(first + k * step, first + (k + 1) * step - apart)] for k in range(count)]


def _is_within(time, windows):
    return any(opens - 1e-7 <= time <= closes + 1e-7 for opens, closes in windows)


def optimum(data):
    """The least priority missed, and then the least length; None without a plan. The fleet is two or free."""
    base, *places = data["places"]
    start, end = data["shift"]
    stops = [place for place in places if place["role"] != "watched"]
    duties = [
        (place, windows)
        for place in places
        if place["role"] == "required" or (place["role"] == "watched" and _gap(place, base) > data["radius"])
        for windows in slots_of(place, data["shift"])
    ]

    def served(stop, time, is_stop, left):
        return {
            k
            for k in left
            for place, windows in [duties[k]]
            if _is_within(time, windows)
            and (place is stop or (place["role"] == "watched" and _gap(place, stop) <= data["radius"]))
            and (is_stop or place.get("watch") == "pass")
        }

    def calls(stop, arrives, left):
        """When it is over, and what it has served."""
        times = {max(arrives, span[0]) for _, windows in duties for span in windows}
        times |= {max(arrives, span[0]) for span in stop.get("hours", [ALWAYS])}
        for time in times:
            if stop["role"] == "optional":
                yield time, served(stop, time, False, left)
            done = served(stop, time, True, left)
            is_owed = stop["role"] == "optional" or any(duties[k][0] is stop for k in done)
            if is_owed and _is_within(time, stop.get("hours", [ALWAYS])):
                yield time + stop["stop_time"], done

    @cache
    def rest(at, now, left, cars):
        here = base if at is None else stops[at]
        if now + _gap(here, base) > end:
            return math.inf, math.inf
        missed = sum(duties[k][0]["priority"] for k in left)
        options = [(missed if data["partial"] or not left else math.inf, _gap(here, base))]
        if at is not None and cars > 1:
            missed, length = rest(None, start, left, cars - 1)
            options.append((missed, length + _gap(here, base)))
        for k, stop in enumerate(stops):
            for over, done in calls(stop, now + _gap(here, stop), left):
                if done:
                    missed, length = rest(k, over, left - done, cars)
                    options.append((missed, length + _gap(here, stop)))
        return min(options)

    best = rest(None, start, frozenset(range(len(duties))), len(data["fleet"]))
    return None if best[0] == math.inf else best


def tiny_round_problem(seed):
    rng = np.random.default_rng([seed, 22])

    def hours(count):
        edges = np.sort(rng.choice(np.arange(100, 800, 25), 2 * count, replace=False))
        return edges.reshape(-1, 2).tolist()

    def owed():
        kinds = [
            {},
            {"hours": hours(1)},
            {"hours": hours(2)},
            {"visits": 2},
            {"visits": 2, "hours": hours(2)},
        ]
        return kinds[rng.integers(len(kinds))] | {"priority": int(rng.choice([1, 2, 5]))}

    places = [place_at("hq", "base", rng.uniform(0, 100, 2))]
    for number, role in enumerate(["required", "required", "optional", "optional", "optional"]):
        place = place_at(f"p{number}", role, rng.uniform(0, 100, 2)) | {"stop_time": rng.uniform(0, 40)}
        places.append(place | (owed() if role == "required" else {"hours": hours(2)} if number == 4 else {}))
    for number in range(3):
        near = places[rng.integers(1, 6)]
        site = place_at(f"w{number}", "watched", rng.uniform(-20, 20, 2) + np.array([near["x"], near["y"]]))
        places.append(site | owed() | ({"watch": "pass"} if seed % 2 and number < 2 else {}))
    return problem_with(
        places,
        [{"id": f"car{number}"} for number in range(1 + seed % 3 // 2)],
        radius=30,
        speed=1,
        shift=[100, 850],
        partial=bool(seed % 5 == 0),
        min_stops=0 if seed % 2 else 1,
    )


def planted_rounds(seed, count=3, stops_each=8, laps=2):
    """Each car drives laps of its wedge, at times that all hours allow. Returns it, and that length."""
    rng = np.random.default_rng([seed, 23])
    places, fleet, length = [place_at("hq", "base", (0, 0))], [], 0.0
    for number in range(count):
        angles = (number + np.sort(rng.random(stops_each))) * 2 * np.pi / count
        points = (np.array([np.cos(angles), np.sin(angles)]) * rng.uniform(300, 700, stops_each)).T
        stops = [place_at(f"p{number}-{k}", "required", point) for k, point in enumerate(points)]
        is_passed = [bool(seed % 2) and k % 4 == 3 for k in range(stops_each)]
        legs = [_gap(*leg) for leg in pairwise([places[0], *stops * laps, places[0]])]
        car = {"id": f"car{number}"}
        leaves = now = float(rng.choice([0, 1500]))
        for call, leg in enumerate(legs[:-1]):
            now += leg
            window = [max(now - rng.uniform(0, 400), 0), now + rng.uniform(0, 400)]
            stops[call % stops_each].setdefault("hours", []).append(window)
            now += 60 * (not is_passed[call % stops_each])
            if call == stops_each and seed % 3:
                car["breaks"], now = [[300.0, now - 200, now + 200]], now + 300
        for k, stop in enumerate(stops):
            hours = {"hours": stop.pop("hours"), "visits": laps}
            site = place_at(f"w{number}-{k}", "watched", points[k] + 1)
            if k % 2:
                stop["role"] = "optional"
                places.append(site | hours | ({"watch": "pass"} if is_passed[k] else {}))
                places.append(place_at(f"o{number}-{k}", "optional", points[k] + (2, 0)))
            else:  # the stop must be timed for the site beside it
                stop |= {"visits": laps, "hours": [[max(a - 200, 0), b + 200] for a, b in hours["hours"]]}
                places.append(site | {"hours": hours["hours"][-1:]})
                stop |= {"needs": [car["id"]]} if k == 0 and seed % 4 == 1 else {}
        fleet.append(car | {"shift": [leaves, now + legs[-1] + 300]})
        places, length = places + stops, length + sum(legs)
    rules = {"vehicles": None if seed % 4 == 3 else count, "balance": None if seed % 5 == 0 else 2}
    return problem_with(
        places, fleet, speed=1, radius=3, stop_time=60, padding=seed % 6 == 2, **rules
    ), length
