"""The rules that a plan must keep."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mctp._support.arguments import finite_amount, flag, whole_number
from mctp._support.errors import InputError, listing

# A route may pass max_length by this share, so that the order of summing its legs cannot matter.
LENGTH_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Rules:
    vehicles: int | None = 1
    balance: int | None = 2
    min_stops: int = 1
    max_stops: int | None = None
    max_length: float | None = None
    padding: bool = False

    def changed(self, changes: Mapping[str, Any]) -> "Rules":
        """These rules with a caller's changes, each one checked."""
        if unknown := [name for name in changes if name not in RULE_NAMES]:
            raise InputError(f"unknown argument {listing(unknown)}; the rules are {', '.join(RULE_NAMES)}")
        rules = dataclasses.replace(self, **{name: _checked(name, value) for name, value in changes.items()})
        if rules.max_stops is not None and rules.min_stops > rules.max_stops:
            raise InputError(f"min_stops ({rules.min_stops}) is above max_stops ({rules.max_stops})")
        return rules


RULE_NAMES = tuple(field.name for field in dataclasses.fields(Rules))


def _checked(name: str, value: object) -> Any:
    if name == "padding":
        return flag(value, name)
    if value is None:
        return 1 if name == "min_stops" else None
    if name == "max_length":
        return finite_amount(value, name)
    return whole_number(value, name, least=0 if name == "balance" else 1)
