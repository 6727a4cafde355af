"""Finding the sites that are covered whenever some other site is."""

import numpy as np

from mctp._core.pairs cimport starts_of

from mctp._core.pairs import sorted_by

# The reduction is optional, so it stops here rather than delay a problem with very wide discs.
cdef long long MOST_STEPS = 30_000_000


def implied_sites(pair_site, pair_node, int site_count, int node_count):
    """Per site, whether its coverers include all those of a site that is not itself marked.

    The covering pairs are sorted by site, then by node, and every site has one.
    """
    cdef const int[::1] coverer_start = starts_of(pair_site, site_count)
    cdef const int[::1] coverers = np.ascontiguousarray(pair_node, dtype=np.intc)
    cdef const int[::1] covered_start = starts_of(pair_node, node_count)
    cdef const int[::1] covered = sorted_by(pair_node, pair_site, node_count)
    marks = np.zeros(site_count, dtype=np.uint8)
    cdef unsigned char[::1] implied = marks
    cdef int site, other, node, k
    cdef long long steps = 0
    with nogil:
        for site in range(site_count):
            if implied[site] or steps > MOST_STEPS:
                continue
            node = coverers[coverer_start[site]]
            for k in range(covered_start[node], covered_start[node + 1]):
                other = covered[k]
                if other != site and not implied[other]:
                    implied[other] = _includes(&coverer_start[0], &coverers[0], other, site, &steps)
    return marks.view(np.bool_)


cdef bint _includes(
    const int* starts, const int* coverers, int wide, int narrow, long long* steps
) noexcept nogil:
    cdef int k, at = starts[wide], end = starts[wide + 1]
    for k in range(starts[narrow], starts[narrow + 1]):
        while at < end and coverers[at] < coverers[k]:
            at += 1
            steps[0] += 1
        steps[0] += 1
        if at == end or coverers[at] != coverers[k]:
            return False
    return True
