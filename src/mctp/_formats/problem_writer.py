"""Writing the problem JSON."""

import dataclasses
import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np

from mctp._formats.place_records import place_records
from mctp._formats.versions import version_of
from mctp._model.fields.place_fields import as_columns
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._model.problem.records import rule_record, spellings
from mctp._support.arguments import json_number
from mctp._support.limits import limit_bytes, limit_matrix
from mctp._support.types import Floats

_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def problem_record(problem: Problem) -> dict[str, Any]:
    header, lists = problem_parts(problem)
    return header | {key: list(items) for key, items in lists.items()}


def write_json(stream: BinaryIO, header: dict[str, Any], lists: dict[str, Iterable[Any]]) -> None:
    """One object, with a line for each item of its long lists, so that it can be read and compared."""

    def put(text: str) -> None:
        stream.write(text.encode("utf-8", "backslashreplace"))  # a lone surrogate becomes its JSON escape

    put(_ENCODER.encode(header).removesuffix("}"))
    for key, items in lists.items():
        put(f',\n"{key}":[')
        for index, item in enumerate(items):
            put((",\n" if index else "\n") + _ENCODER.encode(item))
            limit_bytes(stream.tell())
        put("]")
    put("}\n")


def problem_parts(problem: Problem) -> tuple[dict[str, Any], dict[str, Iterable[Any]]]:
    """Its short values, and its long lists."""
    model = model_of(problem).portable()
    places, travel = _with_fixed_windows(model), model.travel
    header: dict[str, Any] = {
        "format": "mctp-problem",
        "version": version_of(model),
        "name": problem.name,
        "metric": travel.metric,
    }
    if places.radius is not None:
        header["radius"] = json_number(places.radius)
    header |= rule_record(model)
    if problem.skipped:
        header["skipped"] = list(problem.skipped)
    lists: dict[str, Iterable[Any]] = {"fleet": header.pop("fleet")} if model.rules.fleet else {}
    lists["places"] = _records(model, places, list_all_coverers=not travel.is_straight)
    if not travel.is_straight:
        lists["distances"] = _matrix_rows(places, travel.lengths)
    if travel.durations is not None:
        lists["durations"] = _matrix_rows(places, model.profiles[0].times)
    return header, lists


def _with_fixed_windows(model: Model) -> Places:
    """A file has seconds from the midnight before the shift, not times of day."""
    places = model.places
    if (places.is_daily is None and places.hours is None) or not model.has_clock:
        return places
    hours, is_single = model.hours, np.ones(len(places.ids), dtype=bool)
    is_single[list(hours.windows)] = False
    several = [tuple((*span, False) for span in hours.windows.get(row, ())) for row in range(len(places.ids))]
    return dataclasses.replace(
        places,
        opens=np.where(is_single & (hours.opens > 0), hours.opens, np.nan),
        closes=np.where(is_single, hours.closes, np.nan),
        **as_columns({"hours": several}),
    )


def _matrix_rows(places: Places, measure: Callable[[Any, Any], Floats]) -> Iterator[list[Any]]:
    limit_matrix(len(places.visitable))
    return (list(map(json_number, measure(origin, places.visitable).tolist())) for origin in places.visitable)


def _records(model: Model, places: Places, *, list_all_coverers: bool) -> Iterator[dict[str, Any]]:
    covered_by: dict[int, Iterable[int]] = {}
    if list_all_coverers:
        coverage = places.coverage
        covered_by = {site: coverage.coverers(k).tolist() for k, site in enumerate(coverage.sites.tolist())}
    covered_by |= places.covered_by
    spelling = spellings(model)
    for row, record in enumerate(place_records(places, for_people=False)):
        if row in covered_by:
            record["covered_by"] = [places.ids[coverer] for coverer in covered_by[row]]
        if row in model.fleet.needs:
            record["needs"] = [spelling.get(need, need) for need in sorted(model.fleet.needs[row])]
        yield record
