"""From a file or a table, and the caller's overrides, to a problem."""

import csv
import io
from typing import Any

import numpy as np

from mctp._files import as_path
from mctp._formats.draft import ROLE_OF_WORD, Draft, coordinate_names
from mctp._formats.messages import located
from mctp._formats.problem_json import draft_from_json
from mctp._formats.text import parse_json, read_text
from mctp._formats.uncovered import without_uncovered
from mctp._places import Places
from mctp._problem import Problem
from mctp._types import PathLike


def read(path: PathLike, **overrides: Any) -> Problem:
    """Read a problem; the extension picks the format."""
    file = as_path(path)
    with located(file):
        text = read_text(file)
        if file.suffix.lower() == ".json":
            draft = draft_from_json(parse_json(text), file)
        else:
            rows = list(csv.DictReader(io.StringIO(text)))
            draft = _table({key: [row[key] for row in rows] for key in rows[0]})
        draft.name = file.stem if draft.name is None else draft.name
        return _finish(draft, overrides)


def problem_from_table(table: Any, radius: Any, options: dict[str, Any]) -> Problem:
    return _finish(_table({key: list(table[key]) for key in table}), options | {"radius": radius})


def _table(columns: dict[str, list[Any]]) -> Draft:
    geographic = "lat" in columns
    return Draft(
        {
            "ids": tuple(columns.get("id", range(len(columns["role"])))),
            "names": tuple(name or None for name in columns["name"]) if "name" in columns else None,
            "roles": np.array([ROLE_OF_WORD[word] for word in columns["role"]], dtype=np.int8),
            "coordinates": np.array([columns[key] for key in coordinate_names(geographic)], float).T.copy(),
            "geographic": geographic,
            "metric": "haversine" if geographic else "euclidean",
        }
    )


def _finish(draft: Draft, overrides: dict[str, Any]) -> Problem:
    streets, skip = overrides.pop("streets", None), overrides.pop("skip_uncovered", False)
    overrides.pop("distances", None)
    if (radius := overrides.pop("radius", None)) is not None:
        draft.places["radius"] = float(radius)
    problem = Problem(Places(**draft.places), draft.rules, draft.name or "", draft.skipped)
    problem = problem.replace(**overrides)
    if streets is not None:
        from mctp._streets import on_streets

        problem = on_streets(problem, streets)
    return without_uncovered(problem) if skip else problem
