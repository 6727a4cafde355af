"""The picture of a plan: its frame, title, legend, scale bar and credit. Nothing here uses pyplot."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.ticker import Formatter, FuncFormatter, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import model_of
from mctp._output.drawing.labels import VERBATIM, Typeface, draw_labels
from mctp._output.drawing.layers import DARK, GREY, draw_layers
from mctp._output.drawing.scene import METRES_PER_DEGREE, Scene, make_scene
from mctp._output.wording.captions import date_suffix, osm_credit, plan_summary, undated_title
from mctp._output.wording.words import number, say, voice
from mctp._support.units import METRES_PER_FOOT, METRES_PER_MILE

# In inches.
_LARGEST_MAP = np.array([9.0, 7.5])
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.9, 2.4, 0.55, 0.9
# Over a wider span of latitude, no one scale holds for the whole map.
_MOST_DEGREES_WITH_SCALE_BAR = 5
_SCALE_UNITS = {"km": (("m", 1.0), ("km", 1000.0)), "mi": (("ft", METRES_PER_FOOT), ("mi", METRES_PER_MILE))}
_KEY_WIDTH, _MOST_KEY_LINES = 50, 8
_LETTERS_PER_INCH, _MOST_SUMMARY_LINES = 14, 3


def fill_figure(plan: Plan, figure: Figure) -> Axes:
    """Draw on an empty figure, which is sized to the plan's shape and its legend."""
    scene = make_scene(plan)
    width, height = scene.size * (_LARGEST_MAP / scene.size).min()
    figure.set(size_inches=(width, height), layout_engine="none", facecolor="white")
    ax = figure.add_axes((0, 0, 1, 1), facecolor="white")
    keys = _draw(scene, ax, title_overhang=_RIGHT)
    look: dict[str, Any] = {"frameon": False, "fontsize": 9, "labelspacing": 0.8, "labelcolor": DARK}
    legend = ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), **look)
    _keep_plain(legend)
    beside = np.array(legend.get_window_extent().size) / figure.dpi + 0.2
    page = (_LEFT + width + max(beside[0], _RIGHT), _BOTTOM + max(height, beside[1]) + _TOP)
    figure.set_size_inches(page)
    ax.set_position((_LEFT / page[0], 1 - (_TOP + height) / page[1], width / page[0], height / page[1]))
    return ax


def draw_plan(plan: Plan, ax: Axes) -> None:
    """Draw within a caller's axes."""
    scene = make_scene(plan)
    keys = _draw(scene, ax, title_overhang=0)
    # Finding the best spot means testing every point, which is slow on a large plan.
    small = len(scene.points) + len(scene.streets) < 5000
    legend = ax.legend(handles=keys, loc="best" if small else "upper left", fontsize=7)
    legend.set_zorder(7)
    _keep_plain(legend)


def _keep_plain(legend: Legend) -> None:
    """An entry may hold the names of places, and so be long or look like markup."""
    for text in legend.get_texts():
        whole = Typeface().fitted(text.get_text(), longest=1000)
        text.set(text=textwrap.fill(whole, _KEY_WIDTH, max_lines=_MOST_KEY_LINES), **VERBATIM)


def _draw(scene: Scene, ax: Axes, title_overhang: float) -> list[Artist]:
    """Draw all but the legend, and return its entries."""
    box = np.array(ax.bbox.size) / ax.figure.dpi
    inches = scene.size * (box / scene.size).min()
    keys = draw_layers(scene, ax, room=float((inches / _LARGEST_MAP).max() ** 0.5))
    draw_labels(scene, ax, width=72 * inches[0])
    _draw_frame(scene, ax)
    _draw_title(scene.plan, ax, width=inches[0] + title_overhang)
    if scene.places.geographic and scene.size[1] <= _MOST_DEGREES_WITH_SCALE_BAR:
        _draw_scale_bar(scene, ax)
    if model_of(scene.plan.problem).travel.on_streets:
        credit = ax.text(0.99, 0.01, osm_credit(), transform=ax.transAxes, ha="right", va="bottom", size=8)
        credit.set(bbox={"fc": "white", "ec": "none", "alpha": 0.8, "pad": 1.5}, color=DARK, zorder=7)
    return keys


def _draw_frame(scene: Scene, ax: Axes) -> None:
    ax.set_xlim(scene.low[0], scene.high[0])
    ax.set_ylim(scene.low[1], scene.high[1])
    ax.set_aspect(scene.stretch)
    across, up = (say("longitude"), say("latitude")) if scene.places.geographic else ("x", "y")
    ax.set_xlabel(across, size=8, color=GREY)
    ax.set_ylabel(up, size=8, color=GREY)
    ax.tick_params(labelsize=8, colors=GREY)
    for spine in ax.spines.values():
        spine.set(color=GREY, linewidth=0.6)
    for axis, share in zip((ax.xaxis, ax.yaxis), scene.size / scene.size.max(), strict=True):
        axis.set_major_locator(MaxNLocator(nbins=max(2, round(8 * share)), steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_degrees if scene.places.geographic else _number))


def _number(value: float, _position: int | None = None) -> str:
    return Formatter.fix_minus(f"{value:.9g}")


def _degrees(value: float, _position: int | None = None) -> str:
    """A map may run on past the 180th meridian."""
    return _number(round(math.remainder(value, 360), 9)) + "°"


def _draw_title(plan: Plan, ax: Axes, width: float) -> None:
    date = date_suffix(plan)
    heading = Typeface().fitted(undated_title(plan), longest=max(int(9 * width) - len(date), 10)) + date
    summary = Typeface().fitted(plan_summary(plan), longest=1000)
    summary = textwrap.fill(summary, max(int(_LETTERS_PER_INCH * width), 40), max_lines=_MOST_SUMMARY_LINES)
    pad = 21 + 12 * summary.count("\n")
    ax.set_title(heading, loc="left", size=13, weight="bold", color=DARK, pad=pad, **VERBATIM)
    ax.annotate(summary, (0, 1), (0, 7), "axes fraction", "offset points", size=9.5, color=DARK, **VERBATIM)


def _draw_scale_bar(scene: Scene, ax: Axes) -> None:
    room = scene.size[0] * METRES_PER_DEGREE / 5
    small, large = _SCALE_UNITS[voice().units]
    unit, per_unit = large if room >= large[1] else small
    power = 10 ** math.floor(math.log10(room / per_unit))
    amount = max(step * power for step in (1, 2, 5) if step == 1 or step * power * per_unit <= room)
    size, label = amount * per_unit / METRES_PER_DEGREE * scene.stretch, f"{number(amount, ',g')} {unit}"
    look = {"pad": 0.8, "sep": 3, "color": DARK, "frameon": False, "fontproperties": FontProperties(size=8)}
    ax.add_artist(AnchoredSizeBar(ax.transData, size, label, "lower left", label_top=True, **look))
