"""From files and frames to a problem. The readers load at the first call, to keep `import mctp` quick."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from mctp._model.problem import Problem
from mctp._support.types import PathLike


def read(
    path: PathLike,
    *,
    radius: ArrayLike | None = None,
    name: str | None = None,
    distances: PathLike | None = None,
    streets: Any = None,
    skip_uncovered: bool = False,
    columns: Mapping[str, str | Iterable[str] | None] | None = None,
    roles: Mapping[str, str | Iterable[str]] | None = None,
    crs: Any = None,
    **rules: Any,
) -> Problem:
    """Read a problem JSON, a places table (text, a workbook or a GIS layer) or a TSPLIB or VRPLIB file.

    `rules` replace those of the file, and `radius` serves the watched sites that have none of their own.
    Travel follows `distances`, the path of a matrix CSV, or `streets`, an OpenStreetMap extract or an OSMnx
    graph. `skip_uncovered` leaves out the sites that nothing covers, and lists them in `Problem.skipped`.
    `columns` maps fields to a table's own headings, `roles` maps roles to its own words, and `crs` names the
    coordinate system of its x and y.
    """
    from mctp._input.reading import problem_from_file

    options = {"name": name, "distances": distances, "streets": streets, "skip_uncovered": skip_uncovered}
    return problem_from_file(path, radius, options | {"columns": columns, "roles": roles, "crs": crs} | rules)
