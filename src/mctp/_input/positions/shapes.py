"""The point at which a shape stands. Shapes are laid out as in GeoJSON, also those read from WKT and WKB."""

import contextlib
import json
import re
import struct
from typing import Any

import numpy as np

from mctp._support.errors import InputError
from mctp._support.messages import shown
from mctp._support.types import Floats

Shape = dict[str, Any]

_SINGLE_KINDS = ("Point", "LineString", "Polygon")
_KINDS = (*_SINGLE_KINDS, *(f"Multi{kind}" for kind in _SINGLE_KINDS), "GeometryCollection")  # in WKB's order
_WKT = re.compile(
    rf"\s*(?:SRID=(\d+);)?\s*({'|'.join(_KINDS[:-1])})\s*(?:ZM|Z|M)?\s*(\(.*\))\s*", re.I | re.S
)
_WKT_POSITION = re.compile(r"[^(),\s][^(),]*")
_DEEPEST = 8


class NoPlace(InputError):
    """A shape that is sound, but is neither a point nor an outline."""


def position_of(shape: object) -> tuple[Any, Any]:
    """The x and y of a point, as it gives them, or of a point inside an outline."""
    points: list[Any] = []
    polygons: list[Any] = []
    try:
        _collect(shape, points, polygons, _DEEPEST)
        if len(points) == 1 and not is_empty(shape):
            if not isinstance(points[0], list | tuple) or len(points[0]) < 2:
                raise InputError(f"its coordinates must be [longitude, latitude], not {shown(points[0])}")
            return points[0][0], points[0][1]
        if polygons:
            outlines = [[_ring(ring) for ring in polygon] for polygon in polygons]
            return _inside(max(outlines, key=lambda rings: abs(_area_and_centre(rings[0])[0])))
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError("the coordinates of its outline are damaged") from None
    kind = shown(shape["type"]) if isinstance(shape, dict) and shape.get("type") else "missing"
    raise NoPlace(f"a place must be a point or an outline, but its geometry is {kind}")


def is_empty(shape: object) -> bool:
    """Whether a feature has no geometry. WKB has a point at NaN for that."""
    if isinstance(shape, bytes):
        with contextlib.suppress(InputError):
            shape = shape_from_wkb(shape)
    if not isinstance(shape, dict) or "coordinates" not in shape:
        return not shape
    content = shape["coordinates"]
    if not isinstance(content, list | tuple):
        return content is None
    return all(each is None or (isinstance(each, float) and each != each) for each in content)


def _collect(shape: object, points: list[Any], polygons: list[Any], depth: int) -> None:
    if not isinstance(shape, dict) or not depth:
        return
    kind = shape.get("type")
    content: Any = shape.get("coordinates")
    if kind == "GeometryCollection":
        for part in shape["geometries"]:
            _collect(part, points, polygons, depth - 1)
    elif kind in ("Point", "MultiPoint"):
        points += [content] if kind == "Point" else content
    elif kind in ("Polygon", "MultiPolygon"):
        polygons += filter(len, [content] if kind == "Polygon" else content)
    elif kind == "LineString" and len(content) > 3 and list(content[0]) == list(content[-1]):
        polygons.append([content])  # as a building is exported from OpenStreetMap


def _ring(positions: Any) -> Floats:
    ring = np.array([position[:2] for position in positions], dtype=np.float64)
    if ring.shape[1] != 2 or not (np.abs(ring) < 1e100).all():
        raise ValueError
    return ring


def _area_and_centre(ring: Floats) -> tuple[float, Floats]:
    here = ring - ring[0]
    there = np.roll(here, -1, axis=0)
    cross = here[:, 0] * there[:, 1] - here[:, 1] * there[:, 0]
    if abs(area := cross.sum() / 2) <= 1e-9 * np.abs(cross).sum():
        return 0.0, ring.mean(axis=0)
    return area, ring[0] + cross @ (here + there) / (6 * area)


def _inside(rings: list[Floats]) -> tuple[float, float]:
    """The centroid or, if that lies outside or in a hole, the middle of the widest part at its height."""
    if rings[0][:, 0].min() < -170 and rings[0][:, 0].max() > 170 and np.abs(rings[0]).max() <= 180:
        x, y = _inside([np.column_stack([ring[:, 0] % 360, ring[:, 1]]) for ring in rings])
        return (x + 180) % 360 - 180, y
    x, y = _area_and_centre(rings[0])[1].tolist()
    here, there = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    heights = np.unique(here[:, 1])
    if y in heights[:-1]:  # along an edge it would be neither in nor out
        y += (heights[heights > y][0] - y) / 1000
    crosses = (here[:, 1] > y) != (there[:, 1] > y)
    here, there = here[crosses], there[crosses]
    steps = there - here
    spans = np.sort(here[:, 0] + (y - here[:, 1]) / steps[:, 1] * steps[:, 0]).reshape(-1, 2)
    if len(spans) and not ((spans[:, 0] < x) & (x < spans[:, 1])).any():
        x = float(spans[np.ptp(spans, axis=1).argmax()].mean())
    return x, float(y)


def is_wkt(cell: object) -> bool:
    return isinstance(cell, str) and bool(_WKT.fullmatch(cell))


def shape_from_wkt(text: str) -> tuple[Shape, str | None]:
    """And its coordinate system, if it names one."""
    match = _WKT.fullmatch(text)
    assert match is not None
    kind = next(kind for kind in _KINDS if kind.lower() == match[2].lower())
    try:
        nested = _WKT_POSITION.sub(
            lambda position: json.dumps(list(map(float, position[0].split()))), match[3]
        )
        content = json.loads(nested.replace("(", "[").replace(")", "]"))
        if kind == "MultiPoint":
            content = [point[0] if isinstance(point[0], list) else point for point in content]
        (content,) = content if kind == "Point" else [content]
    except (ValueError, LookupError, RecursionError):
        raise InputError(f"{shown(text)} is not valid WKT") from None
    return {"type": kind, "coordinates": content}, match[1] and f"EPSG:{match[1]}"


def shape_from_wkb(content: bytes) -> Shape:
    """In two dimensions, as GDAL writes it."""
    offset = 0

    def take(layout: str) -> Any:
        nonlocal offset
        values = struct.unpack_from(layout, content, offset)
        offset += struct.calcsize(layout)
        return values

    def shape(depth: int) -> Shape:
        order = "<" if take("B")[0] else ">"
        code = take(order + "I")[0]
        if not (1 <= code <= len(_KINDS) and depth):
            raise NoPlace(f"a place must be a point or an outline, but its geometry has the WKB type {code}")

        def line() -> Floats:
            return np.reshape(take(f"{order}{2 * take(order + 'I')[0]}d"), (-1, 2))

        if (kind := _KINDS[code - 1]) in ("Point", "LineString"):
            return {"type": kind, "coordinates": take(order + "2d") if kind == "Point" else line()}
        parts = range(take(order + "I")[0])
        if kind == "Polygon":
            return {"type": kind, "coordinates": [line() for _ in parts]}
        members = [shape(depth - 1) for _ in parts]
        coordinates = [each.get("coordinates") for each in members]
        return {"type": kind, "geometries": members, "coordinates": coordinates}

    try:
        return shape(_DEEPEST)
    except struct.error:
        raise InputError("its geometry is damaged") from None
