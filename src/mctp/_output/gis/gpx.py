"""GPX 1.1 for navigation devices and apps."""

import datetime
from collections.abc import Iterator, Sequence
from typing import BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from mctp._model.fields.field import ROLE_WORDS
from mctp._model.plan.plan import Plan, drives_of, route_numbers
from mctp._model.problem.model import Model
from mctp._model.problem.problem import model_of
from mctp._output.drawing.lines import coordinates_of, route_line
from mctp._output.itinerary import Call, Itinerary, itineraries, other_notes, time_notes
from mctp._output.one_route import whole_of
from mctp._output.wording import captions
from mctp._output.wording.captions import Clock, clock_of, storable
from mctp._output.wording.names import spoken_name
from mctp._output.wording.words import say
from mctp._support.version import __version__


def write_gpx(plan: Plan, file: BinaryIO) -> None:
    """A route leaves the way between its points to the device. On streets, a track traces that too."""
    model = model_of(plan.problem)
    root = Element(
        "gpx", version="1.1", creator=f"mctp {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = _add(
        root, "metadata", name=captions.title(plan), desc=captions.plan_summary(plan) + _missed_note(plan)
    )
    if model.travel.on_streets:
        _add(metadata, "copyright", license=captions.OSM_LICENCE_URL).set(
            "author", "OpenStreetMap contributors"
        )
    routes, clock, doors = itineraries(plan), clock_of(plan), coordinates_of(model.places)
    departures = {route.start.row: route.start for route in reversed(routes)}
    bases = (departures.get(base) or Call(0, 0, base, 0, 0, []) for base in model.places.bases)
    for call in (*bases, *(call for route in routes for call in route.stops)):
        _add_call(root, "wpt", model, call, clock).attrib.update(_position(doors[call.row].tolist()))
    whole, own = whole_of(plan)
    titled = zip(
        captions.route_titles(plan), captions.route_summaries(plan), route_numbers(whole)[own], strict=True
    )
    headings = [{"name": name, "desc": summary, "number": str(k + 1)} for name, summary, k in titled]
    for route, heading in zip(routes, headings, strict=True):
        way, calls = _add(root, "rte", **heading), list(_with_passes(route))
        for call, kerb in zip(calls, route.travel.stopping_points([call.row for call in calls]), strict=True):
            _add_call(way, "rtept", model, call, clock).attrib.update(_position(kerb.tolist()))
    for drive, heading in zip(drives_of(plan), headings, strict=True):
        if drive.path.travel.on_streets:
            segment = _add(_add(root, "trk", **heading), "trkseg")
            segment.extend([Element("trkpt", _position(point)) for point in route_line(drive).tolist()])
    indent(root, " ")
    ElementTree(root).write(file, encoding="UTF-8", xml_declaration=True)


def _with_passes(route: Itinerary) -> Iterator[Call]:
    for call in route.calls:
        yield from (Call(call.route, -1, each.row, 0, 0, each.sites, each.times) for each in call.passes)
        yield call


def _missed_note(plan: Plan) -> str:
    """Not as waypoints, to which a device would lead its driver."""
    names = ", ".join(captions.missed_names(plan))
    return names and f". {say('Missed')}: {names}"


def _add(parent: Element, tag: str, **texts: str) -> Element:
    """An element with a child for each text that is not empty. The schema fixes their order."""
    element = SubElement(parent, tag)
    for child, text in texts.items():
        if text:
            SubElement(element, child).text = storable(text)
    return element


def _add_call(parent: Element, tag: str, model: Model, call: Call, clock: Clock) -> Element:
    """GPX's own `time` needs a date, and few devices show it, so the hours go into the description too."""
    hours = ", ".join(time_notes(clock, call)) if call.stop >= 0 else ""
    places, notes = model.places, [hours, *other_notes(model, clock, call)]
    number = "" if call.row in places.bases or call.stop < 0 else f"{call.route}.{call.stop} "
    name, role = number + spoken_name(model, call.row), ROLE_WORDS[places.roles[call.row]]
    description = ". ".join(filter(None, notes))
    time = _timestamp(model, call.times.begins) if call.times and model.rules.date else ""
    return _add(parent, tag, time=time, name=name, cmt=str(places.ids[call.row]), desc=description, type=role)


def _timestamp(model: Model, seconds: float) -> str:
    """In UTC. Without a time zone that is unknown, and the time claims none."""
    moment = model.rules.calendar.moment(round(seconds))
    if moment.tzinfo is None:
        return moment.isoformat()
    return moment.astimezone(datetime.UTC).isoformat().replace("+00:00", "Z")


def _position(lat_lon: Sequence[float]) -> dict[str, str]:
    """GPX allows no exponent, and no longitude of +180."""
    lat, lon = (f"{degrees:.7f}" for degrees in lat_lon)
    return {"lat": lat, "lon": f"-{lon}" if float(lon) == 180 else lon}
