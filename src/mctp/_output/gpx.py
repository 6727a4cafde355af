"""GPX 1.1 for navigation devices and apps."""

from collections.abc import Sequence
from typing import BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from mctp._model.places import Places
from mctp._model.plan import Plan, drives_of
from mctp._model.problem import model_of
from mctp._output.drawing.captions import (
    OSM_LICENCE_URL,
    Clock,
    clock_of,
    missed_names,
    name_or_id,
    plan_summary,
    route_summaries,
    route_titles,
    storable,
    title,
)
from mctp._output.drawing.lines import coordinates_of, route_line
from mctp._output.itinerary import Call, itineraries, pass_texts, role_name, time_note
from mctp._support.version import __version__


def write_gpx(plan: Plan, file: BinaryIO) -> None:
    """A track traces the streets; with none to trace, a route leaves the way between stops to the device."""
    problem, places = plan.problem, model_of(plan.problem).places
    root = Element(
        "gpx", version="1.1", creator=f"mctp {__version__}", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = _add(root, "metadata", name=title(plan), desc=plan_summary(plan) + _missed_note(plan))
    if model_of(problem).travel.on_streets:
        _add(metadata, "copyright", license=OSM_LICENCE_URL).set("author", "OpenStreetMap contributors")
    routes, clock = itineraries(plan), clock_of(plan)
    departures = {route.start.row: route.start for route in reversed(routes)}
    for base in places.bases:
        _add_call(root, "wpt", places, departures.get(base) or Call(0, 0, base, 0, 0, []), clock)
    for route in routes:
        for call in route.stops:
            _add_call(root, "wpt", places, call, clock)
    titled = zip(routes, route_titles(plan), route_summaries(plan), strict=True)
    for number, (route, name, summary) in enumerate(titled, start=1):
        heading = {"name": name, "desc": summary, "number": str(number)}
        if not model_of(problem).travel.on_streets:
            way = _add(root, "rte", **heading)
            for call in route.calls:
                for passing in call.passes:
                    _add_call(
                        way, "rtept", places, Call(call.route, -1, passing.row, 0, 0, passing.sites), clock
                    )
                _add_call(way, "rtept", places, call, clock)
        else:
            segment = _add(_add(root, "trk", **heading), "trkseg")
            for position in route_line(drives_of(plan)[number - 1]).tolist():
                SubElement(segment, "trkpt", _position(position))
    indent(root, " ")
    ElementTree(root).write(file, encoding="UTF-8", xml_declaration=True)


def _missed_note(plan: Plan) -> str:
    """Not as waypoints, to which a device would lead its driver."""
    names = ", ".join(missed_names(plan))
    return names and f". Missed: {names}"


def _add(parent: Element, tag: str, **texts: str) -> Element:
    """An element with a child for each text that is not empty. The schema fixes their order."""
    element = SubElement(parent, tag)
    for child, text in texts.items():
        if text:
            SubElement(element, child).text = storable(text)
    return element


def _add_call(parent: Element, tag: str, places: Places, call: Call, clock: Clock) -> None:
    """GPX's own `time` needs a date, so the hours go into the description."""
    number = "" if call.row in places.bases or call.stop < 0 else f"{call.route}.{call.stop} "
    sites = ", ".join(name_or_id(places, site) for site in call.sites)
    point = _add(
        parent,
        tag,
        name=number + name_or_id(places, call.row),
        cmt=str(places.ids[call.row]),
        desc=". ".join(
            filter(
                None,
                [
                    time_note(clock, call),
                    call.change and f"Change: {call.change}",
                    sites and f"Watch: {sites}",
                    *(f"On the way: {text}" for text in pass_texts(places, clock, call)),
                ],
            )
        ),
        type=role_name(places, call.row),
    )
    point.attrib.update(_position(coordinates_of(places)[call.row].tolist()))


def _position(lat_lon: Sequence[float]) -> dict[str, str]:
    """GPX allows no exponent, and no longitude of +180."""
    lat, lon = (f"{degrees:.7f}" for degrees in lat_lon)
    return {"lat": lat, "lon": f"-{lon}" if float(lon) == 180 else lon}
