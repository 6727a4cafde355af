import numpy as np
from numpy.typing import NDArray

from mctp._core.instance import Instance
from mctp._support.types import Floats, Ints

NEIGHBOUR_STRIDE: int

class _Record:
    cost: float
    total: float
    missed: float

class _Repeats:
    weight: float
    def watch(self, pair_sight: Ints, pair_node: Ints, sizes: Floats, apart: float) -> None: ...

class _Unseen:
    def watch(
        self, pair_sight: Ints, pair_node: Ints, sights: Floats, near: Ints, originals: int, step: float
    ) -> None: ...

class _Multipliers:
    def charge(self, by_node: Floats | None, begun: float, ended: float) -> None: ...
    def by_node(self) -> Floats: ...

class _Move:
    tries: int
    gains: int

class Annealer:
    moves: list[_Move]
    record: _Record
    repeats: _Repeats
    unseen: _Unseen
    multipliers: _Multipliers
    spacings: NDArray[np.float32]
    iterations: int
    cost: float
    stop_weight: float
    prize_weight: float
    def __init__(self, instance: Instance, neighbours: Ints, spatial_order: Ints) -> None: ...
    def load(
        self,
        tour: Ints,
        *,
        scale: float,
        stop_weight: float,
        firm: bool,
        seed: int,
        prize_weight: float = 0,
        pressure: float = 0,
        most_routes: int = 0,
        longest_string: int = 0,
    ) -> None: ...
    def cross(self, donor: Ints) -> Ints: ...
    def adopt(self, donor: Ints, region: NDArray[np.uint8]) -> None: ...
    def confine(self, spots: Ints) -> None: ...
    def freeze(self, routes: Ints) -> None: ...
    def displace_band(self, shift: int) -> None: ...
    def stiffen(self, factor: float) -> None: ...
    def hold_longest(self, level: float, weight: float) -> None: ...
    def avoid(
        self,
        others: NDArray[np.float32],
        *,
        weight: float,
        most_cost: float,
        most_missed: float,
        keeps_latest: bool,
    ) -> None: ...
    def patrol(self, *, hours: float, never_seen: float) -> None: ...
    def schedule(self, hot: float, cold: float, iterations: int, seconds: float) -> None: ...
    def advance(self, seconds: float) -> bool: ...
    def tour(self) -> Ints: ...
    def best_tour(self) -> Ints: ...
