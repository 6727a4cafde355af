from mctp._core.instance import Instance
from mctp._core.paper.pulse import Pulse
from mctp._core.paper.tour import Tour

class Genius:
    tour: Tour
    def __init__(self, instance: Instance, pulse: Pulse) -> None: ...
    def tour_all(self, improve: bool) -> None: ...
