"""A route's map as inline SVG, for paper and for where no script runs."""

from html import escape
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mctp._output.drawing.scene import Scene
from mctp._support.types import Floats

_Whole = NDArray[np.int64]

_SIDE = 8000  # of the whole frame, in the sketches' units
_LETTERS_ACROSS = 55  # on a sheet 186 mm wide, that is type of 9.6 pt
_FLATTEST, _TALLEST = 0.42, 0.7
_MOST_NUMBERED_STOPS = 150
_MOST_STREET_PIECES = 120_000
_BADGE = 1.6  # letters across
# Where a number may go if its own spot is taken: rings around that, nearest first.
_NUDGES = np.concatenate(
    [[0], *(ring * np.exp(2j * np.pi * np.arange(6 * ring) / (6 * ring)) for ring in (1, 2, 3))]
)


def projection(scene: Scene) -> tuple[Floats, Floats]:
    """The origin and the scale of the sketches: across, then down."""
    scale = _SIDE / scene.size.max() * np.array([1 / scene.stretch, -1])
    return np.array([scene.low[0], scene.high[1]]), scale


def shared_streets(scene: Scene, streets: list[Floats]) -> str:
    """Every sketch refers to them. Of a large city, only where each street begins and ends."""
    is_large = len(scene.streets) > _MOST_STREET_PIECES
    path = _path([_placed(scene, street[[0, -1]] if is_large else street) for street in streets])
    return f'<svg class="shared"><defs><path id="streets" d="{path}"/></defs></svg>' * bool(streets)


def sketch(scene: Scene, index: int, *, is_traced: bool) -> list[str]:
    """In pieces that other routes may share. The script draws the line of one that is not traced."""
    line, trip = _placed(scene, scene.lines[index]), scene.trips[index]
    stops = _placed(scene, scene.points[trip])
    low, high = (edge([edge(line, axis=0), edge(stops, axis=0)], axis=0) for edge in (np.min, np.max))
    across, down = np.maximum(high - low, _SIDE / 100) * 1.12
    width = max(across, down / _TALLEST) * 1.04
    size, letter = np.array([width, max(down + 0.04 * width, _FLATTEST * width)]), width / _LETTERS_ACROSS
    box = " ".join(f"{value:.0f}" for value in (*(low + high - size) / 2, *size))
    start = "★" if trip[0] in scene.places.bases else "◆"
    labels = [start, *map(str, range(1, len(trip) - 1))][: None if len(trip) <= _MOST_NUMBERED_STOPS else 1]
    spots = _apart(stops[: len(labels)], _BADGE * letter)
    leads = [*np.stack([stops[: len(spots)], spots], axis=1), *_placed(scene, scene.driveways[index])]
    discs = "".join(f"M{x} {y}h0" for x, y in spots.tolist())
    return [
        f'<svg viewBox="{box}" role="img"><g font-size="{letter:.2f}" fill="none">',
        '<use href="#streets"/>' * bool(len(scene.streets)),
        f'<path class="line" d="{_path([line]) if is_traced else ""}"/>',
        f'<path class="leads" d="{_path(leads)}"/><g class="numbers">',
        f'<path class="discs" d="{discs}"/>',
        f'<path class="faces" d="{discs}"/>',
        *(
            part
            for (x, y), label in zip(spots.tolist(), labels, strict=True)
            for part in (f'<text x="{x}" y="{y}">', f"{escape(label)}</text>")
        ),
        "</g></g></svg>",
    ]


def _placed(scene: Scene, points: Floats) -> _Whole:
    origin, scale = projection(scene)
    return np.asarray(np.rint(np.clip((points - origin) * scale, -1e9, 1e9)), dtype=np.int64)


def _path(lines: list[_Whole]) -> str:
    def trace(line: list[list[int]]) -> str:
        moves = " ".join([f"{x - a} {y - b}" for (a, b), (x, y) in pairwise(line) if x != a or y != b])
        return moves and "M{} {}l{}".format(*line[0], moves.replace(" -", "-"))

    return "".join(trace(line.tolist()) for line in lines)


def _apart(points: _Whole, gap: float) -> _Whole:
    spots = points[:, 0] + 1j * points[:, 1]
    for k in range(1, len(spots)):
        if np.abs(spots[:k] - spots[k]).min() < gap:
            tries = spots[k] + gap * _NUDGES
            spots[k] = tries[np.minimum(np.abs(tries[:, None] - spots[:k]).min(axis=1), gap).argmax()]
    return np.asarray(np.rint(np.column_stack([spots.real, spots.imag])), dtype=np.int64)
