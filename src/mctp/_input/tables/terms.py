"""A caller's own words for the columns and the roles, and the coordinate system of a table."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from mctp._model.fields.field import ROLE_WORDS, Role
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._support.errors import InputError
from mctp._support.messages import shown

FIELDS = ("role", "id", "name", "lat", "lon", "x", "y", "point", "radius", *PLACE_FIELDS)
_OTHER_NAMES = {"latitude": "lat", "longitude": "lon", "wkt": "point", "geometry": "point", "latlon": "point"}


def folded(text: object) -> str:
    """Without the differences of letter case, spacing and encoding that a reader would not notice."""
    return " ".join(unicodedata.normalize("NFKC", str(text)[:200]).casefold().split())


@dataclass(frozen=True)
class Terms:
    columns: dict[str, list[str]] = field(default_factory=dict)  # by field; no heading means no such column
    roles: dict[str, Role] = field(default_factory=dict)  # by folded word
    crs: Any = None
    # A layer's places all have this role. It need not have every heading, as the others may.
    layer_role: Role | None = None
    found: set[str] = field(default_factory=set)  # the headings in `columns` that some table has had
    demands: dict[str, object] = field(default_factory=dict)  # by unit, the headings of those that were read

    @classmethod
    def checked(cls, columns: object, roles: object, crs: object) -> "Terms":
        headings: dict[str, list[str]] = {}
        for name, given in _pairs(columns, "columns", '{"role": "Type"}'):
            key = _OTHER_NAMES.get(name, name.replace("-", "_"))
            if key not in FIELDS:
                raise InputError(
                    f"there is no column {shown(name)} to map; the fields are {', '.join(FIELDS)}",
                    rule="columns",
                )
            headings.setdefault(key, []).extend([given] if given.strip() else [])
        words: dict[str, Role] = {}
        for name, given in _pairs(roles, "roles", '{"required": "school"}'):
            if name not in ROLE_WORDS:
                raise InputError(
                    f"there is no role {shown(name)} to map; the roles are {', '.join(ROLE_WORDS)}",
                    rule="roles",
                )
            if words.setdefault(folded(given), role := Role(ROLE_WORDS.index(name))) != role:
                raise InputError(f"the word {shown(given)} is given for two roles", rule="roles")
        return cls(headings, words, crs)

    @property
    def given(self) -> list[str]:
        return [name for name in ("columns", "roles", "crs") if getattr(self, name) not in (None, {})]


def _pairs(mapping: object, name: str, example: str) -> Iterator[tuple[str, str]]:
    if mapping is None:
        return
    if not isinstance(mapping, Mapping):
        raise InputError(f"{name} must be a mapping such as {example}, not {shown(mapping)}", rule=name)
    for key, value in mapping.items():
        for text in value if isinstance(value, list | tuple | set) else [value]:
            if not isinstance(text, str | int | None):
                raise InputError(
                    f"{name}[{shown(key)}] must be text or a list of texts, not {shown(value)}", rule=name
                )
            yield folded(key), "" if text is None else str(text)
