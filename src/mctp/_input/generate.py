"""Made-up problems: a synthetic town, and the paper's recipe on a TSPLIB file."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._input import read
from mctp._model.fields.field import Role
from mctp._model.fields.rules import Rules
from mctp._model.problem.amendment import amendment
from mctp._model.problem.model import Model, off_street_travel
from mctp._model.problem.problem import Problem, model_of
from mctp._support.arguments import whole_number
from mctp._support.errors import InputError
from mctp._support.geometry import EARTH_RADIUS_M
from mctp._support.limits import limit_places
from mctp._support.types import Floats, PathLike
from mctp._support.units import LENGTH

_CENTRE = np.array([38.95, -99.6])  # open farmland, so that a web map shows no real town underneath
_BLOCK_M = 120.0
_STREETS = "Alder Birch Cedar Dogwood Elm Fir Hazel Juniper Larch Maple Oak Pine Rowan Spruce Willow"
_REQUIRED_KINDS = ("School", "School", "Clinic", "Bus Station", "Library", "Market", "Sports Ground")
_WATCHED_KINDS = ("Bank", "Pharmacy", "Playground", "Church", "Post Office", "Fuel Station", "Park")

# By the number of points: the paper's visitable places, fewest vehicles and balance.
_PAPER_CLASSES = {100: (50, 2, 2), 150: (50, 2, 2), 200: (100, 3, 3), 318: (100, 3, 3), 400: (200, 4, 4)}


def town(
    *,
    required: int = 24,
    optional: int = 280,
    watched: int = 60,
    radius: float = 150,
    seed: int = 0,
    **rules: Any,
) -> Problem:
    """A river town on a street grid, whose junctions are the optional places.

    Every site can be covered, so it is feasible if `required` is at least vehicles x min_stops, balance is
    not 0, and no rule caps a route.
    """
    required = whole_number(required, "required", least=1)
    optional, watched = whole_number(optional, "optional", least=0), whole_number(watched, "watched", least=0)
    radius = LENGTH.of(radius, "radius")
    limit_places(1 + required + optional + watched)
    rng = np.random.default_rng(whole_number(seed, "seed", least=0, most=2**64 - 1))

    junctions, crossings = _street_grid(optional or 4 * required, rng)
    hosts = np.concatenate([[0], _spread_out(required, len(junctions), rng)])
    buildings = junctions[hosts] + _steps(len(hosts), 0.45 * _BLOCK_M, rng)
    anchors = junctions if optional else buildings
    neighbours = _spread_out(watched, len(anchors), rng)
    # The margin absorbs the rounding of the coordinates and the flat projection.
    sites = anchors[neighbours] + _steps(watched, min(0.5 * _BLOCK_M, max(0.0, 0.9 * radius - 0.5)), rng)

    site_streets = crossings[neighbours if optional else hosts[neighbours], 0]
    names = (
        "Police Station",
        *_building_names(_REQUIRED_KINDS, crossings[hosts[1:], 0], rng),
        *(
            f"{_street(row)} Street / {_ordinal(column + 1)} Avenue"
            for row, column in crossings[:optional].tolist()
        ),
        *_building_names(_WATCHED_KINDS, site_streets, rng),
    )
    counts = {"R": required, "J": optional, "W": watched}
    travel = off_street_travel(
        ids=("base", *(f"{letter}{k}" for letter, count in counts.items() for k in range(1, count + 1))),
        names=names,
        roles=_roles_in_order(required, optional, watched),
        metric="haversine",
        coordinates=_lat_lon(np.concatenate([buildings, junctions[:optional], sites])),
        radius=radius,
    )
    return Problem(amendment(travel, Rules(), rules).applied_to(travel), "town")


def _street_grid(count: int, rng: np.random.Generator) -> tuple[Floats, NDArray[np.intp]]:
    """Junctions in metres, from the centre outwards, and the street and avenue that cross at each."""
    side = 2 * math.isqrt(count) + 5
    lines = np.cumsum(rng.uniform(0.8, 1.2, (2, side)) * _BLOCK_M, axis=1)
    lines -= lines[:, [side // 2]]
    crossings = np.indices((side, side)).reshape(2, -1).T
    x, y = lines[0, crossings[:, 1]], lines[1, crossings[:, 0]]
    size, phases = _BLOCK_M * math.sqrt(count / math.pi), rng.uniform(0, 2 * math.pi, 5)

    angle = np.arctan2(y, x)
    outline = 1 + 0.18 * np.sin(2 * angle + phases[0]) + 0.12 * np.sin(5 * angle + phases[1])
    in_river = np.abs(y - size * (0.4 + 0.2 * np.sin(2.5 * x / size + phases[2]))) < 0.6 * _BLOCK_M
    chosen = np.argsort(np.where(in_river, np.inf, np.hypot(x, y) / outline), kind="stable")[:count]

    bent = x + 0.05 * size * np.sin(2 * y / size + phases[3]) + 1j * (y + 0.05 * size * np.sin(2 * x / size))
    turned = (bent * np.exp(1j * phases[4]))[chosen]
    return np.column_stack([turned.real, turned.imag]), crossings[chosen] - crossings[chosen].min(axis=0)


def _spread_out(count: int, among: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Indices that repeat only once all are used."""
    return np.resize(rng.permutation(among), count)


def _steps(count: int, longest: float, rng: np.random.Generator) -> Floats:
    angles, lengths = rng.uniform(0, 2 * math.pi, count), longest * rng.uniform(0.4, 1, count)
    return np.column_stack([lengths * np.cos(angles), lengths * np.sin(angles)])


def _lat_lon(east_north: Floats) -> Floats:
    north, east = np.degrees(east_north[:, ::-1] / EARTH_RADIUS_M).T
    return np.asarray(_CENTRE + np.column_stack([north, east / np.cos(np.radians(_CENTRE[0]))])).round(6)


def _street(index: int) -> str:
    trees = _STREETS.split()
    lap, tree = divmod(index, len(trees))
    return trees[tree] + ("" if lap == 0 else " Hill" if lap == 1 else f" Hill {lap}")


def _ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def _building_names(kinds: tuple[str, ...], streets: NDArray[np.intp], rng: np.random.Generator) -> list[str]:
    uses: Counter[str] = Counter()
    names = []
    for street, kind in zip(streets.tolist(), rng.integers(len(kinds), size=len(streets)), strict=True):
        name = f"{_street(street)} Street {kinds[kind]}"
        uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name} {uses[name]}")
    return names


def _roles_in_order(required: int, optional: int, watched: int) -> NDArray[np.int8]:
    return np.repeat(np.array(list(Role), dtype=np.int8), [1, required, optional, watched])


def paper_instance(
    tsplib_path: PathLike, *, visitable: int | None = None, required: int | None = None, **rules: Any
) -> Problem:
    """The paper's recipe and model. `visitable` is its |V| and `required` its |T|: both count the base.

    A central point becomes the base. The others are, in the file's order, required, optional and watched.
    """
    source = read(tsplib_path)
    points = model_of(source).places.coordinates
    if points is None or model_of(source).places.geographic or len(points) < 5:
        raise InputError(f"{tsplib_path}: the paper's recipe needs at least 5 points with x and y")
    count = len(points)
    usual_visitable, vehicles, balance = _PAPER_CLASSES.get(count, (max(4, count // 2), 2, 2))
    visitable = whole_number(
        usual_visitable if visitable is None else visitable, "visitable", least=3, most=count - 1
    )
    required = whole_number(
        math.ceil(visitable / 4) if required is None else required, "required", least=1, most=visitable - 2
    )
    base = _central_point(points)
    order = [base, *range(base), *range(base + 1, count)]
    points = points[order]
    travel = off_street_travel(
        ids=tuple(source.ids[row] for row in order),
        roles=_roles_in_order(required - 1, visitable - required, count - visitable),
        metric="euclidean",
        coordinates=points,
        radius=_paper_radius(points[required:visitable], points[visitable:]),
    )
    chosen = Rules(vehicles=vehicles, balance=balance, min_stops=2, padding=True).changed(rules)
    name = f"{source.name}-t{required}" + f"-m{chosen.vehicles}" * bool(chosen.vehicles)
    return Problem(Model(travel, chosen), name)


def _central_point(points: Floats) -> int:
    """The first point within 10% of the bounding box's centre on both axes, or else the nearest to it."""
    low, high = points.min(axis=0), points.max(axis=0)
    off_centre = (np.abs(points - (low + high) / 2) / np.where(high > low, high - low, 1)).max(axis=1)
    return int(np.maximum(off_centre, 0.1).argmin())


def _paper_radius(optional: Floats, watched: Floats) -> float:
    """Just enough for two optional places to cover each site, and for each of them to cover some site."""
    from scipy.spatial import KDTree

    to_second_place = np.max(KDTree(optional).query(watched, k=2)[0])
    to_first_site = np.max(KDTree(watched).query(optional)[0])
    return math.ceil(max(to_second_place, to_first_site) * (1 + 1e-12) * 1e4) / 1e4
