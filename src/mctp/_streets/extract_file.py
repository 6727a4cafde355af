"""The bytes of an extract. libosmium never gets a path: on Windows it cannot open one with accents."""

import bz2
import gzip
import io
import zlib
from pathlib import Path

from mctp._support.errors import InputError

MOST_EXTRACT_BYTES = 500_000_000
CUTTING_ADVICE = "cut the town out of it first, for example with `osmium extract --bbox`"
_MOST_EXPANSION = 20  # of that limit, when an extract is unpacked
_BYTES_PER_STEP = 1 << 22


def extract_bytes(path: Path) -> tuple[bytes, str]:
    """The content, and libosmium's name for its format. Downloads often lack a telling extension."""
    content = _read(path)
    if content.startswith((b"\x1f\x8b", b"BZh")):
        return _repacked(content, path), "osm.gz"
    if b"OSMHeader" in content[:32]:
        return content, "pbf"
    if content[:256].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return content, "osm"
    cause = "not an OpenStreetMap extract" if content else "empty"
    raise InputError(f"{path} is {cause}; streets come from a .osm.pbf, .osm, .osm.gz or .osm.bz2 file")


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


def _repacked(content: bytes, path: Path) -> bytes:
    """As one gzip stream. From memory, libosmium reads only the first of a parallel packer's streams."""
    limit, repacked = _MOST_EXPANSION * MOST_EXTRACT_BYTES, io.BytesIO()
    packed = io.BytesIO(content)
    try:
        with (
            bz2.BZ2File(packed) if content.startswith(b"BZh") else gzip.GzipFile(fileobj=packed) as source,
            gzip.GzipFile(fileobj=repacked, mode="wb", compresslevel=1) as target,
        ):
            while piece := source.read(_BYTES_PER_STEP):
                target.write(piece)
                if source.tell() > limit:
                    raise InputError(
                        f"{path} unpacks to more than the limit of {limit / 1e6:,.0f} MB; {CUTTING_ADVICE}"
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise damaged(path, error) from error
    return repacked.getvalue()
