"""From a file or a table, and the caller's overrides, to a problem."""

import dataclasses
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mctp._formats.problem_reader import draft_from_json
from mctp._input.doubts import warn_of_doubtful_places
from mctp._input.files.parts import file_and_part
from mctp._input.layers import joined_layers, read_layers
from mctp._input.matrices.matrix_table import add_durations, add_matrix
from mctp._input.opening import open_file, open_frame
from mctp._input.radius import CheckedRadius, apply_radius, checked_radius
from mctp._input.tables.table import Table
from mctp._input.tables.table_places import draft_from_table
from mctp._input.tables.terms import Terms
from mctp._model.fields.field import Role, Switch
from mctp._model.fields.keywords import Mode, Radius, ReadKeywords, refuse_unknown
from mctp._model.fields.rules import Rules
from mctp._model.problem.amendment import amendment, scalar_rules, with_fleet_read
from mctp._model.problem.draft import Draft, Wanted
from mctp._model.problem.model import off_street_travel
from mctp._model.problem.problem import Problem, without_uncovered
from mctp._support.arguments import flag
from mctp._support.errors import InputError, listing
from mctp._support.files import as_path
from mctp._support.log import debug
from mctp._support.messages import located, shown, warn
from mctp._support.text import json_content
from mctp._support.types import PathLike


@dataclass(frozen=True)
class _Overrides:
    radius: CheckedRadius
    name: str | None
    distances: Path | None
    durations: Path | None  # a matrix in memory is among the rules
    streets: Any
    mode: Mode | None
    closed: object
    skip_uncovered: bool
    terms: Terms
    rules: dict[str, Any]
    began: float  # for the log

    @property
    def wanted(self) -> Wanted:
        has_matrix = self.durations is not None or self.rules.get("durations") is not None
        return Wanted([*Rules().changed(scalar_rules(self.rules)).switches, *[Switch.CLOCK] * has_matrix])


def problem_from_file(
    path: PathLike | Mapping[str, Any], radius: Radius, options: Mapping[str, Any]
) -> Problem:
    """`mctp.read`."""
    overrides = _checked_overrides(radius, options, "read")
    if isinstance(path, Mapping):
        with located("the problem"):
            draft = draft_from_json(json_content(path), "the problem", overrides.wanted)
        return _problem(draft, overrides, source="the problem", default_name="")
    file = as_path(path)
    with located(file):
        content = open_file(file, overrides.terms, overrides.wanted)
    if isinstance(content, Draft) and overrides.terms.given:
        warn(f"{file}: ignoring {listing(overrides.terms.given)}, as it is no table")
    return _problem(content, overrides, source=file, default_name=file_and_part(file)[0].stem)


def problem_from_table(table: Any, radius: Radius, options: Mapping[str, Any]) -> Problem:
    """`Problem.from_table`, whose options are those of `read`."""
    overrides = _checked_overrides(radius, options, "from_table")
    return _problem(open_frame(table, "table", overrides.terms), overrides, source="table", default_name="")


def problem_from_layers(given: Mapping[Role, Any], radius: Radius, options: Mapping[str, Any]) -> Problem:
    """`Problem.from_layers`, likewise."""
    overrides = _checked_overrides(radius, options, "from_layers")
    draft = joined_layers(read_layers(given, overrides.terms, overrides.wanted))
    return _problem(draft, overrides, source="layers", default_name="")


def _checked_overrides(radius: object, options: Mapping[str, Any], taker: str) -> _Overrides:
    refuse_unknown(options, ReadKeywords, taker, "radius")
    rules = dict(with_fleet_read(options))
    name, distances, streets = (rules.pop(key, None) for key in ("name", "distances", "streets"))
    mode, closed = rules.pop("mode", None), rules.pop("closed", None)
    if streets is None and (closed is not None or mode not in (None, "car")):
        raise InputError(
            f"{'closed' if closed is not None else 'mode'} needs streets (--streets, or streets= in Python)"
        )
    skip_uncovered = flag(rules.pop("skip_uncovered", False), "skip_uncovered")
    terms = Terms.checked(*(rules.pop(key, None) for key in ("columns", "roles", "crs")))
    Rules().changed(scalar_rules(rules))  # a wrong rule is reported before a large file is read
    if not isinstance(name, str | None):
        raise InputError(f"name must be text, not {shown(name)}")
    if distances is not None and streets is not None:
        raise InputError("give distances or streets, not both")
    matrix_path = None if distances is None else as_path(distances, "distances")
    in_a_file = isinstance(rules.get("durations"), str | os.PathLike)
    durations = as_path(rules.pop("durations"), "durations") if in_a_file else None
    return _Overrides(
        checked_radius(radius),
        name,
        matrix_path,
        durations,
        streets,
        mode,
        closed,
        skip_uncovered,
        terms,
        rules,
        time.perf_counter(),
    )


def _problem(content: Draft | Table, overrides: _Overrides, *, source: object, default_name: str) -> Problem:
    has_matrix = overrides.distances is not None
    with located(source):
        draft = (
            draft_from_table(content, source, overrides.terms, has_matrix=has_matrix, wanted=overrides.wanted)
            if isinstance(content, Table)
            else content
        )
    if overrides.distances is not None:
        add_matrix(draft, overrides.distances)
    if overrides.durations is not None:
        add_durations(draft, overrides.durations)
    with located(source):
        apply_radius(draft, overrides.radius, source)
        travel = off_street_travel(**draft.places)
        changes = amendment(travel, draft.rules, overrides.rules)
    is_measured = travel.is_straight or len(travel.places.site_radii) > 0
    warn_of_doubtful_places(travel.places, source, draft.where, is_measured=is_measured)
    for rule in draft.caveats.keys() - overrides.rules.keys():
        warn(draft.caveats[rule])
    name = next(name for name in (overrides.name, draft.name, default_name) if name is not None)
    if overrides.streets is not None:
        from mctp._input.gis.closures import read_closures
        from mctp._streets import streets_for

        if changes.durations is not None:
            raise InputError("give durations or streets, not both")
        places = dataclasses.replace(travel.places, **changes.columns)
        travel = streets_for(places, overrides.streets, overrides.mode, read_closures(overrides.closed))
        changes = dataclasses.replace(changes, columns={})
    with located(source):
        problem = Problem(changes.applied_to(travel), name, draft.skipped)
    problem = without_uncovered(problem) if overrides.skip_uncovered else problem
    debug(f"read {source}: {len(problem.ids):,} places", since=overrides.began)
    return problem
