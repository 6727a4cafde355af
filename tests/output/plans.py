"""Small plans whose every figure can be worked out by hand."""

import dataclasses

import mctp
from mctp._model.problem.problem import model_of
from tests.streets.towns import on_streets

AWKWARD_NAMES = (
    "</script><script>window.ran = 1</script>",
    "=SUM(A1)",
    'A & B <img src=x onerror="window.ran = 1">',
    r"$x$ and $\nonsense{$",
    "{{data}} São João",
    "<!--<script>",
    "bell \x07, 警察",
)


def plan_of(problem, routes, **fields):
    report = mctp.check(problem, routes)
    assert report.feasible, report.violations
    made = {"method": "search", "seed": 3, "threads": 1, "iterations": 10, "seconds": 0.5}
    made |= {"status": "feasible", "lower_bound": None, "stop_reason": "iterations"}
    routes = tuple(map(tuple, routes))
    return mctp.Plan(
        routes=routes, cost=report.cost, lengths=report.lengths, problem=problem, **made | fields
    )


def with_names(problem, names):
    model = model_of(problem)
    travel = model.travel.serving(dataclasses.replace(model.places, names=tuple(names)), model.rules)
    return dataclasses.replace(problem, _model=dataclasses.replace(model, travel=travel))


_POINTS = [(0, 0), (30, 0), (30, 40), (-20, 0), (33, 44), (0, -2), (-10, 30)]
_ROLES = {
    "ids": ["hq", "school", "corner", "007", "bank", "kiosk", "spare"],
    "required": [1, 3],
    "watched": [4, 5],
    "vehicles": 2,
}
_NAMES = ("Station", "Escola São João", None, "Clinic", "Bank", "Kiosk", None)
_ROUTES = [["school", "corner"], ["007"]]


def flat_plan(names=_NAMES, scale=1):
    """Route 1 is a 30-40-50 triangle, and route 2 goes 20 out and back. The base watches the kiosk."""
    points = [(x * scale, y * scale) for x, y in _POINTS]
    problem = mctp.Problem.from_points(points, radius=5.5 * scale, **_ROLES)
    return plan_of(with_names(problem, names), _ROUTES)


def town_plan(names=_NAMES, lat=60.0, lon=10.0):
    """The same shape at 60° north, where a degree east is half as long. A unit is 11.12 m."""
    lats = [lat + y / 1e4 for _, y in _POINTS]
    lons = [(lon + x / 5e3 + 180) % 360 - 180 for x, _ in _POINTS]
    return plan_of(with_names(mctp.Problem.from_latlon(lats, lons, radius=60, **_ROLES), names), _ROUTES)


def awkward_plan():
    plan = town_plan(AWKWARD_NAMES)
    return dataclasses.replace(plan, problem=plan.problem.replace(name="</title><b>$x$ & $\\bad{$"))


def matrix_plan():
    """One way round is 1 + 2 + 4; there are no coordinates."""
    problem = mctp.Problem.from_matrix([[0, 1, 9], [9, 0, 2], [4, 9, 0]], required=[1], covers=[[2]])
    return plan_of(problem, [[1, 2]])


# The (lat, lon) of a one-way street round a block, in driving order.
BLOCK = [(60.0, 10.0), (60.0, 10.004), (60.002, 10.004), (60.002, 10.0), (60.0, 10.0)]


def street_plan(folder):
    """The one stop is just off the block's far corner, so the route must drive all the way round."""
    nodes = "".join(f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in enumerate(BLOCK[:4], 1))
    ring = "".join(f'<nd ref="{n}"/>' for n in (1, 2, 3, 4, 1))
    way = f'<way id="1">{ring}<tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>'
    extract = folder / "block.osm"
    extract.write_text(f'<osm version="0.6">{nodes}{way}</osm>', encoding="utf-8")
    problem = mctp.Problem.from_latlon([60.0, 60.0021], [10.0, 10.0042], required=[1], ids=["hq", "school"])
    return plan_of(on_streets(problem, extract), [["school"]])


def written(plan, path):
    plan.write(path)
    return path
