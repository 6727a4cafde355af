"""The bytes of an extract. libosmium never gets a path: on Windows it cannot open one with accents."""

import bz2
import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.parsers.expat import ExpatError

from mctp._streets.files.dialects import is_in_a_dialect, standard_xml, xml_from_overpass_json
from mctp._support.errors import InputError

MOST_EXTRACT_BYTES = 500_000_000
CUTTING_ADVICE = "cut the town out of it first, for example with `osmium extract --bbox`"
_MOST_EXPANSION = 20  # of that limit, when an extract is unpacked
_BYTES_PER_STEP = 1 << 22
_BYTES_TO_TELL = 2000
_PACKED = (b"\x1f\x8b", b"BZh")
_DAMAGE = OSError, EOFError, zlib.error, ExpatError, ValueError, LookupError, TypeError, RecursionError


def map_bytes(path: Path) -> tuple[bytes, str]:
    """The content, and "graphml" or libosmium's name for its format. A download's extension may not tell."""
    content = _read(path)
    if b"OSMHeader" in content[:32]:
        return content, "pbf"
    try:
        start = next(_unpacked(content, path), b"")[:_BYTES_TO_TELL].lstrip(b"\xef\xbb\xbf \t\r\n")
        if b"<graphml" in start:
            return _whole(_unpacked(content, path), path), "graphml"
        if start.startswith(b"{") and b'"elements"' in start:
            return _packed(xml_from_overpass_json(_whole(_unpacked(content, path), path), path)), "osm.gz"
        if not start.startswith(b"<"):
            cause = "not an OpenStreetMap extract" if content else "empty"
            raise InputError(
                f"{path} is {cause}; streets come from a .osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml file"
            )
        if is_in_a_dialect(_unpacked(content, path)):
            return _packed(standard_xml(_unpacked(content, path), path)), "osm.gz"
        if content.startswith(_PACKED):
            return _packed(_unpacked(content, path)), "osm.gz"
        return content, "osm"
    except InputError:
        raise
    except _DAMAGE as error:
        raise damaged(path, error) from error


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged, cut short or not OpenStreetMap data ({cause})")


def _read(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"cannot read {path}: {'it is not a file' if path.exists() else 'no such file'}")
        if (size := path.stat().st_size) > MOST_EXTRACT_BYTES:
            raise InputError(
                f"{path} has {size / 1e6:,.0f} MB, and the limit for an extract is "
                f"{MOST_EXTRACT_BYTES / 1e6:,.0f} MB; {CUTTING_ADVICE}"
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def _unpacked(content: bytes, path: Path) -> Iterator[bytes]:
    source: io.BufferedIOBase = io.BytesIO(content)
    if content.startswith(_PACKED):
        source = bz2.BZ2File(source) if content.startswith(b"BZh") else gzip.GzipFile(fileobj=source)
    with source:
        while piece := source.read(_BYTES_PER_STEP):
            _limit(source.tell(), _MOST_EXPANSION * MOST_EXTRACT_BYTES, path)
            yield piece


def _whole(pieces: Iterable[bytes], path: Path) -> bytes:
    content = bytearray()
    for piece in pieces:
        content += piece
        _limit(len(content), MOST_EXTRACT_BYTES, path)
    return bytes(content)


def _limit(size: int, limit: int, path: Path) -> None:
    if size > limit:
        raise InputError(f"{path} unpacks to more than the limit of {limit / 1e6:,.0f} MB; {CUTTING_ADVICE}")


def _packed(pieces: Iterable[bytes]) -> bytes:
    """As one gzip stream. From memory, libosmium reads only the first of a parallel packer's streams."""
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1) as target:
        for piece in pieces:
            target.write(piece)
    return packed.getvalue()
