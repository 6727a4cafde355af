"""Reading a distance matrix that comes beside a places table."""

import contextlib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from mctp._input.files.grid import Grid, Row, is_blank, text_grids
from mctp._input.files.parts import WORKBOOKS, extension_of
from mctp._input.files.workbooks import workbook_grids
from mctp._input.matrices.engine_matrix import ELEMENTS, engine_matrix, measured_points
from mctp._input.matrices.pair_table import PairLayout, pair_layout
from mctp._input.matrices.plausibility import warn_of_another_unit
from mctp._input.tables.numerals import Numerals
from mctp._input.tables.table import cell_text
from mctp._model.problem.draft import Draft
from mctp._support.arguments import LARGEST_NUMBER
from mctp._support.errors import InputError, about, counted, listing, reworded
from mctp._support.geometry import straight_distance
from mctp._support.limits import limit_matrix
from mctp._support.messages import located, shown, warn
from mctp._support.spreadsheets import unguarded
from mctp._support.text import parse_json, read_text
from mctp._support.types import Floats, Id
from mctp._support.units import DURATION, LENGTH, MINUTE, Quantity

_NO_VALUE = re.compile(r"null|none|nan|#?n/?a|<na>", re.IGNORECASE)
_NUMBER_OR_GAP = re.compile(rf"[\d.,eE+\s-]*|inf(inity)?|{_NO_VALUE.pattern}", re.IGNORECASE)
_LONGEST_R5_TRIP = 120  # minutes, unless it is told otherwise
_FARTHEST_SOURCE_M = 1000.0


@dataclass(frozen=True)
class _Cells:
    noun: str
    quantity: Quantity


@dataclass(frozen=True)
class _Edges:
    """The first row and column of a grid, below any title."""

    top_number: int
    header: list[str]
    side: list[str]  # below the corner
    width: int
    has_diagonal: bool  # below the corner


@dataclass(frozen=True)
class _Layout:
    """Where the numbers are in the grid, and whose they are."""

    shape: tuple[int, int]
    first_row: int  # as numbered in the file
    first_column: int
    origins: list[str] | None  # the labels of the rows
    targets: list[str] | None  # the labels of the columns


def add_matrix(draft: Draft, path: Path) -> None:
    """Travel by the matrix in `path`. Covering stays straight-line if there are coordinates."""
    distances, to_sites = _read(draft, path, _Cells("distance", LENGTH))
    draft.places |= {"metric": "matrix", "distances": distances}
    if draft.places.get("coordinates") is None:
        draft.distances_to_sites = to_sites


def add_durations(draft: Draft, path: Path) -> None:
    draft.places["durations"] = _read(draft, path, _Cells("duration", DURATION))[0]


def _read(draft: Draft, path: Path, kind: _Cells) -> tuple[Floats, dict[int, Floats]]:
    """The matrix among the places that are not watched, and from those to each site that has a column."""
    with located(path), about(f"{kind.noun}s"):
        whole, origin_labels, target_labels = _whole(draft, path, kind)
        targets = _positions(target_labels, whole.shape[1], draft, "column")
        origins = _positions(origin_labels, whole.shape[0], draft, "row")
        visitable = np.flatnonzero(~draft.is_watched).tolist()
        from_stops = whole[[origins[row] for row in visitable]]
        matrix = from_stops[:, [targets[row] for row in visitable]]
        _refuse_half_matrix(matrix, [draft.places["ids"][row] for row in visitable])
        np.fill_diagonal(matrix, 0)
    if draft.places.get("geographic"):
        warn_of_another_unit(matrix, draft.places["coordinates"][visitable], kind.noun, path)
    sites = (site for site in np.flatnonzero(draft.is_watched).tolist() if site in targets)
    return np.ascontiguousarray(matrix), {site: from_stops[:, targets[site]] for site in sites}


def _whole(draft: Draft, path: Path, kind: _Cells) -> tuple[Floats, list[str] | None, list[str] | None]:
    """All the numbers of the file, and the labels of their rows and columns."""
    if extension_of(path) == ".json":
        reply = parse_json(read_text(path), list_key=ELEMENTS)
        return _in_order(draft, reply, engine_matrix(reply, kind.noun), path), None, None
    grid, ids = _open(path), list(map(str, draft.places["ids"]))
    if pairs := pair_layout(grid, kind.noun, kind.quantity, set(ids)):
        return _from_pairs(grid, pairs, set(ids), kind, path)
    layout = _find_layout(_edges(grid), draft)
    limit_matrix(max(layout.shape))
    # A wrong label explains more than the cells under it.
    _positions(layout.targets, layout.shape[1], draft, "column")
    _positions(layout.origins, layout.shape[0], draft, "row")
    return _numbers(grid, layout, kind), layout.origins, layout.targets


def _in_order(draft: Draft, reply: dict[str, Any], matrix: Floats, path: Path) -> Floats:
    """With its columns in the order of its rows, and a warning if those are not the table's places."""
    sources, targets = (
        points if points is not None and len(points) == len(matrix) else None
        for points in (measured_points(reply, "sources"), measured_points(reply, "destinations", "targets"))
    )
    if sources is not None and targets is not None and not np.array_equal(sources, targets):
        rows, columns = np.lexsort(sources.T), np.lexsort(targets.T)
        if np.array_equal(sources[rows], targets[columns]):
            warn(f"{path} has its destinations in another order than its sources; matching them by position")
            matrix, targets = matrix[:, columns[np.argsort(rows)]], None
    for points, word in ((sources, "from"), (targets, "to")):
        if points is not None and (far := _lying_elsewhere(draft, points)):
            warn(f"{path} was measured {word} over 1 km away for {listing(far)}; is it in the table's order?")
            break
    return matrix


def _lying_elsewhere(draft: Draft, points: Floats) -> list[Id]:
    if not draft.places.get("geographic"):
        return []
    rows = list(_positions(None, len(points), draft, "row"))
    gaps = straight_distance("haversine", draft.places["coordinates"][rows], points)
    return [draft.places["ids"][rows[at]] for at in np.flatnonzero(gaps > _FARTHEST_SOURCE_M).tolist()]


def _from_pairs(
    grid: Grid, layout: PairLayout, ids: set[str], kind: _Cells, path: Path
) -> tuple[Floats, list[str], list[str]]:
    def body() -> Iterator[Row]:
        width = max(layout[1:4]) + 1
        return (
            (number, [*cells, *[None] * (width - len(cells))])
            for number, cells in grid.rows()
            if number >= layout.first_row
        )

    numerals = Numerals.seen_in([[cells[layout.value] for _, cells in body()]], grid.delimiter)
    labels = dict.fromkeys(_label(cells[at]) for _, cells in body() for at in (layout.origin, layout.target))
    position = {label: at for at, label in enumerate(label for label in labels if label in ids)}
    if not position:
        raise InputError(f"none of its origins is an id of the table; they are {listing(labels, 5)}")
    limit_matrix(len(position))
    matrix = np.full((len(position), len(position)), np.nan)
    for number, cells in body():
        origin, target = (position.get(_label(cells[at])) for at in (layout.origin, layout.target))
        if origin is not None and target is not None:
            try:
                value = _distance(cells[layout.value], numerals, layout.value + 1, kind, layout.unit)
            except InputError as error:
                raise reworded(error, f"row {number}: {error}") from None
            if (earlier := matrix.item(origin, target)) == earlier and earlier != value:
                raise InputError(f"row {number} gives its pair another {kind.noun} than an earlier row")
            matrix[origin, target] = value
    np.fill_diagonal(matrix, 0)
    known = matrix[np.isfinite(matrix)]
    if layout.may_be_of_r5 and known.max() <= _LONGEST_R5_TRIP and (known == np.rint(known)).all():
        warn(
            f"{path}: taking its travel times as minutes, as r5 writes them; a heading such as seconds says "
            "otherwise"
        )
        matrix *= MINUTE
    if (unknown := [label for label in labels if label not in ids]) and np.isnan(matrix).any():
        warn(f"{path} lacks pairs, and has ids that the table lacks, perhaps mistyped: {listing(unknown)}")
    return np.where(np.isnan(matrix), np.inf, matrix), list(position), list(position)


def _open(path: Path) -> Grid:
    if extension_of(path) in WORKBOOKS:
        sheets = [grid for grid in workbook_grids(path) if next(grid.rows(), None)]
        if len(sheets) != 1:
            remedy = "".join(f"; choose one, as in {path.name}#{sheet.title}" for sheet in sheets[:1])
            raise InputError(f"a matrix workbook must have one filled sheet, not {len(sheets)}{remedy}")
        return sheets[0]
    text = read_text(path).rstrip(" \n")
    last_line = re.sub(r'"[^"]*"', "", text.rstrip().rpartition("\n")[2])
    return text_grids(text, [next((mark for mark in "\t;|," if mark in last_line), " ")])[0]


def _is_title(row: Row) -> bool:
    first, *rest = row[1]
    return not _NUMBER_OR_GAP.fullmatch(cell_text(first)) and all(map(is_blank, rest))


def _label(cell: object) -> str:
    return unguarded(cell_text(cell))


def _filled_width(cells: Sequence[Any]) -> int:
    return next(width for width in range(len(cells), 0, -1) if not is_blank(cells[width - 1]))


def _edges(grid: Grid) -> _Edges:
    rows = dropwhile(_is_title, grid.rows())
    top_number, top = next(rows, (0, []))
    if not top:
        raise InputError("it holds no matrix")
    header = [_label(cell) for cell in top[: _filled_width(top)]]
    limit_matrix(len(header) - 1)
    side, width, has_diagonal = [], len(header), False
    for _, cells in rows:
        side.append(_label(cells[0]))
        limit_matrix(len(side))
        width = max(width, _filled_width(cells))
        has_diagonal |= len(side) < len(cells) and not is_blank(cells[len(side)])
    return _Edges(top_number, header, side, width, has_diagonal)


def _find_layout(edges: _Edges, draft: Draft) -> _Layout:
    """Ids may be numbers, so an edge is known to hold labels by its naming every place that needs one."""
    header, side, top, height = edges.header, edges.side, edges.top_number, len(edges.side) + 1
    ids, is_watched = draft.places["ids"], draft.is_watched.tolist()
    names_all = {str(place) for place, watched in zip(ids, is_watched, strict=True) if not watched}.issubset
    # Numbers beside an empty corner are labels, unless the whole diagonal is left empty.
    is_bare = all(map(_NUMBER_OR_GAP.fullmatch, header + side)) and bool(header[0] or not edges.has_diagonal)
    if names_all(header[1:]) and names_all(side):
        if is_bare and header[0] and height == edges.width == len(ids):
            raise InputError(
                "its first row and column may be ids or distances; if ids, empty the corner cell"
            )
        return _Layout((len(side), len(header) - 1), top + 1, 1, side, header[1:])
    if names_all(header) and len(header) == len(side):
        labelled = names_all(side) and edges.width > len(header)
        return _Layout((len(side), len(side)), top + 1, int(labelled), side if labelled else header, header)
    if names_all([header[0], *side]) and edges.width == height + 1:
        return _Layout((height, height), top, 1, [header[0], *side], [header[0], *side])
    if not is_bare:  # then the labels are incomplete, and looking them up will say which are missing
        return _Layout((len(side), len(header) - 1), top + 1, 1, side, header[1:])
    if edges.width != height:
        raise InputError(
            f"the matrix must be square, with or without the places' ids along its edges; it has "
            f"{counted(height, 'row')} and {counted(edges.width, 'column')}"
        )
    return _Layout((height, height), top, 0, None, None)


def _positions(labels: list[str] | None, size: int, draft: Draft, edge: str) -> dict[int, int]:
    """For each place that the matrix has, its position along one edge."""
    ids, visitable = draft.places["ids"], np.flatnonzero(~draft.is_watched).tolist()
    if labels is None:
        if size not in (len(visitable), len(ids)):
            raise InputError(
                f"a matrix without ids needs a row for each of the {len(visitable):,} places that are not "
                f"watched, in the table's order; it has {size:,}"
            )
        return {row: position for position, row in enumerate(range(size) if size == len(ids) else visitable)}
    position_of: dict[str, int] = {}
    for position, label in enumerate(labels):
        if position_of.setdefault(label, position) != position:
            raise InputError(
                f"more than one {edge} is labelled {shown(label)}",
                places=[place for place in ids if str(place) == label],
            )
    if missing := [ids[row] for row in visitable if str(ids[row]) not in position_of]:
        raise InputError(
            f"no {edge} is labelled {listing(missing)}; the labels are {listing(labels, 5)}", places=missing
        )
    return {row: position_of[str(place)] for row, place in enumerate(ids) if str(place) in position_of}


def _numbers(grid: Grid, layout: _Layout, kind: _Cells) -> Floats:
    def body() -> Iterator[Row]:
        rows = (row for row in grid.rows() if row[0] >= layout.first_row)
        return ((number, cells[layout.first_column :]) for number, cells in rows)

    numerals = Numerals.seen_in((cells for _, cells in body()), grid.delimiter)
    matrix, width = np.full(layout.shape, np.inf), layout.shape[1]
    for index, (number, cells) in enumerate(body()):
        # A sheet does not store the empty cells that end a row; a text that lacks them was cut short.
        if not all(map(is_blank, cells[width:])) or (grid.delimiter and len(cells) < width):
            raise InputError(f"row {number} has {counted(len(cells), kind.noun)}, not {width:,}")
        with located(f"row {number}"):
            matrix[index, : len(cells)] = _distances(cells[:width], numerals, layout.first_column, kind)
    return matrix


def _distances(cells: Sequence[Any], numerals: Numerals, first_column: int, kind: _Cells) -> Floats:
    if numerals.delimiter and numerals.are_plain and "_" not in "".join(cells):
        with contextlib.suppress(ValueError):
            values = np.fromiter(map(float, cells), dtype=np.float64)
            if ((values >= 0) & (values <= LARGEST_NUMBER)).all():
                return values
    return np.array(
        [_distance(cell, numerals, column, kind) for column, cell in enumerate(cells, first_column + 1)]
    )


def _distance(cell: object, numerals: Numerals, column: int, kind: _Cells, unit: float = 1.0) -> float:
    name = f"the {kind.noun} in column {column}"
    is_missing = is_blank(cell) or (isinstance(cell, str) and _NO_VALUE.fullmatch(cell.strip()))
    value = math.inf if is_missing else numerals.amount(cell, name, kind.quantity, unit)
    value = 0.0 if -1 < value < 0 else value  # a routing engine's rounding
    if not (0 <= value <= LARGEST_NUMBER or value == math.inf):
        raise InputError(
            f"{name} is {shown(cell)}; it must be from 0 to {LARGEST_NUMBER:g}, or empty for a missing arc"
        )
    return value


def _refuse_half_matrix(distances: Floats, ids: list[Any]) -> None:
    present = np.isfinite(distances)
    if len(distances) > 1 and np.triu(present, 1).any() != np.tril(present, -1).any():
        origin, target = np.argwhere(~present & present.T)[0]
        raise InputError(
            f"one half of the matrix is empty, as from {shown(ids[origin])} to {shown(ids[target])}; "
            "give the distances in both directions",
            places=[ids[origin], ids[target]],
        )
