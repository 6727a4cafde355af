"""The outer iterations."""

import contextlib
from collections import deque
from collections.abc import Iterator

from mctp._core.paper import exchange
from mctp._core.paper.multicover import Multicover
from mctp._core.paper.partition import Partition
from mctp._core.paper.planner import Planner
from mctp._core.paper.pulse import Pulse, Stopped
from mctp._core.paper.routes import Routes
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.kerbs import with_one_kerb_each
from mctp._solver.paper.empirical import solve_empirically
from mctp._solver.paper.layout import Layout, has_what_it_needs, refuse_if_unfit
from mctp._solver.paper.partitions import HEURISTICS, Heuristic
from mctp._solver.run import Run


def prepare(flat: FlatProblem) -> FlatProblem:
    """The paper has no reductions beyond those of `flatten`."""
    return with_one_kerb_each(flat)


def solve(run: Run) -> None:
    refuse_if_unfit(run.method, run.flat.problem)
    run.threads = 1
    if (run.flat.problem.vehicles or 0) >= run.flat.size:
        return  # no plan has more routes than stops, and the buffers grow with the fleet
    with contextlib.suppress(Stopped):
        if run.method == "empirical":
            solve_empirically(run)
        else:
            with contextlib.closing(_OuterLoop(run)) as loop:
                loop.take_turns()


class _OuterLoop:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.routes = Routes(run.flat.instance)
        self.pulse = Pulse(self.should_stop)
        self.planner = Planner(self.routes, self.pulse)
        self.multicover = Multicover(self.routes, self.pulse)

    def take_turns(self) -> None:
        """One outer iteration of each heuristic in turn, so that a limit cuts them all alike."""
        run, layout = self.run, Layout(self.run.flat)
        waiting: deque[tuple[Heuristic, Iterator[tuple[int, Partition]] | None]] = deque(
            (heuristic, None)
            for name, heuristic in HEURISTICS.items()
            if run.method in (name, "paper") and has_what_it_needs(name, run.flat.problem)
        )
        while waiting:
            heuristic, partitions = waiting.popleft()
            partitions = partitions or enumerate(heuristic.partitions(layout, self.pulse))
            if (numbered := next(partitions, None)) is None:
                continue
            waiting.append((heuristic, partitions))
            self.iterate(heuristic, *numbered)
            if self.should_stop():
                return
            if run.iterations == run.iteration_limit:
                run.stop_reason = "iterations"
                return

    def iterate(self, heuristic: Heuristic, number: int, partition: Partition) -> None:
        """Phases 2 and 3. A limit of 0 iterations stops short of Phase 3."""
        run = self.run
        best_before = run.best_routes, run.best_cost
        mended = self.planner.build(partition, (run.seed + (number << 32)) % 2**64)
        if run.iteration_limit != 0:
            if mended and heuristic.two_opt:
                exchange.improve(self.routes, self.pulse)
            elif mended:
                self.multicover.improve()
            run.iterations += 1
        # What was offered midway depends on the clock, so it must not win a tie with the finished routes.
        run.best_routes, run.best_cost = best_before

    def should_stop(self) -> bool:
        if self.planner.mended and self.routes.cost < self.run.best_cost and self.routes.feasible():
            self.run.offer(self.routes.lists(), self.routes.cost)
        return self.run.should_stop()

    def close(self) -> None:
        """The pulse refers back to this object. Without that cycle, the buffers are freed at once."""
        del self.pulse, self.planner, self.multicover
