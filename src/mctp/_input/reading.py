"""From a file or a table, and the caller's overrides, to a problem."""

import dataclasses
import os
import time
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from mctp._formats.problem_reader import draft_from_json
from mctp._input.files.parts import file_and_part
from mctp._input.implausible_coordinates import warn_of_implausible_coordinates
from mctp._input.layers import joined_layers, read_layers
from mctp._input.matrices.matrix_table import add_durations, add_matrix
from mctp._input.opening import open_file, open_frame
from mctp._input.radius import apply_radius, checked_radius
from mctp._input.tables.load_units import in_unit_of_demand
from mctp._input.tables.table import Table
from mctp._input.tables.table_places import draft_from_table
from mctp._input.tables.terms import Terms
from mctp._model.fields.field import Role, Switch
from mctp._model.fields.keywords import Radius, ReadKeywords, refuse_unknown
from mctp._model.fields.rules import RULE_FIELDS, Rules
from mctp._model.problem.amendment import amendment, scalar_rules, with_fleet_read
from mctp._model.problem.draft import Draft, Wanted
from mctp._model.problem.model import off_street_travel
from mctp._model.problem.place_objects import PlaceList, Waypoint, as_places, warn_of_idle_columns
from mctp._model.problem.problem import Problem, model_of, without_uncovered
from mctp._support.arguments import flag, number_array
from mctp._support.calendar import CalendarError, reading_times_by
from mctp._support.clock import reading_digits
from mctp._support.errors import InputError, listing
from mctp._support.files import as_path
from mctp._support.limits import limit_places
from mctp._support.log import debug
from mctp._support.messages import located, shown, warn
from mctp._support.text import json_content
from mctp._support.types import PathLike


class _Overrides:
    """A caller's keywords, checked before a large file is read."""

    def __init__(self, radius: object, options: Mapping[str, Any], taker: str) -> None:
        refuse_unknown(options, ReadKeywords, taker, "radius")
        self.calendar = Rules().calendar_after(options)
        with reading_times_by(self.calendar):
            self.rules = rules = dict(with_fleet_read(options))
        self.name, distances, self.streets = (
            rules.pop(key, None) for key in ("name", "distances", "streets")
        )
        self.mode, self.closed = rules.pop("mode", None), rules.pop("closed", None)
        if self.streets is None and (self.closed is not None or self.mode not in (None, "car")):
            keyword = "mode" if self.closed is None else "closed"
            raise InputError(f"{keyword} needs streets (--streets, or streets= in Python)")
        self.skip_uncovered = flag(rules.pop("skip_uncovered", False), "skip_uncovered")
        self.terms = Terms.checked(*(rules.pop(key, None) for key in ("columns", "roles", "crs")))
        try:
            switches = list(Rules().changed(scalar_rules(rules)).switches)
        except CalendarError:  # a problem file may bring the date
            switches = [
                field.turns_on for name in rules if (field := RULE_FIELDS.get(name)) and field.turns_on
            ]
        self.wanted = Wanted([*switches, *[Switch.CLOCK] * (rules.get("durations") is not None)])
        if not isinstance(self.name, str | None):
            raise InputError(f"name must be text, not {shown(self.name)}")
        if distances is not None and self.streets is not None:
            raise InputError("give distances or streets, not both")
        self.distances = None if distances is None else as_path(distances, "distances")
        in_a_file = isinstance(rules.get("durations"), str | os.PathLike)  # one in memory stays a rule
        self.durations = as_path(rules.pop("durations"), "durations") if in_a_file else None
        self.radius = checked_radius(radius)
        self.began = time.perf_counter()  # for the log


def problem_from_file(
    path: PathLike | Mapping[str, Any], radius: Radius, options: Mapping[str, Any]
) -> Problem:
    """`mctp.read`."""
    overrides = _Overrides(radius, options, "read")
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
    overrides = _Overrides(radius, options, "from_table")
    return _problem(open_frame(table, "table", overrides.terms), overrides, source="table", default_name="")


def problem_from_layers(given: Mapping[Role, Any], radius: Radius, options: Mapping[str, Any]) -> Problem:
    """`Problem.from_layers`, likewise."""
    overrides = _Overrides(radius, options, "from_layers")
    with reading_times_by(overrides.calendar):
        draft = joined_layers(read_layers(given, overrides.terms, overrides.wanted))
    return _problem(draft, overrides, source="layers", default_name="")


def problem_from_places(given: Any, radius: Radius, metric: object, options: dict[str, Any]) -> Problem:
    """`Problem.from_places`, likewise."""
    matrix = None if isinstance(options["distances"], str | os.PathLike) else options.pop("distances")
    overrides = _Overrides(radius, options, "from_places")
    if overrides.terms.given:
        raise InputError(f"{listing(overrides.terms.given)} is for a table, and from_places takes objects")
    objects = as_places(given, "places")
    limit_places(len(objects))
    with reading_times_by(overrides.calendar):
        listed = PlaceList(
            [each for each in objects if overrides.streets is None or not isinstance(each, Waypoint)]
        )
        coordinates, geographic = listed.coordinates()
        with reading_digits(geographic):
            places = listed.columns()
    metrics = ("haversine",) if geographic else ("euclidean", "rounded", "ceiling")
    if metric not in (None, *metrics):
        raise InputError(f"for these places, metric must be one of {listing(metrics)}; not {shown(metric)}")
    if matrix is not None and overrides.streets is not None:
        raise InputError("give distances or streets, not both")
    if coordinates is None and matrix is None and overrides.distances is None:
        raise InputError("the places need lat and lon, or x and y, unless distances are given")
    row_of = cache(lambda: {place: row for row, place in enumerate(listed.ids)})
    places |= {"ids": listed.ids, "names": tuple(listed.names) or None, "coordinates": coordinates}
    places |= {"geographic": geographic, "metric": (metric or metrics[0]) if matrix is None else "matrix"}
    places["covered_by"] = {row_of()[site]: rows for site, rows in listed.covered_by(row_of).items()}
    if matrix is not None:
        places["distances"] = number_array(matrix, "distances")
    counts = places.get("quotas")
    if np.count_nonzero(listed.roles == Role.BASE) == 1:
        places["quotas"] = None
    draft = Draft(places, Rules(vehicles=1 if counts is None else max(int(np.nansum(counts)), 1)))
    problem = _problem(draft, overrides, source="places", default_name="")
    warn_of_idle_columns(model_of(problem))
    return problem


def _problem(draft: Draft | Table, overrides: _Overrides, *, source: object, default_name: str) -> Problem:
    has_matrix = overrides.distances is not None
    if isinstance(draft, Table):
        with located(source), reading_times_by(overrides.calendar):
            draft = draft_from_table(draft, source, overrides.terms, overrides.wanted, has_matrix=has_matrix)
    if overrides.distances is not None:
        add_matrix(draft, overrides.distances)
    if overrides.durations is not None:
        add_durations(draft, overrides.durations)
    with located(source):
        apply_radius(draft, overrides.radius, source)
        travel = off_street_travel(**draft.places)
        if (fleet := in_unit_of_demand(overrides.rules.get("fleet"), overrides.terms.demands)) is not None:
            overrides.rules["fleet"] = fleet
        changes = amendment(travel, draft.rules, overrides.rules)
    is_measured = travel.is_straight or len(travel.places.site_radii) > 0
    warn_of_implausible_coordinates(travel.places, source, draft.where, is_measured=is_measured)
    for rule in draft.caveats.keys() - overrides.rules.keys():
        warn(draft.caveats[rule])
    name = next(name for name in (overrides.name, draft.name, default_name) if name is not None)
    if overrides.streets is not None:
        from mctp._input.gis.closures import read_closures
        from mctp._streets import mode_of, streets_for

        if changes.durations is not None:
            raise InputError("give durations or streets, not both")
        places = dataclasses.replace(travel.places, **changes.columns)
        closures = read_closures(overrides.closed, mode_of(overrides.streets, overrides.mode))
        travel = streets_for(places, overrides.streets, overrides.mode, closures, changes.rules)
        changes = dataclasses.replace(changes, columns={})
    with located(source):
        problem = Problem(changes.applied_to(travel), name, draft.skipped)
    problem = without_uncovered(problem) if overrides.skip_uncovered else problem
    debug(f"read {source}: {len(problem.ids):,} places", since=overrides.began)
    return problem
