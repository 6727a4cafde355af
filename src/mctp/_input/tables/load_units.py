"""The unit of a demand or a capacity, which only a heading tells."""

import re
from collections.abc import Mapping
from dataclasses import replace

from mctp._input.tables.numerals import Numerals
from mctp._input.tables.terms import folded
from mctp._model.fields.roster import Roster
from mctp._support.errors import InputError
from mctp._support.messages import shown

# By spelling: what it measures, and its size. A ton has several sizes, so it fits only itself.
_UNITS = {
    spelling: unit
    for spellings, unit in {
        "kg kgs kilo kilos kilogram kilograms": ("mass", 1.0),
        "g gram grams": ("mass", 0.001),
        "t tonne tonnes": ("mass", 1000.0),
        "lb lbs pound pounds": ("mass", 0.45359237),
        "l litre litres liter liters": ("volume", 1.0),
        "m3 cbm": ("volume", 1000.0),
        "ft3 cuft": ("volume", 28.316846592),
        "ton tons": ("tons", 1.0),
        "gal gallon gallons": ("gallons", 1.0),
        "pallet pallets": ("pallets", 1.0),
        "box boxes": ("boxes", 1.0),
        "crate crates": ("crates", 1.0),
        "parcel parcels packages": ("parcels", 1.0),
        "unit units pcs pieces items": ("pieces", 1.0),
        "seats people persons passengers pax": ("people", 1.0),
    }.items()
    for spelling in spellings.split()
}
_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")


def without_load_unit(heading: object) -> tuple[str, str]:
    """The other letters of `Weight (kg)` or `demandKg`, and the unit, which may be empty."""
    words = re.findall(r"[^\W_]+", folded(_CAPITAL.sub(" ", str(heading)[:200])))
    unit = words.pop() if len(words) > 1 and words[-1] in _UNITS else ""
    return "".join(word for word in words if word != "in"), unit


def load_in(cell: object, heading: object, name: str, numerals: Numerals) -> float:
    """A number, or an amount such as `600 kg` in the unit of its heading."""
    try:
        return numerals.value(cell, name)
    except InputError:
        amount = re.fullmatch(r"(.*?\d) ?([a-z]+3?)", folded(cell))
        if not amount or amount[2] not in _UNITS:
            raise
    own, wanted = _UNITS[amount[2]], _UNITS.get(without_load_unit(heading)[1])
    if wanted is None or wanted[0] != own[0]:
        raise InputError(
            f"{name} is {shown(cell)}, but its heading {shown(heading)} has no such unit; "
            f"head the column '{name} ({amount[2]})'"
        )
    return numerals.value(amount[1], name) * own[1] / wanted[1]


def in_unit_of_demand(roster: object, demands: Mapping[str, object]) -> object:
    """A fleet with its capacities converted. `demands` has a heading for each unit that the places use."""
    if not demands:
        return roster
    (unit, heading), *others = demands.items()
    for other in (other for its, other in others if _UNITS[its] != _UNITS[unit]):
        raise _mixed(heading, other)
    if not isinstance(roster, Roster) or not (own := without_load_unit(roster.capacity_heading)[1]):
        return roster
    if _UNITS[own][0] != _UNITS[unit][0]:
        raise _mixed(heading, roster.capacity_heading)
    factor = _UNITS[own][1] / _UNITS[unit][1]

    def converted(roster: Roster) -> Roster:
        cars = (replace(car, capacity=car.capacity and car.capacity * factor) for car in roster.cars)
        return roster._replace(
            cars=tuple(cars),
            as_times=roster.as_times and converted(roster.as_times),
            with_amounts=roster.with_amounts and converted(roster.with_amounts),
        )

    return converted(roster)


def _mixed(heading: object, other: object) -> InputError:
    return InputError(
        f"the columns {shown(heading)} and {shown(other)} have different units; give all demands and "
        "capacities in one",
        rule="capacity",
    )
