"""The directions of a leg, in words."""

from collections.abc import Sequence
from functools import lru_cache

from mctp._model.problem.problem import Problem, model_of
from mctp._model.problem.travel import ROUNDABOUT, Step
from mctp._output.wording.captions import metres_text
from mctp._output.wording.words import Voice, noted, say, voice

MOVES = noted(
    *("Head north", "Head north-east", "Head east", "Head south-east"),
    *("Head south", "Head south-west", "Head west", "Head north-west"),
    *("Turn left", "Turn right", "Turn sharp left", "Turn sharp right", "Bear left", "Bear right"),
    *("Keep left", "Keep right", "Keep to the middle", "Continue", "Turn round"),
    *("Take the ramp", "Take the ramp on the left", "Take the ramp on the right"),
)
_TURNING_ROUND = "turn round, "
REMEMBERED_STEPS = 2**14  # the days of a rotation, and its files, share most of theirs


def step_texts(problem: Problem, steps: Sequence[Step]) -> list[str]:
    """Like `Turn left onto Hill Street, 350 m`."""
    by_car, streets = model_of(problem).travel.mode == "car", ["", *(step.street for step in steps)]
    return [
        _text(step, step.street == before, by_car, voice())
        for step, before in zip(steps, streets, strict=False)
    ]


@lru_cache(maxsize=REMEMBERED_STEPS)
def _text(step: Step, is_same_street: bool, by_car: bool, _: Voice) -> str:
    nameless = say("an unnamed road") if by_car else say("an unnamed way")
    return f"{_sentence(step, is_same_street, nameless)}, {metres_text(step.metres)}"


def _sentence(step: Step, is_same_street: bool, nameless: str) -> str:
    street = say("the roundabout") if step.street == ROUNDABOUT else step.street or nameless
    if step.move == "enter":
        return say("Enter {street}", street=street)
    move = _move(step)
    if step.street or not (step.towards or "ramp" in step.move):
        stays_on = step.move.startswith(("head", "turn round", "continue")) or (
            step.move.startswith("keep") and is_same_street
        )
        if stays_on:
            move = say("{move} on {street}", move=move, street=street)
        else:
            move = say("{move} onto {street}", move=move, street=street)
    return say("{move} towards {place}", move=move, place=step.towards) if step.towards else move


def _move(step: Step) -> str:
    if step.exit:
        return say("Take exit {number}", number=step.exit)
    move = say(step.move.removeprefix(_TURNING_ROUND).capitalize())
    return f"{say('Turn round')}, {move.lower()}" if step.move.startswith(_TURNING_ROUND) else move
