"""The output folder of `mctp batch`. Its result files are the only record of what is finished."""

import contextlib
import json
import math
import operator
import time
from collections.abc import Mapping, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any, TypeAlias

from mctp._batch.dispatch import Outcome
from mctp._batch.jobs import LISTED, LISTED_OPTIONS, LISTED_RULES, Job, setting_text
from mctp._formats.plan_writer import plan_record, write_json_object
from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import model_of
from mctp._support.errors import InfeasibleError, InputError, MctpError, NoPlanFoundError
from mctp._support.files import atomic_file, make_folder, require_writable
from mctp._support.spreadsheets import csv_bytes, csv_text
from mctp._support.units import clock_text

Row: TypeAlias = dict[str, Any]

SUMMARY_NAME = "summary.csv"
_MEASURES = ("cost", "lower_bound", "routes", "stops", "spread", "longest", "seconds")
_COLUMNS = ("input", "radius", *LISTED_RULES, *LISTED_OPTIONS, "status", *_MEASURES, "plan", "error")
# Each group is there only if some row has one of it, or of a later group.
_LATER_COLUMNS = (
    ("speed", "stop_time", "shift", "objective", "length", "back", "missed", "priority"),
    ("capacity", "max_duration"),
)
_SECONDS_BEFORE_LAST_TRIES = (0, 0.1, 0.3, 0.6)
# These are answers, and are kept. Any other error may pass, so the next run tries again.
_VERDICTS: dict[type, str] = {InfeasibleError: "infeasible", NoPlanFoundError: "no plan"}


class Results:
    def __init__(self, folder: Path, jobs: Sequence[Job]) -> None:
        make_folder(folder)
        self.summary_path = folder / SUMMARY_NAME
        require_writable(self.summary_path)
        self._folder = folder
        self._rows = {job: self._earlier_row(job) for job in jobs}
        self._next_summary = 0.0
        self.summary_error: str | None = None

    def unfinished(self) -> list[Job]:
        return [job for job, row in self._rows.items() if row is None]

    def rows(self) -> list[Row]:
        """A row per finished job, in the order of the jobs."""
        return [row for row in self._rows.values() if row is not None]

    def add(self, job: Job, outcome: Outcome) -> Row:
        if isinstance(outcome, Plan):
            # A later run shows this row without reading the problem.
            record = plan_record(outcome) | {"in_metres": model_of(outcome.problem).travel.in_metres}
            with atomic_file(self._plan_path(job)) as file:
                write_json_object(record, file)
            row = self._plan_row(job, record)
        else:
            row = _row(job, {}, status=_VERDICTS.get(type(outcome), "error"), error=_message(outcome))
            if row["status"] != "error":
                with atomic_file(self._verdict_path(job)) as file:
                    file.write(f"{row['status']}: {row['error']}\n".encode(errors="backslashreplace"))
        self._rows[job] = row
        if time.monotonic() >= self._next_summary:
            self.write_summary()
        return row

    def write_summary(self) -> None:
        """A failure, as when Excel has the file open, is kept in `summary_error` until a later try works."""
        started = time.monotonic()
        used = {name for row in self.rows() for name in row}
        count = max((k for k, group in enumerate(_LATER_COLUMNS, 1) if not used.isdisjoint(group)), default=0)
        columns = sum(_LATER_COLUMNS[:count], _COLUMNS)
        rows = ([row.get(name) for name in columns] for row in self.rows())
        try:
            with atomic_file(self.summary_path) as file:
                file.write(csv_bytes(csv_text([columns, *rows])))
            self.summary_error = None
        except InputError as error:
            self.summary_error = str(error)
        now = time.monotonic()
        # However long the summary grows, rewriting it takes at most a fiftieth of the time.
        self._next_summary = now + 50 * (now - started)

    def write_last_summary(self) -> None:
        """A virus scanner or an indexer holds a file only for a moment, so this waits a little for it."""
        for pause in _SECONDS_BEFORE_LAST_TRIES:
            time.sleep(pause)
            self.write_summary()
            if self.summary_error is None:
                return

    def _earlier_row(self, job: Job) -> Row | None:
        """None if there is no result, or one too damaged to use."""
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            return self._plan_row(job, json.loads(self._plan_path(job).read_bytes()))
        with contextlib.suppress(OSError, ValueError):
            status, message = self._verdict_path(job).read_text(encoding="utf-8").split(": ", 1)
            if status in _VERDICTS.values():
                return _row(job, {}, status=status, error=message.removesuffix("\n"))
        return None

    def _plan_row(self, job: Job, record: Mapping[str, Any]) -> Row:
        radius = {} if record["radius"] is None else {"radius": record["radius"]}
        return _row(
            job,
            record["rules"] | radius,
            **{name: record[name] for name in ("status", "lower_bound", "spread")},
            cost=float(record["cost"]),
            routes=len(record["routes"]),
            stops=sum(map(len, record["routes"])) - sum(map(len, record.get("passed", ()))),
            longest=float(max(record["lengths"], default=0)),
            seconds=round(record["seconds"], 3),
            plan=self._plan_path(job).name,
            in_metres=record.get("in_metres"),
            cost_is_time="durations" in record and record["rules"].get("objective", "length") != "length",
            **_later_measures(record),
        )

    def _plan_path(self, job: Job) -> Path:
        return self._folder / f"{job.name}.json"

    def _verdict_path(self, job: Job) -> Path:
        return self._folder / f"{job.name}.txt"


def _later_measures(record: Mapping[str, Any]) -> Row:
    """The cost may be something else than the total length."""
    row: Row = {}
    if "objective" in record["rules"] or "durations" in record:
        row["length"] = math.fsum(record["lengths"])
    if record.get("durations"):
        departures = record.get("departures") or repeat(record["rules"].get("shift", [0])[0])
        row["back"] = clock_text(max(map(operator.add, departures, record["durations"])), exact=True)
    if "missed" in record:
        row |= {"missed": len(record["missed"]), "priority": record["priority"]}
    return row


def _row(job: Job, in_force: Mapping[str, Any], **results: Any) -> Row:
    settings = {**in_force, **job.settings}
    shown = {name: setting_text(name, settings[name]) for name in LISTED if name in settings}
    return {"input": str(job.title), **shown, **results}


def _message(error: Exception) -> str:
    """On one line, so that each solve is one line of the summary."""
    if isinstance(error, MemoryError):
        return "out of memory"
    text = str(error) if isinstance(error, MctpError) else f"{type(error).__name__}: {error}"
    return " | ".join(line.strip() for line in text.splitlines())
