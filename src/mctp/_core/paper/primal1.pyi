from mctp._core.instance import Instance
from mctp._core.paper.partition import Partition
from mctp._core.paper.pulse import Pulse
from mctp._support.types import Ints

class CoveringTour:
    def __init__(self, instance: Instance, pulse: Pulse) -> None: ...
    def stops(self, partition: Partition, group: int) -> Ints: ...
