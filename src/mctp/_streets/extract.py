"""Opening an OpenStreetMap extract with pyosmium."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mctp._errors import InputError
from mctp._extras import require
from mctp._files import as_path
from mctp._types import Floats

MOST_EXTRACT_BYTES = 500_000_000
CUTTING_ADVICE = "cut the town out of it first, for example with `osmium extract --bbox`"


class Extract:
    """Read `nodes` to the end, then `ways`, and only then `locate`. The file itself may be in any order."""

    def __init__(self, path: object) -> None:
        self.path = as_path(path)
        self._osmium = require("osmium", extra="streets", purpose="reading an OpenStreetMap extract")
        self._format = _format_of(self.path)
        self._locations = self._osmium.index.create_map("flex_mem")
        self._locator = self._osmium.NodeLocationsForWays(self._locations)
        self._locator.ignore_errors()

    def nodes(self, *keys: str) -> Iterator[Any]:
        """The nodes with any of these tags. Like all objects here, each is valid only until the next."""
        return self._objects(self._osmium.osm.NODE, keys, self._locator)

    def ways(self, *keys: str) -> Iterator[Any]:
        # Meeting a way is what makes the locator sort its table.
        return self._objects(self._osmium.osm.WAY, keys, self._locator)

    def relations(self, *keys: str) -> Iterator[Any]:
        return self._objects(self._osmium.osm.RELATION, keys)

    def locate(self, node_ids: list[int]) -> Floats:
        """Rows of (lat, lon); NaN for a node that the file lacks."""
        drafts = {}
        if min(node_ids, default=0) < 0:  # an editor's new nodes, which the table does not hold
            nodes = self._objects(self._osmium.osm.NODE, ())
            drafts = {node.id: lat_lon(node.location) for node in nodes if node.id < 0}
        found = (self._stored(node) if node >= 0 else drafts.get(node, _NOWHERE) for node in node_ids)
        return np.fromiter(found, dtype=(np.float64, 2), count=len(node_ids))

    def _stored(self, node_id: int) -> tuple[float, float]:
        try:
            return lat_lon(self._locations.get(node_id))
        except KeyError:
            return _NOWHERE

    def _objects(self, kind: Any, keys: tuple[str, ...], *handlers: Any) -> Iterator[Any]:
        osmium = self._osmium
        # An absolute path, since libosmium would download a name that starts like a URL.
        objects = osmium.FileProcessor(osmium.io.File(os.fsencode(self.path.absolute()), self._format), kind)
        for handler in (*handlers, *([osmium.filter.KeyFilter(*keys)] if keys else [])):
            objects.with_filter(handler)
        try:
            yield from (item for item in objects if item.visible)
        except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
            raise self._damaged(error) from error

    def tags(self, item: Any) -> dict[str, str]:
        try:
            return dict(item.tags)
        except UnicodeDecodeError as error:
            raise self._damaged(f"a tag of {item.type_str()}{item.id} is not UTF-8") from error

    def members(self, relation: Any) -> list[tuple[str, int, str]]:
        """The kind (n, w or r), id and role of each."""
        try:
            return [(member.type, member.ref, member.role) for member in relation.members]
        except UnicodeDecodeError as error:
            raise self._damaged(f"a role in r{relation.id} is not UTF-8") from error

    def _damaged(self, cause: object) -> InputError:
        return InputError(f"{self.path} is damaged, cut short or not OpenStreetMap data ({cause})")


_NOWHERE = (math.nan, math.nan)


def lat_lon(location: Any) -> tuple[float, float]:
    return (location.lat, location.lon) if location.valid() else _NOWHERE


def _format_of(path: Path) -> str:
    """libosmium's name for the format, by content: downloads often come without a telling extension."""
    try:
        if not path.is_file():
            raise InputError(f"cannot read {path}: {'it is not a file' if path.exists() else 'no such file'}")
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(256)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if size > MOST_EXTRACT_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit for an extract is "
            f"{MOST_EXTRACT_BYTES / 1e6:,.0f} MB; {CUTTING_ADVICE}"
        )
    if start.startswith(b"\x1f\x8b"):
        return "osm.gz"
    if start.startswith(b"BZh"):
        return "osm.bz2"
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return "osm"
    cause = "not an OpenStreetMap extract" if start else "empty"
    raise InputError(f"{path} is {cause}; streets come from a .osm.pbf, .osm, .osm.gz or .osm.bz2 file")
