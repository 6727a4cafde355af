"""A rotation's visit times as SVG: a line for each place, and on it a numbered dot for each day."""

from collections.abc import Sequence
from typing import BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from mctp._model.plan.plan import Plan
from mctp._model.plan.sightings import repeat_rate, sightings_of
from mctp._model.problem.problem import model_of
from mctp._output.wording.captions import date_suffix, storable, title_of_days
from mctp._output.wording.names import spoken_name
from mctp._support.units import HOUR, MINUTE, clock_text, duration_text

_MOST_PLACES = 500
_LONGEST_NAME = 42
# In pixels.
_LEFT, _TOP, _WIDTH, _MARGIN, _LINE = 290, 80, 700, 30, 16
_DOT = 13
_LINES_PER_AXIS = 40
_APART, _REPEAT = "#0072b2", "#d55e00"


def write_time_chart(plans: Sequence[Plan], apart: float, file: BinaryIO) -> None:
    model, days = model_of(plans[0].problem), [sightings_of(plan) for plan in plans]
    times = np.column_stack(days)
    seen = np.flatnonzero(~np.isnan(times).all(axis=1))
    places = model.duties.rows
    worths = model.places.worths[places[seen]] * plans[0].problem.partial
    rows = seen[np.lexsort((model.places.roles[places[seen]], -worths))][:_MOST_PLACES]
    start = model.fleet.first_departure
    span = max(float(np.nanmax(times[seen], initial=start)) - start, 1.0)

    def across(time: float) -> float:
        return _LEFT + (time - start) / span * _WIDTH

    lanes = [
        _lanes({day: across(time) for day, time in enumerate(own) if time >= 0})
        for own in times[rows].tolist()
    ]
    depths = [_DOT * max(own.values(), default=0) for own in lanes]
    height = _TOP + _LINE * (len(rows) + len(rows) // _LINES_PER_AXIS) + sum(depths) + _MARGIN
    size = {"width": str(_LEFT + _WIDTH + _MARGIN), "height": str(height)}
    chart = Element("svg", size, xmlns="http://www.w3.org/2000/svg", style="font: 11px sans-serif")
    SubElement(chart, "rect", size, fill="white")
    shown = f"; the first {len(rows)} of {len(seen):,} places" * (len(rows) < len(seen))
    _text(
        chart, 10, 24, f"{title_of_days(plans)}: when each place is seen", style="font: bold 16px sans-serif"
    )
    legend = f"A dot has its day's number, and is orange within {duration_text(apart)} of another day's."
    _text(chart, 10, 44, f"{legend} Repeat rate {repeat_rate(days, apart):.1%}{shown}")
    round_steps = (MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR, 3 * HOUR)
    step = next((step for step in round_steps if span <= 12 * step), span / 8)
    ticks = np.arange(start, start + span, step).tolist()
    for tick in ticks:
        SubElement(chart, "path", d=f"M{across(tick):.1f} {_TOP - 8}V{height - _MARGIN}", stroke="#ddd")
    for index, row in enumerate(rows.tolist()):
        y = _TOP + _LINE * (index + index // _LINES_PER_AXIS) + sum(depths[:index])
        for tick in ticks if index % _LINES_PER_AXIS == 0 else ():
            _text(chart, across(tick), y - _LINE + 4, clock_text(tick), **{"text-anchor": "middle"})
        name = spoken_name(model, places.item(row))[:_LONGEST_NAME]
        _text(chart, _LEFT - 12, y + 4, name, **{"text-anchor": "end"})
        SubElement(chart, "path", d=f"M{_LEFT} {y}h{_WIDTH}", stroke="#eee")
        for day, lane in sorted(lanes[index].items()):
            time, lower = times.item(row, day), y + _DOT * lane
            colour = _REPEAT if np.count_nonzero(np.abs(times[row] - time) < apart) > 1 else _APART
            dot = SubElement(chart, "g", {"fill": "white", "text-anchor": "middle", "font-size": "9"})
            SubElement(dot, "title").text = f"Day {day + 1}{date_suffix(plans[day])}, {clock_text(time)}"
            SubElement(
                dot, "circle", cx=f"{across(time):.1f}", cy=str(lower), r="6.5", fill=colour, stroke="white"
            )
            _text(dot, across(time), lower + 3, str(day + 1))
    ElementTree(chart).write(file, encoding="UTF-8", xml_declaration=True)


def _lanes(spots: dict[int, float]) -> dict[int, int]:
    """Per day, how many dots below its line it goes, so that it hides no other."""
    ends: list[float] = []
    lanes = {}
    for day in sorted(spots, key=spots.__getitem__):
        lanes[day] = lane = next((k for k, end in enumerate(ends) if spots[day] - end >= _DOT), len(ends))
        ends[lane : lane + 1] = [spots[day]]
    return lanes


def _text(parent: Element, x: float, y: float, text: str, **look: str) -> None:
    SubElement(parent, "text", look, x=f"{x:.1f}", y=f"{y:.1f}").text = storable(text)
