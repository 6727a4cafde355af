"""What a new plan in mid-shift changes for each car."""

from typing import Any

from mctp._model.plan.plan import Plan, replanning_of
from mctp._output.wording.words import count, number, say
from mctp._support.types import Id


def changes_of(plan: Plan) -> list[dict[str, Any]]:
    """Per vehicle: the stops that it has `gained` and `lost`, and whether it is `withdrawn`."""
    how = replanning_of(plan)
    return how["changes"] if how else []


def change_notes(plan: Plan) -> dict[tuple[Id, Id], str]:
    """By vehicle and place, for the stops that a car has gained."""
    changes = changes_of(plan)
    earlier = {place: change["vehicle"] for change in changes for place in change["lost"]}
    return {
        (change["vehicle"], place): say("from {vehicle}", vehicle=earlier[place])
        if place in earlier
        else say("new")
        for change in changes
        for place in change["gained"]
    }


def change_summaries(plan: Plan) -> dict[Id, str]:
    """By vehicle, like `3 stops gained, 1 lost`."""

    def summary(change: dict[str, Any]) -> str:
        gained, lost, parts = (
            len(change["gained"]),
            len(change["lost"]),
            [say("withdrawn")] * change["withdrawn"],
        )
        if gained:
            parts.append(count("{n} stop gained", "{n} stops gained", gained))
        if lost:
            parts.append(
                say("{n} lost", n=number(lost)) if gained else count("{n} stop lost", "{n} stops lost", lost)
            )
        return ", ".join(parts) or say("same stops")

    return {change["vehicle"]: summary(change) for change in changes_of(plan)}
