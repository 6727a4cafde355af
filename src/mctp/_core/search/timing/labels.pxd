# A part of a route whose vehicle may leave late, or takes breaks.

from mctp._core.instance cimport Instance, Vehicle, Visit
from mctp._core.search.timing.drives cimport Drive, Timing

cdef enum:
    MOST_LABELS = 12


cdef struct Segment:
    # After Vidal and others. Begun from `earliest` to `latest`, it is the shortest and the least late.
    double earliest
    double latest
    double duration  # with what it is late
    double late


cdef struct Label:
    Segment segment
    int taken  # the breaks before its open end


cdef struct Labels:
    # The ways to place the breaks that no other way beats. Ways that differ only in when they may begin are
    # one label, so there are few. Without breaks there is one, and no room need be kept for more.
    double metres
    int count
    Label[MOST_LABELS] labels


cdef void first_labels(Instance instance, const Vehicle* vehicle, Labels* head) noexcept nogil
cdef void last_labels(Instance instance, const Vehicle* vehicle, Labels* tail) noexcept nogil
cdef void follow_with_breaks(
    Instance instance, const Vehicle* vehicle, const Labels* head, Drive leg, const Visit* visit, Labels* out
) noexcept nogil
cdef void precede_with_breaks(
    Instance instance, const Vehicle* vehicle, const Labels* tail, Drive leg, const Visit* visit, Labels* out
) noexcept nogil
cdef Segment best_join(const Labels* head, double gap, const Labels* tail) noexcept nogil


cdef inline Segment segment_of(const Visit* visit) noexcept nogil:
    return Segment(visit.opens, visit.closes, visit.stay, 0)


cdef inline Label label_of(Segment segment, int taken) noexcept nogil:
    cdef Label label
    label.segment, label.taken = segment, taken
    return label


cdef inline Segment then(Segment a, double gap, Segment b) noexcept nogil:
    cdef double lead = a.duration - a.late + gap
    cdef double wait = max(b.earliest - lead - a.latest, 0.0), late = max(a.earliest + lead - b.latest, 0.0)
    return Segment(
        max(b.earliest - lead, a.earliest) - wait,
        min(b.latest - lead, a.latest) + late,
        a.duration + gap + wait + b.duration,
        a.late + late + b.late,
    )


cdef inline void follow(
    Instance instance, const Vehicle* vehicle, const Labels* head, Drive leg, const Visit* visit, Labels* out
) noexcept nogil:
    """Up to the end of one more stop, and of any breaks after it. `out` may be `head`."""
    out.metres = head.metres + leg.metres
    if vehicle.break_count:
        follow_with_breaks(instance, vehicle, head, leg, visit, out)
    else:
        out.count, out.labels[0] = 1, label_of(then(head.labels[0].segment, leg.time, segment_of(visit)), 0)


cdef inline void precede(
    Instance instance, const Vehicle* vehicle, const Labels* tail, Drive leg, const Visit* visit, Labels* out
) noexcept nogil:
    """From the arrival at one more stop, which `leg` leaves."""
    out.metres = tail.metres + leg.metres
    if vehicle.break_count:
        precede_with_breaks(instance, vehicle, tail, leg, visit, out)
    else:
        out.count, out.labels[0] = 1, label_of(then(segment_of(visit), leg.time, tail.labels[0].segment), 0)


cdef inline double lateness(const Vehicle* vehicle, Segment whole) noexcept nogil:
    return max(whole.late, whole.duration - vehicle.max_duration)


cdef inline Timing closed(
    const Vehicle* vehicle, const Labels* head, Drive leg, const Labels* tail
) noexcept nogil:
    cdef Segment whole
    if vehicle.break_count:
        whole = best_join(head, leg.time, tail)
    else:
        whole = then(head.labels[0].segment, leg.time, tail.labels[0].segment)
    cdef double metres = head.metres + leg.metres + tail.metres
    return Timing(whole.duration + vehicle.handicap, lateness(vehicle, whole), metres)
