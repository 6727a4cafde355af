"""Reading GeoJSON as features."""

import json
import re
from collections.abc import Iterator
from typing import Any

from mctp._input.gis.features import Feature
from mctp._input.tables.terms import Terms
from mctp._support.errors import InputError

# Only a code is taken from the file, since PROJ would open the grid files that a definition names.
_CODE = re.compile(r'(EPSG|ESRI)(?::[\d.]*:|:|/\d+/|"[^0-9]*)(\d{4,6})\b', re.IGNORECASE)


def geojson_features(record: dict[str, Any], terms: Terms) -> tuple[Iterator[Feature], str | None]:
    """And their coordinate system."""
    features = [record] if record.get("type") == "Feature" else record.get("features")
    if record.get("type") not in ("FeatureCollection", "Feature") or not isinstance(features, list):
        raise InputError("GeoJSON input must be a FeatureCollection of points or outlines")
    return _features(features), _crs(record.get("crs"), terms)


def _crs(stated: object, terms: Terms) -> str | None:
    if not stated or re.search(r"CRS:?8[34]", text := json.dumps(stated)):
        return None
    if code := _CODE.search(text):
        return f"{code[1].upper()}:{code[2]}"
    if terms.crs is None:
        raise InputError(
            f"its crs is {text:.120}; name it with --crs, or export it in WGS 84 (EPSG:4326)", rule="crs"
        )
    return None


def _features(features: list[Any]) -> Iterator[Feature]:
    for number, feature in enumerate(features, start=1):
        properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            raise InputError(f"feature {number}: it must be an object with a geometry and properties")
        yield Feature(feature.get("geometry"), properties, feature.get("id"))
