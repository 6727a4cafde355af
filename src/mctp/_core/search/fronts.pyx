"""Placing the breaks. One is taken just before or after a stop, at the start, or outside the route."""

from libc.math cimport INFINITY, fabs

cdef double ROUNDING = 1e-12  # of a duration, within which two are the same


cdef void first_front(Instance instance, const Vehicle* vehicle, Front* head) noexcept nogil:
    cdef int k
    cdef const Visit* rest
    cdef double free = vehicle.leaves
    cdef bint may_leave_late = vehicle.max_duration < INFINITY
    head.metres, head.count = 0, 1
    head.labels[0] = label_of(Stretch(free, INFINITY if may_leave_late else free, 0, 0), 0)
    for k in range(vehicle.break_count if may_leave_late else 0):
        rest = &instance.breaks[vehicle.first_break + k]
        free = max(free, rest.opens) + rest.stay
        head.labels[head.count] = label_of(Stretch(free, INFINITY, 0, 0), k + 1)
        head.count += 1
    if not may_leave_late:
        _rest_after(instance, vehicle, head)


cdef void last_front(Instance instance, const Vehicle* vehicle, Front* tail) noexcept nogil:
    """A crew that is back in time for the breaks that it has left takes them afterwards."""
    cdef int k
    cdef const Visit* rest
    cdef double latest = INFINITY
    tail.metres, tail.count = 0, vehicle.break_count + 1
    for k in range(vehicle.break_count, -1, -1):
        if k < vehicle.break_count:
            rest = &instance.breaks[vehicle.first_break + k]
            latest = min(rest.closes, latest - rest.stay)
        tail.labels[k] = label_of(Stretch(-INFINITY, min(latest, vehicle.due), 0, 0), k)


cdef void follow_with_breaks(
    Instance instance, const Vehicle* vehicle, const Front* head, Drive leg, const Visit* visit, Front* out
) noexcept nogil:
    cdef Front there
    cdef int k
    there.count = head.count
    for k in range(head.count):
        there.labels[k] = head.labels[k]
        there.labels[k].stretch.duration += leg.time
    if visit.opens > 0:  # or else the break is as good after the stop, unless it would be too late by then
        _rest_after(instance, vehicle, &there)
    else:
        _rest_if_due(instance, vehicle, &there, visit.stay)
    out.count = 0
    for k in range(there.count):
        _add(out, label_of(then(there.labels[k].stretch, 0, stretch_of(visit)), there.labels[k].taken), False)
    _rest_after(instance, vehicle, out)


cdef void precede_with_breaks(
    Instance instance, const Vehicle* vehicle, const Front* tail, Drive leg, const Visit* visit, Front* out
) noexcept nogil:
    cdef Front here
    cdef int k
    cdef Stretch stretch
    here.count = tail.count
    for k in range(tail.count):
        here.labels[k] = tail.labels[k]
        here.labels[k].stretch = then(Stretch(-INFINITY, INFINITY, 0, 0), leg.time, tail.labels[k].stretch)
    _rest_before(instance, vehicle, &here)
    out.count = 0
    for k in range(here.count):
        stretch = then(stretch_of(visit), 0, here.labels[k].stretch)
        _add(out, label_of(stretch, here.labels[k].taken), True)
    _rest_before(instance, vehicle, out)


cdef Stretch best_join(const Front* head, double gap, const Front* tail) noexcept nogil:
    """The least late, and then the shortest."""
    cdef Stretch whole, best = Stretch(0, 0, INFINITY, INFINITY)
    cdef int a, b
    for a in range(head.count):
        for b in range(tail.count):
            if head.labels[a].taken == tail.labels[b].taken:
                whole = then(head.labels[a].stretch, gap, tail.labels[b].stretch)
                if whole.late < best.late or (whole.late == best.late and whole.duration < best.duration):
                    best = whole
    return best


cdef inline void _rest_after(Instance instance, const Vehicle* vehicle, Front* head) noexcept nogil:
    _rest_if_due(instance, vehicle, head, INFINITY)


cdef void _rest_if_due(Instance instance, const Vehicle* vehicle, Front* head, double within) noexcept nogil:
    """Add the ways with further breaks now, and drop those that would miss one by going on.

    A way that could still take its break `within` from now is left as it is.
    """
    cdef Stretch[MOST_LABELS] rested
    cdef Stretch* stretch
    cdef const Visit* rest
    cdef int taken, k, count
    for taken in range(vehicle.break_count):
        rest, count = &instance.breaks[vehicle.first_break + taken], 0
        for k in range(head.count - 1, -1, -1):
            stretch = &head.labels[k].stretch
            if head.labels[k].taken == taken and not _can_wait(vehicle, stretch, rest, within):
                rested[count] = then(stretch[0], 0, stretch_of(rest))
                count += 1
                if stretch.earliest + stretch.duration - stretch.late > rest.closes:
                    _drop(head, k)
        for k in range(count):
            _add(head, label_of(rested[k], taken + 1), False)


cdef inline bint _can_wait(
    const Vehicle* vehicle, const Stretch* stretch, const Visit* rest, double time
) noexcept nogil:
    """With several breaks, putting one off may make the next too late."""
    cdef double latest_end = stretch.latest + stretch.duration - stretch.late
    return vehicle.break_count == 1 and latest_end + time < rest.closes


cdef void _rest_before(Instance instance, const Vehicle* vehicle, Front* tail) noexcept nogil:
    cdef Stretch[MOST_LABELS] rested
    cdef Stretch rest
    cdef int taken, k, count
    for taken in range(vehicle.break_count - 1, -1, -1):
        rest, count = stretch_of(&instance.breaks[vehicle.first_break + taken]), 0
        for k in range(tail.count):
            if tail.labels[k].taken == taken + 1:
                rested[count] = then(rest, 0, tail.labels[k].stretch)
                count += 1
        for k in range(count):
            _add(tail, label_of(rested[k], taken), True)


cdef inline void _drop(Front* front, int k) noexcept nogil:
    front.count -= 1
    front.labels[k] = front.labels[front.count]


cdef inline void _add(Front* front, Label label, bint is_hopeful) noexcept nogil:
    """A hopeful front also joins two labels between which there is a gap, so that it stays small."""
    cdef Stretch* new = &label.stretch
    cdef Stretch* old
    cdef int k, rival = -1
    for k in range(front.count - 1, -1, -1):
        old = &front.labels[k].stretch
        if front.labels[k].taken != label.taken:
            continue
        if _beats(old, new):
            return
        if _beats(new, old):
            _drop(front, k)
        elif _are_alike(old, new) and (is_hopeful or _overlap(old, new)):
            new.earliest, new.latest = min(old.earliest, new.earliest), max(old.latest, new.latest)
            _drop(front, k)
    if front.count == MOST_LABELS:  # the last but one of some number of breaks makes room
        for k in range(1, MOST_LABELS):
            rival = k if _has_twin_before(front, k) else rival
        _drop(front, rival)
    front.labels[front.count] = label
    front.count += 1


cdef inline bint _has_twin_before(const Front* front, int k) noexcept nogil:
    cdef int other
    for other in range(k):
        if front.labels[other].taken == front.labels[k].taken:
            return True
    return False


cdef inline bint _are_alike(const Stretch* a, const Stretch* b) noexcept nogil:
    return fabs(a.duration - b.duration) <= ROUNDING * a.duration


cdef inline bint _overlap(const Stretch* a, const Stretch* b) noexcept nogil:
    return max(a.earliest, b.earliest) <= min(a.latest, b.latest)


cdef inline bint _beats(const Stretch* a, const Stretch* b) noexcept nogil:
    if a.late != b.late:
        return a.late < b.late
    cdef bint is_as_early = a.earliest + a.duration <= b.earliest + b.duration
    return is_as_early and a.latest >= b.latest and a.duration <= b.duration
