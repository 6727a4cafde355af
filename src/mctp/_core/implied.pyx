"""Finding the sites that are covered whenever some other site is."""

import numpy as np

from mctp._core.instance cimport Instance

# The reduction is optional, so it stops here rather than delay a problem with very wide discs.
cdef long long MOST_STEPS = 30_000_000


def implied_sites(Instance instance):
    """Per site, whether its coverers include all those of a site that is not itself marked."""
    marks = np.zeros(instance.site_count, dtype=np.uint8)
    cdef unsigned char[::1] implied = marks
    cdef int site, other, node, k
    cdef long long steps = 0
    with nogil:
        for site in range(instance.site_count):
            if implied[site] or steps > MOST_STEPS:
                continue
            node = instance.coverers[instance.coverer_start[site]]
            for k in range(instance.covered_start[node], instance.covered_start[node + 1]):
                other = instance.covered[k]
                if other != site and not implied[other]:
                    implied[other] = _coverers_include(instance, other, site, &steps)
    return marks.view(np.bool_)


cdef bint _coverers_include(Instance instance, int wide, int narrow, long long* steps) noexcept nogil:
    cdef int k, at = instance.coverer_start[wide], end = instance.coverer_start[wide + 1]
    for k in range(instance.coverer_start[narrow], instance.coverer_start[narrow + 1]):
        while at < end and instance.coverers[at] < instance.coverers[k]:
            at += 1
            steps[0] += 1
        steps[0] += 1
        if at == end or instance.coverers[at] != instance.coverers[k]:
            return False
    return True
