from mctp._core.instance import Instance
from mctp._support.types import Ints

def spread_out(instance: Instance, places: Ints, near: Ints, count: int, nearest: int) -> Ints: ...
