"""Saving a plan; the file's extension picks the format."""

import importlib
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import Problem, model_of
from mctp._output.one_route import VEHICLE, files_of, paths_for
from mctp._output.wording.words import ENGLISH, Voice, speaking
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.files import require_writable
from mctp._support.log import debug
from mctp._support.targets import Target
from mctp._support.types import PathLike


@dataclass(frozen=True)
class Format:
    writer: str  # "module:function", imported on first use and called with (plan, binary file)
    needs: Literal["coordinates", "lat and lon"] | None = None
    extra: Literal["excel", "gis", "plot"] | None = None
    # Only a driver's is translated, and a solver's is whole.
    reader: Literal["driver", "gis", "solver"] = "driver"


PLAN_FORMATS = {
    ".json": Format("_formats.plan_writer:write_json", reader="solver"),
    ".csv": Format("_output.sheets.sheet:write_csv"),
    ".xlsx": Format("_output.sheets.workbook:write_xlsx", extra="excel"),
    ".geojson": Format("_output.gis.geojson:write_geojson", needs="lat and lon", reader="gis"),
    ".gpx": Format("_output.gis.gpx:write_gpx", needs="lat and lon"),
    ".kml": Format("_output.gis.kml:write_kml", needs="lat and lon"),
    ".gpkg": Format("_output.gis.geopackage:write_gpkg", needs="lat and lon", extra="gis", reader="gis"),
    ".html": Format("_output.page:write_html", needs="coordinates"),
    ".png": Format("_output.drawing.picture:write_png", needs="coordinates", extra="plot"),
    ".svg": Format("_output.drawing.picture:write_svg", needs="coordinates", extra="plot"),
    ".pdf": Format("_output.drawing.picture:write_pdf", needs="coordinates", extra="plot"),
    ".sol": Format("_output.solution_file:write_sol", reader="solver"),
}
_MODULE_OF_EXTRA = {"excel": "openpyxl", "gis": "pyogrio", "plot": "matplotlib"}


def check_plan_output(problem: Problem, path: PathLike | Target, voice: Voice = ENGLISH) -> None:
    """Raise now whatever would keep a plan of `problem` from being written to `path`."""
    target = Target.of(path)
    target.require_writable()
    extension = target.extension
    if extension not in PLAN_FORMATS:
        raise InputError(
            f"cannot write {target}: the name of a plan, or its format, must end in {', '.join(PLAN_FORMATS)}"
        )
    chosen = PLAN_FORMATS[extension]
    if not _suits(chosen, problem):
        usable = [other for other, candidate in PLAN_FORMATS.items() if _suits(candidate, problem)]
        raise InputError(
            f"cannot write {target}: {extension} needs places with {chosen.needs}; "
            f"this problem can be written as {', '.join(usable)}"
        )
    check_units(problem, voice)
    if isinstance(target.where, Path) and VEHICLE in target.where.name:
        if chosen.reader == "solver":
            raise InputError(
                f"cannot write {target}: {extension} holds the whole plan, not a file per vehicle"
            )
        cars = [car.id for car in model_of(problem).fleet.vehicles if car.id is not None]
        require_writable(*paths_for(cars, target.where))
    if chosen.extra:
        require(_MODULE_OF_EXTRA[chosen.extra], extra=chosen.extra, purpose=f"writing {extension}")


def check_units(problem: Problem, voice: Voice) -> None:
    if voice.units != ENGLISH.units and not model_of(problem).travel.in_metres:
        raise InputError(
            "units 'mi' needs lengths in metres: places with lat and lon, and no matrix of your own"
        )


def write_plan(plan: Plan, target: Target, voice: Voice = ENGLISH) -> None:
    check_plan_output(plan.problem, target, voice)
    if not isinstance(target.where, Path):
        write_one_file(plan, target, voice)
        return
    require_writable(*(parts := files_of(plan, target.where)))
    for path, part in parts.items():
        write_one_file(part, Target(path, target.extension), voice)


def write_one_file(plan: Plan, target: Target, voice: Voice) -> None:
    began, chosen = time.perf_counter(), PLAN_FORMATS[target.extension]
    module, function = chosen.writer.split(":")
    write = getattr(importlib.import_module(f"mctp.{module}"), function)
    with speaking(voice if chosen.reader == "driver" else ENGLISH), target.opened() as file:
        write(plan, file)
    debug(f"wrote {target}", since=began)


def _suits(candidate: Format, problem: Problem) -> bool:
    places = model_of(problem).places
    if candidate.needs is None:
        return True
    return places.coordinates is not None and (places.geographic or candidate.needs == "coordinates")
