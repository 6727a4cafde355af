"""Places as plain values, for the writers."""

from collections.abc import Callable, Iterator
from typing import Any

from mctp._model.fields import kinds
from mctp._model.fields.field import ROLE_WORDS, Field, Role
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.problem.places import Places
from mctp._support.arguments import json_number


def place_columns(places: Places, *, for_people: bool = True) -> dict[str, list[Any]]:
    """The columns that have any value, with None in the empty cells. For people, times carry their unit."""
    roles = places.roles.tolist()
    columns: dict[str, list[Any]] = {
        "id": list(places.ids),
        "name": list(places.names or ()),
        "role": [ROLE_WORDS[role] for role in roles],
    }
    if places.coordinates is not None:
        for key, values in zip(places.coordinate_names, places.coordinates.T, strict=True):
            columns[key] = list(map(json_number, values.tolist()))
    if places.radii is not None:
        radii = zip(places.radii.tolist(), roles, strict=True)
        columns["radius"] = [json_number(radius) if role == Role.WATCHED else None for radius, role in radii]
    for field in PLACE_FIELDS.values():
        if getattr(places, field.attribute) is not None:
            heading, cell = _for_people(places, field) if for_people else (field.name, field.kind.record)
            columns[heading] = [
                None if each is None else cell(each) for each in places.values(field, len(roles))
            ]
    return {key: cells for key, cells in columns.items() if any(cell is not None for cell in cells)}


def _for_people(places: Places, field: Field) -> tuple[str, Callable[[Any], Any]]:
    """Its heading, and what makes a cell of a value."""
    heading, kind = field.headings[0], field.kind
    if kind is kinds.DURATION or (kind is kinds.MOMENT and places.is_daily is None):
        return f"{heading} (s)", kind.record
    return heading, kind.record if kind.is_number else kind.text


def place_records(places: Places, *, for_people: bool = True) -> Iterator[dict[str, Any]]:
    columns = place_columns(places, for_people=for_people)
    for cells in zip(*columns.values(), strict=True):
        yield {key: cell for key, cell in zip(columns, cells, strict=True) if cell is not None}
