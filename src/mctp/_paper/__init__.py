"""The paper's heuristics as methods. The work is done in `mctp._core.paper`."""

from mctp._paper._driver import solve
from mctp._paper._empirical import empirical_routes

__all__ = ["empirical_routes", "solve"]
