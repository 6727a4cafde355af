"""The `.sol` file of CVRPLIB and PyVRP."""

from typing import BinaryIO

from mctp._model.plan.plan import Plan, drives_of
from mctp._model.problem.problem import model_of


def write_sol(plan: Plan, file: BinaryIO) -> None:
    """A stop is its row's number, from 0. With a fleet, each vehicle has a line, even if it stays home."""
    fleet, routes = model_of(plan.problem).fleet, [drive.route for drive in drives_of(plan)]
    stops = [route.stops for route in routes]
    if fleet.is_named:
        stops_of = {route.vehicle: route.stops for route in routes}
        stops = [stops_of.get(vehicle, []) for vehicle in fleet.vehicles]
    lines = [" ".join([f"Route #{number}:", *map(str, rows)]) for number, rows in enumerate(stops, start=1)]
    file.write("\n".join([*lines, f"Cost {plan.cost:.15g}\n"]).encode())
