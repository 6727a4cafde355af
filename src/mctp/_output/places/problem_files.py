"""Saving a problem, or its places alone; the extension picks the format."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from mctp._formats.problem_writer import problem_parts, write_json
from mctp._model.fields.field import Role
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of, summary_of
from mctp._output.places.places_table import TABLE_WRITERS, place_features
from mctp._support.errors import InputError, counted
from mctp._support.extras import require
from mctp._support.limits import limit_places
from mctp._support.messages import located, warn
from mctp._support.targets import Target
from mctp._support.types import PathLike

WRITE_EXTENSIONS = (".json", *TABLE_WRITERS)


def check_problem_output(path: PathLike) -> None:
    """Refuse a path that no problem could be written to, before any work is spent on making one."""
    target = Target.of(path)
    if _extension(target, WRITE_EXTENSIONS) == ".xlsx":
        require("openpyxl", extra="excel", purpose="Writing an xlsx file")
    target.require_writable()


def place_collection(problem: Problem) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": list(place_features(with_own_radii(problem)))}


def with_own_radii(problem: Problem) -> Places:
    """As a table holds them."""
    places = model_of(problem).places
    radii = np.full(len(places.ids), np.nan)
    radii[places.rows(Role.WATCHED)] = places.site_radii
    places = dataclasses.replace(places, radii=radii)
    return places if places.is_waypoint is None else places.keeping(~places.is_waypoint)


def write_problem(problem: Problem, file: Target) -> None:
    """Only JSON holds everything. A table warns of what it leaves out, or refuses if it would be useless."""
    if _extension(file, WRITE_EXTENSIONS) == ".json":
        with file.opened() as stream, located(f"cannot write {file}"):
            limit_places(len(problem.ids))
            write_json(stream, *problem_parts(problem))
        if model_of(problem).travel.on_streets:
            warn(
                f"{file} holds a matrix, not the streets. Each leg in it is the best whichever way the car "
                "faces, so its plans may be shorter than any that can be driven. To plan on the streets, "
                "keep the places and give the streets again"
            )
        return
    write_places(with_own_radii(problem), file)
    if losses := list(_losses(problem)):
        warn(f"{file} holds the places only, not {'; nor '.join(losses)}. A .json file holds everything")


def write_places(places: Places, path: PathLike | Target) -> None:
    """Write a places table. It has a radius column only if some site has a radius of its own."""
    file = Target.of(path)
    writer = TABLE_WRITERS[_extension(file, tuple(TABLE_WRITERS))]
    with file.opened() as stream, located(f"cannot write {file}"):
        limit_places(len(places.ids))
        if places.coordinates is None:
            raise InputError("a table needs coordinates, and this problem has none; use .json")
        if places.covered_by:
            raise InputError("a table cannot list the places that cover each site; use .json")
        if len({str(place).strip() for place in places.ids} - {""}) < len(places.ids):
            raise InputError("as text without outer spaces, some ids are empty or the same; use .json")
        writer(places, stream)


def _extension(file: Target, known: tuple[str, ...]) -> str:
    if (extension := file.extension) not in known:
        raise InputError(f"cannot write {file}: the extension must be one of {', '.join(known)}")
    return extension


def _losses(problem: Problem) -> Iterator[str]:
    model = model_of(problem)
    if changed := [name for name in model.rules.in_use if name != "vehicles" or model.places.quotas is None]:
        texts = summary_of(problem)[1]
        yield f"the rules ({', '.join(f'{name}={texts[name]}' for name in changed)})"
    if not model.travel.is_straight:
        yield "the distance matrix"
    elif problem.metric in ("rounded", "ceiling"):
        yield "the rounding of distances"
    if problem.durations is not None:
        yield "the matrix of durations"
    if problem.skipped:
        yield f"the {counted(len(problem.skipped), 'skipped site')}"
