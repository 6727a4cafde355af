"""The one place where a file becomes bytes, text or JSON."""

import codecs
import json
import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from mctp._support import limits
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4,}")  # Western words have no such run of accents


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
        raise InputError(
            "this is a workbook or an archive, not text; give it its own extension, such as .xlsx"
        )
    text = decoded(content, path).lstrip("\ufeff").rstrip("\x1a")
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise InputError(f"line {line} holds a NUL character; this is not a text file, or it is damaged")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def decoded(content: bytes, source: object) -> str:
    encoding = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    if encoding is None and (start := content[:400]).count(0) > len(start) // 5:
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"byte {error.start:,} is not valid {encoding.upper()} text") from error
        return _from_code_page(content, error.start, source)


def _from_code_page(content: bytes, first_not_utf8: int, source: object) -> str:
    def line(offset: int) -> int:
        return content.count(b"\n", 0, offset) + 1

    as_utf8 = content.decode("utf-8", "replace")
    faults = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - faults >= faults:
        raise InputError(f"line {line(first_not_utf8)} is not UTF-8, though the rest is; retype its accents")
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise InputError(
            f"line {line(error.start)} is not UTF-8 or Windows-1252 text; save the file as UTF-8"
        ) from error
    if foreign := _NOT_WESTERN.search(content):
        warn(
            f"{source}: line {line(foreign.start())} reads as {shown(foreign[0].decode('cp1252'))} in "
            "Windows-1252; if that is wrong, save the file as UTF-8"
        )
    return text


def json_content(given: Path | Mapping[Any, Any]) -> dict[str, Any]:
    """Of a file, or of a mapping as if it had been saved to one."""
    if isinstance(given, Path):
        return parse_json(read_text(given))
    try:
        text = json.dumps(dict(given), default=lambda value: value.tolist())
    except (AttributeError, TypeError, ValueError, RecursionError) as error:
        raise InputError("it must hold only what JSON can: numbers, text, lists and mappings") from error
    return parse_json(text)


def parse_json(text: str, *, list_key: str | None = None) -> dict[str, Any]:
    """With `list_key`, a file that is one list counts as an object that has it under this key."""
    try:
        content = json.loads(
            text, parse_constant=partial(_infinity, text), object_pairs_hook=_without_repeats
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError("not usable JSON: a number is too long, or the nesting too deep") from error
    if list_key and isinstance(content, list):
        return {list_key: content}
    if not isinstance(content, dict):
        raise InputError(f"the file must hold a JSON object, not {shown(content)}")
    return content


def _infinity(text: str, word: str) -> float:
    if word == "NaN":
        start = next(
            token.start() for token in re.finditer(r'"(?:[^"\\]|\\.)*+"|NaN', text) if token[0] == word
        )
        raise json.JSONDecodeError("NaN is not a number; null stands for none", text, start)
    return float(word)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        last = {key: position for position, (key, _) in enumerate(pairs)}
        key, value = next(pair for position, pair in enumerate(pairs) if last[pair[0]] != position)
        raise InputError(f"the key {shown(key)} is given twice, as {shown(value)} and {shown(record[key])}")
    return record
