"""The outer iterations."""

import contextlib
from collections import deque
from collections.abc import Iterator

from mctp._core.paper import exchange
from mctp._core.paper.multicover import Multicover
from mctp._core.paper.planner import Planner
from mctp._core.paper.pulse import Pulse, Stopped
from mctp._core.paper.routes import Routes
from mctp._paper._empirical import solve_empirically
from mctp._paper._layout import Layout, has_what_it_needs, refuse_if_unfit
from mctp._paper._partitions import HEURISTICS, Heuristic
from mctp._run import Run


def solve(run: Run) -> None:
    refuse_if_unfit(run.method, run.flat.problem)
    if (run.flat.problem.vehicles or 0) >= run.flat.size:
        return  # no plan has more routes than stops, and the buffers grow with the fleet
    with contextlib.suppress(Stopped):
        if run.method == "empirical":
            solve_empirically(run)
        else:
            _take_turns(run)


def _take_turns(run: Run) -> None:
    """One outer iteration of each heuristic in turn, so that a limit cuts them all alike."""
    routes = Routes(run.flat.instance)

    def should_stop() -> bool:
        if planner.mended and routes.cost < run.best_cost and routes.feasible():
            run.offer(routes.lists(), routes.cost)
        return run.should_stop()

    pulse, layout = Pulse(should_stop), Layout(run.flat)
    planner = Planner(routes, pulse)
    waiting = deque(
        _iterations(heuristic, run, layout, planner, pulse)
        for name, heuristic in HEURISTICS.items()
        if run.method in (name, "paper") and has_what_it_needs(name, run.flat.problem)
    )
    while waiting:
        best_before = run.best_routes, run.best_cost
        if not next(waiting[0], False):
            waiting.popleft()
            continue
        # What was offered midway depends on the clock, so it must not win a tie with the finished routes.
        run.best_routes, run.best_cost = best_before
        waiting.rotate(-1)
        if run.iteration_limit != 0:
            run.iterations += 1
        if should_stop():
            return
        if run.iterations == run.iteration_limit:
            run.stop_reason = "iterations"
            return


def _iterations(
    heuristic: Heuristic, run: Run, layout: Layout, planner: Planner, pulse: Pulse
) -> Iterator[bool]:
    """Leave each outer iteration's routes in `planner.routes`. A limit of 0 iterations skips Phase 3."""
    multicover = Multicover(planner.routes, pulse)
    for number, partition in enumerate(heuristic.partitions(layout, pulse)):
        if planner.build(partition, (run.seed + (number << 32)) % 2**64) and run.iteration_limit != 0:
            if heuristic.two_opt:
                exchange.improve(planner.routes, pulse)
            else:
                multicover.improve()
        yield True
