"""Writing a places table as CSV, TSV, xlsx or GeoJSON."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, BinaryIO

from mctp._formats.place_records import place_columns, place_records
from mctp._formats.problem_writer import write_json
from mctp._model.problem.places import Places
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.messages import shown
from mctp._support.spreadsheets import csv_bytes, csv_text, workbook_bytes

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_CELL = 32_767


def _rows(places: Places) -> Iterator[Sequence[Any]]:
    columns = place_columns(places)
    if places.ids == tuple(range(len(places.ids))):
        del columns["id"]  # row numbers come back as numbers only if they are left out
    else:
        columns["id"] = [str(place) for place in places.ids]
    yield list(columns)
    for cells in zip(*columns.values(), strict=True):
        for cell in cells:
            if isinstance(cell, str) and (_NOT_IN_XML.search(cell) or len(cell) > _LONGEST_CELL):
                raise InputError(
                    f"{shown(cell)} has a control character or is too long for a cell; use .json"
                )
        yield cells


def _write_delimited(delimiter: str, places: Places, stream: BinaryIO) -> None:
    rows = (
        [cell.strip().replace("\r", "\n") if isinstance(cell, str) else cell for cell in cells]
        for cells in _rows(places)
    )
    text = csv_text(rows, delimiter, "\n")
    stream.write(text.encode() if text.isascii() else csv_bytes(text))


def _write_xlsx(places: Places, stream: BinaryIO) -> None:
    openpyxl = require("openpyxl", extra="excel", purpose="Writing an xlsx file")
    rows = list(_rows(places))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("places")
    sheet.freeze_panes = "A2"

    def exact(value: Any) -> Any:
        """Left alone, openpyxl makes a formula of `=...` and rounds a number to 16 digits."""
        if value is None:
            return None
        cell = openpyxl.cell.WriteOnlyCell(sheet, str(value))
        cell.data_type = "s" if isinstance(value, str) else "n"
        return cell

    stream.write(workbook_bytes(book, (list(map(exact, cells)) for cells in rows)))


def _write_geojson(places: Places, stream: BinaryIO) -> None:
    if not places.geographic:
        raise InputError("GeoJSON needs lat and lon, and this problem has x and y")
    write_json(stream, {"type": "FeatureCollection"}, {"features": place_features(places)})


def place_features(places: Places) -> Iterator[dict[str, Any]]:
    for record in place_records(places):
        point = {"type": "Point", "coordinates": [record.pop("lon"), record.pop("lat")]}
        yield {"type": "Feature", "geometry": point, "properties": record}


TABLE_WRITERS: dict[str, Callable[[Places, BinaryIO], None]] = {
    ".csv": partial(_write_delimited, ","),
    ".tsv": partial(_write_delimited, "\t"),
    ".xlsx": _write_xlsx,
    ".geojson": _write_geojson,
}
