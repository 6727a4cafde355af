"""Cuts from the band of stop counts. Each is the rounding of a count of stops."""

from collections.abc import Iterator

import numpy as np

from mctp._solver.exact.network import Network
from mctp._solver.exact.parts import NestedSets
from mctp._solver.exact.rows import Flow, Row, entries

_VIOLATION = 0.03
_MOST_CUTS = 8
_LIKELY = 0.6  # a group visited this much is counted as a stop


def capacity_cuts(sets: NestedSets, most: int) -> Iterator[Row]:
    """A set with more stops than k - 1 routes can take is entered k times.

    If it has most * (k - 1) + rest stops, less some that are missed: entered >= k - missed / rest.
    """
    for unsure in (np.zeros(sets.count, dtype=bool), ~sets.certain & (sets.visits > _LIKELY)):
        stops = sets.totals(sets.certain | unsure)
        needed, rest = np.ceil(stops / most), (stops - 1) % most + 1
        violation = needed - sets.totals(unsure * (1 - sets.visits)) / rest - sets.entered
        for chosen in sets.best(np.where(needed > 1, violation, 0), _VIOLATION, _MOST_CUTS):
            inside = sets.nodes(*chosen)
            counted = np.intersect1d(sets.order[chosen[0], : chosen[1] + 1], np.flatnonzero(unsure))
            weight = int(rest[chosen]) if len(counted) else 1
            row = entries(inside, weight).plus_visits(np.isin(sets.part, counted), -1)
            yield row.cut(lower=weight * needed[chosen] - len(counted))
        if sets.certain.all():
            break


def minimum_size_cuts(network: Network, flow: Flow, sets: NestedSets, fewest: int) -> Iterator[Row]:
    """The routes that never enter a set must each find `fewest` stops outside it.

    If at most fewest * (k + 1) - lack counted groups lie outside: routes - entered <= k + other stops / lack.
    """
    is_first = np.zeros(network.size, dtype=bool)
    is_first[[nodes[0] for nodes in network.members]] = True
    required = network.group < network.first_optional
    likely = required | (flow.group_visits[network.group] > _LIKELY)
    for counted in (required, likely) if (likely != required).any() else (required,):
        groups, others = sets.per_part(counted & is_first), sets.per_part(~counted * flow.visits)
        outside = groups.sum() - sets.totals(groups)
        allowed, lack = outside // fewest, fewest - outside % fewest
        violation = flow.visits[0] - sets.entered - allowed - (others.sum() - sets.totals(others)) / lack
        for chosen in sets.best(violation, _VIOLATION, _MOST_CUTS):
            inside, weight = sets.nodes(*chosen), int(lack[chosen])
            row = entries(inside, weight).plus_visits(0, -weight).plus_visits(~inside & ~counted, 1)
            yield row.cut(lower=-weight * allowed[chosen])
