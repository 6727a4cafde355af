"""What a driver calls a place."""

import re
from weakref import WeakKeyDictionary

from mctp._model.problem.model import Model
from mctp._model.problem.places import Role
from mctp._model.problem.travel import Travel
from mctp._output.wording.words import noted, say, voice

# `mctp places` names a place without a name after its tag.
_KIND_NAMES = noted(
    *(
        "School",
        "Kindergarten",
        "College",
        "University",
        "Hospital",
        "Clinic",
        "Doctors",
        "Pharmacy",
        "Police",
    ),
    *("Fire station", "Bank", "ATM", "Post office", "Post box", "Place of worship", "Park", "Playground"),
    *("Library", "Marketplace", "Supermarket", "Fuel", "Bus station"),
)
_KINDS = {kind.lower().replace(" ", "_"): kind for kind in _KIND_NAMES}
_TAG = re.compile(r"[a-z]+(_[a-z]+)*")
_MEANINGLESS_ID = re.compile(r"[nwr]?\d+")
_NEAR = re.compile(r"(.+), near (.+)")  # these two are as `_streets.graph.naming` writes them
_AT = re.compile(r"(.+) at (-?\d+\.\d{5} -?\d+\.\d{5})")
_NO_NAME = noted("Unnamed road", "Road")

_streets_of_rows: WeakKeyDictionary[Travel, dict[int, str]] = WeakKeyDictionary()


def spoken_name(model: Model, row: int) -> str:
    """One that would not tell the place from others gets its street."""
    places = model.places
    name, own_id = (places.names and places.names[row]) or "", str(places.ids[row])
    if not (street := model.travel.on_streets and _streets(model.travel).get(row)):
        return (name if voice().language == "en" else _in_own_language(_kind(name))) or own_id
    if name:
        return say("{place} on {street}", place=_kind(name), street=street)
    if _MEANINGLESS_ID.fullmatch(own_id):
        return say("Site on {street}", street=street)
    return say("{place} on {street}", place=own_id, street=street)


def _kind(name: str) -> str:
    return say(_KINDS[name]) if name in _KINDS else name


def _in_own_language(name: str) -> str:
    if not (parts := _NEAR.fullmatch(name) or _AT.fullmatch(name)):
        return name
    road = say(parts[1]) if parts[1] in _NO_NAME else parts[1]
    if parts.re is _NEAR:
        return say("{road}, near {street}", road=road, street=parts[2])
    return say("{road} at {position}", road=road, position=parts[2])


def _streets(travel: Travel) -> dict[int, str]:
    if travel not in _streets_of_rows:
        places = travel.places
        names, is_site = places.names or [None] * len(places.ids), (places.roles == Role.WATCHED).tolist()
        rows = [row for row, name in enumerate(names) if (_TAG.fullmatch(name) if name else is_site[row])]
        _streets_of_rows[travel] = dict(zip(rows, travel.streets_near(rows), strict=True))
    return _streets_of_rows[travel]
