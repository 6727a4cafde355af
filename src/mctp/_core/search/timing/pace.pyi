from mctp._core.instance import Instance
from mctp._support.types import Floats, Ints

def paced_begins(instance: Instance, kind: int, nodes: Ints, step: float) -> Floats: ...
