"""Writing the problem JSON."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from mctp._output.place_records import place_records, plain_number, write_json
from mctp._places import Places
from mctp._problem import Problem, model_of
from mctp._support.errors import InputError
from mctp._support.formats import FORMAT_VERSION
from mctp._support.limits import limit_matrix

MOST_CEILING_PLACES = 2_000


def write_problem_json(problem: Problem, stream: BinaryIO) -> None:
    model = model_of(problem).portable()
    places, travel = model.places, model.travel
    if travel.metric == "ceiling" and len(places.visitable) > MOST_CEILING_PLACES:
        raise InputError(
            f"problem JSON holds CEIL_2D distances only as a matrix of up to {MOST_CEILING_PLACES:,} places, "
            f"and this problem has {len(places.visitable):,}; keep it as a TSPLIB file"
        )
    as_matrix = travel.metric in ("matrix", "ceiling")
    header: dict[str, Any] = {
        "format": "mctp-problem",
        "version": FORMAT_VERSION,
        "name": problem.name,
        "metric": "matrix" if as_matrix else travel.metric,
    }
    if places.radius is not None:
        header["radius"] = plain_number(places.radius)
    header |= dataclasses.asdict(model.rules)
    if problem.skipped:
        header["skipped"] = problem.skipped
    lists: dict[str, Iterable[Any]] = {"places": _records(places, list_all_coverers=as_matrix)}
    if as_matrix:
        limit_matrix(len(places.visitable))
        rows = (travel.lengths(origin, places.visitable).tolist() for origin in places.visitable)
        lists["distances"] = (list(map(plain_number, row)) for row in rows)
    write_json(stream, header, lists)


def _records(places: Places, *, list_all_coverers: bool) -> Iterator[dict[str, Any]]:
    covered_by: dict[int, Iterable[int]] = {}
    if list_all_coverers:
        coverage = places.coverage
        covered_by = {site: coverage.coverers(k).tolist() for k, site in enumerate(coverage.sites.tolist())}
    covered_by |= places.covered_by
    for row, record in enumerate(place_records(places)):
        if row in covered_by:
            record["covered_by"] = [places.ids[coverer] for coverer in covered_by[row]]
        yield record
