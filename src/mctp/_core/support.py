"""What each strategy of the search can serve.

An instance's features are the columns of `tables` that it uses, and the flags that `Instance` names. A
strategy runs only if it lists them all, so a new rule is shut out until it is let in here.
"""

from enum import Enum, auto


class Strategy(Enum):
    CONSTRUCTION = auto()  # savings and zones give good first plans
    BRIEF_SEARCH = auto()  # a small change of a plan changes its price little, so a tiny problem is easy
    LIN_KERNIGHAN = auto()
    EDGE_ASSEMBLY = auto()  # for breeding, and for merging the regions of threads
    MULTIPLIERS = auto()
    PATCHES = auto()
    IGNORE_CLOCK = auto()  # only the end of a shift asks for it
    SPLICE_BY_MARKS = auto()  # a route may be driven from either end, and its length is that of its pieces


_LENGTHS = {"sites", "padding", "alternatives", "max_length"}
_MATRIX = {"asymmetry", "missing arcs"}
_CLOCK = {"clock", "measures_time", "stay", "due"}
_WINDOWS = {"opens", "closes", "groups", "strict nodes"}
_BASES = {"start", "end", "quota", "own start", "own end", "own quota", "several vehicles"}
_LOADS = {"load", "capacity", "own capacity"}
_OPEN = {"open routes"}
_OWN_LIMITS = {"leaves", "own leaves", "own due", "own max_length", "handicap", "own handicap"}
_LATE_START = {"max_duration", "own max_duration"}
_BREAKS = {"break_count", "first_break", "own break_count", "own first_break"}
_ROUTING = _LENGTHS | _MATRIX | _CLOCK | _WINDOWS | _BASES | _OPEN | _OWN_LIMITS

SUPPORTS = {
    Strategy.CONSTRUCTION: _LENGTHS | _MATRIX | _CLOCK | {"longest", "prizes"},
    Strategy.BRIEF_SEARCH: _LENGTHS | _MATRIX,
    Strategy.LIN_KERNIGHAN: _LENGTHS,
    Strategy.EDGE_ASSEMBLY: _LENGTHS | {"asymmetry"},
    Strategy.MULTIPLIERS: _LENGTHS | _CLOCK | _WINDOWS | {"asymmetry"},
    Strategy.PATCHES: _ROUTING
    | _LOADS
    | _LATE_START
    | _BREAKS
    | {"needs", "transfers", "counts", "idle_rule"},
    Strategy.IGNORE_CLOCK: (_ROUTING | _LOADS | _LATE_START | {"needs"})
    - (_WINDOWS | {"measures_time", "missing arcs", "handicap"}),
    Strategy.SPLICE_BY_MARKS: _LENGTHS
    | _MATRIX
    | {"longest", "prizes", "load", "capacity", "counts", "quota"},
}


def supported(features: frozenset[str]) -> frozenset[Strategy]:
    return frozenset(strategy for strategy, served in SUPPORTS.items() if features <= served)
