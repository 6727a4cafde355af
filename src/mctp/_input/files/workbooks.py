"""The sheets of any workbook."""

from pathlib import Path

from mctp._input.files.grid import Grid, text_grids
from mctp._input.files.parts import file_and_part
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.text import read_bytes, read_text


def workbook_grids(path: Path) -> list[Grid]:
    """Its visible sheets, or the one that the path names."""
    file, name = file_and_part(path)
    grids = _all_grids(file)
    if name is None:
        return grids
    if named := [grid for grid in grids if grid.title.strip().casefold() == name.strip().casefold()]:
        return named[:1]
    raise InputError(
        f"it has no visible sheet {shown(name)}; choose among {listing([grid.title for grid in grids])}"
    )


def _all_grids(file: Path) -> list[Grid]:
    """Much that is named .xls is a newer workbook, or text with tabs."""
    from mctp._input.files.other_workbooks import ods_grids, xls_grids
    from mctp._input.files.xlsx import sheet_grids

    content, extension = read_bytes(file), file.suffix.lower()
    if extension == ".ods":
        return ods_grids(content)
    if extension != ".xls" or content.startswith(b"PK"):
        return sheet_grids(content)
    is_binary = content.startswith((b"\xd0\xcf", b"\x09"))
    is_text = not is_binary and b"\t" in content[:1000] and b"<" not in content[:10]
    return text_grids(read_text(file), "\t") if is_text else xls_grids(content)
