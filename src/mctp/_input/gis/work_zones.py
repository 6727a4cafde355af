"""What an event of a work-zone feed (WZDx 3 or 4) shuts, in which direction, and when."""

import datetime
import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mctp._model.fields.keywords import Mode
from mctp._streets.graph.closures import Closure
from mctp._streets.graph.works import Period
from mctp._support.errors import InputError, nearest_word
from mctp._support.geometry import local_plane
from mctp._support.messages import shown
from mctp._support.types import Floats

_SHUTS_THE_ROAD: dict[str, bool | None] = {
    "all-lanes-closed": True,
    "all-lanes-open": False,
    "all-lanes-open-shift-left": False,
    "all-lanes-open-shift-right": False,
    "some-lanes-closed": False,
    "some-lanes-closed-merge-left": False,
    "some-lanes-closed-merge-right": False,
    "some-lanes-closed-split": False,
    "alternating-one-way": False,
    "flagging": False,
    "temporary-traffic-signal": False,
    "unknown": None,
}
_OWN_LANES: dict[Mode, str] = {"foot": "sidewalk", "bicycle": "bike-lane"}
_NOT_DRIVEN = (*_OWN_LANES.values(), "shoulder", "parking", "median")
_OVER = ("completed", "cancelled", "canceled")
_COMPASS = {"northbound": (0, 1), "eastbound": (1, 0), "southbound": (0, -1), "westbound": (-1, 0)}
_LOOPS = ("inner-loop", "outer-loop")
_LEAST_COSINE = 0.35  # about 70 degrees
_SHAPEFILE_LETTERS = 10


class Event:
    """Version 4 has some fields under `core_details`. A GIS may have saved them as text, or cut the names."""

    def __init__(self, properties: Mapping[Any, Any]) -> None:
        self._fields = dict(properties)
        core = self._nested("core_details")
        if not isinstance(core, Mapping | None):
            raise InputError(f"core_details must be an object, not {shown(core)}", rule="closed")
        self._fields |= core or {}
        self.is_of_a_feed = (
            core is not None
            or self._get("vehicle_impact") is not None
            or self._word("event_type") in ("work-zone", "detour")
        )

    @property
    def road(self) -> str:
        names = self._nested("road_names")
        first = next(iter(names), None) if isinstance(names, list | tuple | np.ndarray) else names
        return str(self._get("name") or self._get("road_name") or first or "")

    def shuts(self, mode: Mode) -> bool | None:
        """None if it does not say."""
        kind = self._word("event_type")
        if kind == "detour" or self._word("event_status") in _OVER or self._get("device_type"):
            return False
        impact, lanes = self._word("vehicle_impact") or "unknown", self._lanes()
        if impact not in _SHUTS_THE_ROAD:
            guess = nearest_word(impact, list(_SHUTS_THE_ROAD), repr)
            raise InputError(
                f"vehicle_impact is {shown(impact)}, which WZDx does not have{guess}", rule="closed"
            )
        if own := [is_shut for lane, is_shut in lanes if lane == _OWN_LANES.get(mode)]:
            return all(own)
        # Before the lanes, since some feeds list only those that are shut.
        if (stated := _SHUTS_THE_ROAD[impact]) is not None:
            return stated
        if driven := [is_shut for lane, is_shut in lanes if not lane.endswith(_NOT_DRIVEN)]:
            return all(driven)
        return False if lanes or kind == "restriction" else None

    def applied_to(self, closure: Closure, mode: Mode) -> Closure:
        closure = closure._replace(period=self._period(), is_doubtful=self.shuts(mode) is None)
        if closure.kind not in ("line", "ends"):
            return closure
        sense = 0 if mode == "foot" else self._sense(closure.parts[0])
        return closure._replace(
            kind="stretch" if closure.kind == "line" else "ends",
            parts=(closure.parts[0][:: sense or 1],),
            is_one_way=sense != 0,
        )

    def _sense(self, line: Floats) -> int:
        """1 along the line, -1 against it, and 0 for both. Many feeds draw one line for both directions."""
        if (direction := self._word("direction")) not in _COMPASS:
            return int(direction in _LOOPS)
        east, north = _COMPASS[direction]
        origin = line[0]
        start, end, ahead = local_plane(
            np.array([origin, line[-1], origin + np.array([north, east]) / 1e3]), origin
        )
        span, wanted = end - start, ahead - start
        is_clear = abs(span @ wanted) > _LEAST_COSINE * np.linalg.norm(span) * np.linalg.norm(wanted)
        return int(np.sign(span @ wanted)) if is_clear else 0

    def _period(self) -> Period | None:
        start, end = (
            self._moment("start_date", datetime.time.min),
            self._moment("end_date", datetime.time.max),
        )
        if start and end and (start.tzinfo is None) == (end.tzinfo is None) and end < start:
            raise InputError(f"its end_date, {end}, is before its start_date, {start}", rule="closed")
        return (start, end) if start or end else None

    def _moment(self, name: str, of_a_bare_day: datetime.time) -> datetime.datetime | None:
        if (given := self._get(name)) is None:
            return None
        text = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", str(given).strip().upper())  # as older GDALs write it
        try:
            if len(text) <= len("2027-03-01"):
                return datetime.datetime.combine(datetime.date.fromisoformat(text), of_a_bare_day)
            return datetime.datetime.fromisoformat(text)
        except ValueError:
            raise InputError(
                f"{name} must be a time such as '2027-03-01T07:30:00Z', not {shown(given)}", rule="closed"
            ) from None

    def _lanes(self) -> list[tuple[str, bool]]:
        """The type of each, and whether it is shut."""
        lanes = self._nested("lanes")
        if lanes is None:
            return []
        if not isinstance(lanes, list | tuple | np.ndarray) or not all(
            isinstance(lane, Mapping) and lane.get("status") for lane in lanes
        ):
            raise InputError(
                f"lanes must list objects with a type and a status, not {shown(lanes)}", rule="closed"
            )
        return [(_as_word(lane.get("type")), _as_word(lane["status"]) == "closed") for lane in lanes]

    def _get(self, name: str) -> Any:
        value = self._fields.get(name, self._fields.get(name[:_SHAPEFILE_LETTERS]))
        return None if str(value).strip() in ("", "[]", "nan", "NaT", "<NA>") else value

    def _word(self, name: str) -> str:
        return _as_word(self._get(name))

    def _nested(self, name: str) -> Any:
        value = self._get(name)
        try:
            return json.loads(value) if isinstance(value, str) else value
        except (ValueError, RecursionError):
            return value


def _as_word(value: object) -> str:
    return "" if value is None else "-".join(str(value).lower().replace("_", " ").split())
