"""Reading problems and plans from files, and writing problems."""

from mctp._formats.plan_json import read_routes
from mctp._formats.reading import READ_EXTENSIONS, problem_from_file, problem_from_table
from mctp._formats.uncovered import without_uncovered
from mctp._formats.writing import WRITE_EXTENSIONS, check_problem_output, write_places, write_problem
from mctp._read import read

__all__ = [
    "READ_EXTENSIONS",
    "WRITE_EXTENSIONS",
    "check_problem_output",
    "problem_from_file",
    "problem_from_table",
    "read",
    "read_routes",
    "without_uncovered",
    "write_places",
    "write_problem",
]
