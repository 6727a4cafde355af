"""Places as plain values, for the writers."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from mctp._model.problem.places import ROLE_WORDS, Places, Role
from mctp._support.limits import limit_bytes
from mctp._support.units import DAY, LONGEST_TIME

_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def json_number(value: float) -> float | int | None:
    """Whole numbers without `.0`, and None for a missing one."""
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def place_columns(places: Places, *, for_people: bool = True) -> dict[str, list[Any]]:
    """The columns that have any value, with None in the empty cells. For people, times carry their unit."""
    roles = places.roles.tolist()
    columns: dict[str, list[Any]] = {
        "id": list(places.ids),
        "name": list(places.names or ()),
        "role": [ROLE_WORDS[role] for role in roles],
    }
    if places.coordinates is not None:
        for key, values in zip(places.coordinate_names, places.coordinates.T, strict=True):
            columns[key] = list(map(json_number, values.tolist()))
    if places.radii is not None:
        radii = zip(places.radii.tolist(), roles, strict=True)
        columns["radius"] = [json_number(radius) if role == Role.WATCHED else None for radius, role in radii]
    for key, times in (("stop_time", places.stop_times), ("opens", places.opens), ("closes", places.closes)):
        if times is not None:
            seconds = list(map(json_number, times.tolist()))
            columns |= _time_column(places, key, seconds) if for_people else {key: seconds}
    if places.priorities is not None:
        given = places.priorities.tolist()
        columns["priority"] = ["must" if value == math.inf else json_number(value) for value in given]
    if places.quotas is not None:
        columns["vehicles"] = list(map(json_number, places.quotas.tolist()))
    if places.demands is not None:
        columns["demand"] = list(map(json_number, places.demands.tolist()))
    if places.needs is not None:
        columns["needs"] = [
            (", ".join if for_people else list)(needs) if needs else None for needs in places.needs
        ]
    columns |= _round_columns(places, for_people=for_people)
    return {key: cells for key, cells in columns.items() if any(cell is not None for cell in cells)}


def _time_column(places: Places, key: str, seconds: list[Any]) -> dict[str, list[Any]]:
    """Times of day stay such, so that they follow the shift that they are read with."""
    if key == "stop_time" or places.is_daily is None:
        return {f"{key} (s)": seconds}

    pairs = zip(seconds, places.is_daily.tolist(), strict=True)
    return {key: [None if time is None else _time_text(time, is_daily) for time, is_daily in pairs]}


def _time_text(time: float, is_daily: bool) -> str:
    if not is_daily:
        return f"{time!r} s"
    minutes, rest = divmod(time, 60)
    return (
        f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}".rstrip("0")
        .removesuffix(".")
        .removesuffix(":00")
    )


def _round_columns(places: Places, *, for_people: bool) -> dict[str, list[Any]]:
    def text(hours: Any) -> str:
        ends = ((opens, closes - DAY * (daily and closes > DAY), daily) for opens, closes, daily in hours)
        return ", ".join(
            f"{_time_text(opens, daily)}-{_time_text(min(closes, LONGEST_TIME), daily)}"
            for opens, closes, daily in ends
        )

    def numbers(hours: Any) -> list[Any]:
        return [[json_number(opens), json_number(min(closes, LONGEST_TIME))] for opens, closes, _ in hours]

    columns: dict[str, list[Any]] = {}
    if places.hours is not None:
        columns["hours"] = [
            (text if for_people else numbers)(hours) if hours else None for hours in places.hours
        ]
    headings = ("visits per shift", "apart (s)") if for_people else ("visits", "apart")
    for heading, column in zip(headings, (places.visits, places.apart), strict=True):
        columns[heading] = [] if column is None else list(map(json_number, column.tolist()))
    if places.passing is not None:
        columns["watch"] = [{0: "stop", 1: "pass"}.get(value) for value in places.passing.tolist()]
    return columns


def place_records(places: Places, *, for_people: bool = True) -> Iterator[dict[str, Any]]:
    columns = place_columns(places, for_people=for_people)
    for cells in zip(*columns.values(), strict=True):
        yield {key: cell for key, cell in zip(columns, cells, strict=True) if cell is not None}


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
