"""How a plan looks: its lines, colours and captions, and the Matplotlib drawing made of them."""

from typing import TYPE_CHECKING

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import model_of
from mctp._support.errors import InputError
from mctp._support.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_plan(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    if model_of(plan.problem).places.coordinates is None:
        raise InputError("a plot needs places with coordinates, and this problem has only distances")
    require("matplotlib", extra="plot", purpose="plotting")

    from matplotlib.axes import Axes

    from mctp._output.drawing.figure import draw_plan, fill_figure

    if ax is None:
        from matplotlib import pyplot

        return fill_figure(plan, pyplot.figure())
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be Matplotlib axes, not {type(ax).__name__}")
    draw_plan(plan, ax)
    return ax
