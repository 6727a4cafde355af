"""The interactive map: one HTML file that holds the plan and Leaflet, and so needs no network."""

import dataclasses
import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any, BinaryIO

import numpy as np

from mctp._model.fields.field import ROLE_WORDS, Role
from mctp._model.plan.plan import Plan, drives_of
from mctp._model.problem.problem import model_of
from mctp._output.drawing.density import SHADES
from mctp._output.drawing.lines import halts_on_line
from mctp._output.drawing.scene import Scene, make_scene
from mctp._output.itinerary import Itinerary, itineraries
from mctp._output.one_route import OneRoute
from mctp._output.page.packing import Phrases, packed_line
from mctp._output.page.route_html import body_of_route, frame_of_route, text
from mctp._output.page.sketch import projection, shared_streets
from mctp._output.wording import captions
from mctp._output.wording.names import spoken_name
from mctp._output.wording.seen import seen_text, times_seen
from mctp._output.wording.words import say, voice
from mctp._support.types import Floats

# Places in x and y may have any scale, so the page gets them fitted into a square of this side.
_PLANE_SIDE = 1000
_SCRIPTS = ("plan.js", "memory.js", "map.js", "leg.js", "stops.js", "panel.js")
_MOST_WRITTEN_STOPS, _MOST_WRITTEN_WITH_LATER_DAYS = 5000, 1200
SAID_IN_SCRIPT, SAID_IN_TEMPLATE = re.compile(r'\bsay\("([^"]+)"'), re.compile(r"\[\[(.+?)\]\]")


def write_html(plan: Plan, file: BinaryIO) -> None:
    write_days_html([plan], file)


def write_days_html(plans: Sequence[Plan], file: BinaryIO) -> None:
    scenes = [make_scene(plan) for plan in plans]
    # All days share one frame, and the streets of the day that ranges widest.
    low, high = np.min([day.low for day in scenes], axis=0), np.max([day.high for day in scenes], axis=0)
    scenes = [dataclasses.replace(day, low=low, high=high) for day in scenes]
    routes = _Routes(len(plans))
    days = [_day(scene, number, routes) for number, scene in enumerate(scenes, start=1)]
    widest = max(scenes, key=lambda day: len(day.streets))
    streets = _chained(widest.streets)
    own, leaflet = resources.files(__package__), resources.files("xstatic.pkg.leaflet") / "data"
    scripts = "\n".join((own / name).read_text("utf-8") for name in _SCRIPTS)
    words = {message: say(message) for message in SAID_IN_SCRIPT.findall(scripts)}
    content = _page_data(widest, streets) | {"days": days, "phrases": routes.phrases.texts(), "words": words}
    # The same routes on another date start without ticks.
    identity = ascii([(plan.problem.name, plan.routes, plan.lengths, plan.times) for plan in plans])
    content["key"] = hashlib.sha256((identity + captions.date_suffix(plans[0])).encode()).hexdigest()[:16]
    data = json.dumps(content, separators=(",", ":"), allow_nan=False)
    fillings = {
        "language": voice().language,
        "title": text(captions.title_of_days(plans)),
        "summary": text(days[0]["summary"]) if len(days) == 1 else "",
        "links": "".join(routes.links) * (len(routes.links) > 1),
        "routes": "".join(routes.written),
        "more": f"<noscript>{text(say('The other routes need JavaScript.'))}</noscript>" * routes.has_packed,
        "streets": shared_streets(widest, streets),
        "data": data.replace("</", r"<\/").replace("<!", r"\u003c!"),  # no name can close the script element
        "styles": "\n".join(part.read_text("utf-8") for part in (leaflet / "leaflet.css", own / "page.css")),
        "licence": (own / "leaflet-licence.txt").read_text("utf-8"),
        "leaflet": (leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0],
        "scripts": scripts,
    }
    template = SAID_IN_TEMPLATE.sub(lambda match: text(say(match[1])), (own / "page.html").read_text("utf-8"))
    # In one pass, so that a name which looks like a placeholder is left alone.
    file.write(re.sub(r"\{\{(\w+)\}\}", lambda match: fillings[match[1]], template).encode())


class _Routes:
    """The first are written out as HTML. The script unpacks any other when it is opened."""

    def __init__(self, days: int) -> None:
        self.phrases, self.written, self.links = Phrases(), list[str](), list[str]()
        self.has_days, self.has_packed, self._stops = days > 1, False, 0

    def add(
        self, scene: Scene, day: int, index: int, route: Itinerary, name: str, summary: str
    ) -> dict[str, Any]:
        self._stops += len(route.calls)
        self.has_packed |= self._stops > (_MOST_WRITTEN_STOPS if day == 1 else _MOST_WRITTEN_WITH_LATER_DAYS)
        label = f"{captions.day_title(scene.plan, day)}, " * self.has_days + name
        title = (captions.undated_title if self.has_days else captions.title)(scene.plan)
        anchor = f"route-{day}-{index + 1}"
        heading = title if isinstance(scene.plan, OneRoute) else f"{title}, {label}"
        before, after = frame_of_route(scene, index, heading, summary, anchor)
        body = body_of_route(scene, index, route, is_traced=not self.has_packed)
        if self.has_packed:
            return {"frame": before + after, "body": [self.phrases.number(piece) for piece in body if piece]}
        self.written += [before, *body, after]
        self.links.append(f'<a href="#{anchor}">{text(label)}</a>')
        return {"anchor": anchor}


def _page_data(scene: Scene, streets: list[Floats]) -> dict[str, Any]:
    places, density, model = scene.places, scene.density, model_of(scene.plan.problem)
    origin, scale = projection(scene)
    # The sites that a density stands for need no entry, and one that is left out takes little room.
    is_listed = (places.roles != Role.WATCHED) | (density is None)
    if isinstance(scene.plan, OneRoute):
        rows = [row for drive in drives_of(scene.plan) for row in drive.route.rows]
        is_listed = np.isin(np.arange(len(is_listed)), [*rows, *scene.terminals, *scene.watcher_of])

    def listed(values: Iterable[Any]) -> list[Any]:
        return [value if kept else 0 for value, kept in zip(values, is_listed.tolist(), strict=True)]

    return {
        "geographic": places.geographic,
        "frame": _positions(scene, np.array([scene.low, scene.high])),
        "bases": places.bases,
        "perUnit": _per_unit(scene),
        "inMiles": voice().units == "mi",
        "credit": captions.osm_credit(),
        "sketch": {
            "origin": _on_page(scene, origin).tolist(),
            "scale": (scale[::-1] / _zoom(scene)).tolist(),
        },
        "places": {
            "at": listed(_positions(scene, scene.points)),
            "id": listed(map(str, places.ids)),
            "name": [spoken_name(model, row) if kept else 0 for row, kept in enumerate(is_listed.tolist())],
            "role": listed(ROLE_WORDS[role] for role in places.roles.tolist()),
        },
        "density": density
        and {
            "frame": _positions(scene, np.array([density.low, density.high])),
            "rows": ["".join(map(str, row)) for row in density.levels[::-1].tolist()],
            "shades": SHADES,
        },
        "streets": [_line(scene, street) for street in streets],
        "skipped": list(map(str, scene.plan.problem.skipped)),
    }


def _day(scene: Scene, number: int, routes: _Routes) -> dict[str, Any]:
    plan, clock = scene.plan, captions.clock_of(scene.plan)
    ways = itineraries(plan, with_directions=True)
    titled = zip(ways, captions.route_titles(plan), captions.route_summaries(plan), strict=True)
    has_slots = not scene.density and model_of(plan.problem).hours.slots
    return {
        "name": captions.day_title(plan, number),
        "summary": captions.plan_summary(plan),
        "routes": [
            {"name": name, "summary": summary}
            | _route(scene, index, route, routes.phrases)
            | routes.add(scene, number, index, route, name, summary)
            for index, (route, name, summary) in enumerate(titled)
        ],
        "sites": [
            [site, stop, float(f"{scene.disc_radii.get(site, 0) * _zoom(scene):.7g}")]
            for site, stop in scene.watcher_of.items()
        ],
        "unvisited": scene.unvisited.tolist(),
        "missed": scene.missed,
        "missedNotes": captions.missed_visits(plan) if has_slots else [],
        "seen": {} if scene.density else {one.row: seen_text(clock, one) for one in times_seen(plan)},
    }


def _route(scene: Scene, index: int, route: Itinerary, phrases: Phrases) -> dict[str, Any]:
    style, problem, calls = scene.styles[index], scene.plan.problem, route.calls
    return {
        "colour": style.colour,
        "ink": style.ink,
        "dashed": style.dashed,
        "line": _line(scene, scene.lines[index]),
        "driveways": _line(scene, scene.driveways[index].reshape(-1, 2)),
        "rows": [call.row for call in calls],
        "halts": halts_on_line(drives_of(scene.plan)[index]),
        "legs": [phrases.number(captions.length_text(problem, call.leg)) for call in calls],
        "running": [phrases.number(captions.length_text(problem, call.running)) for call in calls],
        "ends": route.end is not None,
        "outposts": [row for own, row in scene.outposts if own == index],
    }


def _chained(segments: Floats) -> list[Floats]:
    """Segments that follow on from each other, as one line: half the bytes, and quicker to draw."""
    breaks = np.flatnonzero((segments[1:, 0] != segments[:-1, 1]).any(axis=1)) + 1
    return [np.concatenate([run[:1, 0], run[:, 1]]) for run in np.split(segments, breaks) if len(run)]


def _zoom(scene: Scene) -> float:
    return 1.0 if scene.places.geographic else _PLANE_SIDE / float(scene.size.max())


def _on_page(scene: Scene, points: Floats) -> Floats:
    """In Leaflet's order: up, then across."""
    return (points if scene.places.geographic else (points - scene.low) * _zoom(scene))[..., ::-1]


def _per_unit(scene: Scene) -> int:
    """The steps in a degree, or in a unit of the plane, to which positions are rounded."""
    return 1_000_000 if scene.places.geographic else 1000


def _positions(scene: Scene, points: Floats) -> Any:
    return (np.rint(_on_page(scene, points) * _per_unit(scene)) / _per_unit(scene)).tolist()


def _line(scene: Scene, points: Floats) -> str:
    return packed_line(_on_page(scene, points), _per_unit(scene))
