"""Whom a turn restriction binds."""

import math
import operator
import re
from collections.abc import Iterator
from typing import NamedTuple

from mctp._streets.tags.tags import Tags, metres, values_of

_CLAUSE = re.compile(r"([^@;]*)@((?:\([^()]*\)|[^;])*)")  # a `;` in brackets parts hours, not clauses
_COMPARISON = re.compile(r"(?:max)?([a-z]+) ?([<>]=?) ?(.+)")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_WEIGHTS = ("weight", "weightrating", "gcweight", "axleload")
_WEIGHT = re.compile(r"(\d{1,6}(?:[.,]\d+)?) ?([a-z]*)")
_TONNES_PER_UNIT = {
    **dict.fromkeys(("", "t", "ton", "tons", "tonnes"), 1.0),
    **{"kg": 0.001, "st": 0.907, "lt": 1.016, "lb": 0.000454, "lbs": 0.000454},
}
_OTHER_TRAFFIC = {"hgv", "goods", "bus", "coach", "psv", "trailer", "caravan", "hazmat", "agricultural"}


class Subject(NamedTuple):
    """A traveller, as a restriction sees it. Sizes are in metres."""

    classes: tuple[str, ...]  # the most specific first
    tonnes: float
    length: float
    width: float
    height: float


def restriction_of(tags: Tags, subject: Subject) -> str | None:
    """A relation's `no_*` or `only_*`. One that holds only at some hours is kept at all."""
    own = [f"restriction:{name}" for name in subject.classes]
    if tags.get("type") not in ("restriction", *own):
        return None
    if values_of(tags.get("except", "")) & set(subject.classes):
        return None
    # One that names nobody is for all vehicles.
    is_bound_by_plain = "vehicle" in subject.classes or tags["type"] in own
    for key in [*own, "restriction"] if is_bound_by_plain else own:
        usual, at_times = tags.get(key), []
        for value, holds in _clauses(tags.get(f"{key}:conditional", ""), subject):
            if holds:
                usual = value
            elif holds is None:
                at_times.append(value)
        ban = next(filter(_is_ban, ((usual or "").partition("@")[0].strip(), *at_times)), None)
        if ban or usual:
            return ban
    return None


def _is_ban(value: str) -> bool:
    return value.startswith(("no_", "only_")) and not value.endswith("_on_red")


def _clauses(tag: str, subject: Subject) -> Iterator[tuple[str, bool | None]]:
    """Each value, and whether its condition holds: None if only at times, or if nothing tells."""
    for value, condition in _CLAUSE.findall(tag if "@" in tag or not tag else f"{tag}@"):
        choices = [
            {_holds(term.strip("() "), subject) for term in re.split(r"\band\b", choice)}
            for choice in re.split(r"\bor\b|;(?= ?[a-z]+ ?[<>])", condition.lower())
        ]
        is_possible = any(False not in terms for terms in choices)
        yield value.strip(), True if {True} in choices else None if is_possible else False


def _holds(term: str, subject: Subject) -> bool | None:
    if term.partition(":")[0] in _OTHER_TRAFFIC:
        return False
    if not (comparison := _COMPARISON.fullmatch(term)):
        return None
    measure, sign, amount = comparison.groups()
    sizes = {"length": subject.length, "width": subject.width, "height": subject.height}
    if measure in _WEIGHTS:
        own, limit = subject.tonnes, _tonnes(amount)
    elif measure in sizes:
        own, limit = sizes[measure], metres(amount)
    else:
        return None
    return bool(_COMPARE[sign](own, limit)) if math.isfinite(limit) else None


def _tonnes(text: str) -> float:
    """inf if it states no weight."""
    weight = _WEIGHT.fullmatch(re.sub(r",(?=\d{3}\b)", "", text))
    if not weight or weight[2] not in _TONNES_PER_UNIT:
        return math.inf
    return float(weight[1].replace(",", ".")) * _TONNES_PER_UNIT[weight[2]]
