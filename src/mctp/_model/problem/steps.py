"""A step of a driver's directions, in parts. The words for it are chosen by whatever shows it."""

from enum import IntEnum
from typing import Literal, NamedTuple, TypeAlias

from mctp._model.fields.keywords import Mode

# `enter` and `exit` are those of a roundabout.
Move: TypeAlias = Literal[
    "head", "continue", "bear", "turn", "sharp", "keep", "ramp", "back", "enter", "exit"
]
Side = IntEnum("Side", ["LEFT", "RIGHT", "AHEAD"], start=0)


class Step(NamedTuple):
    move: Move
    side: Side = Side.AHEAD
    exit: int = 0  # which one, from 1
    heading: int = 0  # of a leg's first step, in eighths of a circle from north
    turns_round: bool = False  # before it heads off
    street: str = ""  # empty if it has no name
    is_roundabout: bool = False
    towards: str = ""  # what its signs say
    metres: float = 0.0
    mode: Mode = "car"
