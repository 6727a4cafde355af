from mctp._core.paper.pulse import Pulse
from mctp._core.paper.routes import Routes

class Repair:
    def __init__(self, routes: Routes, pulse: Pulse) -> None: ...
