"""Latitudes and longitudes as people write them: with minutes and seconds, or both in one cell."""

import re
import unicodedata

from mctp._support.errors import InputError
from mctp._support.messages import shown

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""([NSEWLO])?\s*([+-])?\s*({_NUMBER})(?:(?:\s*[°:]\s*|\s+)({_NUMBER})(?:(?:\s*[':]\s*|\s+)({_NUMBER}))?)?"""
    r"""\s*[°'"]*\s*([NSEWLO])?"""
)
_PLAIN_MARKS = str.maketrans(
    "\u00ba\u02da\u2032\u2019\u2018\u00b4\u2033\u201d\u201c\u2212\u2013", "°°''''\"\"\"--"
)
_AXIS_OF = {"N": "latitude", "S": "latitude", "E": "longitude", "W": "longitude", "L": "longitude"}
_IN_BRACKETS = re.compile(r"\(([^()]*)\)\s*$")
_LONGEST = 80


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_PLAIN_MARKS)).replace("''", '"').upper().strip()


def angle(text: str, axis: str) -> float | None:
    """In degrees, from text such as `22°48'01"S`; None if it is no angle."""
    match = _ANGLE.fullmatch(_plain(text)) if len(text) < _LONGEST else None
    if not match or (match[1] and match[6]):
        return None
    side, parts = match[1] or match[6], [part.replace(",", ".") for part in match.group(3, 4, 5) if part]
    amounts = list(map(float, parts))
    is_contradictory = match[2] and side and (match[2] == "-") != (side in "SW")
    if is_contradictory or "." in "".join(parts[:-1]) or max(amounts[1:], default=0) > 60:
        return None
    if side == "O":
        raise InputError(f"the O of {shown(text)} is west in some languages and east in others; write W or E")
    if side and _AXIS_OF[side] != axis:
        raise InputError(f"{axis} is {shown(text)}, which is a {_AXIS_OF[side]}; are lat and lon swapped?")
    size = sum(amount / 60**place for place, amount in enumerate(amounts))
    return -size if match[2] == "-" or side in ("S", "W") else size


def halves(text: str) -> tuple[str, str] | None:
    """The two angles of a cell, also in brackets after an address."""
    if bracketed := _IN_BRACKETS.search(text[-2 * _LONGEST :]):
        text = bracketed[1]
    if len(text := _plain(text)) > 2 * _LONGEST:
        return None
    for separator in (r";|/", r",\s", r"(?<=[NSEWLO]),?\s*(?=[\d+-])", r"\s+(?=[NSEWLO]\s*\d)", r",", r"\s+"):
        parts = [part.strip() for part in re.split(separator, text)]
        # One number with a decimal comma is no pair.
        is_one = separator == "," and "." not in text
        if len(parts) == 2 and not is_one and all(map(_ANGLE.fullmatch, parts)):
            return parts[0], parts[1]
    return None


def names_longitude(text: str) -> bool | None:
    """None if it names no side."""
    sides = set(text) & set("NSEWLO")
    return sides.isdisjoint("NS") if sides else None
