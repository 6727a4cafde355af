"""A roster's starts and ends that are no place's id: positions, which become places, or times."""

import dataclasses
from itertools import chain, count

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.fields.roster import Car, Position, Roster
from mctp._model.problem.places import Places
from mctp._model.problem.travel import Travel
from mctp._support.arguments import LARGEST_NUMBER
from mctp._support.errors import InputError, about
from mctp._support.messages import shown, warn
from mctp._support.types import Id

Points = dict[Id, tuple[float, float]]
# A need that no vehicle meets keeps all from stopping there, and every form of a problem can hold it.
NO_STOP = "start-or-end-only"


def _reading_for(roster: Roster, places: Places) -> Roster:
    """The places decide whether `0700` is an id, a time or an amount."""
    named = [place for car in roster.cars for place in (car.start, car.end) if place is not None]
    if roster.as_times and named and all(places.row_like(place) is None for place in named):
        warn(
            f"the fleet's start {shown(named[0])} is no place's id, so its starts and ends are taken as times"
        )
        roster = roster.as_times
    elif roster.with_amounts and not places.geographic:
        roster = roster.with_amounts
    for doubt in roster.doubts:
        warn(doubt)
    return roster._replace(as_times=None, with_amounts=None, doubts=())


def settled(roster: Roster, places: Places) -> tuple[Roster, Points]:
    """With an id for every start and end, and the places that are still to be added."""
    roster = _reading_for(roster, places)
    cars, points = list(roster.cars), Points()
    for index, end, position in roster.positions:
        with about(end, vehicles=[cars[index].id]):
            place = _place_at(position, cars[index], end, places, points)
        cars[index] = dataclasses.replace(cars[index], **{end: place})  # type: ignore[arg-type]
    return roster._replace(cars=tuple(cars), positions=()), points


def _place_at(position: Position, car: Car, end: str, places: Places, points: Points) -> Id:
    given: Id | None = getattr(car, end)
    owner = f"vehicle {shown(car.id)}: its {end}"
    if given is not None and (row := places.row_like(given)) is not None:
        own = None if places.coordinates is None else places.coordinates[row]
        if not position.is_the_id and (own is None or not np.allclose(own, position[:2], rtol=0, atol=1e-4)):
            warn(f"{owner} is the place {places.label(row)}; ignoring the position beside it")
        return given
    point = _point(position, places, owner)
    assert places.coordinates is not None
    there = np.flatnonzero((places.coordinates == point).all(axis=1) & (places.roles != Role.WATCHED))
    if len(there):
        return places.ids[int(there[places.roles[there].argmin()])]
    for place in (place for place, its in points.items() if its == point):
        return place
    wanted = f"{car.id} {end}" if given is None or position.is_the_id else given
    names = chain([wanted], (f"{wanted}-{n}" for n in count(2)))
    place = next(name for name in names if name not in places.row_of and name not in points)
    points[place] = point
    return place


def _point(position: Position, places: Places, owner: str) -> tuple[float, float]:
    it = f"{owner} is the position {position.first:.10g}, {position.second:.10g}"
    if places.coordinates is None:
        raise InputError(f"{it}, but the places have no coordinates; give the id of a place")
    names = " and ".join(places.coordinate_names)
    if position.are_degrees not in (None, places.geographic):
        raise InputError(f"{it}, but the places have {names}; give it in those")
    is_swapped = position.is_x_first and places.geographic
    point = (position.second, position.first) if is_swapped else (position.first, position.second)
    if not (np.abs(point) <= ((90, 180) if places.geographic else LARGEST_NUMBER)).all():
        raise InputError(f"{it}, which is out of the range of {names}")
    return point


def with_terminals(travel: Travel, points: Points, cars: tuple[Car, ...]) -> Travel:
    """Each point becomes an optional place at which no vehicle may stop. `serving` must follow."""
    if not travel.takes_points:
        car = next(car for car in cars if car.start in points or car.end in points)
        end = "start" if car.start in points else "end"
        raise InputError(
            f"vehicle {shown(car.id)}: its {end} is a position, for which the matrix has no row; give an id",
            rule=end,
            vehicles=[car.id],
        )
    travel = travel.extended(list(points), np.array(list(points.values())))
    places = travel.places
    needs = np.zeros(len(places.ids), dtype=object) if places.needs is None else places.needs.copy()
    for place in points:
        needs[places.row_of[place]] = (NO_STOP,)
    return dataclasses.replace(travel, places=dataclasses.replace(places, needs=needs))
