"""The keywords of a TSPLIB or VRPLIB file, and the numbers after them."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from mctp._support.arguments import LARGEST_NUMBER, whole_number
from mctp._support.errors import InputError
from mctp._support.messages import shown
from mctp._support.types import Floats

_BY_NODE = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION")
_KEYWORD_LINE = re.compile(r"^[ \t]*([A-Za-z]\w*)[ \t]*:?", re.MULTILINE)
_REMARK = re.compile(r"^[ \t]*#.*", re.MULTILINE)


@dataclass(frozen=True)
class Entries:
    """The text after each keyword of a file, with the line that it starts on."""

    texts: dict[str, tuple[int, str]]

    def __contains__(self, keyword: str) -> bool:
        return keyword in self.texts

    def text(self, keyword: str) -> str:
        if keyword not in self:
            raise InputError(f"{keyword} is missing")
        return self.texts[keyword][1]

    def word(self, keyword: str) -> str:
        return "".join(self.text(keyword).split()[:1]).upper()

    def number(self, keyword: str) -> float:
        values = self.numbers(keyword)
        if len(values) != 1:
            raise InputError(f"{keyword} must be one number, not {shown(self.text(keyword).strip())}")
        return int(values[0]) if values[0].is_integer() else float(values[0])

    def numbers(self, keyword: str) -> Floats:
        lines = self.text(keyword).split("\n")
        try:
            values = np.fromiter(map(float, chain.from_iterable(map(str.split, lines))), dtype=np.float64)
            if (np.abs(values) <= LARGEST_NUMBER).all():
                return values
        except ValueError:
            pass
        numbered = enumerate(lines, start=self.texts[keyword][0])
        line, word = next((n, word) for n, text in numbered for word in text.split() if not _is_number(word))
        raise InputError(f"line {line}: {shown(word)} in {keyword} is not a usable number")

    def lines(self, keyword: str) -> list[list[float]]:
        """Of a section whose lines differ in length."""
        numbers = iter(self.numbers(keyword).tolist())
        lines = ([next(numbers) for _ in line.split()] for line in self.text(keyword).split("\n"))
        return [line for line in lines if line]

    @cached_property
    def first_node(self) -> int:
        """Some files number their nodes from 0."""
        keyword = next(filter(self.__contains__, (*_BY_NODE, "DEPOT_SECTION")), None)
        return int(keyword is None or self.text(keyword).split(maxsplit=1)[:1] != ["0"])

    def row_of(self, node: float, name: str, count: int) -> int:
        first = self.first_node
        return whole_number(node, name, least=first, most=first + count - 1) - first

    def by_node(self, keyword: str, count: int, width: int) -> Floats:
        """The `width` values that follow each node's number, in the order of the nodes."""
        values = self.numbers(keyword)
        if len(values) != count * (width + 1):
            raise InputError(
                f"{keyword} has {len(values):,} numbers, but DIMENSION {count} calls for {count:,} lines of "
                f"{width + 1}"
            )
        rows = values.reshape(count, width + 1)
        if len(absent := np.setdiff1d(np.arange(count) + self.first_node, rows[:, 0])):
            nodes = f"from {self.first_node} to {count - 1 + self.first_node}"
            raise InputError(f"{keyword} has no line for node {absent[0]}; nodes go {nodes}")
        return rows[np.argsort(rows[:, 0]), 1:]


def _is_number(word: str) -> bool:
    try:
        return abs(float(word)) <= LARGEST_NUMBER
    except ValueError:
        return False


def entries_of(text: str) -> Entries:
    texts: dict[str, tuple[int, str]] = {}
    line, counted_to, text = 1, 0, _REMARK.sub("", text) if "#" in text else text
    for match, following in pairwise(chain(_KEYWORD_LINE.finditer(text), [None])):
        assert match is not None
        line, counted_to = line + text.count("\n", counted_to, match.start()), match.start()
        if (keyword := match[1].upper()) == "EOF":
            break
        if keyword in texts and keyword != "COMMENT":
            raise InputError(f"line {line}: {keyword:.60} is given twice")
        texts[keyword] = line, text[match.end() : following.start() if following else None]
    return Entries(texts)
