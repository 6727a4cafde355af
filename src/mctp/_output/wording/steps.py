"""The directions of a leg, in words."""

from collections.abc import Sequence
from functools import lru_cache

from mctp._model.problem.steps import Move, Step
from mctp._output.wording.captions import metres_text
from mctp._output.wording.words import Voice, noted, say, voice

_HEADINGS = noted(
    *("Head north", "Head north-east", "Head east", "Head south-east"),
    *("Head south", "Head south-west", "Head west", "Head north-west"),
)
_BY_SIDE: dict[Move, tuple[str, ...]] = {
    "bear": noted("Bear left", "Bear right"),
    "turn": noted("Turn left", "Turn right"),
    "sharp": noted("Turn sharp left", "Turn sharp right"),
    "keep": noted("Keep left", "Keep right", "Keep to the middle"),
    "ramp": noted("Take the ramp on the left", "Take the ramp on the right", "Take the ramp"),
}
STREET = "\0"
REMEMBERED_STEPS = 2**14  # the days of a rotation, and its files, share most of theirs


def step_texts(steps: Sequence[Step]) -> list[str]:
    """Like `Turn left onto Hill Street, 350 m`."""
    return [form.replace(STREET, step.street) for step, form in zip(steps, step_forms(steps), strict=True)]


def step_forms(steps: Sequence[Step]) -> list[str]:
    """The same, with `STREET` where the name of the street goes."""
    return [
        _form(step, k > 0 and step.street == steps[k - 1].street, voice()) for k, step in enumerate(steps)
    ]


@lru_cache(maxsize=REMEMBERED_STEPS)
def _form(step: Step, is_same_street: bool, _: Voice) -> str:
    return f"{_sentence(step, is_same_street)}, {metres_text(step.metres)}"


def _sentence(step: Step, is_same_street: bool) -> str:
    nameless = say("an unnamed road") if step.mode == "car" else say("an unnamed way")
    street = STREET if step.street else say("the roundabout") if step.is_roundabout else nameless
    if step.move == "enter":
        return say("Enter {street}", street=street)
    move = _move(step)
    if step.street or step.is_roundabout or not (step.towards or step.move == "ramp"):
        if step.move in ("head", "back", "continue") or (step.move == "keep" and is_same_street):
            move = say("{move} on {street}", move=move, street=street)
        else:
            move = say("{move} onto {street}", move=move, street=street)
    return say("{move} towards {place}", move=move, place=step.towards) if step.towards else move


def _move(step: Step) -> str:
    if step.move == "head":
        heading = say(_HEADINGS[step.heading])
        return f"{say('Turn round')}, {heading.lower()}" if step.turns_round else heading
    if step.move == "exit":
        return say("Take exit {number}", number=step.exit)
    if step.move in _BY_SIDE:
        return say(_BY_SIDE[step.move][step.side])
    return say("Turn round") if step.move == "back" else say("Continue")
