"""What editors and Overpass save, rewritten as the standard OpenStreetMap XML that libosmium reads."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

import numpy as np

from mctp._support.geometry import middle_of
from mctp._support.messages import shown, warn
from mctp._support.xml import refuse_entities

CENTRE_KEY = "mctp:centre"  # a tag that holds `lat,lon` for an outline whose nodes the file lacks

_DIALECT = re.compile(rb"""action=["']delete|<center|<remark|<(?:nd|member) [^>]{0,200}lat=""")
_LONGEST_MARK = 300
_KINDS = ("node", "way", "relation")
_FIRST_MADE_UP_ID = -(2**50)

_Point = tuple[float, float]


@dataclass
class _Item:
    kind: str
    id: int
    point: _Point | None = None  # a node's own, or the centre of anything else
    tags: dict[str, str] = field(default_factory=dict)
    nodes: list[tuple[int | None, _Point | None]] = field(default_factory=list)
    members: list[tuple[str, int, str]] = field(default_factory=list)
    outline: list[_Point] = field(default_factory=list)  # of a relation's members


def is_in_a_dialect(pieces: Iterable[bytes]) -> bool:
    rest = b""
    for piece in pieces:
        if _DIALECT.search(text := rest + piece):
            return True
        rest = text[-_LONGEST_MARK:]
    return False


def standard_xml(pieces: Iterable[bytes], path: Path) -> Iterator[bytes]:
    """Without what JOSM marks as deleted, and with the positions of `out geom` and `out center`."""
    reader = _Reader()

    def items() -> Iterator[_Item]:
        for piece in pieces:
            reader.parser.Parse(piece)
            yield from reader.finished
            reader.finished.clear()
        reader.parser.Parse(b"", True)
        yield from reader.finished
        _quote_remark("".join(reader.remark), path)

    return _written(items())


def xml_from_overpass_json(content: bytes, path: Path) -> Iterator[bytes]:
    reply = json.loads(content)
    _quote_remark(str(reply.get("remark") or ""), path)
    try:
        return _written([_json_item(element) for element in reply["elements"] if element["type"] in _KINDS])
    except AttributeError as error:
        raise ValueError("an element is not as Overpass writes it") from error


def _quote_remark(remark: str, path: Path) -> None:
    if remark := " ".join(remark.split()):
        warn(f"{path} may lack roads and places: the download was cut short. Overpass says {remark[:300]!r}")


def _point(record: Any) -> _Point | None:
    if not record or "lat" not in record:
        return None
    lat, lon = float(record["lat"]), float(record["lon"])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(f"{lat}, {lon} is no latitude and longitude")
    return lat, lon


def _json_item(element: dict[str, Any]) -> _Item:
    tags = {key: str(value) for key, value in element.get("tags", {}).items()}
    item = _Item(element["type"], int(element["id"]), _point(element) or _point(element.get("center")), tags)
    points = [_point(point) for point in element.get("geometry", ())]
    ids: list[int | None] = [int(node) for node in element.get("nodes", ())]
    item.nodes = list(zip(ids or [None] * len(points), points or [None] * len(ids), strict=True))
    for member in element.get("members", ()):
        item.members.append((str(member["type"]), int(member["ref"]), str(member.get("role", ""))))
        if member.get("role") != "inner":
            item.outline += filter(None, map(_point, (member, *member.get("geometry", ()))))
    return item


class _Reader:
    def __init__(self) -> None:
        self.finished: list[_Item] = []
        self.remark: list[str] = []
        self._item: _Item | None = None
        self._depth = 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = refuse_entities

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        item = self._item
        if self._depth == 1 and name != "osm":
            raise ValueError(f"its top element is {shown(name)}")
        if self._depth == 2:
            is_deleted = attributes.get("action") == "delete" or attributes.get("visible") == "false"
            if name in _KINDS and not is_deleted:
                self._item = _Item(name, int(attributes["id"]), _point(attributes))
            elif name == "remark":
                self.parser.CharacterDataHandler = self.remark.append
        elif item is None:
            pass
        elif name == "tag":
            item.tags[attributes["k"]] = attributes["v"]
        elif name == "center":
            item.point = _point(attributes)
        elif name == "nd" and item.kind == "way":
            item.nodes.append((int(attributes["ref"]) if "ref" in attributes else None, _point(attributes)))
        elif name in ("member", "nd"):
            if name == "member":
                item.members.append((attributes["type"], int(attributes["ref"]), attributes.get("role", "")))
            if item.members and item.members[-1][2] != "inner" and (point := _point(attributes)):
                item.outline.append(point)

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._depth == 1:
            self.parser.CharacterDataHandler = None
            if self._item is not None:
                self.finished.append(self._item)
            self._item = None


def _written(items: Iterable[_Item]) -> Iterator[bytes]:
    placed: set[int] = set()
    made_up: dict[_Point | None, int] = {}  # ways that name no nodes meet where they share a point
    yield b'<osm version="0.6">'
    for item in items:
        before, inner = [], []
        for node, point in item.nodes:
            if node is None:
                node = made_up.setdefault(point, _FIRST_MADE_UP_ID - len(made_up))
            if point and node not in placed:
                placed.add(node)
                before.append(f'<node id="{node}"{_position(point)}/>')
            inner.append(f'<nd ref="{node}"/>')
        for kind, ref, role in item.members:
            inner.append(f"<member type={quoteattr(kind)} ref='{ref}' role={quoteattr(role)}/>")
        if item.kind != "node" and (item.point or item.outline):
            centre = item.point or middle_of(np.unique(item.outline, axis=0)).tolist()
            item.tags[CENTRE_KEY] = "{:.7f},{:.7f}".format(*centre)
        inner += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in item.tags.items()]
        position = _position(item.point) if item.kind == "node" and item.point else ""
        parts = [*before, f'<{item.kind} id="{item.id}"{position}>', *inner, f"</{item.kind}>"]
        yield "".join(parts).encode()
    yield b"</osm>"


def _position(point: _Point) -> str:
    return ' lat="{:.7f}" lon="{:.7f}"'.format(*point)
