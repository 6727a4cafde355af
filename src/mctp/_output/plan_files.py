"""Saving a plan; the file's extension picks the format."""

import importlib
import time
from dataclasses import dataclass
from typing import Literal

from mctp._model.plan import Plan
from mctp._model.problem import Problem, model_of
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.log import debug
from mctp._support.targets import Target
from mctp._support.types import PathLike


@dataclass(frozen=True)
class Format:
    writer: str  # "module:function", imported on first use and called with (plan, binary file)
    needs: Literal["coordinates", "lat and lon"] | None = None
    extra: Literal["excel", "gis", "plot"] | None = None


PLAN_FORMATS = {
    ".json": Format("record:write_json"),
    ".csv": Format("sheet:write_csv"),
    ".xlsx": Format("workbook:write_xlsx", extra="excel"),
    ".geojson": Format("geojson:write_geojson", needs="lat and lon"),
    ".gpx": Format("gpx:write_gpx", needs="lat and lon"),
    ".kml": Format("kml:write_kml", needs="lat and lon"),
    ".gpkg": Format("geopackage:write_gpkg", needs="lat and lon", extra="gis"),
    ".html": Format("page:write_html", needs="coordinates"),
    ".png": Format("picture:write_png", needs="coordinates", extra="plot"),
    ".svg": Format("picture:write_svg", needs="coordinates", extra="plot"),
    ".pdf": Format("picture:write_pdf", needs="coordinates", extra="plot"),
    ".sol": Format("solution_file:write_sol"),
}
_MODULE_OF_EXTRA = {"excel": "openpyxl", "gis": "pyogrio", "plot": "matplotlib"}


def check_plan_output(problem: Problem, path: PathLike | Target) -> None:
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
    if chosen.extra:
        require(_MODULE_OF_EXTRA[chosen.extra], extra=chosen.extra, purpose=f"writing {extension}")


def write_plan(plan: Plan, target: Target) -> None:
    began = time.perf_counter()
    check_plan_output(plan.problem, target)
    module, function = PLAN_FORMATS[target.extension].writer.split(":")
    write = getattr(importlib.import_module(f"{__package__}.{module}"), function)
    with target.opened() as file:
        write(plan, file)
    debug(f"wrote {target}", since=began)


def _suits(candidate: Format, problem: Problem) -> bool:
    places = model_of(problem).places
    if candidate.needs is None:
        return True
    return places.coordinates is not None and (places.geographic or candidate.needs == "coordinates")
