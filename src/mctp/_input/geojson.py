"""Reading GeoJSON points as a places table."""

import json
import re
from functools import lru_cache
from typing import Any

from mctp._input.headers import column_positions, on_demand_key, radius_unit
from mctp._input.table import Table
from mctp._support.errors import InputError, counted
from mctp._support.limits import limit_places
from mctp._support.messages import located, shown, warn

_PROPERTIES = ("role", "id", "name", "radius")
_DEGREES = re.compile(r"CRS:?84|\b(4326|4258|4269|4674)\b")  # WGS 84, and datums within 2 m of it
_is_on_demand = lru_cache(on_demand_key)


def table_from_geojson(record: dict[str, Any], source: object) -> Table:
    features = record.get("features")
    if record.get("type") != "FeatureCollection" or not isinstance(features, list):
        raise InputError("GeoJSON input must be a FeatureCollection of points with a role property")
    limit_places(len(features))
    if record.get("crs") and not _DEGREES.search(crs := json.dumps(record["crs"])):
        raise InputError(f"its crs is {crs:.120}; export it in WGS 84 (EPSG:4326)")
    positions_of = lru_cache(column_positions)  # most features have the same properties
    places = {}
    for number, feature in enumerate(features, start=1):
        with located(f"feature {number}"):
            if place := _place(feature, positions_of):
                places[number] = place
    if places and (others := len(features) - len(places)):
        warn(f"{source}: ignoring {counted(others, 'feature')} with neither a point nor a role")
    columns = {key: [place.get(key) for place in places.values()] for key in (*_PROPERTIES, "lat", "lon")}
    headings = dict.fromkeys(heading for place in places.values() for heading in place["others"])
    on_demand = [
        (heading, [place["others"].get(heading) for place in places.values()]) for heading in headings
    ]
    return Table(columns, list(places), noun="feature", on_demand=on_demand)


def _place(feature: object, positions_of: Any) -> dict[str, Any] | None:
    if not isinstance(feature, dict) or not isinstance(properties := feature.get("properties") or {}, dict):
        raise InputError("it must be an object with a geometry and properties")
    values, positions = list(properties.values()), positions_of(tuple(properties))
    place = {key: values[positions[key]] for key in _PROPERTIES if key in positions}
    if "radius" in positions and radius_unit(heading := list(properties)[positions["radius"]]) != 1:
        raise InputError(f"the property {shown(heading)} is not converted; name it 'radius', and give metres")
    place["others"] = {heading: value for heading, value in properties.items() if _is_on_demand(heading)}
    if place.get("id") is None:
        place["id"] = feature.get("id")
    geometry = feature["geometry"] if isinstance(feature.get("geometry"), dict) else {}
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        if place.get("role") is None:
            return None
        raise InputError(f"a place must be a Point, but its geometry is {shown(kind) if kind else 'missing'}")
    if not isinstance(position, list) or len(position) < 2:
        raise InputError(f"its coordinates must be [longitude, latitude], not {shown(position)}")
    return place | {"lon": position[0], "lat": position[1]}
