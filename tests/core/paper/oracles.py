"""The moves of the paper by the book: sets of arcs to remove and add, with no care for speed."""

from collections import Counter
from itertools import pairwise, product

import numpy as np

import mctp
from mctp._core.paper.pulse import Pulse
from mctp._solver.flat.flatten import flatten

SIMPLE, TYPE_I, TYPE_II = 1, 2, 4
P = 5


def random_matrix(seed, size, symmetric):
    matrix = np.random.default_rng(seed).uniform(1, 100, (size, size))
    np.fill_diagonal(matrix, 0)
    return np.minimum(matrix, matrix.T) if symmetric else matrix


def instance_of(matrix, **rules):
    """All rows are required, so the nodes are the rows."""
    return flatten(mctp.Problem.from_matrix(matrix, required=range(1, len(matrix)), **rules)).instance


def never_stopping():
    return Pulse(lambda: False)


def arcs(cycle):
    return list(pairwise([*cycle, cycle[0]]))


def length(matrix, cycle):
    return sum(matrix[arc] for arc in arcs(cycle))


def edges(pairs):
    return Counter(tuple(sorted(pair)) for pair in pairs)


def changed_edges(cycle, removed, added):
    assert edges(removed) <= edges(arcs(cycle))
    return edges(arcs(cycle)) - edges(removed) + edges(added)


def cycle_from(edge_counts, first, second):
    """Walk the edges, which must form one cycle, setting out from `first` to `second`."""
    left = edge_counts - edges([(first, second)])
    cycle = [first, second]
    while left:
        edge = next(edge for edge in left if cycle[-1] in edge)
        left -= edges([edge])
        cycle.append(sum(edge) - cycle[-1])
    assert cycle[-1] == first and len(set(cycle)) == len(cycle) - 1
    return cycle[:-1]


class Oriented:
    """A cycle as one side sees it."""

    def __init__(self, matrix, cycle, side):
        self.cycle = cycle[::-1] if side else list(cycle)
        self.gaps = np.minimum(matrix, matrix.T)

    def step(self, v, count=1):
        return self.cycle[(self.cycle.index(v) + count) % len(self.cycle)]

    def path(self, origin, first, last):
        """The nodes from `first` to `last` steps after `origin`."""
        return [self.step(origin, count) for count in range(first, last + 1)]

    def ahead(self, origin, v):
        return (self.cycle.index(v) - self.cycle.index(origin)) % len(self.cycle)

    def near(self, v, without=None):
        return sorted(set(self.cycle) - {v, without}, key=lambda other: self.gaps[v, other])[:P]


def insertions(tour, v, kind):
    """Yield ((i, j, k, l), arcs removed, arcs added); the first arc added keeps its direction."""
    step, count = tour.step, len(tour.cycle)
    if kind == SIMPLE:
        for i, j in arcs(tour.cycle):
            if {i, j} & set(tour.near(v)):
                yield (i, j, 0, 0), [(i, j)], [(i, v), (v, j)]
        return
    for i, j in product(tour.near(v), repeat=2):
        at_j = tour.ahead(i, j)
        for k in tour.near(step(i)) if i != j else ():
            if kind == TYPE_I and k in tour.path(i, at_j + 1, count - 1):
                removed = [(i, step(i)), (j, step(j)), (k, step(k))]
                yield (i, j, k, 0), removed, [(i, v), (v, j), (step(i), k), (step(j), step(k))]
            if kind == TYPE_II and k in tour.path(i, at_j + 2, count):
                for ell in set(tour.near(step(j))) & set(tour.path(i, 2, at_j)):
                    removed = [(i, step(i)), (step(ell, -1), ell), (j, step(j)), (step(k, -1), k)]
                    added = [(i, v), (v, j), (ell, step(j)), (step(k, -1), step(ell, -1)), (step(i), k)]
                    yield (i, j, k, ell), removed, added


def removals(tour, i, kind):
    """As `insertions`."""
    step, count = tour.step, len(tour.cycle)
    lifted = [(step(i, -1), i), (i, step(i))]
    if kind == SIMPLE:
        yield (i, 0, 0, 0), lifted, [(step(i, -1), step(i))]
        return
    for j, k in product(tour.near(step(i), i), tour.near(step(i, -1), i)):
        at_j = tour.ahead(i, j)
        if kind == TYPE_I and j != step(i, -1) and k in tour.path(i, 1, at_j - 1):
            removed = [*lifted, (k, step(k)), (j, step(j))]
            yield (i, j, k, 0), removed, [(step(i, -1), k), (step(i), j), (step(k), step(j))]
        if kind == TYPE_II and k in tour.path(i, at_j + 1, count - 2):
            for ell in set(tour.near(step(k), i)) & set(tour.path(i, at_j, tour.ahead(i, k) - 1)):
                removed = [*lifted, (step(j, -1), j), (ell, step(ell)), (k, step(k))]
                added = [(step(i, -1), k), (step(ell), step(j, -1)), (step(i), j), (ell, step(k))]
                yield (i, j, k, ell), removed, added


def outcomes(moves, matrix, cycle, v, kind):
    """The cycle, as driven, that each move gives, by (side, i, j, k, l)."""
    found = {}
    for side in (0,) if kind == SIMPLE else (0, 1):
        for letters, removed, added in moves(Oriented(matrix, cycle, side), v, kind):
            new = cycle_from(changed_edges(cycle, removed, added), *added[0])
            found[side, *letters] = new[::-1] if side else new
    return found


def exchanged(routes, name, first, second):
    """The routes after a move of Balanced 2-opt. `first` and `second` are (route, stops before the cut)."""
    (a, i), (b, j) = first, second
    new = [list(route) for route in routes]
    if name == "reverse":
        new[a][i:j] = routes[a][i:j][::-1]
    elif name == "join heads":
        new[a], new[b] = routes[a][:i] + routes[b][:j][::-1], routes[a][i:][::-1] + routes[b][j:]
    elif name == "swap tails":
        new[a], new[b] = routes[a][:i] + routes[b][j:], routes[b][:j] + routes[a][i:]
    else:
        new[a][i - 1], new[b][j - 1] = routes[b][j - 1], routes[a][i - 1]
    return new


def exchanges(routes):
    """Yield (name, p, q, the two routes touched, the routes after) for every move."""
    cuts = [(number, stops) for number, route in enumerate(routes) for stops in range(len(route) + 1)]
    for p, q in product(range(len(cuts)), repeat=2):
        (a, i), (b, j) = cuts[p], cuts[q]
        names = ["reverse"] if a == b else ["join heads", "swap tails", *["swap nodes"] * bool(i and j)]
        for name in names if p < q else ():
            yield name, p, q, (a, b), exchanged(routes, name, cuts[p], cuts[q])
