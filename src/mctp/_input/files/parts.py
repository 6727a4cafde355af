"""Paths that name a part of a file: a layer, or a sheet."""

import os
import re
from pathlib import Path

TEXT_TABLES = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
LAYERED = (".gpkg", ".zip", ".shp")
_PART = re.compile(
    rf"(.*?(?:{'|'.join(map(re.escape, WORKBOOKS + LAYERED))}))#(.*)", re.IGNORECASE | re.DOTALL
)


def file_and_part(path: Path) -> tuple[Path, str | None]:
    """`town.gpkg#schools` is a layer of that file, unless a file has this very name."""
    named = _PART.fullmatch(path.name)
    return (path.with_name(named[1]), named[2]) if named and not os.path.lexists(path) else (path, None)


def extension_of(path: Path) -> str:
    return file_and_part(path)[0].suffix.lower()
