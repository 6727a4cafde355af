"""Route numbers, stop numbers and names on a picture, each where it hides no other."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import font_manager, patheffects, rcParams
from matplotlib.axes import Axes

from mctp._model.plan.plan import drives_of, route_names
from mctp._model.plan.service import calls_on
from mctp._model.problem.problem import model_of
from mctp._output.drawing.layers import DARK
from mctp._output.drawing.scene import Scene
from mctp._output.wording.captions import clock_of, given_name
from mctp._output.wording.names import spoken_name
from mctp._support.types import Floats

# Neither `$x$` nor a backslash in a name is markup.
VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}

_MOST_NAMED_PLACES = 30
_MOST_NUMBERED_STOPS = 250
_MOST_NUMBERED_ROUTES = 120
_NAME_LENGTHS = (32, 14)  # the first that fits
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])


class Typeface:
    """The fonts that Matplotlib is set to use. It would warn about every character that they lack."""

    def __init__(self) -> None:
        families = (font_manager.FontProperties(family=[family]) for family in rcParams["font.family"])
        self._fonts = [font_manager.get_font(font_manager.findfont(family)) for family in families]

    def can_show(self, text: str) -> bool:
        return all(
            any(font.get_char_index(ord(letter)) for font in self._fonts) for letter in _one_line(text)
        )

    def fitted(self, text: str, longest: int) -> str:
        text = _one_line(text)
        text = text if len(text) <= longest else text[: longest - 1] + "…"
        return "".join(letter if self.can_show(letter) else "?" for letter in text)


def _one_line(text: str) -> str:
    return " ".join(text.split())


class _Labeller:
    """Keeps the boxes that are taken, in typographic points from the frame's lower left corner."""

    def __init__(self, scene: Scene, ax: Axes, width: float) -> None:
        self._ax, self._points = ax, scene.points
        self._extent = scene.size / scene.size[0] * width
        self.spots = (scene.points - scene.low) / (scene.high - scene.low) * self._extent
        self._boxes = np.empty((0, 4))  # centre and half size

    def reserve(self, rows: list[int], half_size: float) -> None:
        boxes = np.column_stack([self.spots[rows], np.full((len(rows), 2), half_size)])
        self._boxes = np.concatenate([self._boxes, boxes])

    def place(self, row: int, text: str, size: float, gap: float, **look: Any) -> bool:
        """Write beside a place, on the first side that is free; false if none is."""
        letters = np.array([0.32 * len(text), 0.45]) * size
        half = letters + (0.3 * size if "bbox" in look else 0)
        for side in _SIDES:
            offset = side * (half + (0.7 * gap if side.all() else gap))
            if self._take(self.spots[row] + offset, half):
                # The width is a guess, so pin the end that faces the place.
                offset[0] -= side[0] * letters[0]
                look |= {"ha": ("center", "left", "right")[side[0]], "va": "center_baseline", **VERBATIM}
                point = tuple(self._points[row])
                note = self._ax.annotate(text, point, offset, textcoords="offset points", size=size, **look)
                note.set_in_layout(False)
                return True
        return False

    def _take(self, centre: Floats, half: Floats) -> bool:
        inside = (centre >= half).all() and (centre + half <= self._extent).all()
        overlaps = (abs(self._boxes[:, :2] - centre) < self._boxes[:, 2:] + half).all(axis=1)
        if not inside or overlaps.any():
            return False
        self._boxes = np.vstack([self._boxes, [*centre, *half]])
        return True


def draw_labels(scene: Scene, ax: Axes, width: float) -> None:
    """`width` is that of the map, in typographic points."""
    labeller = _Labeller(scene, ax, width)
    stops = [row for trip in scene.trips for row in trip[1:-1]]
    labeller.reserve(scene.terminals, 5)
    if len(stops) <= _MOST_NUMBERED_STOPS:
        labeller.reserve(stops, 2)
        labeller.reserve(list(scene.watcher_of), 1)
        named = len(stops) + len(scene.watcher_of) <= _MOST_NAMED_PLACES
        (_name_places if named else _number_stops)(scene, labeller)
    if 1 < len(scene.trips) <= _MOST_NUMBERED_ROUTES:
        _number_routes(scene, labeller)


def _halo_text(colour: str) -> dict[str, Any]:
    halo = patheffects.withStroke(linewidth=1.8, foreground="white")
    return {"color": colour, "zorder": 5, "path_effects": [halo]}


def _marks(scene: Scene) -> Iterator[tuple[int, int, str]]:
    """Each stop's row, its number, and with a clock when it begins."""
    clock = clock_of(scene.plan, with_dates=False)
    for drive in drives_of(scene.plan):
        stops = (call for call in calls_on(drive) if call[2])
        for number, (row, begins, _) in enumerate(stops, start=1):
            yield row, number, clock(begins) if drive.model.has_clock else ""


def _number_stops(scene: Scene, labeller: _Labeller) -> None:
    for row, number, time in _marks(scene):
        if not (time and labeller.place(row, f"{number}. {time}", 6, 3.2, **_halo_text(DARK))):
            labeller.place(row, str(number), 6, 3.2, **_halo_text(DARK))


def _name_places(scene: Scene, labeller: _Labeller) -> None:
    typeface = Typeface()

    def place(row: int, prefix: str, gap: float, **look: Any) -> bool:
        name = given_name(scene.places, row) and spoken_name(model_of(scene.plan.problem), row)
        if not name or not typeface.can_show(name):
            # A bare number would be mistaken for a stop's.
            name = str(scene.places.ids[row])
            name = f"#{name}" if name.isdigit() else name
        texts = (prefix + typeface.fitted(name, length) for length in _NAME_LENGTHS)
        return any(labeller.place(row, text, 8.5, gap, **look) for text in texts)

    for base in scene.terminals:
        place(base, "", 8, **_halo_text(DARK))
    for row, number, time in _marks(scene):
        if not place(row, f"{number}. {time}".rstrip() + " ", 5.5, **_halo_text(DARK)):
            labeller.place(row, str(number), 8.5, 5.5, **_halo_text(DARK))
    for row in scene.watcher_of:
        place(row, "", 5.5, style="italic", **_halo_text("#555555"))


def _number_routes(scene: Scene, labeller: _Labeller) -> None:
    """A badge far out on each route, so that no route is known by its colour alone."""
    size = 7.5 if len(scene.trips) <= 30 else 6.0
    for name, trip, style in zip(route_names(scene.plan), scene.trips, scene.styles, strict=True):
        text = f"R{name}" if isinstance(name, int) else Typeface().fitted(name, 12)
        rows = np.array(trip[1:-1] or trip)
        farthest_first = rows[np.argsort(-np.hypot(*(labeller.spots[rows] - labeller.spots[trip[0]]).T))]
        # On a crowded map the far tip of a route lies among others, so start from its middle.
        tries = farthest_first if len(rows) < 100 else farthest_first[len(rows) // 2 :: len(rows) // 50]
        badge = {"boxstyle": "round,pad=0.25", "fc": style.colour, "ec": "white", "lw": 0.7}
        for row in tries.tolist():
            if labeller.place(row, text, size, 4, bbox=badge, color=style.ink, weight="bold", zorder=5.5):
                break
