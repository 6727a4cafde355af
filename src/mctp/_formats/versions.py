"""The versions of mctp's JSON. A file gets the lowest that holds it, so no older release drops a rule."""

from collections.abc import Iterable
from typing import Any

from mctp._model.problem.model import Model
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown

LATEST_VERSION = 4
# The version that brought each of a model's `features`, and each key of a place.
_BROUGHT_BY = {
    2: "speed durations stop_time shift objective partial several_bases opens closes priority vehicles",
    3: "capacity breaks max_duration fleet watch watching_in_passing demand needs hours visits apart",
    4: "presence",
}
SINCE = {name: version for version, names in _BROUGHT_BY.items() for name in names.split()}
_UNSERVED = {"period", "day_sets", "beat"}  # keys of the latest version that this release has no rule for
TIMETABLES_SINCE = 3  # before, a plan's times only follow from its routes


def version_of(model: Model) -> int:
    least = 2 if model.travel.metric == "ceiling" else 1
    return max([least, *(SINCE[name.replace(" ", "_")] for name in model.features)])


def checked_version(record: dict[str, Any], expected: str, unstated: int) -> float:
    """Refuse a file that says it is something else, or that a later release wrote."""
    if (stated := record.get("format", expected)) != expected:
        raise InputError(f"its format is {shown(stated)}, but an {expected} file is needed here")
    version = record.get("version", unstated)
    if type(version) not in (int, float) or version < 1:
        raise InputError(f"version must be from 1 to {LATEST_VERSION}, not {shown(version)}")
    if version > LATEST_VERSION:
        raise InputError(
            f"it has format version {shown(version)}, and this mctp reads up to version {LATEST_VERSION}; "
            "upgrade with: pip install --upgrade mctp"
        )
    return float(version)


def refuse_unserved(keys: Iterable[str]) -> None:
    if unserved := sorted(_UNSERVED.intersection(keys)):
        raise InputError(
            f"it uses {listing(unserved)}, which this mctp cannot plan; try: pip install --upgrade mctp",
            rule=unserved[0],
        )
