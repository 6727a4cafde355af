"""Rows of cells, from delimited text or from a sheet."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from mctp._support.errors import InputError

Row = tuple[int, Sequence[Any]]  # its number in the file, from 1, and its cells

DELIMITERS = (",", ";", "\t", "|")
_ZERO_PADDED = re.compile(r"00+")
_SEP_LINE = re.compile(r'\s*"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]  # those that are not blank, anew at each call
    delimiter: str | None = None  # None for a sheet
    title: str = ""  # of a sheet


def text_grids(text: str, delimiters: Sequence[str] = DELIMITERS) -> list[Grid]:
    """The ways to split `text`: one if a `sep=` line names the delimiter."""
    if stated := _SEP_LINE.match(text):
        delimiters = [stated[1]]
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
    lines = [line + "\n" for line in text.split("\n")]
    return [Grid(partial(_split_rows, lines, delimiter), delimiter) for delimiter in delimiters]


def _split_rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    split = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    reader, number, first_line = split(lines), 0, 0
    try:
        for cells in reader:
            if reader.line_num > first_line + 1:
                # A stray quotation mark would swallow the rows after it without a word.
                list(split(lines[first_line : reader.line_num], strict=True))
            number, first_line = number + 1, reader.line_num
            if any(map(str.strip, cells)):
                yield number, cells
    except csv.Error as error:
        raise InputError(
            f"row {number + 1}: a quotation mark is not closed, or a cell is too long"
        ) from error


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


class Padded(float):
    """A whole number that a sheet shows with leading zeros."""

    typed: str

    @classmethod
    def shown_as(cls, typed: str) -> "Padded":
        number = cls(typed)
        number.typed = typed
        return number


def as_formatted(value: Any, number_format: str) -> Any:
    is_whole = type(value) is int or (type(value) is float and value.is_integer())
    if is_whole and _ZERO_PADDED.fullmatch(number_format):
        return Padded.shown_as(f"{int(value):0{len(number_format)}d}")
    return value
