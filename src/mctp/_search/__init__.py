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
from mctp._search._tours import EMPTY_TOUR, joined, split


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
    if P.get("ga", 1):
        return _evolve(run, crew, firsts, len(stops), total)
    pop, rounds = int(P.get("pop", 4 if len(stops) < 50 else 1)), int(P.get("rounds", 1))
    first = int(P.get("first", -1))
    states = [State(firsts[min(first, len(firsts) - 1) if first >= 0 else k % len(firsts)].tour, weights) for k in range(pop)]
    if P.get("fresh"):
        states[2:] = [State(EMPTY_TOUR, weights)] * (pop - 2)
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


def _cross(a, b, rng, size):
    ra, rb = [r for r in split(a) if len(r)], [r for r in split(b) if len(r)]
    if min(len(ra), len(rb)) < 2:
        return a
    label = np.full(size, len(rb))
    for k, r in enumerate(rb):
        label[r] = k
    overlap = np.array([np.bincount(label[r], minlength=len(rb) + 1)[:-1] for r in ra])
    count = rng.integers(1, min(len(ra), len(rb)) // 2 + 1)
    chosen = [rng.integers(len(ra))]
    kin = overlap @ overlap.T + rng.random((len(ra), len(ra)))
    while len(chosen) < count:
        pull = kin[chosen].sum(axis=0)
        pull[chosen] = -1
        chosen.append(pull.argmax())
    kept = np.argsort(overlap[chosen].sum(axis=0), kind="stable")[:-count]
    return joined([ra[k] for k in chosen] + [rb[k] for k in kept])


def _evolve(run, crew, firsts, n, total):
    instance = run.flat.instance
    rng = np.random.default_rng(run.seed)
    timed = total == 2**60
    E = (run.seconds_left / 8e-6 * run.threads) if timed else total
    length = max(100, P.get("len", 1) * n * (10 + n / 2))
    J = E / length
    P0 = max(1, int(J * P.get("init", 0.3) / P.get("initlen", 1)))
    P0 = min(P0, int(P.get("maxpool", 30)))
    hot, cold = P.get("hot", 0.8), P.get("cold", 0.04)
    def weights():
        hard = rng.random() < (P.get("p_hard", 0.1) if instance.vehicles else P.get("p_hardfree", 0.6))
        return np.array([crew.scale * (1e4 if hard else P.get("w0", 1))])
    def shift():
        return int(rng.choice([-1, 1, 1, 2])) if rng.random() < P.get("p_shift", 0.3) else 0
    def fresh(k):
        tour = firsts[k].tour if k < len(firsts) else EMPTY_TOUR if rng.random() < P.get("fresh", 0.5) else firsts[k % len(firsts)].tour
        return Job(start=State(tour, weights()), hot=hot, cold=cold, iterations=int(min(length * P.get("initlen", 1), E)), shift=shift(), seconds=run.seconds_left)
    pool = []
    k = 0
    while True:
        progress = run.seconds / run.time_limit if timed else run.iterations / total
        if progress >= 1:
            return
        want = max(1, round(P0 * min(1, (1 - progress) / (1 - P.get("init", 0.3))) ** P.get("shrink", 1.5)))
        pool.sort(key=lambda s: s.cost)
        pool = [s for i, s in enumerate(pool) if i == 0 or s.cost > pool[i - 1].cost * (1 + 1e-9)][:want]
        if len(pool) < want:
            out = crew.work([fresh(k)])[0]
            k += 1
            if out.best:
                pool.append(out.best)
            continue
        i = min(rng.integers(len(pool), size=int(P.get("tourn", 1))))
        tour, heat = pool[i].tour, P.get("reheat", 0.4) * 3 ** rng.uniform(-1, 1)
        sh = shift()
        if len(pool) > 1 and rng.random() < P.get("p_cross", 0.5):
            tour = _cross(pool[(i + rng.integers(1, len(pool))) % len(pool)].tour, tour, rng, instance.size)
            heat = P.get("xheat", 0.2)
        out = crew.work([Job(start=State(tour, weights()), hot=max(heat, cold), cold=cold * (1 - 0.7 * progress), iterations=int(length), shift=sh, seconds=run.seconds_left)])[0]
        if out.best and out.best.cost < pool[i].cost:
            pool[i] = out.best
