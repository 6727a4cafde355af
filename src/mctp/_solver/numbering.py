"""Keeping each driver's route number when a plan is made again."""

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.route.drive import Drive
from mctp._solver.flat.kinds import Kinds
from mctp._support.types import Floats


def numbered_like(model: Model, kinds: Kinds, routes: list[Route], earlier: Sketch) -> list[Route]:
    """The same routes, each at the position of the earlier one that is most like it, and driven the same way.

    If there are fewer routes now, they keep the earlier ones' order.
    """
    old, vehicles = earlier.stops_in(model), earlier.vehicles_in(model)
    if kinds.keeping is None:
        return _numbered(model, kinds, routes, old, vehicles)
    owners = list(map(kinds.keeping.of_route, routes))
    at = {kept.position: route for kept, route in zip(owners, routes, strict=True) if kept}
    free = [k for k in range(len(old)) if k not in at]
    routes = [route for route, kept in zip(routes, owners, strict=True) if not kept]
    if all(route.vehicle in kinds.index_of for route in routes):  # else it is the start, with more cars
        routes = _numbered(model, kinds, routes, [old[k] for k in free], [vehicles[k] for k in free])
    for position in sorted(at):
        routes.insert(position, at[position])
    return routes


def _numbered(
    model: Model, kinds: Kinds, routes: list[Route], old: list[list[int]], vehicles: list[Vehicle | None]
) -> list[Route]:
    if not routes or not old:
        return routes
    likeness = _likeness(model, [route.stops for route in routes], old)
    # A driver belongs to a vehicle, so that counts before any stops.
    old_kinds = [-1 if vehicle is None else kinds.index_of.get(vehicle, -1) for vehicle in vehicles]
    is_own = np.equal.outer([kinds.index_of[route.vehicle] for route in routes], old_kinds)
    match = _best_match(likeness + (likeness.sum() + 1) * is_own)
    routes = _with_cars(
        kinds, routes, {k: car for k, at in match.items() if is_own[k, at] and (car := vehicles[at])}
    )
    order = sorted(range(len(routes)), key=lambda index: match.get(index, len(old) + index))
    return [_driven_like(model, routes[k], old[match[k]]) if k in match else routes[k] for k in order]


def _with_cars(kinds: Kinds, routes: list[Route], own: dict[int, Vehicle]) -> list[Route]:
    """Some routes have their own car, and the others take those of their kind that are left."""
    own = {k: car for car, k in {car: k for k, car in own.items()}.items()}
    taken = set(own.values())
    left = [iter([car for car in alike if car not in taken]) for alike in kinds.members]
    return [
        route._replace(vehicle=own.get(k) or next(left[kinds.index_of[route.vehicle]], route.vehicle))
        for k, route in enumerate(routes)
    ]


def _likeness(model: Model, new: list[list[int]], old: list[list[int]]) -> Floats:
    """Per pair of routes: the stops that they share and, for less, the sites. Nearness breaks ties."""
    places, coverage = model.places, model.places.coverage
    shared = np.zeros((len(new) + 1, len(old) + 1))
    owners = []
    for routes in (new, old):
        owner = np.full(len(places.ids), len(routes))
        for index, rows in enumerate(routes):
            owner[rows] = index
        sites, watchers = coverage.pairs_at(owner < len(routes))
        owner[coverage.sites[sites]] = owner[watchers]
        owners.append(owner)
    np.add.at(shared, (owners[0], owners[1]), np.where(places.roles == Role.WATCHED, 1 / len(places.ids), 1))
    likeness: Floats = shared[:-1, :-1]
    if places.coordinates is not None:
        centres = [
            np.array([places.coordinates[rows or [places.base]].mean(axis=0) for rows in each])
            for each in (new, old)
        ]
        gaps = np.hypot(*(centres[0][:, None] - centres[1]).transpose(2, 0, 1))
        likeness += (1 - gaps / (gaps.max() or 1)) / len(places.ids) / (len(new) + 1)
    return likeness


def _best_match(likeness: Floats) -> dict[int, int]:
    favourites = likeness.argmax(axis=1).tolist()
    if len(set(favourites)) == len(favourites):  # the usual case, which spares importing SciPy
        return dict(enumerate(favourites))
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(likeness, maximize=True)
    return dict(zip(rows.tolist(), columns.tolist(), strict=True))


def _driven_like(model: Model, route: Route, earlier: list[int]) -> Route:
    """Backwards, if the earlier one went that way and it costs nothing."""
    if route.windows or route.passed:
        return route
    position = {row: index for index, row in enumerate(earlier)}
    if np.sign(np.diff([position[row] for row in route.stops if row in position])).sum() >= 0:
        return route
    forward, backward = Drive(model, route), Drive(model, route._replace(stops=route.stops[::-1]))
    if forward.legs.length != backward.legs.length or route.vehicle.is_flexible:
        return route
    if not model.has_clock:
        return backward.route
    stops = zip(backward.times.begins, backward.legs.visits[1:-1], strict=True)
    in_time = all(begins <= visit.closes for begins, visit in stops)
    is_as_quick = abs(backward.times.back - forward.times.back) <= 1e-12 * forward.times.duration
    return backward.route if in_time and is_as_quick else route
