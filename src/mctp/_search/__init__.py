"""The default search."""

import contextlib
import math

import numpy as np

from mctp._reduce import without_implied_sites
from mctp._run import Run
from mctp._search._construct import first_tours
from mctp._search._crew import Crew, Job, State, Stopped
from mctp._search._knobs import P
from mctp._search._neighbours import nearest_nodes, spatial_order
from mctp._search._tours import EMPTY_TOUR, joined


def solve(run: Run) -> None:
    flat = without_implied_sites(run.flat)
    flat = run.flat = flat.renumbered(spatial_order(flat))
    neighbours = nearest_nodes(flat, run.should_stop)
    if neighbours is None:
        return
    with contextlib.closing(Crew(run, neighbours, spatial_order(flat))) as crew, contextlib.suppress(Stopped):
        _search(run, crew, neighbours)


def _scale(instance, tour):
    inner = (tour[:-1] > 0) & (tour[1:] > 0)
    legs = instance.distances(tour[:-1], tour[1:])
    legs = legs[inner] if inner.sum() >= 5 else legs
    legs = legs[(legs > 0) & (legs < instance.missing_arc_price)]
    return float(np.minimum(legs, 100 * np.median(legs)).mean()) if len(legs) else 1.0


def _search(run, crew, neighbours):
    flat = run.flat
    instance = flat.instance
    crew.scale = _scale(instance, np.arange(flat.size, dtype=np.int32))
    rough = crew.completed(State(EMPTY_TOUR)).tour
    stops = rough[rough > 0]
    hard = np.array([1e3 * crew.scale])
    firsts = [crew.completed(State(t, hard)) for t in first_tours(flat, neighbours, stops)] if len(stops) else [State(rough)]
    firsts.sort(key=lambda s: s.cost)
    crew.scale = _scale(instance, firsts[0].tour)
    if P.get("show"):
        print([s.cost for s in firsts], crew.scale, len(stops), flat.size, run.seconds)
    weights = np.array([crew.scale * (P.get("w0", 1) if instance.vehicles else P.get("wfree", 1000))])
    total = run.iteration_limit or (2**60 if run.time_limit else min(2000 + 14 * len(stops) ** 2, 400_000))
    pop, rounds = int(P.get("pop", 4 if len(stops) < 50 else 1)), int(P.get("rounds", 1))
    first = int(P.get("first", -1))
    states = [State(firsts[min(first, len(firsts) - 1) if first >= 0 else k % len(firsts)].tour, weights) for k in range(pop)]
    temps = np.geomspace(P.get("hot", 0.4), P.get("cold", 0.015), rounds + 1)
    sizes = np.rint(np.geomspace(pop, P.get("lastpop", pop), rounds)).astype(int)
    left = sizes.sum()
    for k in range(rounds):
        jobs = [Job(start=s, hot=temps[k], cold=temps[k + 1], iterations=total // sizes.sum(), seconds=run.seconds_left / left) for s in states]
        left -= sizes[k]
        out = crew.work(jobs)
        if P.get("show"):
            print(f"{temps[k+1]:.3f}", [(round(o.last.cost), o.best and round(o.best.cost)) for o in out])
        if k + 1 < rounds:
            out.sort(key=lambda o: (o.best.cost if o.best else o.last.cost) if P.get("bybest", 1) else o.last.cost)
            keep = max(1, min(sizes[k + 1], math.ceil(len(out) * P.get("survive", 0.75))))
            states = [out[i % keep].last for i in range(sizes[k + 1])]
