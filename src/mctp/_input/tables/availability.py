"""Which rows of a roster are on duty."""

from collections.abc import Sequence
from typing import Any

from mctp._input.tables.table import cell_text
from mctp._input.tables.terms import folded
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn

AVAILABILITY_KEYS = ("available", "unavailable", "status")
_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "✓", "✔", "☑", "✅", "sim", "sí", "si", "oui", "ja"}
_NO = {"no", "n", "false", "f", "0", "0.0", "-", "✗", "✘", "☐", "❌", "não", "nao", "non", "nein"}
_ON = {
    "on",
    "on duty",
    "available",
    "active",
    "in service",
    "in use",
    "working",
    "ready",
    "ok",
    "operational",
}
_OFF = {
    *("off", "off duty", "day off", "rest day", "unavailable", "not available", "inactive", "absent", "sick"),
    *("out of service", "not in service", "off road", "off the road", "leave", "on leave", "holiday"),
    *("vacation", "maintenance", "in maintenance", "repair", "in repair", "workshop", "broken", "retired"),
}


def _word(cell: Any) -> str:
    text = folded(cell_text(cell))
    return text if len(text) < 2 else text.replace("-", " ").replace("_", " ")


def is_off(cell: Any) -> bool:
    """As a roster says in place of a shift."""
    return _word(cell) in _OFF


def on_duty(key: str, heading: Any, cells: Sequence[tuple[int, Any]], source: object) -> list[bool]:
    """From a column's cells, each with its row's number."""
    words = [_word(cell) for _, cell in cells]
    yes, no = (_NO, _YES) if key == "unavailable" else (_YES, _NO)
    if key == "status":  # whose numbers and letters are anyone's codes
        yes, no = {"yes", "true"}, {"no", "false"}
    meaning = dict.fromkeys(yes | _ON, True) | dict.fromkeys(no | _OFF, False)
    marks = {meaning.get(word) for word in words if word}
    is_crossed = key == "available" and set(words) & _YES > {"x"} and False not in marks
    answers = []
    for (number, cell), word in zip(cells, words, strict=True):
        answer, it = meaning.get(word), f"row {number}: {shown(cell_text(cell))} under {shown(heading)}"
        if (word and answer is None and key != "status") or (word == "x" and is_crossed):
            raise InputError(f"{it} may mean that the vehicle drives or that it does not; write yes or no")
        if word and answer is None:
            warn(f"{source}: {it} is not known, so the vehicle drives; write 'off' if it does not")
        elif not word and key == "available" and True in marks:
            # Where only those on duty are marked, a blank is the other answer.
            answer = False in marks
            if set(words) - {"", "x", "✓", "✔"}:
                outcome = "drives" if answer else "is left out"
                warn(
                    f"{source}: row {number}: {shown(heading)} is empty, so the vehicle {outcome}; "
                    "write yes or no"
                )
        answers.append(answer is not False)
    return answers
