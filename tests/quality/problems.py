"""Made-up problems. They draw only on `Random.random`, whose stream Python keeps from version to version."""

from itertools import accumulate, pairwise
from math import dist
from random import Random

import mctp

SIDE = 10_000
SPEED = 8


def scattered(count, seed=0):
    rng = Random(seed)
    return [(SIDE * rng.random(), SIDE * rng.random()) for _ in range(count)]


def visiting(points, **rules):
    """The first point is the base, and all the others are required."""
    return mctp.Problem.from_points(points, required=range(1, len(points)), **rules)


def covering(places, sites, radius, **rules):
    """No stop is required. Each site lies near a place, so it can be seen."""
    points = scattered(1 + places)
    points += [(x + radius / 2, y) for x, y in points[1 : 1 + sites]]
    return mctp.Problem.from_points(points, watched=range(1 + places, len(points)), radius=radius, **rules)


def free_fleet(stops, **rules):
    """From a base in the middle, without a balance."""
    return visiting([(SIDE / 2, SIDE / 2), *scattered(stops)], vehicles=None, balance=None, **rules)


def deliveries(stops):
    """About four fill a car."""
    rng = Random(1)
    return free_fleet(stops, capacity=100, demand=[0] + [10 + int(30 * rng.random()) for _ in range(stops)])


def windowed_fleet(routes, stops, seed):
    """A free fleet under a balance of 0. The shift and windows fit a route through each strip of the map."""
    rng, points = Random(seed + 1), [(SIDE / 2, -SIDE / 2), *scattered(routes * stops, seed)]
    west_to_east = sorted(range(1, len(points)), key=lambda k: points[k])
    strips = [west_to_east[first : first + stops] for first in range(0, len(west_to_east), stops)]
    plan = [sorted(strip, key=lambda k: points[k][1]) for strip in strips]
    times, shift = {}, 0
    for route in plan:
        legs = (dist(points[a], points[b]) / SPEED for a, b in pairwise([0, *route, 0]))
        *arrivals, back = accumulate(legs)
        times.update(zip(route, arrivals, strict=True))
        shift = max(shift, 1.02 * back)
    width = shift / 10
    opens = {stop: max(at - width * rng.random(), 0) for stop, at in times.items() if rng.random() < 1 / 2}
    closes = {stop: at + width for stop, at in opens.items()}
    hours = {"opens": opens, "closes": closes, "shift": (0, shift)}
    return visiting(points, vehicles=None, balance=0, speed=SPEED, **hours)
