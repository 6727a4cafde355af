"""When the stops of a patrol begin. A car that a limit leaves with time to spare spreads them out."""

from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport Vehicle, Visit, distance_by, profile_for
from mctp._core.profile cimport Profile
from mctp._core.search cimport tuning
from mctp._core.search.timing.timeline cimport begin_stops


cdef void pace_stops(
    Instance instance, int kind, const int* nodes, int count, double step, double* legs, double* times
) noexcept nogil:
    """`legs` has the driving times, from the start to the end, and is overwritten."""
    cdef const Vehicle* vehicle = &instance.fleet[kind]
    cdef const Visit* visit
    cdef double now = vehicle.leaves
    cdef int k
    if count == 0:
        return
    if vehicle.break_count or vehicle.max_duration < INFINITY:
        begin_stops(instance, kind, nodes, count, NULL, times)
    else:
        for k in range(count):
            visit = &instance.visits[nodes[k]]
            times[k] = min(max(now + legs[k], visit.opens), visit.closes)
            now = times[k] + visit.stay
    cdef double back = times[count - 1] + instance.visits[nodes[count - 1]].stay + legs[count]
    cdef double spare = vehicle.due - back - tuning.UNPACED_STEPS * step
    cdef double stretch = vehicle.max_duration - (back - times[0] + legs[0])
    for k in range(vehicle.first_break, vehicle.first_break + vehicle.break_count):
        spare, stretch = spare - instance.breaks[k].stay, stretch - instance.breaks[k].stay
    if spare <= 0:
        return
    stretch = tuning.PACE_STRETCH * max(min(stretch, spare), 0.0)
    cdef double delay = INFINITY
    for k in range(count - 1, -1, -1):
        delay = min(delay, spare / 2 + ((k + 0.5) / count - 0.5) * stretch)
        delay = min(delay, instance.visits[nodes[k]].closes - times[k])
        legs[k] = times[k] = times[k] + delay
    if vehicle.break_count and vehicle.max_duration == INFINITY:
        begin_stops(instance, kind, nodes, count, legs, times)


def paced_begins(Instance instance, int kind, const int[::1] nodes, double step):
    cdef int k, count = <int> nodes.shape[0]
    cdef double[::1] legs = np.zeros(count + 1), times = np.zeros(count + 1)
    way = [instance.fleet[kind].start, *list(nodes), instance.fleet[kind].end]
    for k in range(count + 1):
        legs[k] = distance_by(instance, <Profile> profile_for(instance, kind), way[k], way[k + 1])
    if count:
        pace_stops(instance, kind, &nodes[0], count, step, &legs[0], &times[0])
    return np.asarray(times[:count])
