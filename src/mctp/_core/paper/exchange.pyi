from mctp._core.paper.pulse import Pulse
from mctp._core.paper.routes import Routes

def improve(routes: Routes, pulse: Pulse) -> None: ...
