"""GeoJSON after RFC 7946: a line per route, and a point for the base, each stop and each watched site."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, BinaryIO

from mctp._formats.plan_writer import write_json_object
from mctp._model.fields.field import ROLE_WORDS
from mctp._model.plan.plan import Plan, drives_of, has_several_starts, missed_rows, route_names
from mctp._model.problem.places import Places
from mctp._model.problem.problem import model_of
from mctp._model.route.timetable import Rest
from mctp._output.drawing.colours import route_styles
from mctp._output.drawing.lines import coordinates_of, disc_radii, route_line, watchers
from mctp._output.itinerary import itineraries, rest_text
from mctp._output.wording import captions
from mctp._output.wording.changes import change_summaries
from mctp._output.wording.seen import times_seen, times_text
from mctp._support.units import clock_text

_DECIMALS = 7  # a centimetre, as in OpenStreetMap


def write_geojson(plan: Plan, file: BinaryIO) -> None:
    write_json_object(plan_collection(plan), file)


def plan_collection(plan: Plan) -> dict[str, Any]:
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if model_of(plan.problem).travel.on_streets:
        collection["attribution"] = captions.osm_credit()
    if note := captions.idle_note(plan):
        collection["description"] = note
    if plan.problem.skipped:
        collection["skipped"] = list(plan.problem.skipped)
    return collection | {"features": [*route_features(plan), *point_features(plan)]}


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def route_features(plan: Plan) -> Iterator[dict[str, Any]]:
    several_starts, changes = has_several_starts(plan.problem), change_summaries(plan)
    for trip, drive, style in zip(plan.trips, drives_of(plan), route_styles(plan), strict=True):
        name, stops = trip.vehicle, sum(not stop.is_passed for stop in trip.stops)
        properties: dict[str, Any] = {"name": captions.route_title(name), "route": name, "stops": stops}
        properties |= {"length": trip.length, "stroke": style.colour}
        if plan.problem.date:
            properties["date"] = plan.problem.date.isoformat()
        if trip.leaves is not None and trip.back is not None:
            properties |= {"leaves": _at(trip.leaves), "back": _at(trip.back)}
            properties["duration"] = trip.back - trip.leaves
            if plan.problem.date:
                properties |= _timestamps(plan, leaves_at=trip.leaves, back_at=trip.back)
            if trip.breaks:
                properties["breaks"] = _breaks(drive.times.rests)
        if several_starts:
            properties["base"] = trip.start
        if drive.route.vehicle.capacity is not None:
            properties["load"] = captions.load_of(drive)
        if name in changes:
            properties["change"] = changes[name]
        parts = _cut_at_antimeridian(route_line(drive)[:, ::-1].round(_DECIMALS).tolist())
        if len(parts) == 1:
            yield _feature("LineString", parts[0], properties)
        else:
            yield _feature("MultiLineString", parts, properties)


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """GeoJSON joins positions on a flat map, so an uncut step over 180° would circle the globe."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            width = 360 - abs(next_lon - lon)
            crossing = round(lat + (next_lat - lat) * (abs(edge - lon) / width if width else 0), _DECIMALS)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts


def point_features(plan: Plan) -> Iterator[dict[str, Any]]:
    places, is_dated = model_of(plan.problem).places, plan.problem.date is not None
    yield from (_point(places, base) for base in places.bases)
    routes = zip(route_names(plan), drives_of(plan), strict=True)
    route_of = {row: name for name, drive in routes for row in drive.route.stops}
    for route in itineraries(plan):
        for call in route.stops:
            details: dict[str, Any] = {key: getattr(call, key) for key in ("route", "stop", "leg", "running")}
            if times := call.times:
                details |= {"wait": times.wait, "begins": _at(times.begins), "leaves": _at(times.leaves)}
                if is_dated:
                    details |= _timestamps(
                        plan, arrives_at=times.arrives, begins_at=times.begins, leaves_at=times.leaves
                    )
                if times.rests:
                    details["breaks"] = _breaks(times.rests)
            if call.change:
                details["change"] = call.change
            yield _point(places, call.row, **details)
    watcher_of = watchers(plan)
    radii = disc_radii(places, watcher_of)
    seen = {
        one.row: {"seen": times_text(_at, one), "longest_gap": one.longest_gap} for one in times_seen(plan)
    }
    for site, stop in watcher_of.items():
        details = {"route": route_of.get(stop), "watched_from": places.ids[stop], "radius": radii.get(site)}
        yield _point(places, site, **details, **seen.get(site, {}))
    for row, note in zip(missed_rows(plan), captions.missed_visits(plan), strict=True):
        visit = {"visit": note} if note else {}
        yield _point(places, row, missed=True, priority=places.worths.item(row), **visit)


def _at(seconds: float) -> str:
    return clock_text(seconds, exact=True)


def _timestamps(plan: Plan, **times: float) -> dict[str, str]:
    return {name: captions.moment_of(plan, seconds).isoformat() for name, seconds in times.items()}


def _breaks(rests: Sequence[Rest]) -> str:
    return ", ".join(rest_text(_at, rest) for rest in rests)


def _point(places: Places, row: int, **details: Any) -> dict[str, Any]:
    identity = {
        "id": places.ids[row],
        "name": captions.given_name(places, row),
        "role": ROLE_WORDS[places.roles[row]],
    }
    return _feature("Point", coordinates_of(places)[row, ::-1].tolist(), identity | details)
