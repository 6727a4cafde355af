"""Placing the breaks. One is taken just before or after a stop, at the start, or outside the route."""

from libc.math cimport INFINITY, fabs

cdef double ROUNDING = 1e-12  # of a duration, within which two are the same


cdef void first_labels(Instance instance, const Vehicle* vehicle, Labels* head) noexcept nogil:
    cdef int k
    cdef const Visit* rest
    cdef double free = vehicle.leaves
    cdef bint may_leave_late = vehicle.max_duration < INFINITY
    head.metres, head.count = 0, 1
    head.labels[0] = label_of(Segment(free, INFINITY if may_leave_late else free, 0, 0), 0)
    for k in range(vehicle.break_count if may_leave_late else 0):
        rest = &instance.breaks[vehicle.first_break + k]
        free = max(free, rest.opens) + rest.stay
        head.labels[head.count] = label_of(Segment(free, INFINITY, 0, 0), k + 1)
        head.count += 1
    if not may_leave_late:
        _rest_after(instance, vehicle, head)


cdef void last_labels(Instance instance, const Vehicle* vehicle, Labels* tail) noexcept nogil:
    """A crew that is back in time for the breaks that it has left takes them afterwards."""
    cdef int k
    cdef const Visit* rest
    cdef double latest = INFINITY
    tail.metres, tail.count = 0, vehicle.break_count + 1
    for k in range(vehicle.break_count, -1, -1):
        if k < vehicle.break_count:
            rest = &instance.breaks[vehicle.first_break + k]
            latest = min(rest.closes, latest - rest.stay)
        tail.labels[k] = label_of(Segment(-INFINITY, min(latest, vehicle.due), 0, 0), k)


cdef void follow_with_breaks(
    Instance instance, const Vehicle* vehicle, const Labels* head, Drive leg, const Visit* visit, Labels* out
) noexcept nogil:
    cdef Labels there
    cdef int k
    there.count = head.count
    for k in range(head.count):
        there.labels[k] = head.labels[k]
        there.labels[k].segment.duration += leg.time
    if visit.opens > 0:  # or else the break is as good after the stop, unless it would be too late by then
        _rest_after(instance, vehicle, &there)
    else:
        _rest_if_due(instance, vehicle, &there, visit.stay)
    out.count = 0
    for k in range(there.count):
        _add(out, label_of(then(there.labels[k].segment, 0, segment_of(visit)), there.labels[k].taken), False)
    _rest_after(instance, vehicle, out)


cdef void precede_with_breaks(
    Instance instance, const Vehicle* vehicle, const Labels* tail, Drive leg, const Visit* visit, Labels* out
) noexcept nogil:
    cdef Labels here
    cdef int k
    cdef Segment segment
    here.count = tail.count
    for k in range(tail.count):
        here.labels[k] = tail.labels[k]
        here.labels[k].segment = then(Segment(-INFINITY, INFINITY, 0, 0), leg.time, tail.labels[k].segment)
    _rest_before(instance, vehicle, &here)
    out.count = 0
    for k in range(here.count):
        segment = then(segment_of(visit), 0, here.labels[k].segment)
        _add(out, label_of(segment, here.labels[k].taken), True)
    _rest_before(instance, vehicle, out)


cdef Segment best_join(const Labels* head, double gap, const Labels* tail) noexcept nogil:
    """The least late, and then the shortest."""
    cdef Segment whole, best = Segment(0, 0, INFINITY, INFINITY)
    cdef int a, b
    for a in range(head.count):
        for b in range(tail.count):
            if head.labels[a].taken == tail.labels[b].taken:
                whole = then(head.labels[a].segment, gap, tail.labels[b].segment)
                if whole.late < best.late or (whole.late == best.late and whole.duration < best.duration):
                    best = whole
    return best


cdef inline void _rest_after(Instance instance, const Vehicle* vehicle, Labels* head) noexcept nogil:
    _rest_if_due(instance, vehicle, head, INFINITY)


cdef void _rest_if_due(Instance instance, const Vehicle* vehicle, Labels* head, double within) noexcept nogil:
    """Add the ways with further breaks now, and drop those that would miss one by going on.

    A way that could still take its break `within` from now is left as it is.
    """
    cdef Segment[MOST_LABELS] rested
    cdef Segment* segment
    cdef const Visit* rest
    cdef int taken, k, count
    for taken in range(vehicle.break_count):
        rest, count = &instance.breaks[vehicle.first_break + taken], 0
        for k in range(head.count - 1, -1, -1):
            segment = &head.labels[k].segment
            if head.labels[k].taken == taken and not _can_wait(vehicle, segment, rest, within):
                rested[count] = then(segment[0], 0, segment_of(rest))
                count += 1
                if segment.earliest + segment.duration - segment.late > rest.closes:
                    _drop(head, k)
        for k in range(count):
            _add(head, label_of(rested[k], taken + 1), False)


cdef inline bint _can_wait(
    const Vehicle* vehicle, const Segment* segment, const Visit* rest, double time
) noexcept nogil:
    """With several breaks, putting one off may make the next too late."""
    cdef double latest_end = segment.latest + segment.duration - segment.late
    return vehicle.break_count == 1 and latest_end + time < rest.closes


cdef void _rest_before(Instance instance, const Vehicle* vehicle, Labels* tail) noexcept nogil:
    cdef Segment[MOST_LABELS] rested
    cdef Segment rest
    cdef int taken, k, count
    for taken in range(vehicle.break_count - 1, -1, -1):
        rest, count = segment_of(&instance.breaks[vehicle.first_break + taken]), 0
        for k in range(tail.count):
            if tail.labels[k].taken == taken + 1:
                rested[count] = then(rest, 0, tail.labels[k].segment)
                count += 1
        for k in range(count):
            _add(tail, label_of(rested[k], taken), True)


cdef inline void _drop(Labels* ways, int k) noexcept nogil:
    ways.count -= 1
    ways.labels[k] = ways.labels[ways.count]


cdef inline void _add(Labels* ways, Label label, bint is_hopeful) noexcept nogil:
    """If hopeful, it also joins two labels between which there is a gap, so that they stay few."""
    cdef Segment* new = &label.segment
    cdef Segment* old
    cdef int k, victim = -1
    for k in range(ways.count - 1, -1, -1):
        old = &ways.labels[k].segment
        if ways.labels[k].taken != label.taken:
            continue
        if _beats(old, new):
            return
        if _beats(new, old):
            _drop(ways, k)
        elif _are_alike(old, new) and (is_hopeful or _overlap(old, new)):
            new.earliest, new.latest = min(old.earliest, new.earliest), max(old.latest, new.latest)
            _drop(ways, k)
    if ways.count == MOST_LABELS:  # the last but one of some number of breaks makes room
        for k in range(1, MOST_LABELS):
            victim = k if _has_alike_before(ways, k) else victim
        _drop(ways, victim)
    ways.labels[ways.count] = label
    ways.count += 1


cdef inline bint _has_alike_before(const Labels* ways, int k) noexcept nogil:
    cdef int other
    for other in range(k):
        if ways.labels[other].taken == ways.labels[k].taken:
            return True
    return False


cdef inline bint _are_alike(const Segment* a, const Segment* b) noexcept nogil:
    return fabs(a.duration - b.duration) <= ROUNDING * a.duration


cdef inline bint _overlap(const Segment* a, const Segment* b) noexcept nogil:
    return max(a.earliest, b.earliest) <= min(a.latest, b.latest)


cdef inline bint _beats(const Segment* a, const Segment* b) noexcept nogil:
    if a.late != b.late:
        return a.late < b.late
    cdef bint is_as_early = a.earliest + a.duration <= b.earliest + b.duration
    return is_as_early and a.latest >= b.latest and a.duration <= b.duration
