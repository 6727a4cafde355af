"""The interactive map: one HTML file that holds the plan and Leaflet, and so needs no network."""

import dataclasses
import html
import json
import re
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any, BinaryIO

import numpy as np

from mctp._model.places import ROLE_WORDS, Role
from mctp._model.plan import Plan, missed_notes
from mctp._model.problem import Problem, model_of
from mctp._output.drawing import captions
from mctp._output.drawing.density import SHADES
from mctp._output.drawing.scene import Scene, make_scene
from mctp._output.itinerary import Call, Itinerary, itineraries, pass_texts, step_texts, time_note
from mctp._output.page.packing import Phrases, packed_line
from mctp._output.seen import seen_text, times_seen
from mctp._support.types import Floats

# Places in x and y may have any scale, so the page gets them fitted into a square of this side.
_PLANE_SIDE = 1000
_SCRIPTS = ("plan.js", "map.js", "stops.js", "print.js", "panel.js")


def write_html(plan: Plan, file: BinaryIO) -> None:
    write_days_html([plan], file)


def write_days_html(plans: Sequence[Plan], file: BinaryIO) -> None:
    scenes = [make_scene(plan) for plan in plans]
    # All days share one frame, and the streets of the day that ranges widest.
    low, high = np.min([day.low for day in scenes], axis=0), np.max([day.high for day in scenes], axis=0)
    scenes = [dataclasses.replace(day, low=low, high=high) for day in scenes]
    phrases = Phrases()
    days = [
        _day(scene, phrases) | {"name": f"Day {number}" * (len(plans) > 1)}
        for number, scene in enumerate(scenes, 1)
    ]
    shared = _page_data(max(scenes, key=lambda day: len(day.streets)))
    data = json.dumps(
        shared | {"days": days, "phrases": phrases.texts()}, separators=(",", ":"), allow_nan=False
    )
    own, leaflet = resources.files(__package__), resources.files("xstatic.pkg.leaflet") / "data"
    fillings = {
        "title": html.escape(captions.storable(captions.title(plans[0]))),
        "data": data.replace("<", r"\u003c"),  # no name can close the script element
        "styles": "\n".join(part.read_text("utf-8") for part in (leaflet / "leaflet.css", own / "page.css")),
        "licence": (own / "leaflet-licence.txt").read_text("utf-8"),
        "leaflet": (leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0],
        "scripts": "\n".join((own / name).read_text("utf-8") for name in _SCRIPTS),
    }
    template = (own / "page.html").read_text("utf-8")
    # In one pass, so that a name which looks like a placeholder is left alone.
    file.write(re.sub(r"\{\{(\w+)\}\}", lambda match: fillings[match[1]], template).encode())


def _page_data(scene: Scene) -> dict[str, Any]:
    places, density = scene.places, scene.density
    # The sites that a density stands for need no entry, and one that is left out takes little room.
    is_listed = (places.roles != Role.WATCHED) | (density is None)

    def listed(values: Iterable[Any]) -> list[Any]:
        return [value if kept else 0 for value, kept in zip(values, is_listed.tolist(), strict=True)]

    return {
        "geographic": places.geographic,
        "frame": _positions(scene, np.array([scene.low, scene.high])),
        "bases": scene.terminals,
        "perUnit": _per_unit(scene),
        "places": {
            "at": listed(_positions(scene, scene.points)),
            "id": listed(map(str, places.ids)),
            "name": places.names and listed(places.names),
            "role": listed(ROLE_WORDS[role] for role in places.roles.tolist()),
        },
        "density": density
        and {
            "frame": _positions(scene, np.array([density.low, density.high])),
            "rows": ["".join(map(str, row)) for row in density.levels[::-1].tolist()],
            "shades": SHADES,
        },
        "streets": [_line(scene, street) for street in _chained(scene.streets)],
        "skipped": list(map(str, scene.plan.problem.skipped)),
    }


def _day(scene: Scene, phrases: Phrases) -> dict[str, Any]:
    plan, clock = scene.plan, captions.clock_of(scene.plan)
    routes = zip(
        itineraries(plan, with_directions=True),
        captions.route_titles(plan),
        captions.route_summaries(plan),
        strict=True,
    )
    return {
        "summary": captions.plan_summary(plan),
        "routes": [
            {"name": name, "summary": summary} | _route(scene, index, route, clock, phrases)
            for index, (route, name, summary) in enumerate(routes)
        ],
        "sites": [
            [site, stop, float(f"{scene.disc_radii.get(site, 0) * _zoom(scene):.7g}")]
            for site, stop in scene.watcher_of.items()
        ],
        "unvisited": scene.unvisited.tolist(),
        "missed": scene.missed,
        "missedNotes": missed_notes(plan) if not scene.density and model_of(plan.problem).hours.slots else [],
        "seen": {} if scene.density else {one.row: seen_text(clock, one) for one in times_seen(plan)},
    }


def _route(
    scene: Scene, index: int, route: Itinerary, clock: captions.Clock, phrases: Phrases
) -> dict[str, Any]:
    style, problem = scene.styles[index], scene.plan.problem
    calls = route.calls
    stops = [_stop(problem, call, clock, phrases) | _passed(scene, call) for call in calls]
    kerbs = model_of(problem).travel.stopping_points([call.row for call in calls])
    return {
        "kerbs": packed_line(kerbs, _per_unit(scene)) if scene.places.geographic else "",
        "colour": style.colour,
        "ink": style.ink,
        "dashed": style.dashed,
        "line": _line(scene, scene.lines[index]),
        "driveways": _line(scene, scene.driveways[index].reshape(-1, 2)),
        "calls": stops,
        "ends": route.end is not None,
    }


def _stop(problem: Problem, call: Call, clock: captions.Clock, phrases: Phrases) -> dict[str, Any]:
    leg, running = (captions.length_text(problem, length) for length in (call.leg, call.running))
    steps = list(map(phrases.number, step_texts(problem, call)))
    extras = {
        "time": time_note(clock, call),
        "change": call.change,
        "passes": pass_texts(model_of(problem).places, clock, call),
        "steps": steps,
    }
    return {"row": call.row, "leg": leg, "running": running} | {key: it for key, it in extras.items() if it}


def _passed(scene: Scene, call: Call) -> dict[str, Any]:
    if not call.sites:
        return {}
    return {"passed": len(call.sites)} if scene.density else {"sites": call.sites}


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
