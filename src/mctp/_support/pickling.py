"""Pickling the immutable parts of a problem."""

import dataclasses
from typing import Any


class PickledByFields:
    """For a dataclass with keyword fields. A copy is made by its constructor, so it is checked and frozen,
    carries no caches, and takes the default of any field that a later release adds.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        fields: Any = self
        return rebuild, (
            type(self),
            {field.name: getattr(self, field.name) for field in dataclasses.fields(fields)},
        )


def rebuild(kind: type, fields: dict[str, Any]) -> Any:
    """Saved pickles name this function, so it cannot move."""
    return kind(**fields)
