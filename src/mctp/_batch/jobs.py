"""The jobs of `mctp batch`: every input with every combination of the listed values."""

import hashlib
import itertools
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from mctp._input import read
from mctp._input.files.parts import file_and_part
from mctp._model.fields.keywords import Mode
from mctp._model.fields.rules import RULE_FIELDS
from mctp._model.problem.problem import Problem
from mctp._support.errors import InputError, reworded
from mctp._support.units import Bare, Typed

# In a folder, a .txt file is more likely a note than a table, and a GIS file more likely a layer or a plan.
INPUT_EXTENSIONS = (".json", ".geojson", ".csv", ".tsv", ".xlsx", ".xlsm", ".tsp", ".atsp", ".vrp")
LISTED_RULES = tuple(name for name, field in RULE_FIELDS.items() if field.in_paper and field.metavar)
LISTED_OPTIONS = ("method", "time_limit", "iterations", "seed")
# These decide which columns of a table are read, so each combination of them has a reading of its own.
# Their order is part of the results' names.
LISTED_FOR_READING = ("speed", "stop_time", "shift", "objective", "capacity", "max_duration")
LISTED = ("radius", *LISTED_FOR_READING, *LISTED_RULES, *LISTED_OPTIONS)
MOST_JOBS = 1_000_000
_NOT_IN_A_NAME = re.compile("[:/ ]")
_DEFAULTS = {"method": "search", "seed": 0, "threads": 1}


@dataclass(frozen=True, eq=False)
class Job:
    source: Path
    settings: Mapping[str, Any]  # overrides of `read` and options of `solve`
    name: str  # of its result; equal between runs only if the input and the settings are
    title: Path  # by which the summary knows its input

    @property
    def options(self) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name in (*LISTED_OPTIONS, "threads")}


class Series(NamedTuple):
    """Inputs that share their settings."""

    inputs: Sequence[Path]
    fixed: Mapping[str, Any]
    listed: Mapping[str, Sequence[Any]]
    settings_file: Path | None = None


def find_inputs(paths: Iterable[Path], ignored: Iterable[Path]) -> list[Path]:
    """The given files, and those in the given folders and below, each once."""
    left_out = {os.path.realpath(path) for path in ignored}
    found: dict[str, Path] = {}
    for path in paths:
        files = list(_files_below(path, left_out)) if path.is_dir() else [path]
        if not file_and_part(path)[0].exists():
            raise InputError(f"cannot read {path}: there is no such file or folder")
        if not files:
            raise InputError(f"the folder {path} holds no file that ends in {', '.join(INPUT_EXTENSIONS)}")
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def list_jobs(batch: Sequence[Series]) -> list[Job]:
    """In the order of the inputs, then of `LISTED`, so that jobs which share a reading are neighbours."""
    count = sum(len(series.inputs) * math.prod(map(len, series.listed.values())) for series in batch)
    if count > MOST_JOBS:
        raise InputError(f"these inputs and lists make {count:,} solves; a batch takes up to {MOST_JOBS:,}")
    twins: dict[tuple[str, str], list[str]] = {}
    return list({job.name: job for series in batch for job in _jobs_of(series, twins)}.values())


def _jobs_of(series: Series, twins: dict[tuple[str, str], list[str]]) -> Iterator[Job]:
    """`twins` gathers the paths of the inputs, by their name and content."""
    inputs, fixed, listed, settings_file = series
    names = [name for name in LISTED if name in listed]
    variants = [
        {**_DEFAULTS, **fixed, **dict(zip(names, values, strict=True))}
        for values in itertools.product(*(listed[name] for name in names))
    ]
    side_files: dict[str, Any] = {
        name: _digest(value) for name, value in fixed.items() if isinstance(value, Path)
    }
    if "closed" in fixed:
        side_files["closed"] = [_digest(each) if isinstance(each, Path) else each for each in fixed["closed"]]
    for source in inputs:
        # No path enters a name, so a batch resumes from any folder; equal copies are told apart by number.
        content = source.name, _digest(source)
        copies, path = twins.setdefault(content, []), os.path.realpath(source)
        copies += [] if path in copies else [path]
        number = copies.index(path) + 1
        # Several settings files may name the same places.
        title = settings_file if settings_file and len(inputs) == 1 else source
        for settings in variants:
            identity = json.dumps([content, number, settings | side_files], sort_keys=True)
            yield Job(source, settings, _result_name(title, settings, identity), title)


def with_problems(jobs: Iterable[Job]) -> Iterator[tuple[Job, Problem | Exception, dict[str, Any]]]:
    """Each job with its problem and options. The map is read once, and each reading serves all it can."""
    maps: dict[tuple[Path, Mode], object] = {}
    for (source, overrides), group in itertools.groupby(jobs, key=_reading):
        try:
            if "streets" in overrides:
                streets = _map_at(overrides["streets"], overrides.get("mode", "car"), maps)
                overrides = overrides | {"streets": streets}
            shared: Problem | Exception = read(source, **overrides)
        except Exception as error:
            shared = error
        for job in group:
            yield job, _with_rules(shared, job), job.options


def _map_at(path: Path, mode: Mode, maps: dict[tuple[Path, Mode], object]) -> object:
    from mctp._streets.street_map import read_streets

    if (path, mode) not in maps:
        maps.clear()  # the jobs of one map are neighbours, and a map is large
        try:
            maps[path, mode] = read_streets(path, mode)
        except InputError as error:
            maps[path, mode] = reworded(error, str(error))  # without the frames that hold half a map
    if isinstance(found := maps[path, mode], InputError):
        raise reworded(found, str(found))
    return found


def _reading(job: Job) -> tuple[Path, dict[str, Any]]:
    later = (*LISTED_RULES, *job.options)
    return job.source, {name: value for name, value in job.settings.items() if name not in later}


def _with_rules(shared: Problem | Exception, job: Job) -> Problem | Exception:
    if isinstance(shared, Exception):
        return shared
    try:
        return shared.replace(**{name: job.settings[name] for name in LISTED_RULES if name in job.settings})
    except InputError as error:
        return error


def _files_below(folder: Path, left_out: set[str]) -> Iterator[Path]:
    for entry in sorted(folder.iterdir()):
        # "~$" marks the lock file of an open Excel workbook.
        if entry.name.startswith((".", "~$")) or os.path.realpath(entry) in left_out:
            continue
        if entry.is_dir() and not entry.is_symlink():
            yield from _files_below(entry, left_out)
        elif entry.is_file() and entry.suffix.lower() in INPUT_EXTENSIONS:
            yield entry


def _digest(path: Path) -> str:
    """Empty for a file that cannot be read; `read` will say why."""
    try:
        path, part = file_and_part(path)
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() + (part or "")
    except OSError:
        return ""


def _result_name(source: Path, settings: Mapping[str, Any], identity: str) -> str:
    """Like `town_radius-150_vehicles-5_3f2a9c1d04be`, and within the 255 bytes of a file name."""
    stem = os.fsencode(source.stem)[:80].decode(errors="ignore")
    label = "".join(
        f"_{name.replace('_', '-')}-{_NOT_IN_A_NAME.sub('', setting_text(name, settings[name]))}"
        for name in LISTED
        if name in settings and (name, settings[name]) not in _DEFAULTS.items()
    )
    return f"{stem}{label[:120]}_{hashlib.sha256(identity.encode()).hexdigest()[:12]}"


def setting_text(name: str, value: Any) -> str:
    """A setting as it would be typed on the command line."""
    if value is None:
        return "none"
    if (
        name in RULE_FIELDS
        and RULE_FIELDS[name].kind.example
        and value
        and not isinstance(value, Bare | Typed)
    ):
        return RULE_FIELDS[name].kind.text(value)  # with its unit
    return str(value).removesuffix(".0")
