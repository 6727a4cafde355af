"""What GDAL gets wrong about a Shapefile's table: its encoding, and how many records count."""

import re

_UTF_8 = re.compile(rb"65001|utf[-_ ]?8|cp65001", re.IGNORECASE)
_CODE_PAGE = re.compile(rb"(?:ansi|oem|windows|cp)[-_ ]*(\d{3,4})", re.IGNORECASE)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def with_known_encoding(table: bytes, stated: bytes) -> tuple[bytes, bytes]:
    """The `.dbf` and its `.cpg`, which may be empty. A field may end in the middle of a letter."""
    stated, head = stated.removeprefix(b"\xef\xbb\xbf").strip(), _header_size(table)
    text, strays = _STRAY_BYTE.subn(" ", table[head:].decode("utf-8", "surrogateescape"))
    letters = len(text) - len(text.encode("ascii", "ignore"))
    # Text in another encoding is hardly ever valid UTF-8, so that counts before what the file states.
    if letters > 3 * strays or (_UTF_8.fullmatch(stated) and letters >= strays):
        return table[:head] + text.encode(), b"UTF-8"
    if _UTF_8.fullmatch(stated):
        return table, b"1252"
    return table, page[1] if (page := _CODE_PAGE.fullmatch(stated)) else stated


def deleted_records(table: bytes) -> int:
    count, size = int.from_bytes(table[4:8], "little"), int.from_bytes(table[10:12], "little")
    return table[_header_size(table) :: max(size, 1)][:count].count(b"*")


def _header_size(table: bytes) -> int:
    return int.from_bytes(table[8:10], "little")
