"""What a new plan in mid-shift changes for each car."""

from mctp._model.plan.plan import Plan, route_names
from mctp._output.one_route import changes_of, whole_of
from mctp._output.wording.words import count, number, say
from mctp._support.types import Id


def change_notes(plan: Plan) -> dict[tuple[Id, Id], str]:
    """By vehicle and place, for the stops that a car has gained."""
    changes = changes_of(plan)
    lost = {place: say("from {vehicle}", vehicle=car.vehicle) for car in changes for place in car.lost}
    return {(car.vehicle, at): lost.get(at, say("new")) for car in changes for at in car.gained}


def change_summaries(plan: Plan) -> dict[Id, str]:
    """By vehicle, like `3 stops gained, 1 lost`."""
    summaries, driving = {}, route_names(whole_of(plan)[0])
    for change in changes_of(plan):
        gained, lost = len(change.gained), len(change.lost)
        parts = [say("withdrawn")] * change.withdrawn
        if gained:
            parts.append(count("{n} stop gained", "{n} stops gained", gained))
        if lost:
            parts.append(
                say("{n} lost", n=number(lost)) if gained else count("{n} stop lost", "{n} stops lost", lost)
            )
        unchanged = say("same stops") if change.vehicle in driving else say("no stops")
        summaries[change.vehicle] = ", ".join(parts) or unchanged
    return summaries
