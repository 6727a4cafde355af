"""Saving a problem, or its places alone; the extension picks the format."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mctp._model.places import Places, Role
from mctp._model.problem import Problem, model_of
from mctp._model.rules import Rules
from mctp._output.places_table import TABLE_WRITERS
from mctp._output.problem_json import write_problem_json
from mctp._support.errors import InputError, counted
from mctp._support.extras import require
from mctp._support.files import as_path, atomic_file, require_writable
from mctp._support.limits import limit_places
from mctp._support.messages import located, warn
from mctp._support.types import PathLike

WRITE_EXTENSIONS = (".json", *TABLE_WRITERS)


def check_problem_output(path: PathLike) -> None:
    """Refuse a path that no problem could be written to, before any work is spent on making one."""
    file = as_path(path)
    if _extension(file, WRITE_EXTENSIONS) == ".xlsx":
        require("openpyxl", extra="excel", purpose="Writing an xlsx file")
    require_writable(file)


def write_problem(problem: Problem, path: PathLike) -> None:
    """Only JSON holds everything. A table warns of what it leaves out, or refuses if it would be useless."""
    file = as_path(path)
    places = model_of(problem).places
    if _extension(file, WRITE_EXTENSIONS) == ".json":
        with atomic_file(file) as stream, located(f"cannot write {file}"):
            limit_places(len(places.ids))
            write_problem_json(problem, stream)
        return
    radii = np.full(len(places.ids), np.nan)
    radii[places.rows(Role.WATCHED)] = places.site_radii
    write_places(dataclasses.replace(places, radii=radii), file)
    if losses := list(_losses(problem)):
        warn(f"{file} holds the places only, not {'; nor '.join(losses)}. A .json file holds everything")


def write_places(places: Places, path: PathLike) -> None:
    """Write a places table. It has a radius column only if some site has a radius of its own."""
    file = as_path(path)
    writer = TABLE_WRITERS[_extension(file, tuple(TABLE_WRITERS))]
    with atomic_file(file) as stream, located(f"cannot write {file}"):
        limit_places(len(places.ids))
        if places.coordinates is None:
            raise InputError("a table needs coordinates, and this problem has none; use .json")
        if places.covered_by:
            raise InputError("a table cannot list the places that cover each site; use .json")
        if len({str(place).strip() for place in places.ids} - {""}) < len(places.ids):
            raise InputError("as text without outer spaces, some ids are empty or the same; use .json")
        writer(places, stream)


def _extension(file: Path, known: tuple[str, ...]) -> str:
    if (extension := file.suffix.lower()) not in known:
        raise InputError(f"cannot write {file}: the extension must be one of {', '.join(known)}")
    return extension


def _losses(problem: Problem) -> Iterator[str]:
    model, defaults = model_of(problem), dataclasses.asdict(Rules())
    if model.places.quotas is not None:
        defaults["vehicles"] = problem.vehicles
    if changed := [
        f"{name}={value}" for name, value in model.rules.stated().items() if value != defaults[name]
    ]:
        yield f"the rules ({', '.join(changed)})"
    if not model_of(problem).travel.is_straight:
        yield "the distance matrix"
    elif problem.metric in ("rounded", "ceiling"):
        yield "the rounding of distances"
    if problem.durations is not None:
        yield "the matrix of durations"
    if problem.skipped:
        yield f"the {counted(len(problem.skipped), 'skipped site')}"
