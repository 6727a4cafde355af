"""The verdict on a plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from mctp._support.types import Id


class Violation(str):
    """A sentence about one broken rule, and where it is broken."""

    __module__ = "mctp"  # so that pickles name it where it will stay

    rule: str
    """The name of the rule, such as "max_length" or "required"."""
    route: int | None
    """The route's number, from 1 as in the sentence; None if it is about the whole plan."""
    places: tuple[Id, ...]
    """The ids of all the places at fault, of which the sentence may name only some."""

    def __new__(cls, text: str, rule: str, route: int | None = None, places: Iterable[Id] = ()) -> Self:
        violation = super().__new__(cls, text)
        vars(violation).update(rule=rule, route=route, places=tuple(places))
        return violation

    def __reduce__(self) -> tuple[Any, ...]:
        return Violation, (str(self), self.rule, self.route, self.places)


@dataclass(frozen=True)
class Report:
    """The verdict of `check`. The cost leaves out stops that are unknown or cannot be visited."""

    cost: float
    lengths: tuple[float, ...]
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


Report.__module__ = "mctp"
