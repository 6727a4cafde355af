"""Warning of a places table's columns that look like a rule, but may as well be for something else."""

import re
from collections.abc import Collection

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import column_flag, words_of
from mctp._input.tables.table import Table, cell_text
from mctp._input.tables.terms import Terms
from mctp._model.fields.field import Switch
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._support.messages import shown, warn

_ROUNDS = "(visits|checks|patrols|rounds|calls|inspections|times)"
_PER_SHIFT = re.compile(rf"\b{_ROUNDS} (per |a |each )?(night|day|shift)\b|\b(nightly|daily) {_ROUNDS}")
# The first that fits counts.
_SIGNS = {
    "apart": re.compile(r"\b(apart|gap|interval|spacing|separation)\b|\bbetween\b"),
    "stop_time": re.compile(
        r"\b(duration|dwell|stay)\b|^(minutes|mins)\b|"
        r"\b(stop|service|visit|check|patrol|site|unload(ing)?) (time|length|min(ute)?s?|sec(ond)?s)\b"
    ),
    "visits": re.compile(
        rf"\b(visits|checks|patrols|rounds|freq(uency)?)\b|\bvisit count|{_PER_SHIFT.pattern}"
    ),
    "demand": re.compile(
        r"\b(demands?|weight|load|quantity|qty|volume|amount|pallets|parcels|packages|boxes|units|kg|lbs)\b"
    ),
    "needs": re.compile(
        r"\b(skills?|needs?|requires|requirements?|qualifications?|capabilit(y|ies)|equipment)\b|"
        r"\b(assigned|required) (to|vehicle|car|unit)\b|^vehicle( id| type)?$"
    ),
    "priority": re.compile(r"\b(priority|prio|importance|urgency)\b"),
}
_AMOUNT = re.compile(r"\d[\d.,: ]*[^\W\d]{0,8}\.?( ?\d+ ?[^\W\d]{0,8})?")
_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")


def warn_of_unread_rules(table: Table, source: object, terms: Terms, switches: Collection[Switch]) -> None:
    taken = {column.heading for columns in table.candidates.values() for column in columns}
    suspects = {
        heading: key
        for heading in table.headings
        if heading not in taken and (key := _rule_of(heading, switches))
        if key not in terms.columns and not table.has_values(key)
    }
    for heading, cells in table.every_column() if suspects else ():
        if (key := suspects.get(heading)) is None:
            continue
        texts = [cell_text(cell) for cell in cells if not is_blank(cell)]
        if any(key in ("needs", "priority") or _AMOUNT.fullmatch(text[:40]) for text in texts):
            switch = PLACE_FIELDS[key].read_with
            also = f" and {switch.value}" if switch and switch not in switches else ""
            warn(
                f"{source}: ignoring {shown(heading)}. If it means {PLACE_FIELDS[key].headings[0]!r}, give "
                f"{column_flag(key, heading)}{also} (columns= in Python); if not, --column {key}= says so"
            )


def _rule_of(heading: object, switches: Collection[Switch]) -> str | None:
    """Only one that is in force, unless the heading leaves little doubt."""
    text = " ".join(words_of(_CAPITAL.sub(" ", heading))) if isinstance(heading, str) else ""
    key = next((key for key, sign in _SIGNS.items() if sign.search(text)), None)
    return key if key and (PLACE_FIELDS[key].read_with in switches or _PER_SHIFT.search(text)) else None
