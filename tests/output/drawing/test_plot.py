import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import mctp
from tests.output.plans import (
    AWKWARD_NAMES,
    BLOCK,
    awkward_plan,
    flat_plan,
    matrix_plan,
    plan_of,
    town_plan,
    written,
)

matplotlib = pytest.importorskip("matplotlib")
Figure = pytest.importorskip("matplotlib.figure").Figure

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def plotted(plan):
    ax = Figure(figsize=(10, 8)).subplots()
    assert plan.plot(ax) is ax
    ax.figure.draw_without_rendering()
    return ax


def route_lines(ax):
    return [line for line in ax.lines if line.get_label().startswith("Route")]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_legend_has_the_routes_the_four_roles_and_the_discs():
    assert legend(plotted(town_plan())) == [
        "Route 1: 2 stops, 1.3 km",
        "Route 2: 1 stop, 445 m",
        "Base",
        "Required stop",
        "Optional stop",
        "Optional, not visited",
        "Watched site",
        "Coverage radius, 60 m",
    ]


@pytest.mark.parametrize(
    "plan",
    [flat_plan(), flat_plan(scale=1e-9), flat_plan(scale=1e12), town_plan(), town_plan(lon=179.997)],
    ids=["flat", "tiny", "huge", "north", "dateline"],
)
def test_the_triangle_keeps_its_shape_and_fills_the_axes(plan):
    ax = plotted(plan)
    pixels = ax.transData.transform(route_lines(ax)[0].get_xydata())
    steps = np.diff(pixels, axis=0)
    assert steps / steps[0, 0] * 30 == pytest.approx(np.array([[30, 0], [0, 40], [-30, -40]]), abs=0.01)
    assert steps[1, 1] > ax.bbox.height / 2


def test_discs_are_round_and_to_scale_on_the_ground():
    ax = plotted(town_plan())
    base, school = ax.transData.transform(route_lines(ax)[0].get_xydata()[:2])
    pixels_per_metre = (school[0] - base[0]) / 333.6
    discs = ax.collections[0]
    across, up = np.diag(discs.get_transform().get_matrix() @ discs.get_transforms()[0])[:2]
    assert [across, up] == pytest.approx([60 * pixels_per_metre] * 2, rel=0.001)


def test_a_route_follows_the_streets_with_their_credit(street_plan):
    ax = plotted(street_plan)
    assert route_lines(ax)[0].get_xydata()[:, ::-1] == pytest.approx(np.array(BLOCK))
    assert "© OpenStreetMap contributors" in [text.get_text() for text in ax.texts]


def test_names_are_not_mathematics():
    ax = plotted(awkward_plan())
    (label,) = (text for text in ax.texts if text.get_text() == f"1. {AWKWARD_NAMES[3]}")
    assert not label.get_parse_math()
    assert ax.get_title("left") == awkward_plan().problem.name


def test_a_name_that_the_font_lacks_gives_way_to_the_id():
    assert "1. school" in [text.get_text() for text in plotted(town_plan(["警察"] * 7)).texts]


def test_many_routes_get_badges_in_place_of_legend_entries():
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    points = [(0, 0), *zip(np.cos(angles), np.sin(angles), strict=True)]
    problem = mctp.Problem.from_points(points, required=range(1, 21), vehicles=20)
    ax = plotted(plan_of(problem, [[stop] for stop in range(1, 21)]))
    assert legend(ax) == ["Base", "Required stop"]
    assert {f"R{number}" for number in range(1, 21)} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize("spot", [0, 1e12])
def test_places_on_one_spot_with_a_vast_radius(spot):
    problem = mctp.Problem.from_points([(spot, spot)] * 3, required=[1], watched=[2], radius=1e300)
    low, high = plotted(plan_of(problem, [[1]])).get_xlim()
    assert low < spot < high


def test_without_axes_the_plot_is_a_new_pyplot_figure():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    ax = flat_plan().plot()
    assert ax is pyplot.gca()
    assert len(route_lines(ax)) == 2
    pyplot.close(ax.figure)


def test_bad_requests_are_refused():
    with pytest.raises(mctp.InputError, match="coordinates"):
        matrix_plan().plot()
    with pytest.raises(mctp.InputError, match="ax must be Matplotlib axes, not Figure"):
        flat_plan().plot(Figure())


def test_each_extension_gives_its_own_format(tmp_path):
    assert written(flat_plan(), tmp_path / "plan.PNG").read_bytes().startswith(b"\x89PNG")
    assert written(flat_plan(), tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")
    svg = ElementTree.parse(written(awkward_plan(), tmp_path / "plan.svg"))
    tags = {element.tag.partition("}")[2] for element in svg.iter()}
    assert "svg" in tags
    assert "script" not in tags


def test_saving_leaves_pyplot_and_the_settings_alone(tmp_path):
    script = """
import sys, matplotlib, mctp
settings = list(dict.items(matplotlib.rcParams))
problem = mctp.Problem.from_latlon([0], [0], vehicles=None)
mctp.solve(problem).write(sys.argv[1])
print("matplotlib.pyplot" in sys.modules, list(dict.items(matplotlib.rcParams)) == settings)
"""
    result = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "plan.svg"], capture_output=True, encoding="utf-8"
    )
    assert result.stdout == "False True\n", result.stderr
