import numpy as np
from numpy.typing import NDArray

from mctp._core.profile import Profile
from mctp._core.support import Strategy
from mctp._core.tables import Table
from mctp._support.types import Floats, Ints

class Instance:
    size: int
    required_count: int
    site_count: int
    visit_count: int
    kind_count: int
    strategies: frozenset[Strategy]
    has_quotas: bool
    has_loads: bool
    measures_time: bool
    longest: bool
    timed: bool
    has_prizes: bool
    total_prize: float
    has_windows: bool
    has_window_choice: bool
    vehicles: int
    balance: int
    min_stops: int
    max_stops: int
    max_length: float
    padding: bool
    symmetric: bool
    missing_arc_price: float
    def __init__(
        self,
        *,
        profiles: list[Profile],
        size: int,
        visits: Table,
        locations: Ints,
        fleet: Table,
        required_count: int,
        site_count: int,
        pair_site: Ints,
        pair_node: Ints,
        vehicles: int,
        balance: int,
        min_stops: int,
        max_stops: int,
        padding: bool,
        timed: bool = False,
        measures_time: bool = False,
        longest: bool = False,
        alternatives: Ints | None = None,
        prizes: Floats | None = None,
        unfit: NDArray[np.uint8] | None = None,
        transfer_price: float = 0,
        breaks: Table | None = None,
        groups: Ints | None = None,
        other_windows: Ints | None = None,
        is_strict: NDArray[np.bool_] | None = None,
    ) -> None: ...
    @property
    def has_table(self) -> bool: ...
    def table(self, origins: Ints | slice, targets: Ints | slice) -> Floats: ...
    @property
    def starts(self) -> Ints: ...
    def distance(self, a: int, b: int) -> float: ...
    def distances(self, origins: Ints, targets: Ints) -> Floats: ...
