"""Reading problems and plans from files, and writing problems."""

from mctp._formats.plan_json import read_routes
from mctp._formats.reading import problem_from_table, read
from mctp._formats.uncovered import without_uncovered

__all__ = ["problem_from_table", "read", "read_routes", "without_uncovered"]
