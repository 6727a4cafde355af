"""What a driver calls a place."""

import re
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from mctp._model.fields.field import Role
from mctp._model.problem.model import Model
from mctp._model.problem.travel import Travel
from mctp._output.wording.words import noted, say, voice

if TYPE_CHECKING:
    from mctp._streets.graph.naming import SpotName

# `mctp places` names a place without a name after its tag.
_KIND_NAMES = noted(
    *("School", "Kindergarten", "College", "University", "Hospital", "Clinic", "Doctors", "Pharmacy"),
    *("Fire station", "Bank", "ATM", "Post office", "Post box", "Place of worship", "Park", "Playground"),
    *("Police", "Library", "Marketplace", "Supermarket", "Fuel", "Bus station"),
)
_KINDS = {kind.lower().replace(" ", "_"): kind for kind in _KIND_NAMES}
_TAG = re.compile(r"[a-z]+(_[a-z]+)*")
_MEANINGLESS_ID = re.compile(r"[nwr]?\d+")

_streets_of_rows: WeakKeyDictionary[Travel, dict[int, str]] = WeakKeyDictionary()
_spots_by_name: WeakKeyDictionary[Travel, dict[str, "SpotName"]] = WeakKeyDictionary()


def spoken_name(model: Model, row: int) -> str:
    """One that would not tell the place from others gets its street."""
    places = model.places
    name, own_id = (places.names and places.names[row]) or "", str(places.ids[row])
    if not (street := model.travel.on_streets and _streets(model.travel).get(row)):
        return (name if voice().language == "en" else _in_own_language(model.travel, name)) or own_id
    if name:
        return say("{place} on {street}", place=_kind(name), street=street)
    if _MEANINGLESS_ID.fullmatch(own_id):
        return say("Site on {street}", street=street)
    return say("{place} on {street}", place=own_id, street=street)


def _kind(name: str) -> str:
    return say(_KINDS[name]) if name in _KINDS else name


def _in_own_language(travel: Travel, name: str) -> str:
    """The roads give the parts of a name that was made from them. Any other is the user's own."""
    from mctp._streets.graph.naming import SpotName, spot_names
    from mctp._streets.travel import Streets

    if isinstance(travel, Streets) and travel not in _spots_by_name:
        spots = spot_names(travel.roads.network, travel.roads.nodes)
        _spots_by_name[travel] = {str(spot): spot for spot in spots}
    spot = _spots_by_name[travel].get(name) if travel.on_streets else SpotName.saved_as(name)
    if spot and spot.near:
        return say("{road}, near {street}", road=spot.road or say("Unnamed road"), street=spot.near)
    if spot and spot.position:
        return say("{road} at {position}", road=spot.road or say("Road"), position=spot.position)
    return _kind(name)


def _streets(travel: Travel) -> dict[int, str]:
    if travel not in _streets_of_rows:
        places = travel.places
        names, is_site = places.names or [None] * len(places.ids), (places.roles == Role.WATCHED).tolist()
        rows = [row for row, name in enumerate(names) if (_TAG.fullmatch(name) if name else is_site[row])]
        _streets_of_rows[travel] = dict(zip(rows, travel.streets_near(rows), strict=True))
    return _streets_of_rows[travel]
