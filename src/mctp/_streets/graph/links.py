"""Stretches of road without a choice on them, each in one direction."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.network import MM_PER_METRE, Mark, Network
from mctp._streets.tags.speeds import DELAYS
from mctp._streets.tags.tags import LAST_RESORT, Kind
from mctp._support.geometry import bearings, local_plane, z_order
from mctp._support.ragged import ranges
from mctp._support.types import Floats, Ints

_Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Links:
    """Those that leave one node follow each other, and near nodes come near each other."""

    network: Network
    runs: _Indices  # the first piece of each run of pieces, which gives a link in either direction
    run: _Indices  # per link
    side: _Indices  # per link: 0 along its pieces, 1 against them
    first: _Indices  # per link: the piece on which it begins
    last: _Indices
    reverse: _Indices  # per link: the same stretch the other way, or -1
    first_out: _Indices  # per node
    out_counts: _Indices

    @property
    def tails(self) -> Ints:
        return self.network.ends[self.first, self.side]

    @property
    def heads(self) -> Ints:
        return self.network.ends[self.last, 1 - self.side]

    def bearings(self, pieces: _Indices) -> Floats:
        """Per link, its direction on that piece of it."""
        points, ends = self.network.points, self.network.ends
        return bearings(points[ends[pieces, self.side]], points[ends[pieces, 1 - self.side]])

    def first_bearings(self, metres: float) -> Floats:
        """Per link, its direction over about that much of it, or over all if it is shorter."""
        network = self.network
        along = np.append(0, np.cumsum(np.nan_to_num(network.lengths.min(axis=1), posinf=0)))
        ahead = np.searchsorted(along, along[self.first] + metres * MM_PER_METRE) - 1
        behind = np.searchsorted(along, along[self.first + 1] - metres * MM_PER_METRE, side="right") - 1
        pieces = np.where(self.side, behind.clip(self.last, self.first), ahead.clip(self.first, self.last))
        return bearings(network.points[self.tails], network.points[network.ends[pieces, 1 - self.side]])

    def millimetres(self) -> Floats:
        return self._summed(self.network.lengths)

    def seconds(self, fastest: float | None) -> Floats:
        network = self.network
        speeds = np.minimum(network.speeds.astype(np.float64), fastest or np.inf)
        signals = network.has_mark(Mark.SIGNAL, network.ends[:, ::-1])
        signals[:, 0] &= ~network.has_mark(Mark.UNSEEN_FORWARDS, network.ends[:, 1])
        signals[:, 1] &= ~network.has_mark(Mark.UNSEEN_BACKWARDS, network.ends[:, 0])
        return self._summed(network.lengths / MM_PER_METRE / speeds + DELAYS[network.mode].signal * signals)

    def last_resorts(self) -> NDArray[np.bool_]:
        """Per link, whether it leads from an ordinary road onto one that is taken only if it must be."""
        network = self.network
        is_ordinary = np.zeros(len(network.points), dtype=bool)
        is_ordinary[network.ends[~network.is_kind(LAST_RESORT)]] = True
        sides = [network.is_kind(Kind.LAST_RESORT_FORWARDS), network.is_kind(Kind.LAST_RESORT_BACKWARDS)]
        return self._summed((np.column_stack(sides) & is_ordinary[network.ends]).astype(np.float64)) > 0

    def pieces(self, links: Any) -> tuple[_Indices, _Indices]:
        """Those of these links in the order of driving, and the side of each."""
        counts = np.abs(self.last[links] - self.first[links]) + 1
        sides = np.repeat(self.side[links], counts)
        return np.repeat(self.first[links], counts) + (1 - 2 * sides) * ranges(0 * counts, counts), sides

    def _summed(self, per_piece: Floats) -> Floats:
        return np.asarray(np.add.reduceat(per_piece, self.runs)[self.run, self.side])


def links_of(network: Network, breaks: Iterable[Any]) -> Links:
    """`breaks` are arrays of further nodes at which links must end."""
    is_bend = network.degrees() == 2
    for nodes in breaks:
        is_bend[nodes] = False
    (tails, heads), is_open = network.ends.T, np.isfinite(network.lengths)
    goes_on = (heads[:-1] == tails[1:]) & is_bend[heads[:-1]] & (is_open[:-1] == is_open[1:]).all(axis=1)
    runs = np.flatnonzero(np.append(True, ~goes_on))
    outer = np.column_stack([runs, np.append(runs[1:], len(tails)) - 1])
    run, side = np.nonzero(is_open[runs])
    starts = network.ends[outer[run, side], side]
    order = np.lexsort((starts, z_order(local_plane(network.points[starts], network.points[0]))))
    run, side, starts = run[order], side[order], starts[order]
    number = np.full((len(runs), 2), -1)
    number[run, side] = np.arange(len(run))
    first_out = np.zeros(len(network.points), dtype=np.intp)
    begins = np.flatnonzero(np.diff(starts, prepend=-1))
    first_out[starts[begins]] = begins
    out_counts = np.bincount(starts, minlength=len(network.points))
    ends = outer[run, side], outer[run, 1 - side]
    return Links(network, runs, run, side, *ends, number[run, 1 - side], first_out, out_counts)
