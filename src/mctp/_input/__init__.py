"""From files and frames to a problem. The readers load at the first call, to keep `import mctp` quick."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, Unpack, cast

from mctp._model.fields.keywords import Mode, Radius, RuleKeywords
from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import Problem
from mctp._support.files import as_path
from mctp._support.types import PathLike

_Reader = TypeVar("_Reader", bound=Callable[..., Problem])


def _taking_settings(reader: _Reader) -> _Reader:
    """A wrapper sees which keywords were given, so even `streets=None` overrules a settings file."""

    @functools.wraps(reader)
    def read(path: Any, **keywords: Any) -> Problem:
        if isinstance(path, str | os.PathLike) and as_path(path).suffix.lower() == ".toml":
            from mctp._input.settings import read_by_settings

            return read_by_settings(reader, path, keywords)
        return reader(path, **keywords)

    return cast(_Reader, read)


@_taking_settings
def read(
    path: PathLike | Mapping[str, Any],
    *,
    radius: Radius = None,
    name: str | None = None,
    distances: PathLike | None = None,
    streets: Any = None,
    mode: Mode | None = None,
    closed: Any = None,
    skip_uncovered: bool = False,
    columns: Mapping[str, str | Iterable[str] | None] | None = None,
    roles: Mapping[str, str | Iterable[str]] | None = None,
    crs: Any = None,
    **rules: Unpack[RuleKeywords],
) -> Problem:
    """Read a problem JSON, a places table (text, a workbook or a GIS layer) or a TSPLIB or VRPLIB file.

    `path` may also be what `Problem.to_dict` gives, or a `.toml` file of settings, which keywords overrule.
    `rules` replace those of the file, and `radius` serves the watched sites that have none of their own.
    Travel follows `distances`, the path of a matrix CSV, or `streets`, a `StreetMap` or what `read_streets`
    takes; on those, by `mode`, and not on the ways or shapes in `closed`.
    `skip_uncovered` leaves out the sites that nothing covers, and lists them in `Problem.skipped`.
    `columns` maps fields to a table's own headings, `roles` maps roles to its own words, and `crs` names the
    coordinate system of its x and y.
    """
    from mctp._input.reading import problem_from_file

    options = {"name": name, "distances": distances, "streets": streets, "skip_uncovered": skip_uncovered}
    options |= {"mode": mode, "closed": closed, "columns": columns, "roles": roles, "crs": crs}
    return problem_from_file(path, radius, options | dict(rules))


def read_plan(path: PathLike | Mapping[str, Any], problem: Problem) -> Plan:
    """Read a plan JSON, a route sheet, or what `Plan.to_dict` gives. One that breaks a rule is refused."""
    from mctp._input.plans import plan_from_file

    return plan_from_file(path, problem)
