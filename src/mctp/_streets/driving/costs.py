"""The cost of each stretch and turn, packed as the router takes it: millimetres and milliseconds in one word.

Where a map has roads of last resort, the top bits of the milliseconds count how many a drive enters. That
makes the fastest drive avoid them, and a toll in the millimetres does the same for the shortest.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._core.roads import NO_DRIVE
from mctp._streets.graph.turns import Turns
from mctp._streets.tags.speeds import DELAYS

MS_PER_SECOND = 1000
_FULL_BIT, _TIME_BITS, _ENTRY_SHIFT = 31, 27, 28
_TOLL_MM = 50_000_000

Table = NDArray[np.uint32]


class Pace(NamedTuple):
    """What decides which drive is the best, and how long it takes."""

    by_time: bool = False
    top_speed: float | None = None


class Costs(NamedTuple):
    of_states: NDArray[np.uint64]
    of_turns: NDArray[np.uint64]
    too_far: int
    band: int  # what the router settles at a time
    toll: int | None  # None without roads of last resort

    def settle(self, millimetres: Table, milliseconds: Table) -> None:
        """Take the tolls out of what the router has found."""
        if self.toll is not None:
            tolled = np.flatnonzero((milliseconds >> _ENTRY_SHIFT > 0) & (milliseconds != NO_DRIVE))
            millimetres[tolled] -= (milliseconds[tolled] >> _ENTRY_SHIFT) * np.uint32(self.toll)
            milliseconds[tolled] &= (1 << _TIME_BITS) - 1


def costs_of(turns: Turns, pace: Pace) -> Costs:
    links = turns.links
    entries = links.last_resorts()
    toll = None if not entries.any() else 0 if pace.by_time else _TOLL_MM
    time_bits = _FULL_BIT if toll is None else _TIME_BITS

    def word(millimetres: Any, milliseconds: Any) -> NDArray[np.uint64]:
        halves = [np.asarray(half).astype(np.uint64) for half in (millimetres, milliseconds)]
        upper, lower = halves[::-1] if pace.by_time else halves
        return np.asarray(upper << np.uint64(32) | lower)

    def packed(millimetres: Any, seconds: Any, entered: Any) -> NDArray[np.uint64]:
        return word(
            np.minimum(np.rint(millimetres) + entered * float(toll or 0), 2**_FULL_BIT - 1),
            np.minimum(np.rint(seconds * MS_PER_SECOND), 2**time_bits - 1) + entered * 2.0**_ENTRY_SHIFT,
        )

    of_states = packed(links.millimetres(), links.seconds(pace.top_speed), entries)[turns.link_of]
    ordinary = of_states[~entries[turns.link_of]] if not entries.all() else of_states
    usual = int(np.median(ordinary[:: 1 + len(ordinary) // 1000] >> np.uint64(32)))
    return Costs(
        of_states,
        packed(np.zeros(3), np.array([0, *DELAYS[links.network.mode][1:]]), 0),
        int(word(1 << _FULL_BIT, 1 << _FULL_BIT | 1 << time_bits)),
        (usual * 3 // 2 + 1) << 32,
        toll,
    )
