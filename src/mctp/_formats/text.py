"""The one place where a file becomes bytes, text or JSON."""

import codecs
import json
import os
from pathlib import Path
from typing import Any

from mctp._errors import InputError
from mctp._formats import limits
from mctp._formats.messages import shown

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
FORMAT_VERSION = 1


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            limits.limit_bytes(os.fstat(file.fileno()).st_size)
            content = bytearray()
            while piece := file.read(1 << 24):  # a pipe does not know its size
                content += piece
                limits.limit_bytes(len(content))
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from error
    return bytes(content)


def read_text(path: Path) -> str:
    """The text of a file, with plain newlines."""
    content = read_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive, not text; save it as .xlsx or as CSV")
    text = _decoded(content).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    if encoding is None and b"\0" in (start := content[:400]):
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"byte {error.start:,} is not valid {encoding.upper()} text") from error
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 or Windows-1252 text; save the file as UTF-8") from error


def parse_json(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text, parse_constant=_infinity, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError("not usable JSON: a number is too long, or the nesting too deep") from error
    if not isinstance(content, dict):
        raise InputError(f"the file must hold a JSON object, not {shown(content)}")
    return content


def _infinity(word: str) -> float:
    if word == "NaN":
        raise InputError("not valid JSON: it holds NaN")
    return float(word)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        last = {key: position for position, (key, _) in enumerate(pairs)}
        key, value = next(pair for position, pair in enumerate(pairs) if last[pair[0]] != position)
        raise InputError(f"the key {shown(key)} is given twice, as {shown(value)} and {shown(record[key])}")
    return record


def require_format(record: dict[str, Any], expected: str) -> None:
    """Refuse a file that says it is something else, or that a later release wrote."""
    if (stated := record.get("format", expected)) != expected:
        raise InputError(f"its format is {shown(stated)}, but an {expected} file is needed here")
    version = record.get("version", FORMAT_VERSION)
    if type(version) not in (int, float) or version < FORMAT_VERSION:
        raise InputError(f"version must be {FORMAT_VERSION}, not {shown(version)}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"it has format version {shown(version)}, and this mctp reads version {FORMAT_VERSION}; "
            "upgrade with: pip install --upgrade mctp"
        )
