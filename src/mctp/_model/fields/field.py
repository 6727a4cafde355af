"""A field is declared once, in its dataclass. Its keyword, headings, flag, help and JSON key follow."""

import dataclasses
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Any

from mctp._model.fields.kinds import Kind
from mctp._support.errors import InputError


class Role(IntEnum):
    BASE = 0
    REQUIRED = 1
    OPTIONAL = 2
    WATCHED = 3


ROLE_WORDS = tuple(role.name.lower() for role in Role)
ROLE_OF_WORD = dict(zip(ROLE_WORDS, Role, strict=True))
STOPS, OWED = (Role.REQUIRED, Role.OPTIONAL), (Role.REQUIRED, Role.WATCHED)


class Switch(Enum):
    """What a rule turns on, and some columns count only with. Each value says how to ask for it."""

    CLOCK = "a clock, such as --speed 25km/h (speed= in Python)"
    PARTIAL = "--partial (partial=True)"
    CAPACITY = "--capacity or capacity="
    FLEET = "--fleet (fleet= in Python)"


@dataclass(frozen=True)
class Field:
    kind: Kind
    help: str
    default: Any = None
    name: str = ""  # its keyword and its key in JSON; by default, that of its attribute
    attribute: str = ""
    headings: tuple[str, ...] = ()  # in a table, by default its name. mctp writes the first
    metavar: str = ""  # of its flag
    may_be_none: bool = False  # otherwise None stands for the default
    in_paper: bool = False  # a rule of the paper's problem or one of its caps, which every method serves
    binds: bool = True  # otherwise it only says how times are read and shown
    turns_on: Switch | None = None
    read_with: Switch | None = None
    roles: tuple[Role, ...] = tuple(Role)  # on which a place's field counts

    def checked(self, value: object, label: str = "") -> Any:
        try:
            return self.kind.check(value, label or self.name)
        except InputError as error:
            error.rule = error.rule or self.name
            raise


def declared(kind: Kind, help: str, default: Any = None, **details: Any) -> Any:
    """For the body of a dataclass."""
    details.setdefault("may_be_none", default is None)
    return dataclasses.field(default=default, metadata={Field: Field(kind, help, default, **details)})


def fields_of(owner: type) -> dict[str, Field]:
    """By name."""
    found = {}
    for slot in dataclasses.fields(owner):
        if field := slot.metadata.get(Field):
            name = field.name or slot.name
            found[name] = dataclasses.replace(
                field, name=name, attribute=slot.name, headings=field.headings or (name,)
            )
    return found


def by_heading(fields: dict[str, Field]) -> dict[str, str]:
    """Each field's name, by the letters and digits of each of its headings."""
    pairs = ((heading, name) for name, field in fields.items() for heading in field.headings)
    return {"".join(filter(str.isalnum, heading)): name for heading, name in pairs}
