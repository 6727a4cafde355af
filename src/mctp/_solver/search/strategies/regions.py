"""Threads that each work on one part of the map, and the merging of what they have done."""

import math

import numpy as np

from mctp._core.instance import Instance
from mctp._core.support import Strategy
from mctp._solver.search import tuning
from mctp._solver.search.annealing.jobs import Job, JobResult
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.tours import distances_from
from mctp._support.types import Floats, Ints


def can_merge(instance: Instance) -> bool:
    return Strategy.EDGE_ASSEMBLY in instance.strategies


def sides(workers: Workers, stops: Ints) -> Floats:
    """Per node, its position along a random direction, found from distances alone."""
    here, there = (distances_from(workers.instance, pole) for pole in workers.rng.choice(stops, 2))
    return np.asarray(here**2 - there**2)


def regions(workers: Workers, tour: Ints, count: int) -> tuple[list[Ints], Ints]:
    """The stops for each thread, and the region of each node. Stops at a border are left alone."""
    stops = tour[tour > 0]
    position = sides(workers, stops)
    parts = np.array_split(stops[np.argsort(position[stops], kind="stable")], count)
    region_of = np.searchsorted([position[part[0]] for part in parts[1:]], position, side="right")
    margin = min(int(tuning.MARGIN * math.sqrt(len(stops))), len(parts[-1]) // 4)
    inner = [part[margin * (k > 0) : len(part) - margin * (k < count - 1)] for k, part in enumerate(parts)]
    return [np.sort(part) for part in inner], region_of.astype(np.int32)


def merged(workers: Workers, tours: list[Ints], region_of: Ints) -> JobResult:
    """Of two or more tours, each in its own region."""
    tour = tours[0]
    for region, donor in enumerate(tours[1:], 1):
        job = Job(tour=tour, donor=donor, donor_region=(region_of == region).view(np.uint8))
        result = workers.work([job])[0]
        tour = result.last.tour
    return result
