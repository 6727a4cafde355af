"""The plan JSON."""

import json
from typing import Any, BinaryIO

from mctp._formats.histories import history_record
from mctp._formats.versions import TIMETABLES_SINCE, version_of
from mctp._model.plan.plan import Plan, has_several_starts, history_of, priority_served, timetables
from mctp._model.problem.problem import model_of
from mctp._model.problem.records import rule_record
from mctp._support.version import __version__


def plan_record(plan: Plan) -> dict[str, Any]:
    """The content of the plan JSON, in JSON's own types."""
    problem, model = plan.problem, model_of(plan.problem)
    return {
        "format": "mctp-plan",
        "version": version_of(model),
        "problem": problem.name,
        "cost": plan.cost,
        "status": plan.status,
        "lower_bound": plan.lower_bound,
        "spread": plan.spread,
        "lengths": list(plan.lengths),
        "routes": [list(route) for route in plan.routes],
        **({} if plan.vehicles is None else {"vehicles": list(plan.vehicles)}),
        **({"bases": list(plan.bases)} if has_several_starts(problem) or len(problem.bases) > 1 else {}),
        **({"passed": [list(own) for own in plan.passed]} if model.has_passing else {}),
        **_times(plan),
        # Not an object, whose keys would turn whole-number ids into text.
        "covered_by": [{"site": site, "stop": stop} for site, stop in plan.covered_by.items()],
        "skipped": list(problem.skipped),
        **({"missed": list(plan.missed), "priority": priority_served(plan)[0]} if problem.partial else {}),
        **({"replanned": history_record(how)} if (how := history_of(plan)) else {}),
        **({"missed_visits": list(plan.missed_visits)} if problem.partial and model.hours.slots else {}),
        "rules": rule_record(model),
        "radius": model.places.radius,
        "method": plan.method,
        "seed": plan.seed,
        "threads": plan.threads,
        "iterations": plan.iterations,
        "seconds": plan.seconds,
        "stop_reason": plan.stop_reason,
        "history": [list(better) for better in plan.history],
        "mctp_version": __version__,
    }


def _times(plan: Plan) -> dict[str, Any]:
    if (tables := timetables(plan)) is None:
        return {}
    record: dict[str, Any] = {
        "durations": [times.duration for times in tables],
        "times": [list(times.begins) for times in tables],
    }
    if version_of(model_of(plan.problem)) >= TIMETABLES_SINCE:
        record["departures"] = [times.start for times in tables]
        record["breaks"] = [list(times.stated.breaks) for times in tables]
    return record


def write_json(plan: Plan, file: BinaryIO) -> None:
    write_json_object(plan_record(plan), file)


def write_json_object(record: dict[str, Any], file: BinaryIO) -> None:
    """One line per key, and one per item of a list of lists or objects: easy to read and to diff."""
    entries = []
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            text = "[\n  " + ",\n  ".join(map(_encode, value)) + "\n ]"
        else:
            text = _encode(value)
        entries.append(f' "{key}": {text}')
    # UTF-8 has no form for a lone surrogate, and its backslash form is valid JSON.
    file.write(("{\n" + ",\n".join(entries) + "\n}\n").encode("utf-8", "backslashreplace"))


def _encode(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
