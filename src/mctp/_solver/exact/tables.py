"""Rows and columns of the linear program, laid out as the core takes them."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np

from mctp._core.exact.rows import coefficients
from mctp._solver.exact.network import Flags
from mctp._solver.exact.rows import Row
from mctp._support.types import Floats, Ints

# A column: one arc as (tail, head), or a walk as (0, ..., 0).
Path: TypeAlias = tuple[int, ...]


class RowTable:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = list(rows)
        self.per_visit = np.ascontiguousarray(np.array([row.per_visit for row in rows]).T)
        inside = np.ascontiguousarray(np.array([row.inside for row in rows]).T)
        partner = np.full(inside.shape, -1, dtype=np.int16)
        for number, row in enumerate(rows):
            for a, b in row.teeth:
                partner[a, number], partner[b, number] = b, a
        self.per_inner_arc = np.array([row.per_inner_arc for row in rows], dtype=np.int16)
        self.terms = self.per_visit, inside, partner, self.per_inner_arc
        self.lower = np.array([row.lower for row in rows], dtype=float)
        self.upper = np.array([row.upper for row in rows], dtype=float)

    def coefficients(self, paths: "PathTable") -> tuple[Floats, Ints, Ints]:
        """(values, rows, starts) of a matrix compressed by path."""
        return coefficients(*self.terms, paths.starts, paths.nodes)


class PathTable:
    def __init__(self, nodes: Ints, node_counts: Ints) -> None:
        self.nodes, self.node_counts = nodes, node_counts
        self.starts = np.concatenate([[0], np.cumsum(node_counts)]).astype(np.int32)
        self.is_arc = node_counts == 2

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "PathTable":
        return cls(np.fromiter(chain.from_iterable(paths), np.int32), np.fromiter(map(len, paths), np.int32))

    def followed_by(self, other: "PathTable") -> "PathTable":
        return PathTable(np.r_[self.nodes, other.nodes], np.r_[self.node_counts, other.node_counts])

    def keeping(self, kept: Flags) -> "PathTable":
        return PathTable(self.nodes[np.repeat(kept, self.node_counts)], self.node_counts[kept])

    def arcs(self) -> Ints:
        """(tail, head) of each path that is a single arc."""
        return self.keeping(self.is_arc).nodes.reshape(-1, 2)

    def legs(self) -> tuple[Ints, Ints, Ints]:
        """The path, tail and head of every leg."""
        owners = np.repeat(np.arange(len(self.node_counts), dtype=np.int32), self.node_counts - 1)
        return owners, np.delete(self.nodes, self.starts[1:] - 1), np.delete(self.nodes, self.starts[:-1])

    def sums(self, matrix: Floats | Flags) -> Floats:
        owners, tails, heads = self.legs()
        return np.bincount(owners, matrix[tails, heads], len(self.node_counts)).astype(float)
