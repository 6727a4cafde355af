"""PNG, SVG and PDF."""

import io
from functools import partial
from typing import BinaryIO

from matplotlib.figure import Figure

from mctp._model.plan.plan import Plan
from mctp._output.drawing.figure import fill_figure


def _write_picture(plan: Plan, file: BinaryIO, *, kind: str, dpi: int) -> None:
    # A bare Figure is unknown to pyplot: it needs no screen, picks no backend and is freed like any object.
    figure = Figure()
    fill_figure(plan, figure)
    figure.savefig(draft := io.BytesIO(), format=kind, dpi=dpi)  # the PDF writer garbles a full disk's error
    file.write(draft.getvalue())


write_png = partial(_write_picture, kind="png", dpi=150)
write_svg = partial(_write_picture, kind="svg", dpi=200)
write_pdf = partial(_write_picture, kind="pdf", dpi=200)
