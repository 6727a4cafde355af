"""Tiny extracts and tables, drawn in metres east and north of a point on the equator."""

import math
from xml.sax.saxutils import quoteattr

import numpy as np
import pytest

import mctp
from mctp._model.problem.model import Model
from mctp._model.problem.problem import model_of
from mctp._streets import streets_for
from mctp._support.geometry import EARTH_RADIUS_M, straight_distance

METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
STREET = {"highway": "residential"}
# A block of 400 m by 300 m, anticlockwise from the south-west.
BLOCK = {1: (0, 0), 2: (400, 0), 3: (400, 300), 4: (0, 300)}


def lat_lon(east, north, origin=(0, 10)):
    lon = origin[1] + east / METRES_PER_DEGREE
    return round(origin[0] + north / METRES_PER_DEGREE, 7), round((lon + 180) % 360 - 180, 7)


def osm_xml(nodes, ways, node_tags=None, relations="", origin=(0, 10), ways_first=False):
    """`nodes` maps ids to (east, north); `ways` lists (node ids, tags)."""

    def tag_xml(tags):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

    node_xml = way_xml = ""
    for node, point in nodes.items():
        lat, lon = lat_lon(*point, origin)
        tags = tag_xml((node_tags or {}).get(node, {}))
        node_xml += f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}">{tags}</node>\n'
    for way, (members, tags) in enumerate(ways, start=1):
        refs = "".join(f'<nd ref="{node}"/>' for node in members)
        way_xml += f'<way id="{way}">{refs}{tag_xml(tags)}</way>\n'
    body = way_xml + node_xml if ways_first else node_xml + way_xml
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}{relations}</osm>\n'


def write_osm(folder, nodes, ways, **options):
    path = folder / "town.osm"
    path.write_text(osm_xml(nodes, ways, **options), encoding="utf-8")
    return path


def grid(size, spacing=100, rng=None):
    """Nodes and ways of a square grid. With `rng`, some inner streets are one-way and all have a bend."""
    nodes = {
        1 + row * size + col: (col * spacing, row * spacing) for row in range(size) for col in range(size)
    }
    ways = []
    for node, (east, north) in list(nodes.items()):
        for step, along, across, name in ((1, east, north, "Street"), (size, north, east, "Avenue")):
            if along == (size - 1) * spacing:
                continue
            members, tags = [node, node + step], STREET | {"name": f"{name} {across // spacing}"}
            if rng is not None:
                nodes[len(nodes) + 1] = np.mean([nodes[end] for end in members], 0) + rng.uniform(-20, 20, 2)
                members.insert(1, len(nodes))
                if 0 < across < (size - 1) * spacing:
                    tags["oneway"] = str(rng.choice(["yes", "-1", "no"]))
            ways.append((members, tags))
    return nodes, ways


def table(stops, watched=(), origin=(0, 10), **options):
    """The first stop is the base and the others are required."""
    lat, lon = zip(*(lat_lon(*point, origin) for point in (*stops, *watched)), strict=True)
    sites = range(len(stops), len(lat))
    options = {"required": range(1, len(stops))} | options
    return mctp.Problem.from_latlon(lat, lon, watched=sites, **options)


def on_streets(problem, source):
    """As `mctp.read` would make it."""
    model = model_of(problem)
    streets = streets_for(model.places, source)
    return mctp.Problem(Model(streets.serving(streets.places, model.rules), model.rules), problem.name)


def there_and_back(source, here, there, **options):
    travel = model_of(on_streets(table([here, there], **options), source)).travel
    return round(float(travel.lengths(0, 1))), round(float(travel.lengths(1, 0)))


def line_metres(line):
    return straight_distance("haversine", line[:-1], line[1:]).sum()


def distances(problem):
    travel = model_of(problem).travel
    return travel.table(travel.places.visitable)


def drive(problem, origin, target):
    """The points from one row to another, where the heading does not matter."""
    travel = model_of(problem).travel
    return travel.path([travel.kerbs([row])[1][0] for row in (origin, target)]).line


def restriction(value, source, via, target, **tags):
    """A relation's XML. `via` is a node, or a list of ways."""
    members = [("way", source, "from"), ("way", target, "to")]
    members += [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
    tags = {"type": "restriction"} | ({"restriction": value} if value else {}) | tags
    inner = [f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members]
    inner += [f'<tag k="{key}" v="{text}"/>' for key, text in tags.items()]
    return f'<relation id="{1000 * source + target}">{"".join(inner)}</relation>'


def patrol(folder, seed):
    """A day in a town with one-way streets. Odd seeds watch in passing, and from 2 on there is a roster."""
    pytest.importorskip("osmium")
    rng = np.random.default_rng(seed)

    def place(name, role):
        lat, lon = lat_lon(*rng.uniform(0, 600, 2))
        return mctp.Place(name, role, lat=lat, lon=lon)

    places = [place("hq", "base"), *(place(f"p{k}", "required") for k in range(9))]
    places += [place(f"w{k}", "watched") for k in range(8)] + [place(f"o{k}", "optional") for k in range(40)]
    fleet = [mctp.Vehicle("A", end="anywhere", breaks="10min 06:05-07:00"), mctp.Vehicle("B", start="p0")]
    return mctp.Problem.from_places(
        places,
        streets=write_osm(folder, *grid(7, rng=rng)),
        radius=130,
        watch="pass" if seed % 2 else None,
        **{"fleet": fleet, "shift": "06:00-09:00", "stop_time": "2min"} if seed >= 2 else {"vehicles": 2},
    )
