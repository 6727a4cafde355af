"""From files and frames to a problem. The readers load at the first call, to keep `import mctp` quick."""

from typing import Any

from numpy.typing import ArrayLike

from mctp._problem import Problem
from mctp._support.types import PathLike


def read(
    path: PathLike,
    *,
    radius: ArrayLike | None = None,
    name: str | None = None,
    distances: PathLike | None = None,
    streets: Any = None,
    skip_uncovered: bool = False,
    **rules: Any,
) -> Problem:
    """Read a problem JSON, a places table (CSV, TSV, xlsx, GeoJSON) or a TSPLIB or VRPLIB file.

    `rules` replace those of the file, and `radius` serves the watched sites that have none of their own.
    Travel follows `distances`, the path of a matrix CSV, or `streets`, an OpenStreetMap extract or an OSMnx
    graph. `skip_uncovered` leaves out the sites that nothing covers, and lists them in `Problem.skipped`.
    """
    from mctp._input.reading import problem_from_file

    options = {"name": name, "distances": distances, "streets": streets, "skip_uncovered": skip_uncovered}
    return problem_from_file(path, radius, options | rules)
