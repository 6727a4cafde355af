"""Splitting a subproblem in two, so that neither half holds the solution of its linear program."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mctp._solver.exact.incumbent import routes_along
from mctp._solver.exact.network import Band, Network
from mctp._solver.exact.parts import NestedSets, Widening
from mctp._solver.exact.program import Program, Solution
from mctp._solver.exact.rows import WHOLE, Flow, Row, edge_uses, entries, fractions, visits
from mctp._support.types import Floats

_TRIALS_OF_A_KIND = 4


def best_split(program: Program, solution: Solution, flow: Flow, cutoff: float) -> tuple[Row, Row]:
    """Tries fractional counts of routes, visits, edges and entries, and takes what lifts both halves most."""
    choices = [
        (row.between(upper=math.floor(value)), row.between(lower=math.ceil(value)))
        for row, value in _fractional_counts(program.network, flow)
    ]
    gap = max(cutoff - solution.cost, 0)
    gains = np.clip(np.array(program.trial_costs(choices)) - solution.cost, 1e-3 * gap, gap)
    return choices[int((gains * program.scale).prod(axis=1).argmax())]


def _fractional_counts(network: Network, flow: Flow) -> Iterator[tuple[Row, float]]:
    for group in _most_fractional(flow.group_visits):
        yield visits(network.size, network.members[group]), flow.group_visits[group]
    has_twin = np.bincount(network.group)[network.group] > 1
    for node in _most_fractional(flow.visits * has_twin)[:2]:
        yield visits(network.size, node), flow.visits[node]
    tails, heads = np.nonzero(np.triu(flow.edges))
    uses = flow.edges[tails, heads]
    lengths = np.minimum(network.costs[tails, heads], network.costs[heads, tails])
    for edge in _most_fractional(uses, lengths + lengths.mean()):
        yield edge_uses(network.size, tails[edge], heads[edge]), uses[edge]
    sets = NestedSets(network, flow, Widening(network, flow))
    # Of equally fractional sets, a larger one says more.
    scores = (fractions(sets.entered) + np.linspace(0, 0.1, sets.count)) * (sets.entered < 2)
    for chosen in sets.best(scores, 0.3, _TRIALS_OF_A_KIND):
        yield entries(sets.nodes(*chosen)), sets.entered[chosen]


def _most_fractional(values: Floats, weights: Floats | float = 1.0) -> list[int]:
    off = fractions(values)
    ranked = np.lexsort((-off, -off * weights))
    return [int(index) for index in ranked[off[ranked] > WHOLE][:_TRIALS_OF_A_KIND]]


def edges_to_pin(network: Network, band: Band, flow: Flow) -> list[tuple[int, int, int]]:
    """(a, b, uses) of a whole solution: those of a route that breaks a rule if there is one, or else all."""
    for route in routes_along(network, flow.edges):
        tour = [0, *route, 0]
        too_long = network.costs[tour[:-1], tour[1:]].sum() > network.max_length
        if too_long or not band.fewest <= len(route) <= band.most:
            return [(min(leg), max(leg), round(flow.edges[leg])) for leg in pairwise(tour)]
    tails, heads = np.nonzero(np.triu(flow.edges) > 0.5)
    return [(a, b, round(flow.edges[a, b])) for a, b in zip(tails.tolist(), heads.tolist(), strict=True)]
