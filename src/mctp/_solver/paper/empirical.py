"""The baseline: fixed sectors, and in each the nearest stop next."""

import numpy as np

from mctp._core.paper.partition import Partition, equal_sectors
from mctp._core.paper.pulse import Pulse
from mctp._core.paper.selection import Selection
from mctp._model.plan.check import check
from mctp._model.problem.problem import Problem
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible, refuse_later_features
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.kerbs import with_one_kerb_each
from mctp._solver.paper.layout import Layout, refuse_if_unfit
from mctp._solver.run import Run
from mctp._support.errors import NoPlanFoundError
from mctp._support.types import Id, NodeRoutes


def empirical_routes(problem: Problem) -> tuple[tuple[Id, ...], ...]:
    """One route per vehicle. They visit and cover what they must, but may break any other rule."""
    refuse_later_features(problem, "method 'empirical'")
    refuse_if_unfit("empirical", problem)
    flat = flatten(problem)
    refuse_if_infeasible(flat)
    return flat.id_routes(_drive(with_one_kerb_each(flat), Pulse(lambda: False)))


def solve_empirically(run: Run) -> None:
    routes = _drive(run.flat, Pulse(run.should_stop))
    report = check(run.flat.problem, run.flat.id_routes(routes))
    if not report.feasible:
        raise NoPlanFoundError(
            f"method 'empirical' is a baseline that repairs nothing, and its routes break a rule: "
            f"{report.violations[0]}; use method 'search' or 'paper'",
            rule=report.violations[0].rule,
            places=report.violations[0].places,
        )
    run.iterations = int(run.iteration_limit != 0)
    run.offer(routes, report.cost)
    run.should_stop()


def _drive(flat: FlatProblem, pulse: Pulse) -> NodeRoutes:
    layout = Layout(flat)
    sectors = _fixed_sectors(layout)
    choice = Selection(flat.instance, pulse, layout.plane)
    chosen = [choice.nearest_next(layout.duties(sectors.items(k))) for k in range(sectors.groups)]
    driver = Selection(flat.instance, pulse)
    return [driver.nearest_next(choice.needed(stops)).tolist() for stops in chosen]


def _fixed_sectors(layout: Layout) -> Partition:
    """Equal angles over the directions in which there is work, since the base may lie on the town's edge."""
    instance = layout.flat.instance
    duties = layout.duties(layout.compass)
    angles = layout.angles[duties]
    start = span = 0.0
    if len(duties):
        gaps = np.diff(angles, prepend=angles[-1] - 2 * np.pi)
        start, span = angles[gaps.argmax()], 2 * np.pi - gaps.max()
    return equal_sectors(instance, duties, angles, instance.vehicles, start, span if span > 0 else 2 * np.pi)
