"""KML's placemarks and GPX's waypoints. They are parsed here, so that no link in a file is ever followed."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mctp._input.files.archives import unzipped
from mctp._input.gis.features import Feature
from mctp._input.positions.shapes import Shape
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn
from mctp._support.text import decoded
from mctp._support.xml import refuse_entities

_BYTES_PER_STEP = 1 << 20
_MOST_ELEMENTS_IN_A_PLACE = 200_000
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")


def kml_features(content: bytes, source: Path) -> Iterator[Feature]:
    documents = [content]
    if content.startswith(b"PK"):
        documents = _linked_documents(unzipped(content, lambda name: name.endswith(".kml")), source)
    if not any(b"Placemark" in document or b"\0" in document[:4] for document in documents):
        raise InputError(
            "it holds no placemarks. If it links to a map on the web, export that map's own data"
        )
    if len(documents) == 1 and b"<NetworkLink>" in documents[0]:
        warn(f"{source}: its links to other files are not followed")
    marks = (mark for document in documents for mark in _elements(document, source, "kml", "Placemark"))
    return map(_placemark, marks)


def _linked_documents(members: dict[str, bytes], source: Path) -> list[bytes]:
    """A KMZ's main document, and those in the archive that it leads to."""
    by_name = {posixpath.normpath(name.replace("\\", "/")).casefold(): own for name, own in members.items()}
    names = sorted(by_name, key=lambda name: (name != "doc.kml", "/" in name))[:1]
    for name in names:
        for link in _elements(by_name[name], source, "kml", "NetworkLink"):
            target = unquote(link.findtext(".//href", "").strip()).replace("\\", "/").casefold()
            target = posixpath.normpath(posixpath.join(posixpath.dirname(name), target))
            if target in by_name and target not in names:
                names.append(target)
    return [by_name[name] for name in names]


def gpx_waypoints(content: bytes, source: Path) -> Iterator[Feature]:
    return map(_waypoint, _elements(content, source, "gpx", "wpt"))


def gpx_features(content: bytes, source: Path) -> Iterator[Feature]:
    """Its routes and tracks too."""
    yield from gpx_waypoints(content, source)
    for line, point in (("rte", "rtept"), ("trkseg", "trkpt")):
        for element in _elements(content, source, "gpx", line):
            positions = [[each.get("lon"), each.get("lat")] for each in element.iter(point)]
            shape = {"type": "LineString", "coordinates": positions}
            yield Feature(shape, {"name": element.findtext("name")})


def _elements(content: bytes, source: Path, root: str, wanted: str) -> Iterator[Element]:
    """Without their namespaces. Each gets the name of its folder as an attribute."""
    path: list[str] = []
    folders: list[str] = []
    finished: list[Element] = []
    builder: TreeBuilder | None = None
    depth = size = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal builder, depth, size
        tag = tag.rpartition(":")[2]
        if not path and tag not in (root, "Document", "Folder"):
            raise ValueError(f"its top element is {shown(tag)}")
        path.append(tag)
        if tag == "Folder":
            folders.append("")
        if builder is None and tag == wanted:
            builder, depth, size = TreeBuilder(), len(path), 0
            attributes["folder"] = folders[-1] if folders else ""
        if (size := size + (builder is not None)) > _MOST_ELEMENTS_IN_A_PLACE or len(path) > 100:
            raise ValueError("it has too many parts")
        if builder is not None:
            builder.start(tag, attributes)

    def end(_: str) -> None:
        nonlocal builder
        if (tag := path.pop()) == "Folder":
            folders.pop()
        if builder is not None:
            element = builder.end(tag)
            if len(path) < depth:
                finished.append(element)
                builder = None

    def text(piece: str) -> None:
        if builder is not None:
            builder.data(piece)
        elif path[-2:] == ["Folder", "name"]:
            folders[-1] += piece

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.EntityDeclHandler = refuse_entities
    try:
        whole = _text(content, source)
        for first in range(0, len(whole) + 1, _BYTES_PER_STEP):
            parser.Parse(whole[first : first + _BYTES_PER_STEP], first + _BYTES_PER_STEP > len(whole))
            yield from finished
            finished.clear()
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(
            f"it is damaged {root.upper()}, at line {parser.CurrentLineNumber} ({error})"
        ) from error


def _text(content: bytes, source: Path) -> str:
    declared = _DECLARED_ENCODING.match(content)
    if declared and not declared[1].lower().startswith(b"utf"):
        return content.decode(declared[1].decode()).lstrip()
    return decoded(content, source).lstrip("\ufeff \t\r\n")


def _placemark(mark: Element) -> Feature:
    properties = {
        "name": mark.findtext("name"),
        "folder": mark.get("folder"),
        "description": mark.findtext("description"),
    }
    given = {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
    given |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
    parts: list[Shape] = [
        {"type": "MultiPoint", "coordinates": _positions(point)} for point in mark.iter("Point")
    ]
    parts += [{"type": "LineString", "coordinates": _positions(line)} for line in mark.iter("LineString")]
    for polygon in mark.iter("Polygon"):
        sides = (
            ring for side in ("outer", "inner") for ring in polygon.findall(f"{side}BoundaryIs/LinearRing")
        )
        parts.append({"type": "Polygon", "coordinates": list(map(_positions, sides))})
    shape = parts[0] if len(parts) == 1 else parts and {"type": "GeometryCollection", "geometries": parts}
    return Feature(shape, properties | {key: value for key, value in given.items() if value})


def _positions(element: Element) -> list[list[Any]]:
    text = re.sub(r" ?, ?", ",", " ".join(element.findtext("coordinates", "").split()))
    return [position.split(",") for position in text.split()]


def _waypoint(point: Element) -> Feature:
    """Its own fields count before those of its extensions."""
    parts = (*point.iterfind("extensions//*"), *point)
    properties = {part.tag: part.text for part in parts if not len(part) and (part.text or "").strip()}
    return Feature({"type": "Point", "coordinates": [point.get("lon"), point.get("lat")]}, properties)
