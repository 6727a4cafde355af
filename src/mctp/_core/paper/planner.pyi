from mctp._core.paper.partition import Partition
from mctp._core.paper.pulse import Pulse
from mctp._core.paper.routes import Routes

class Planner:
    mended: bool
    def __init__(self, routes: Routes, pulse: Pulse) -> None: ...
    def build(self, partition: Partition, seed: int) -> bool: ...
