from mctp._core.instance import Instance
from mctp._support.types import Floats, Ints

def begins_of(instance: Instance, tour: Ints) -> Floats: ...
