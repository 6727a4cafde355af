"""What a notebook shows. It needs no extra and no script, and stays small however large the plan is."""

from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.plan.plan import Plan, drives_of, missed_rows, table_of
from mctp._model.problem.problem import Problem, model_of, summary_of
from mctp._output.drawing import lines
from mctp._output.drawing.colours import route_styles
from mctp._output.wording import captions
from mctp._support.geometry import local_plane
from mctp._support.types import Floats

_MOST_ROWS = 20
_MOST_MARKS = 400  # of each kind
_MOST_LINE_POINTS = 8000
_WIDTH, _HEIGHT, _MARGIN = 420, 300, 10  # pixels


def plan_html(plan: Plan) -> str:
    header, *rows, totals = table_of(plan)
    if len(rows) > _MOST_ROWS:
        rows = [*rows[:_MOST_ROWS], ("…",) * len(header)]
    has_picture = plan.routes and model_of(plan.problem).places.coordinates is not None
    colours = [style.colour for style in route_styles(plan)] if has_picture else []
    body = [
        _row("td", row, colours[k] if k < min(len(colours), _MOST_ROWS) else "") for k, row in enumerate(rows)
    ]
    table = f"<table>{_row('th', header)}{''.join(body)}{_row('th', totals)}</table>"
    heading = _heading(captions.title(plan), captions.plan_summary(plan))
    side_by_side = "display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start"
    picture = _picture(plan, colours) if has_picture else ""
    return f'{heading}<div style="{side_by_side}">{table}{picture}</div>'


def problem_html(problem: Problem) -> str:
    places, rules = summary_of(problem)
    rows = "".join(_row("td", pair) for pair in rules.items())
    heading = _heading(problem.name or "Problem", places)
    return f"{heading}<table>{_row('th', ('rule', 'value'))}{rows}</table>"


def _heading(name: str, summary: str) -> str:
    return f"<p><strong>{escape(captions.storable(name))}</strong>: {escape(summary)}</p>"


def _row(tag: str, cells: Sequence[str], colour: str = "") -> str:
    texts = [escape(captions.storable(cell)) for cell in cells]
    if colour:
        texts[0] = f'<span style="color:{colour}">■</span> {texts[0]}'
    return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"


def _picture(plan: Plan, colours: list[str]) -> str:
    model, drives = model_of(plan.problem), drives_of(plan)
    places, coordinates = model.places, lines.coordinates_of(model.places)

    def flat(points: Floats) -> Floats:
        return local_plane(points, coordinates[places.base]) if places.geographic else points

    traces = [flat(lines.route_line(drive)) for drive in drives]
    whole = np.concatenate(traces)
    middle, size = (whole.max(axis=0) + whole.min(axis=0)) / 2, np.ptp(whole, axis=0)
    scale = 1 / (max(size / (np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN)) or 1)

    def pixels(points: Floats) -> Iterable[str]:
        spots = np.clip((points - middle) * [scale, -scale] + [_WIDTH / 2, _HEIGHT / 2], -99, 999)
        return (f"{x:.0f} {y:.0f}" for x, y in spots.tolist())

    def marks(rows: Sequence[int], colour: str, width: int, cap: str = "round") -> str:
        spots = "".join(f"M{spot}h0" for spot in pixels(flat(coordinates[list(rows)])))
        return f'<path d="{spots}" stroke="{colour}" stroke-width="{width}" stroke-linecap="{cap}"/>'

    step, parts = 1 + len(whole) // _MOST_LINE_POINTS, []
    for rows, colour in ((places.rows(Role.WATCHED).tolist(), "#bbb"), (missed_rows(plan), "#e00")):
        if 0 < len(rows) <= _MOST_MARKS:
            parts.append(marks(rows, colour, 3))
    for drive, trace, colour in zip(drives, traces, colours, strict=True):
        spots = " ".join(pixels(np.vstack([trace[:-1:step], trace[-1:]])))
        parts.append(f'<path d="M{spots}" stroke="{colour}" stroke-width="1.5" stroke-linejoin="round"/>')
        if drive.route.true_stops and sum(map(len, plan.routes)) <= _MOST_MARKS:
            parts.append(marks(drive.route.true_stops, colour, 5))
    parts.append(marks(places.bases[:_MOST_MARKS], "#000", 9, "square"))
    if model.travel.on_streets:
        corner = f'x="{_WIDTH - 3}" y="{_HEIGHT - 3}" text-anchor="end"'
        parts.append(f'<text {corner} font-size="9" fill="#555">{captions.osm_credit()}</text>')
    frame = f'width="{_WIDTH}" height="{_HEIGHT}" fill="none" style="background:#fff"'
    return f'<svg role="img" aria-label="The routes" {frame}>{"".join(parts)}</svg>'
