# A part of a route whose vehicle may leave late, or takes breaks.

from mctp._core.instance cimport Instance, Vehicle, Visit
from mctp._core.search.drives cimport Drive, Timing

cdef enum:
    MOST_LABELS = 12


cdef struct Stretch:
    # After Vidal and others. Begun from `earliest` to `latest`, it is the shortest and the least late.
    double earliest
    double latest
    double duration  # with what it is late
    double late


cdef struct Label:
    Stretch stretch
    int taken  # the breaks before its open end


cdef struct Front:
    # The ways to place the breaks that no other way beats. Ways that differ only in when they may begin are
    # one label, so there are few. Without breaks there is one, and no room need be kept for more.
    double metres
    int count
    Label[MOST_LABELS] labels


cdef void first_front(Instance instance, const Vehicle* vehicle, Front* head) noexcept nogil
cdef void last_front(Instance instance, const Vehicle* vehicle, Front* tail) noexcept nogil
cdef void follow_with_breaks(
    Instance instance, const Vehicle* vehicle, const Front* head, Drive leg, const Visit* visit, Front* out
) noexcept nogil
cdef void precede_with_breaks(
    Instance instance, const Vehicle* vehicle, const Front* tail, Drive leg, const Visit* visit, Front* out
) noexcept nogil
cdef Stretch best_join(const Front* head, double gap, const Front* tail) noexcept nogil


cdef inline Stretch stretch_of(const Visit* visit) noexcept nogil:
    return Stretch(visit.opens, visit.closes, visit.stay, 0)


cdef inline Label label_of(Stretch stretch, int taken) noexcept nogil:
    cdef Label label
    label.stretch, label.taken = stretch, taken
    return label


cdef inline Stretch then(Stretch a, double gap, Stretch b) noexcept nogil:
    cdef double lead = a.duration - a.late + gap
    cdef double wait = max(b.earliest - lead - a.latest, 0.0), late = max(a.earliest + lead - b.latest, 0.0)
    return Stretch(
        max(b.earliest - lead, a.earliest) - wait,
        min(b.latest - lead, a.latest) + late,
        a.duration + gap + wait + b.duration,
        a.late + late + b.late,
    )


cdef inline void _set_only(Front* front, Stretch stretch) noexcept nogil:
    front.count, front.labels[0].stretch, front.labels[0].taken = 1, stretch, 0


cdef inline void follow(
    Instance instance, const Vehicle* vehicle, const Front* head, Drive leg, const Visit* visit, Front* out
) noexcept nogil:
    """Up to the end of one more stop, and of any breaks after it. `out` may be `head`."""
    out.metres = head.metres + leg.metres
    if vehicle.break_count:
        follow_with_breaks(instance, vehicle, head, leg, visit, out)
    else:
        _set_only(out, then(head.labels[0].stretch, leg.time, stretch_of(visit)))


cdef inline void precede(
    Instance instance, const Vehicle* vehicle, const Front* tail, Drive leg, const Visit* visit, Front* out
) noexcept nogil:
    """From the arrival at one more stop, which `leg` leaves."""
    out.metres = tail.metres + leg.metres
    if vehicle.break_count:
        precede_with_breaks(instance, vehicle, tail, leg, visit, out)
    else:
        _set_only(out, then(stretch_of(visit), leg.time, tail.labels[0].stretch))


cdef inline double lateness(const Vehicle* vehicle, Stretch whole) noexcept nogil:
    return max(whole.late, whole.duration - vehicle.max_duration)


cdef inline Timing closed(
    const Vehicle* vehicle, const Front* head, Drive leg, const Front* tail
) noexcept nogil:
    cdef Stretch whole
    if vehicle.break_count:
        whole = best_join(head, leg.time, tail)
    else:
        whole = then(head.labels[0].stretch, leg.time, tail.labels[0].stretch)
    cdef double metres = head.metres + leg.metres + tail.metres
    return Timing(whole.duration + vehicle.handicap, lateness(vehicle, whole), metres)
