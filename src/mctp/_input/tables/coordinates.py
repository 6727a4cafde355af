"""Where a table's places lie: from two columns, from one, or from a GIS layer's geometry."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from mctp._input.files.grid import is_blank
from mctp._input.positions.degrees import angle, halves, names_longitude
from mctp._input.positions.projection import in_degrees, is_projected, is_wgs_84, to_lon_lat
from mctp._input.positions.shapes import is_wkt, position_of, shape_from_wkt
from mctp._input.tables.headers import column_flag, seen, words_of
from mctp._input.tables.numerals import Numerals
from mctp._input.tables.table import Column, Table
from mctp._input.tables.terms import Terms
from mctp._support.arguments import LARGEST_NUMBER
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn
from mctp._support.types import Floats

_LIMITS = {"lat": 90.0, "lon": 180.0, "x": LARGEST_NUMBER, "y": LARGEST_NUMBER}
_IN_FULL = {"lat": "latitude", "lon": "longitude"}
_CELLS_SAMPLED = 20
_GAP_WORDS = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "(, )", "(,)", ",", "point empty")
_GAPS = {None, "NaN", *(case(word) for word in _GAP_WORDS for case in (str.lower, str.upper, str.title))}


@dataclass(frozen=True)
class RawPositions:
    """Cells that are yet to be read as numbers."""

    across: list[Any]
    up: list[Any]
    are_degrees: bool
    crs: Any = None

    def gaps(self) -> set[int]:
        """The rows that lack a position."""
        return {row for cells in (self.across, self.up) for row in _gaps(cells)}

    def keeping(self, rows: Sequence[int]) -> "RawPositions":
        return replace(self, across=[self.across[row] for row in rows], up=[self.up[row] for row in rows])


def _is_gap(cell: object) -> bool:
    return (cell.strip() in _GAPS) if isinstance(cell, str) else cell is None


def _gaps(cells: list[Any]) -> list[int]:
    with contextlib.suppress(TypeError):  # from a cell that is a list
        if _GAPS.isdisjoint(cells):
            return []
    return [row for row, cell in enumerate(cells) if _is_gap(cell)]


def raw_positions(table: Table, source: object, terms: Terms, *, has_matrix: bool) -> RawPositions | None:
    if table.positions is not None:
        # A single file may be labelled wrongly. Among several, the crs given is for those that name none.
        crs = (terms.crs or table.crs) if terms.layer_role is None else table.crs
        if crs is None and not (terms.crs is None or _are_degrees(table.positions)):
            crs = terms.crs
        across, up = map(list, zip(*table.positions, strict=True)) if table.positions else ([], [])
        return RawPositions(across, up, crs is None or is_wgs_84(crs), crs)
    pairs = [pair for pair in (("lat", "lon"), ("x", "y")) if all(key in table.candidates for key in pair)]
    filled = [pair for pair in pairs if any(map(table.has_values, pair))]
    # Beside a matrix, coordinates change what covers a site, so no column is taken for them on a guess.
    if "point" in terms.columns or not (filled or has_matrix):
        for column in table.candidates.get("point", ()):
            if "point" in terms.columns or _holds_points(column):
                return _from_one_column(table, column, terms)
    if len(filled) == 2 and "lat" not in terms.columns:
        if "x" in terms.columns or (terms.crs and terms.layer_role is None):
            filled.reverse()
        else:
            warn(f"{source}: it has both lat, lon and x, y; using lat and lon")
    if filled or (pairs and not has_matrix):
        first, second = (table.column(key).cells for key in (filled or pairs)[0])
        if (filled or pairs)[0] == ("x", "y"):
            return RawPositions(first, second, terms.crs is not None and is_wgs_84(terms.crs), terms.crs)
        return RawPositions(second, first, True, terms.crs if terms.layer_role is None else None)
    lone = [key for key in _LIMITS if table.has_values(key)]
    if lone or not has_matrix:
        found = f"it has only {' and '.join(lone)}" if lone else "or give a distance matrix beside it"
        raise InputError(
            f"the table needs the columns x and y, or lat and lon; {found}. To name them, give "
            f"{column_flag('lat')} {column_flag('lon')}, or {column_flag('point')} for both in one; "
            + seen(table.headings),
            rule="columns",
        )
    return None


def _are_degrees(positions: Sequence[tuple[Any, Any]]) -> bool:
    """Most of them. Whatever is no number is reported later, with its row."""
    try:
        known = [position for position in positions if position[0] is not None] or [(0, 0)]
        return in_degrees(np.median(np.array(known, dtype=np.float64), axis=0))
    except (TypeError, ValueError, OverflowError):
        return True


def _holds_points(column: Column) -> bool:
    cells = islice((cell for cell in column.cells if not _is_gap(cell)), _CELLS_SAMPLED)
    return any(
        is_wkt(cell) or (isinstance(cell, str) and any(mark in cell for mark in ".,°") and halves(cell))
        for cell in cells
    )


def _from_one_column(table: Table, column: Column, terms: Terms) -> RawPositions:
    words, systems = "".join(words_of(column.heading)), set()
    is_lon_first = words.startswith(("lon", "lng")) and "lat" in words
    has_wkt = False

    def pair(cell: Any) -> tuple[Any, Any]:
        nonlocal has_wkt
        if is_wkt(cell):
            shape, crs = shape_from_wkt(cell)
            systems.add(crs)
            has_wkt = True
            return position_of(shape)
        if _is_gap(cell):
            return None, None
        if not isinstance(cell, str) or not (parts := halves(cell)):
            raise InputError(
                f"{column.heading!s:.40} is {shown(cell)}; write it like '-22.81, -43.2' or 'POINT (-43.2 "
                "-22.81)'"
            )
        stated = names_longitude(parts[0])
        return parts if (is_lon_first if stated is None else stated) else (parts[1], parts[0])

    across, up = map(list, zip(*table.each(column.cells or [None], pair, "point"), strict=True))
    if len(systems) > 1:
        raise InputError(f"the column {shown(column.heading)} mixes coordinate systems", rule="crs")
    crs = next(iter(systems), None) or (terms.crs if has_wkt or terms.layer_role is None else None)
    if crs is not None:
        return RawPositions(across, up, is_wgs_84(crs) or not has_wkt, crs)
    return RawPositions(across, up, not has_wkt or _are_degrees(list(zip(across, up, strict=True))))


def coordinates_of(
    table: Table, raw: RawPositions, numerals: Numerals, source: object
) -> tuple[Floats, bool]:
    """(lat, lon) and true, or (x, y) and false."""
    if raw.are_degrees:
        up, across = _numbers(table, raw.up, "lat", numerals), _numbers(table, raw.across, "lon", numerals)
    else:
        across, up = _numbers(table, raw.across, "x", numerals), _numbers(table, raw.up, "y", numerals)
    points = np.column_stack([across, up])
    if raw.crs is None and not raw.are_degrees:
        return points, False
    if raw.crs is not None:
        if raw.are_degrees and is_projected(raw.crs):
            warn(f"{source}: the crs given has no effect, since the places have lat and lon")
        else:
            points = to_lon_lat(points, raw.crs, source)
        if rows := np.flatnonzero(~(np.abs(points) <= (180, 90)).all(axis=1)).tolist():
            raise InputError(
                f"{table.where(rows[0])}: it lies nowhere on the Earth in {raw.crs!s:.40}; is that the crs?",
                rule="crs",
                places=table.ids(*rows),
            )
    return np.ascontiguousarray(points[:, ::-1]), True


def _numbers(table: Table, cells: list[Any], key: str, numerals: Numerals) -> Floats:
    limit, name = _LIMITS[key], _IN_FULL.get(key, key)

    def coordinate(cell: object) -> float:
        if is_blank(cell):
            raise InputError(f"{name} is empty")
        try:
            value = numerals.value(cell, name, degrees=key in _IN_FULL)
        except InputError:
            if key not in _IN_FULL or not isinstance(cell, str) or (found := angle(cell, name)) is None:
                raise
            value = found
        if not math.isfinite(value):
            raise InputError(f"{name} must be a finite number, not {shown(cell)}")
        if abs(value) > limit:
            hint = "; are lat and lon swapped?" if abs(value) <= 180 else "; if it is projected, give --crs"
            raise InputError(f"{name} {value:.10g} is out of the range {-limit:g} to {limit:g}{hint}")
        return value

    if table.delimiter and table.positions is None and (key in _IN_FULL or numerals.are_plain):
        with contextlib.suppress(TypeError, ValueError):  # the usual case, at many times the speed
            values = np.fromiter(map(float, cells), dtype=np.float64)
            if (np.abs(values) <= limit).all() and "_" not in "".join(cells):
                return values
    return np.array(table.each(cells, coordinate, key))
