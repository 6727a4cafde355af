"""KML for Google Earth and map apps: a folder for each route, with the features of the GeoJSON."""

from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import model_of
from mctp._output.gis.geojson import point_features, route_features
from mctp._output.wording.captions import osm_credit, plan_summary, route_summaries, storable, title
from mctp._output.wording.names import spoken_name
from mctp._output.wording.words import say


def write_kml(plan: Plan, file: BinaryIO) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    model = model_of(plan.problem)
    credit = f". {osm_credit()}" * model.travel.on_streets
    document = _named(root, "Document", title(plan), plan_summary(plan) + credit)
    folders = {}
    for feature, summary in zip(route_features(plan), route_summaries(plan), strict=True):
        properties = feature["properties"]
        folder = folders[properties["route"]] = _named(document, "Folder", properties["name"], summary)
        _add_placemark(folder, properties["name"], feature)
    for feature in point_features(plan):
        properties = feature["properties"]
        name = spoken_name(model, model.places.row_of[properties["id"]])
        if "stop" in properties:
            route = properties["route"]
            _add_placemark(folders[route], f"{route}.{properties['stop']} {name}", feature)
            continue
        group = say("Bases") if properties["role"] == "base" else say("Watched sites")
        group = say("Missed") if properties.get("missed") else group
        if group not in folders:
            folders[group] = _named(document, "Folder", group)
        _add_placemark(folders[group], name, feature)
    indent(root, " ")
    ElementTree(root).write(file, encoding="UTF-8", xml_declaration=True)


def _named(parent: Element, tag: str, name: str, description: str = "") -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = storable(name)
    if description:
        SubElement(element, "description").text = _as_html(description)
    return element


def _as_html(text: str) -> str:
    """Viewers take descriptions and values as HTML."""
    return storable(text).replace("<", "&lt;")


def _add_placemark(folder: Element, name: str, feature: dict[str, Any]) -> None:
    mark, properties, geometry = _named(folder, "Placemark", name), feature["properties"], feature["geometry"]
    if "leaves_at" in properties:
        span = SubElement(mark, "TimeSpan")
        ends = ("leaves_at", "back_at") if "back_at" in properties else ("arrives_at", "leaves_at")
        for tag, key in zip(("begin", "end"), ends, strict=True):
            SubElement(span, tag).text = properties[key]
    if colour := properties.get("stroke"):
        style = SubElement(SubElement(mark, "Style"), "LineStyle")
        SubElement(style, "color").text = f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"
        SubElement(style, "width").text = "4"
    data = SubElement(mark, "ExtendedData")
    for key, value in properties.items():
        if value is not None and key not in ("name", "stroke"):
            shown = round(value) if key in ("wait", "duration", "longest_gap") else value  # a person reads it
            SubElement(SubElement(data, "Data", name=key), "value").text = _as_html(str(shown))
    if geometry["type"] == "Point":
        SubElement(SubElement(mark, "Point"), "coordinates").text = _positions([geometry["coordinates"]])
        return
    is_cut = geometry["type"] == "MultiLineString"
    parent = SubElement(mark, "MultiGeometry") if is_cut else mark
    for part in geometry["coordinates"] if is_cut else [geometry["coordinates"]]:
        line = SubElement(parent, "LineString")
        SubElement(line, "tessellate").text = "1"
        SubElement(line, "coordinates").text = _positions(part)


def _positions(points: list[list[float]]) -> str:
    return " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in points)
