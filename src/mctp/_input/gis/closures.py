"""What `closed` names: ways by their ids, and points, lines and outlines in files or in memory."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mctp._input.files.parts import LAYERED, file_and_part
from mctp._input.gis.features import Feature
from mctp._input.gis.gdal import gis_features
from mctp._input.gis.geojson import geojson_features
from mctp._input.gis.work_zones import Event
from mctp._input.gis.xml_places import gpx_features, kml_features
from mctp._input.positions.projection import in_degrees, to_lon_lat
from mctp._input.positions.shapes import is_empty, shape_from_wkb
from mctp._input.tables.terms import Terms
from mctp._model.fields.field import Role
from mctp._model.fields.keywords import Mode
from mctp._streets.graph.closures import Closure
from mctp._support.errors import InputError
from mctp._support.files import as_path
from mctp._support.messages import located, shown
from mctp._support.text import parse_json, read_bytes, read_text
from mctp._support.types import Floats

_WAY = re.compile(r"\s*(?:w|way[/ ]?)?(-?[1-9]\d{0,17})\s*", re.IGNORECASE)
_EXTENSIONS = (".geojson", ".json", *LAYERED, ".kml", ".kmz", ".gpx")
_DEEPEST = 8


def way_ids(text: str) -> list[int]:
    """Of text such as "123,w456"; none if it is anything else."""
    ways = [_WAY.fullmatch(part) for part in text.split(",")]
    return [int(way[1]) for way in ways if way] if all(ways) else []


def read_closures(closed: object, mode: Mode) -> list[Closure]:
    if closed is None:
        return []
    is_one = isinstance(closed, str | bytes | Mapping) or hasattr(closed, "__geo_interface__")
    items = closed if isinstance(closed, Iterable) and not is_one else [closed]
    return [closure for item in items for closure in _closures(item, mode)]


def _closures(item: Any, mode: Mode) -> list[Closure]:
    if isinstance(item, str | int | np.integer) and (ways := way_ids(str(item))):
        return [Closure(f"way {way}", "way", way) for way in ways]
    terms = Terms(layer_role=Role.OPTIONAL)
    if isinstance(item, str | os.PathLike):
        source: object = as_path(item, "closed")
        with located(source):
            return list(_of_features(*_features_in(Path(item), terms), source, mode))
    record = getattr(item, "__geo_interface__", item)
    if not isinstance(record, Mapping):
        raise InputError(f"closed takes way ids, GIS files or shapes, not {shown(item)}", rule="closed")
    with located("closed"):
        features, crs = _of_record(dict(record), terms)
        return list(_of_features(features, getattr(item, "crs", None) or crs, "the shapes", mode))


def _features_in(path: Path, terms: Terms) -> tuple[Iterable[Feature], Any]:
    file, layer = file_and_part(path)
    if (extension := file.suffix.lower()) not in _EXTENSIONS:
        raise InputError(
            f"closed takes way ids, or a file that ends in {', '.join(_EXTENSIONS)}", rule="closed"
        )
    if extension in LAYERED:
        return gis_features(file, layer, terms)
    if extension.endswith("json"):
        return _of_record(parse_json(read_text(file)), terms)
    return (gpx_features if extension == ".gpx" else kml_features)(read_bytes(file), file), None


def _of_record(record: dict[str, Any], terms: Terms) -> tuple[Iterable[Feature], Any]:
    is_bare = "coordinates" in record or "geometries" in record
    return ([Feature(record, {})], None) if is_bare else geojson_features(record, terms)


def _of_features(features: Iterable[Feature], crs: Any, source: object, mode: Mode) -> Iterator[Closure]:
    def lat_lon(positions: Any) -> Floats:
        pairs = [position[:2] for position in positions]
        points = np.array(pairs, dtype=np.float64).reshape(len(pairs), 2)
        points = points if crs is None else to_lon_lat(points, crs, source)
        if not len(points) or not in_degrees(points):
            raise ValueError
        return points[:, ::-1]

    def parts(shape: Any, label: str, depth: int) -> Iterator[Closure]:
        kind, content = shape["type"].removeprefix("Multi"), shape.get("coordinates")
        if kind == "GeometryCollection" and depth:
            yield from (part for each in shape["geometries"] for part in parts(each, label, depth - 1))
            return
        for each in content if shape["type"].startswith("Multi") else [content]:
            if kind == "Polygon":
                rings = [lat_lon(ring) for ring in each]
                yield Closure(label, "outline", parts=tuple(np.vstack([ring, ring[0]]) for ring in rings))
            else:
                points = lat_lon({"Point": [each], "LineString": each}[kind])
                yield Closure(label, "line" if np.ptp(points, axis=0).any() else "point", parts=(points,))

    def of_event(event: Event, shape: Any, label: str) -> Iterator[Closure]:
        found = list(parts(shape, label, _DEEPEST))
        # A feed gives the start and the end where it does not know the path.
        if shape["type"] == "MultiPoint" and np.ptp(ends := lat_lon(shape["coordinates"]), axis=0).any():
            found = [Closure(label, "ends", parts=(ends,))]
        return (event.applied_to(closure, mode) for closure in found)

    for number, (shape, properties, _) in enumerate(features, start=1):
        with located(f"feature {number}"):
            event = Event(properties)
        title = event.road if event.is_of_a_feed else properties.get("name")
        name = f"feature {number}" + (f" ({shown(title)})" if title else "")
        try:
            with located(name):
                if event.is_of_a_feed and event.shuts(mode) is False:
                    continue
                shape = shape_from_wkb(shape) if isinstance(shape, bytes) else shape
                if is_empty(shape) and not (shape and shape.get("geometries")):
                    raise InputError("it has no geometry", rule="closed")
                label = f"{name} of {source}"
                found = list(
                    of_event(event, shape, label) if event.is_of_a_feed else parts(shape, label, _DEEPEST)
                )
        except InputError:
            raise
        except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
            raise InputError(
                f"{name}: it is no point, line or outline in longitudes and latitudes", rule="closed"
            ) from None
        yield from (closure for closure in found if closure.parts)
