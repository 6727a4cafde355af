"""The workbook's sheet for the driver: few columns, so that it prints at a size that can be read."""

from collections.abc import Iterator

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import model_of
from mctp._output.itinerary import Itinerary, call_name, other_notes, time_notes
from mctp._output.sheets.sheet import Cell
from mctp._output.sheets.spreadsheet import Banner, Page
from mctp._output.wording import captions
from mctp._output.wording.steps import step_texts
from mctp._output.wording.words import say

_PAGE_WIDTH = 100  # in digits, across A4 or Letter at full size
_STOP_WIDTH, _TIME_WIDTH, _LEG_WIDTH = 8, 15, 10
# Excel shows at most 27 lines of a row.
_MOST_STEPS_IN_A_ROW, _MOST_SITES = 8, 10


def driver_columns(plan: Plan) -> dict[str, float]:
    """Headings and widths."""
    model = model_of(plan.problem)
    times = {say("Time"): _TIME_WIDTH} if model.has_clock else {}
    rest = _PAGE_WIDTH - _STOP_WIDTH - _LEG_WIDTH - sum(times.values())
    ways = {say("The way there"): round(0.57 * rest)} if model.travel.on_streets else {}
    place = rest - sum(ways.values())
    return {say("Stop"): _STOP_WIDTH, **times, say("Place"): place, say("Distance"): _LEG_WIDTH, **ways}


def driver_pages(plan: Plan, routes: list[Itinerary], day: str = "") -> Iterator[Page]:
    day = day or str(plan.problem.date or "")
    if note := captions.idle_note(plan):
        yield [[Banner(f"{captions.title(plan)}: {note}")]]
    for route, name, summary in zip(
        routes, captions.route_titles(plan), captions.route_summaries(plan), strict=True
    ):
        credit: Page = [[Banner(captions.osm_credit())]] if model_of(plan.problem).travel.on_streets else []
        yield [[Banner(f"{day}, " * bool(day) + f"{name}: {summary}")], *_rows(plan, route), *credit]


def _rows(plan: Plan, route: Itinerary) -> Iterator[list[Cell]]:
    problem, model, clock = plan.problem, model_of(plan.problem), captions.clock_of(plan)
    for call in route.calls:
        times, steps = time_notes(clock, call), step_texts(call.steps)
        place = [call_name(model, route, call), *times[1:], *other_notes(model, clock, call, _MOST_SITES)]
        cells: list[Cell] = [call.stop if 0 < call.stop <= len(route.stops) else "", *times[:1]]
        cells += ["\n".join(place), captions.length_text(problem, call.leg) if call.stop else ""]
        for first in range(0, len(steps) or 1, _MOST_STEPS_IN_A_ROW):
            way = "\n".join(steps[first : first + _MOST_STEPS_IN_A_ROW])
            yield [*cells, way] if model.travel.on_streets else cells
            cells = [""] * len(cells)
