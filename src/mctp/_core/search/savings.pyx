"""Clarke and Wright's savings, for a good first plan of a large problem."""

import numpy as np

from mctp._core.instance cimport Instance, distance

cdef enum:
    LOOSE = 0           # no stop is joined on this side
    MOST_CHAIN_LOOKS = 2000


def join_by_savings(Instance instance, const int[::1] stops, const int[:, ::1] pairs, int most_stops):
    """Try to join each pair of stops in turn. Returns the paths that result, each ended by a 0."""
    cdef int[:, ::1] links = np.zeros((instance.size, 2), dtype=np.intc)  # before and after, if directed
    cdef int[::1] other_end = np.arange(instance.size, dtype=np.intc)
    cdef int[::1] sizes = np.ones(instance.size, dtype=np.intc)
    cdef double[::1] lengths = np.zeros(instance.size)  # like `sizes`, valid at both ends of a path
    cdef double[::1] loads = np.array([instance.visits[node].load for node in range(instance.size)])
    cdef double capacity = max([instance.fleet[kind].capacity for kind in range(instance.kind_count)])
    cdef int k, a, b, a_side, b_side, first, last
    cdef double length
    with nogil:
        for k in range(pairs.shape[0]):
            a, b = pairs[k, 0], pairs[k, 1]
            a_side = 0 if instance.symmetric and links[a, 1] != LOOSE else 1
            b_side = 1 if instance.symmetric and links[b, 0] != LOOSE else 0
            if links[a, a_side] != LOOSE or links[b, b_side] != LOOSE or other_end[a] == b:
                continue
            first, last = other_end[a], other_end[b]
            length = lengths[a] + distance(instance, a, b) + lengths[b]
            if sizes[a] + sizes[b] > most_stops or loads[a] + loads[b] > capacity:
                continue
            if distance(instance, 0, first) + length + distance(instance, last, 0) > instance.max_length:
                continue
            links[a, a_side], links[b, b_side] = b, a
            other_end[first], other_end[last] = last, first
            sizes[first] = sizes[last] = sizes[a] + sizes[b]
            loads[first] = loads[last] = loads[a] + loads[b]
            lengths[first] = lengths[last] = length
    return _spell_out(instance, stops, links, other_end)


cdef _spell_out(Instance instance, const int[::1] stops, const int[:, ::1] links, const int[::1] other_end):
    paths = np.zeros(2 * stops.shape[0], dtype=np.intc)
    cdef int[::1] out = paths
    cdef int k, node, previous, count = 0
    for k in range(stops.shape[0]):
        node, previous = stops[k], LOOSE
        if instance.symmetric:
            if (links[node, 0] != LOOSE and links[node, 1] != LOOSE) or other_end[node] < node:
                continue
        elif links[node, 0] != LOOSE:
            continue
        while node != LOOSE:
            out[count] = node
            count += 1
            node, previous = links[node, 0] + links[node, 1] - previous, node
        count += 1
    return paths[:count]


def chain_paths(Instance instance, const int[::1] paths):
    """All the stops of `paths` in one sequence that goes from each path on to the nearest one left."""
    breaks = np.flatnonzero(np.asarray(paths) == 0).astype(np.intc)
    cdef int[::1] lasts = breaks - 1
    cdef int[::1] firsts = np.concatenate([[0], breaks + 1]).astype(np.intc)
    cdef int left = lasts.shape[0]
    sequence = np.zeros(paths.shape[0] - left, dtype=np.intc)
    cdef int[::1] out = sequence
    cdef int k, best, here = 0, count = 0
    cdef bint backwards
    cdef double least
    with nogil:
        while left:
            best, backwards, least = 0, False, distance(instance, here, paths[firsts[0]])
            for k in range(min(left, MOST_CHAIN_LOOKS)):
                if distance(instance, here, paths[firsts[k]]) < least:
                    best, backwards, least = k, False, distance(instance, here, paths[firsts[k]])
                if instance.symmetric and distance(instance, here, paths[lasts[k]]) < least:
                    best, backwards, least = k, True, distance(instance, here, paths[lasts[k]])
            for k in range(lasts[best] - firsts[best] + 1):
                here = out[count] = paths[lasts[best] - k if backwards else firsts[best] + k]
                count += 1
            left -= 1
            firsts[best], lasts[best] = firsts[left], lasts[left]
    return sequence
