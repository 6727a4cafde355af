"""One table of places from a file, a frame or a position for each role."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mctp._input.files.parts import file_and_part
from mctp._input.implausible_coordinates import looks_like_degrees
from mctp._input.opening import open_file, open_frame
from mctp._input.positions.degrees import halves
from mctp._input.tables.frame_table import headings_of
from mctp._input.tables.table import Table
from mctp._input.tables.table_places import draft_from_table, unused
from mctp._input.tables.terms import Terms
from mctp._model.fields.field import ROLE_WORDS, Role
from mctp._model.fields.rules import Rules
from mctp._model.problem.draft import Draft, Wanted
from mctp._model.problem.places import Places
from mctp._support.errors import InputError
from mctp._support.files import as_path
from mctp._support.limits import limit_places
from mctp._support.messages import located, shown, warn
from mctp._support.types import Id

_SAME_TOWN_DEGREES = 2


@dataclass
class Layer:
    source: str
    label: str  # goes before an id that is missing, or that another layer has too
    draft: Draft

    @classmethod
    def of_places(cls, places: Places, source: object) -> "Layer":
        """Those of an extract, less their base."""
        fields = {"ids": places.ids[1:], "names": (places.names or ())[1:], "geographic": True}
        columns = {name: column[1:] for name, column in places.columns().items()}
        return cls(str(source), "osm", Draft(fields | columns))


def read_layers(given: Mapping[Role, Any], terms: Terms, wanted: Wanted) -> list[Layer]:
    layers = []
    for role, sources in given.items():
        listed = list(_each(sources, role))
        for number, source in enumerate(listed, start=1):
            name = ROLE_WORDS[role] + f"-{number}" * (len(listed) > 1)
            layers.append(_layer(source, name, replace(terms, layer_role=role), wanted))
    for key, headings in terms.columns.items():
        for heading in set(headings) - terms.found:
            raise InputError(
                f"no layer has a column headed {shown(heading)}, as given for {key}", rule="columns"
            )
    return layers


def _each(sources: Any, role: Role) -> Iterator[Any]:
    if isinstance(sources, np.ndarray):
        sources = sources.tolist()
    if isinstance(sources, list | tuple) and not (role == Role.BASE and _is_position(sources)):
        yield from sources
    elif sources is not None:
        yield sources


def _is_position(source: Any) -> bool:
    if isinstance(source, str):
        return halves(source) is not None
    return (
        isinstance(source, list | tuple)
        and len(source) == 2
        and all(isinstance(part, int | float | np.number) for part in source)
    )


def _layer(source: Any, name: str, terms: Terms, wanted: Wanted) -> Layer:
    shown_as, label = name, name
    if terms.layer_role == Role.BASE and _is_position(source):
        where = {"point": [source]} if isinstance(source, str) else {"lat": source[:1], "lon": source[1:]}
        source = {"id": [name], "name": [name.replace("-", " ").capitalize()], **where}
        terms = Terms(layer_role=Role.BASE)
    if is_file := isinstance(source, str | os.PathLike):
        file, layer = file_and_part(source := as_path(source, name))
        shown_as, label = str(source), layer or file.stem
    elif headings_of(source) is None:
        raise InputError(
            f"{name} must be a file, a DataFrame or a list of them, not {shown(source)}",
            rule=ROLE_WORDS[terms.layer_role or Role.BASE],
        )
    with located(shown_as):
        table = open_file(source, terms, wanted) if is_file else open_frame(source, name, terms)
        if not isinstance(table, Table):
            raise InputError(
                "this is a whole problem, not a list of places; `mctp convert` makes a table of it"
            )
        return Layer(shown_as, label, draft_from_table(table, shown_as, terms, wanted, has_matrix=False))


def joined_layers(layers: list[Layer]) -> Draft:
    parts = [layer.draft.places for layer in layers]
    sizes = [len(part["ids"]) for part in parts]
    limit_places(sum(sizes))
    if not any(Role.BASE in part["roles"] for part in parts):
        raise InputError(
            "base must be a latitude and a longitude, or a file or a frame of bases", rule="base"
        )
    geographic = _in_one_system(layers)
    places: dict[str, Any] = {"geographic": geographic, "metric": "haversine" if geographic else "euclidean"}
    arrays = {key: value for part in parts for key, value in part.items() if isinstance(value, np.ndarray)}
    for key, example in arrays.items():
        empty = np.nan if example.dtype.kind == "f" else 0
        columns = [
            np.full(len(part["ids"]), empty, example.dtype) if part.get(key) is None else part[key]
            for part in parts
        ]
        places[key] = np.concatenate(columns)
    names = [name for part in parts for name in part["names"] or [None] * len(part["ids"])]
    places |= {"ids": _unique_ids(layers), "names": tuple(names) if any(names) else None}
    firsts = np.cumsum([0, *sizes])

    def where(row: int) -> str:
        layer = layers[index := int(np.searchsorted(firsts, row, side="right")) - 1]
        if layer.draft.where is None or sizes[index] == 1:
            return layer.source
        return f"{layer.source} {layer.draft.where(row - firsts[index])}"

    rules = Rules(vehicles=int(np.nansum(places["quotas"]))) if "quotas" in places else Rules()
    return Draft(places, rules, where=where)


def _in_one_system(layers: list[Layer]) -> bool:
    """Whether that is of degrees. An x and y that lie in the others' town are taken as such."""
    on_earth = [layer.draft.places["coordinates"] for layer in layers if layer.draft.places["geographic"]]
    for layer in layers if on_earth else ():
        places = layer.draft.places
        if places["geographic"]:
            continue
        offset = np.median(places["coordinates"], axis=0)[::-1] - np.median(np.vstack(on_earth), axis=0)
        if np.abs(offset).max() > _SAME_TOWN_DEGREES or not (
            len(places["ids"]) == 1 or looks_like_degrees(places["coordinates"])
        ):
            raise InputError(
                f"{layer.source} has x and y, but others have lat and lon; name its coordinate system, as in "
                "--crs EPSG:31983 (crs= in Python)",
                rule="crs",
            )
        warn(f"{layer.source}: taking x and y as longitude and latitude; --crs EPSG:4326 says so")
        places["coordinates"] = places["coordinates"][:, ::-1]
    return bool(on_earth)


def _unique_ids(layers: list[Layer]) -> tuple[Id, ...]:
    """Each id that clashes gets its layer's label, so the order of the layers does not matter."""
    labels = Counter(layer.label for layer in layers)
    counts = Counter(
        str(place) for layer in layers for place in layer.draft.places["ids"] if place is not None
    )
    taken = {place for place, count in counts.items() if count == 1}
    ids: list[Id] = []
    for layer in layers:
        own = layer.draft.places["ids"]
        label = layer.label + f"-{ROLE_WORDS[layer.draft.places['roles'][0]]}" * (labels[layer.label] > 1)
        repeated = {place for place, count in Counter(own).items() if count > 1}
        for number, place in enumerate(own, start=1):
            if place is not None and counts[str(place)] == 1:
                ids.append(place)
            else:
                ending = number if place is None or place in repeated else place
                ids.append(unused(f"{label}-{ending}", taken))
    return tuple(ids)
