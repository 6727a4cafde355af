"""A route as its driver reads it: plain HTML, which needs no script on a phone or on paper."""

from collections.abc import Iterator
from functools import lru_cache
from html import escape

from mctp._model.problem.problem import model_of
from mctp._model.problem.steps import Step
from mctp._output.drawing.scene import Scene
from mctp._output.itinerary import Call, Itinerary, call_name, other_notes, time_notes
from mctp._output.page.sketch import sketch
from mctp._output.wording import captions
from mctp._output.wording.steps import REMEMBERED_STEPS, STREET, step_forms
from mctp._output.wording.words import say

_TRAVEL_MODES = {"car": "driving", "bicycle": "bicycling", "foot": "walking"}
_ADDRESS = "https://www.google.com/maps/dir/?api=1&amp;destination={:.6f},{:.6f}&amp;travelmode={}"


def text(words: str) -> str:
    return escape(captions.storable(words))


def frame_of_route(scene: Scene, index: int, heading: str, summary: str, anchor: str) -> tuple[str, str]:
    """What comes before its body, and after."""
    style = scene.styles[index]
    look = f"--colour:{style.colour};--ink:{style.ink}"
    return (
        f'<section class="route" id="{anchor}" style="{look}"><h2>{text(heading)}</h2>'
        f"<details open><summary>{text(summary)}</summary>",
        "</details></section>",
    )


def body_of_route(scene: Scene, index: int, route: Itinerary, *, is_traced: bool) -> Iterator[str]:
    """In pieces that other routes and days may share."""
    model, clock = model_of(scene.plan.problem), captions.clock_of(scene.plan)
    yield "<figure>"
    yield from sketch(scene, index, is_traced=is_traced)
    yield f"<figcaption>{text(captions.osm_credit())}</figcaption>" * route.travel.on_streets + "</figure>"
    if notes := [*time_notes(clock, route.start)[1:], *_other_notes(scene, route.start, clock)]:
        yield f'<div class="start"><b>{text(call_name(model, route, route.start))}</b>'
        yield _note_items(notes) + "</div>"
    yield '<ol class="stops">'
    navigate, tick = text(say("Navigate")), f'<input type="checkbox" aria-label="{text(say("Done"))}">'
    calls = route.calls[1:]
    kerbs = route.travel.stopping_points([call.row for call in calls]).tolist()
    for call, kerb in zip(calls, kerbs, strict=True):
        link = ""
        if model.places.geographic:
            address = _ADDRESS.format(*kerb, _TRAVEL_MODES[route.travel.mode])
            link = f'<a class="go" href="{address}" target="_blank" rel="noreferrer">{navigate}</a>'
        yield '<li class="home">' if call is route.end else f"<li>{tick}"
        yield link
        yield f'<b class="name">{text(call_name(model, route, call))}</b>'
        yield from _notes(scene, call, clock)
        yield "</li>"
    yield "</ol>"


def _other_notes(scene: Scene, call: Call, clock: captions.Clock) -> list[str]:
    return other_notes(model_of(scene.plan.problem), clock, call, most_sites=0 if scene.density else None)


def _note_items(notes: list[str]) -> str:
    return "".join(f'<div class="note">{text(note)}</div>' for note in notes)


def _notes(scene: Scene, call: Call, clock: captions.Clock) -> Iterator[str]:
    if times := ", ".join(time_notes(clock, call)):
        yield f'<div class="note time">{text(times)}</div>'
    yield _note_items(_other_notes(scene, call, clock))
    leg = captions.length_text(scene.plan.problem, call.leg)
    if not call.steps:
        yield f'<div class="leg">{text(leg)}</div>'
        return
    yield f"<details open><summary>{text(say('Directions, {length}', length=leg))}</summary><ul>"
    yield from map(_step_item, call.steps, step_forms(call.steps))
    yield "</ul></details>"


@lru_cache(maxsize=REMEMBERED_STEPS)
def _step_item(step: Step, form: str) -> str:
    sentence = f"<b>{text(step.street)}</b>".join(map(text, form.split(STREET)))
    return f'<li data-m="{step.metres:.0f}">{sentence}</li>'
