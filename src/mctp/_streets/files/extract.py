"""Opening an OpenStreetMap extract with pyosmium."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mctp._streets.files.extract_file import damaged
from mctp._support.extras import require
from mctp._support.types import Floats

_NOWHERE = (math.nan, math.nan)


class Extract:
    """Read `nodes` to the end, then `ways`, and only then `locate`. The file itself may be in any order."""

    def __init__(self, path: Path, content: bytes, form: str) -> None:
        """`content` and `form` are as `map_bytes` gives them."""
        self.path, self._content, self._format = path, content, form
        self.size, self.is_pbf = len(content), form == "pbf"
        self._osmium = require("osmium", extra="streets", purpose="reading an OpenStreetMap extract")
        self._locations = self._osmium.index.create_map("flex_mem")
        self._locator = self._osmium.NodeLocationsForWays(self._locations)
        self._locator.ignore_errors()

    def nodes(self, *keys: str) -> Iterator[Any]:
        """The nodes with any of these tags. Like all objects here, each is valid only until the next."""
        return self._objects(self._osmium.osm.NODE, keys, self._locator)

    def ways(self, *keys: str) -> Iterator[Any]:
        # Meeting a way is what makes the locator sort its table.
        return self._objects(self._osmium.osm.WAY, keys, self._locator)

    def write_ways(self, keys: tuple[str, ...], path: Path) -> None:
        """In place of `ways`: as OPL text, with the positions of their nodes."""
        osmium = self._osmium
        target = osmium.io.File(str(path), "opl,add_metadata=false,locations_on_ways=true")
        source = osmium.io.Reader(osmium.io.FileBuffer(self._content, self._format), osmium.osm.WAY)
        with source, osmium.SimpleWriter(target) as writer:
            osmium.apply(source, osmium.filter.KeyFilter(*keys), self._locator, writer)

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
        objects = osmium.FileProcessor(osmium.io.FileBuffer(self._content, self._format), kind)
        for handler in (*handlers, *([osmium.filter.KeyFilter(*keys)] if keys else [])):
            objects.with_filter(handler)
        try:
            yield from (item for item in objects if item.visible)
        except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
            raise damaged(self.path, error) from error

    def tags(self, item: Any) -> dict[str, str]:
        try:
            return dict(item.tags)
        except UnicodeDecodeError as error:
            raise damaged(self.path, f"a tag of {item.type_str()}{item.id} is not UTF-8") from error

    def members(self, relation: Any) -> list[tuple[str, int, str]]:
        """The kind (n, w or r), id and role of each."""
        try:
            return [(member.type, member.ref, member.role) for member in relation.members]
        except UnicodeDecodeError as error:
            raise damaged(self.path, f"a role in r{relation.id} is not UTF-8") from error


def lat_lon(location: Any) -> tuple[float, float]:
    return (location.lat, location.lon) if location.valid() else _NOWHERE
