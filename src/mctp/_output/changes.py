"""What a new plan in mid-shift changes for each car."""

from typing import Any

from mctp._model.plan import Plan, replanning_of
from mctp._support.errors import counted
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
        (change["vehicle"], place): f"from {earlier[place]}" if place in earlier else "new"
        for change in changes
        for place in change["gained"]
    }


def change_summaries(plan: Plan) -> dict[Id, str]:
    """By vehicle, like `3 stops gained, 1 lost`."""

    def summary(change: dict[str, Any]) -> str:
        counts = [(len(change[word]), word) for word in ("gained", "lost") if change[word]]
        parts = [
            f"{count:,} {word}" if k else f"{counted(count, 'stop')} {word}"
            for k, (count, word) in enumerate(counts)
        ]
        return ", ".join(["withdrawn"] * change["withdrawn"] + parts) or "same stops"

    return {change["vehicle"]: summary(change) for change in changes_of(plan)}
