"""Which vehicles have the skills and the room for which stops."""

import math

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.limits import is_over
from mctp._model.problem.terminals import NO_STOP
from mctp._solver.flat.flat import FlatProblem
from mctp._support.errors import InfeasibleError, counted, listing
from mctp._support.messages import warn


def partial_hint(flat: FlatProblem) -> str:
    return "" if flat.problem.partial else ". --partial (partial=True) serves as much as fits"


def unsuited(flat: FlatProblem) -> NDArray[np.bool_]:
    """Per kind of vehicle in service, and node."""
    fleet, loads = flat.model.fleet, flat.model.places.loads[flat.node_rows]
    found = np.zeros((len(flat.kinds.in_service), flat.size), dtype=bool)
    needy = np.flatnonzero(np.isin(flat.node_rows, list(fleet.needs)) if fleet.needs else [])
    for kind, vehicle in enumerate(flat.kinds.in_service):
        found[kind, needy] = [bool(fleet.lacks(vehicle, row)) for row in flat.node_rows[needy].tolist()]
        found[kind] |= is_over(loads, vehicle.capacity)
    return found & flat.nodes.is_stop


def why_unsuited(flat: FlatProblem, node: int, goal: str) -> InfeasibleError:
    fleet, row = flat.model.fleet, int(flat.node_rows[node])
    if not goal.endswith(","):
        goal = f"{flat.model.places.label(row)}, {goal},"
    skilled = [vehicle for vehicle in flat.kinds.in_service if not fleet.lacks(vehicle, row)]
    if not skilled:
        needs = sorted(fleet.needs[row])
        return InfeasibleError(
            f"{goal} needs {listing(needs)}, but no vehicle has {'all of ' * (len(needs) > 1)}that; "
            f"change its needs or the fleet's skills{partial_hint(flat)}",
            rule="needs",
        )
    largest = max(vehicle.capacity or 0 for vehicle in skilled)
    whose = " of a vehicle with the skills that it needs" * (len(skilled) < len(flat.kinds.in_service))
    return InfeasibleError(
        f"{goal} has a demand of {flat.model.places.loads[row]:.10g}, but the largest capacity{whose} is "
        f"{largest:.10g}; raise that, or split the place in two{partial_hint(flat)}",
        rule="capacity",
    )


def refuse_too_much_demand(flat: FlatProblem) -> None:
    if not flat.kinds.has_capacity:
        return
    count, most = flat.problem.vehicles, flat.problem.vehicles or flat.size
    cars = (car for car in flat.model.fleet.vehicles for _ in range(most if car.count is None else car.count))
    rooms = sorted((math.inf if car.capacity is None else car.capacity for car in cars), reverse=True)
    room = sum(rooms[:count])
    demand = math.fsum(flat.model.places.loads[flat.node_rows[: flat.required_count + 1]])
    if is_over(demand, room):
        fleet = counted(count or len(rooms), "vehicle")
        raise InfeasibleError(
            f"the places that must be visited have a demand of {demand:.10g}, but {fleet} can carry only "
            f"{room:.10g}; raise the capacity, or {more_vehicles(flat)}{partial_hint(flat)}",
            rule="capacity",
            vehicles=[car.id for car in flat.model.fleet.vehicles],
        )


def more_vehicles(flat: FlatProblem) -> str:
    fleet = flat.model.fleet
    is_whole = fleet.is_named and flat.problem.vehicles in (None, len(fleet.vehicles))
    return "add a vehicle to the fleet" if is_whole else "use more vehicles"


def warn_of_unknown_skills(flat: FlatProblem) -> None:
    """Where a place may be left out, a misspelt skill would pass unseen."""
    fleet, places = flat.model.fleet, flat.model.places
    known = frozenset([NO_STOP]).union(*(vehicle.skills for vehicle in flat.kinds.in_service))
    if rows := [row for row, needs in fleet.needs.items() if not needs <= known]:
        others = f", nor do {counted(len(rows) - 1, 'other place')}" * (len(rows) > 1)
        lacking = listing(sorted(fleet.needs[rows[0]] - known))
        warn(f"no vehicle has {lacking}, so {places.label(rows[0])} gets no stop{others}")
