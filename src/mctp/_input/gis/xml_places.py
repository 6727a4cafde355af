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
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown, warn
from mctp._support.text import decoded
from mctp._support.xml import refuse_entities

_BYTES_PER_STEP = 1 << 20
_MOST_ELEMENTS_IN_A_PLACE = 200_000
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")


def kml_features(content: bytes, source: Path) -> Iterator[Feature]:
    if content.startswith(b"PK"):
        documents, links = _linked_documents(unzipped(content, lambda name: name.endswith(".kml")), source)
    else:
        documents, links = [content], _links(content, source)
    unread = (
        f"its links to other files are not followed: {listing(link[:200] for link in dict.fromkeys(links))}"
    )
    if not any(_may_hold(document, b"Placemark") for document in documents):
        cause = f", and {unread}. Export that map's own data" if links else ""
        raise InputError(f"it holds no placemarks{cause}")
    if links:
        warn(f"{source}: {unread}")
    marks = (mark for document in documents for mark in _elements(document, source, "kml", "Placemark"))
    return map(_placemark, marks)


def _may_hold(document: bytes, tag: bytes) -> bool:
    return tag in (document.replace(b"\0", b"") if b"\0" in document[:4] else document)  # UTF-16


def _links(document: bytes, source: Path) -> list[str]:
    links = _elements(document, source, "kml", "NetworkLink") if _may_hold(document, b"NetworkLink") else ()
    paths = ("Link/href", "Url/href", "href", "name")
    return [next(filter(None, (link.findtext(path, "").strip() for path in paths)), "") for link in links]


def _linked_documents(members: dict[str, bytes], source: Path) -> tuple[list[bytes], list[str]]:
    """A KMZ's main document and those in the archive that it leads to, and the links that lead elsewhere."""
    by_name = {posixpath.normpath(name.replace("\\", "/")).casefold(): own for name, own in members.items()}
    names = sorted(by_name, key=lambda name: (name != "doc.kml", "/" in name))[:1]
    others = []
    for name in names:
        for link in _links(by_name[name], source):
            target = unquote(link).replace("\\", "/").casefold()
            target = posixpath.normpath(posixpath.join(posixpath.dirname(name), target))
            if target not in by_name:
                others.append(link)
            elif target not in names:
                names.append(target)
    return [by_name[name] for name in names], others


def gpx_waypoints(content: bytes, source: Path) -> Iterator[Feature]:
    return map(_waypoint, _elements(content, source, "gpx", "wpt"))


def gpx_features(content: bytes, source: Path) -> list[Feature]:
    """Its routes and tracks too."""
    features = list(gpx_waypoints(content, source))
    for line, point in (("rte", "rtept"), ("trkseg", "trkpt")):
        recorded = [
            (element.findtext("name"), [[each.get("lon"), each.get("lat")] for each in element.iter(point)])
            for element in _elements(content, source, "gpx", line)
        ]
        least = _least_positions([positions for _, positions in recorded])
        features += [
            Feature({"type": "LineString", "coordinates": positions}, {"name": name})
            for name, positions in recorded
            if len(positions) >= least
        ]
    if not features:
        warn(f"{source}: it holds no waypoint, route or track with a position")
    return features


def _least_positions(tracks: list[list[list[Any]]]) -> int:
    """A paused recorder leaves parts that are empty or a lone fix. Beside a true line, they mean nothing."""
    return 2 if any(len(track) > 1 for track in tracks) else 1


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
    tracks = list(map(_recorded, mark.iter("Track")))
    least = _least_positions(tracks)
    parts += [{"type": "LineString", "coordinates": track} for track in tracks if len(track) >= least]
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


def _recorded(track: Element) -> list[list[Any]]:
    """An empty `coord` is a moment without a fix."""
    positions = ((coord.text or "").replace(",", " ").split() for coord in track.findall("coord"))
    return list(filter(None, positions))


def _waypoint(point: Element) -> Feature:
    """Its own fields count before those of its extensions."""
    parts = (*point.iterfind("extensions//*"), *point)
    properties = {part.tag: part.text for part in parts if not len(part) and (part.text or "").strip()}
    return Feature({"type": "Point", "coordinates": [point.get("lon"), point.get("lat")]}, properties)
