"""The heads and tails of routes whose vehicles may leave late, or take breaks."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport Vehicle, Visit, profile_for
from mctp._core.profile cimport Profile
from mctp._core.search.state.solution cimport UNVISITED, Stop, is_base, stays_home, vehicle_of
from mctp._core.search.timing.drives cimport Drive, drive, drive_by, drive_on
from mctp._core.search.timing.labels cimport (
    MOST_LABELS, Label, best_join, closed, first_labels, follow, last_labels, precede,
)


@cython.final
cdef class Timeline:
    def __init__(self, Solution solution):
        cdef size_t unused = 0 if solution.instance.has_breaks else MOST_LABELS - 1
        cdef size_t room = sizeof(Labels) - unused * sizeof(Label)
        self.solution = solution
        self.instance = solution.instance
        # The rows to spare keep a whole `Labels` within the memory, even where only its first label is used.
        self.heads = np.zeros((solution.known.shape[0] + MOST_LABELS, room // sizeof(double)))
        self.tails = np.zeros_like(self.heads)

    cdef void learn_head(self, int node) noexcept nogil:
        cdef const Stop* stops = &self.solution.stops[0]
        cdef const Vehicle* vehicle = vehicle_of(self.solution, stops[node].route)
        cdef unsigned char* known = &self.solution.known[0]
        cdef int following, here = node
        while not known[here] & HEAD_KNOWN:
            if is_base(self.solution, here):
                first_labels(self.instance, vehicle, <Labels*> &self.heads[here, 0])
                known[here] |= HEAD_KNOWN
            else:
                here = stops[here].prev
        while here != node:
            following = stops[here].next
            follow(
                self.instance, vehicle, <Labels*> &self.heads[here, 0], drive_on(self.solution, &stops[here]),
                &self.instance.visits[following], <Labels*> &self.heads[following, 0],
            )
            known[following] |= HEAD_KNOWN
            here = following

    cdef void learn_tail(self, int node) noexcept nogil:
        cdef const Stop* stops = &self.solution.stops[0]
        cdef const Vehicle* vehicle = vehicle_of(self.solution, stops[node].route)
        cdef unsigned char* known = &self.solution.known[0]
        cdef int before, here = node
        while not known[here] & TAIL_KNOWN:
            if is_base(self.solution, here):
                last_labels(self.instance, vehicle, <Labels*> &self.tails[here, 0])
                known[here] |= TAIL_KNOWN
            else:
                here = stops[here].next
        while here != node:
            before = stops[here].prev
            precede(
                self.instance, vehicle, <Labels*> &self.tails[here, 0],
                drive_on(self.solution, &stops[before]), &self.instance.visits[before],
                <Labels*> &self.tails[before, 0],
            )
            known[before] |= TAIL_KNOWN
            here = before

    cdef Timing timing_with(self, int before, int node, int after) noexcept nogil:
        cdef int route = self.solution.stops[before].route
        cdef const Vehicle* vehicle = vehicle_of(self.solution, route)
        cdef const Labels* head = head_labels(self, before)
        cdef Labels longer
        cdef Drive leg
        cdef int there, here = self.solution.stops[before].exit
        if node != UNVISITED:
            there = self.instance.locations[node]
            leg = drive(self.solution, route, here, there)
            follow(self.instance, vehicle, head, leg, &self.instance.visits[node], &longer)
            head, here = &longer, there
        elif stays_home(self.solution, before, after):
            return Timing(0, 0, 0)
        leg = drive(self.solution, route, here, self.solution.stops[after].entry)
        return closed(vehicle, head, leg, tail_labels(self, after))


cdef void begin_stops(
    Instance instance, int kind, const int* nodes, int count, const double* earliest, double* times
) noexcept nogil:
    """When each stop of a route begins, for any vehicle. `earliest` may hold the stops back, or be NULL.

    A break is taken as soon as it is open, or else at the last chance. A plan may place it better.
    """
    cdef const Vehicle* vehicle = &instance.fleet[kind]
    cdef int k, there, taken = 0, here = instance.locations[vehicle.start]
    cdef double leg, opens, now = vehicle.leaves
    cdef const Visit* visit
    cdef const Visit* rest
    if vehicle.max_duration < INFINITY:
        now = _departure(instance, kind, nodes, count)
    for k in range(count):
        visit, there = &instance.visits[nodes[k]], instance.locations[nodes[k]]
        leg, opens = _drive(instance, kind, here, there).time, earliest[k] if earliest else visit.opens
        while taken < vehicle.break_count:
            rest = &instance.breaks[vehicle.first_break + taken]
            if k == 0 and rest.opens + rest.stay <= now and now > vehicle.leaves:
                pass  # it was taken before the departure
            elif rest.opens <= now or now + leg > rest.closes:
                now = max(now, rest.opens) + rest.stay
            elif rest.opens <= now + leg or max(now + leg, opens) + visit.stay > rest.closes:
                now, leg = max(now + leg, rest.opens) + rest.stay, 0
            else:
                break
            taken += 1
        times[k] = min(max(now + leg, opens), visit.closes)
        now, here = times[k] + visit.stay, there


cdef double _departure(Instance instance, int kind, const int* nodes, int count) noexcept nogil:
    cdef const Vehicle* vehicle = &instance.fleet[kind]
    cdef int k, there, here = instance.locations[vehicle.start]
    cdef Labels head, tail
    cdef Drive leg
    first_labels(instance, vehicle, &head)
    last_labels(instance, vehicle, &tail)
    for k in range(count):
        there = instance.locations[nodes[k]]
        leg, here = _drive(instance, kind, here, there), there
        follow(instance, vehicle, &head, leg, &instance.visits[nodes[k]], &head)
    leg = _drive(instance, kind, here, instance.locations[vehicle.end])
    return best_join(&head, leg.time, &tail).earliest


cdef inline Drive _drive(Instance instance, int kind, int a, int b) noexcept nogil:
    return drive_by(instance, <Profile> profile_for(instance, kind), a, b)
