"""The tree of subproblems, worked through by any number of threads, lowest bound first."""

import heapq
import itertools
import math
import threading

from mctp._solver.exact.halt import Halt, Halted
from mctp._solver.exact.incumbent import Incumbent
from mctp._solver.exact.program import Unsolved
from mctp._solver.exact.relaxation import Relaxation
from mctp._solver.exact.subproblem import Subproblem

# With more waiting than this, a thread finishes all below the one that it takes, so that memory stays flat.
_MOST_WAITING = 2000

_Task = tuple[Subproblem, Relaxation | None]


class Tree:
    def __init__(self, incumbent: Incumbent, root: Subproblem, most_rounds: float) -> None:
        self.incumbent = incumbent
        self.rounds = 0
        self._most_rounds = most_rounds
        self._halt = Halt()
        # Taken directly: Ctrl-C inside a condition's own `__enter__` would leave it locked.
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)
        self._arrivals = itertools.count(1)
        self._waiting: list[tuple[float, int, _Task]] = [(root.bound, 0, (root, None))]
        self._busy_threads = 0
        self._open = {root}  # waiting, in a thread's hands, or given up on

    def bound(self) -> float:
        """No plan costs less."""
        with self._lock:
            bound = min([self.incumbent.cutoff, *(subproblem.bound for subproblem in self._open)])
        return float(math.ceil(bound)) if self.incumbent.network.whole_costs else bound

    def is_settled(self) -> bool:
        """Whether it is proven that no plan is under the incumbent's cutoff."""
        with self._lock:
            return all(subproblem.bound >= self.incumbent.cutoff for subproblem in self._open)

    def halt(self) -> None:
        with self._lock:
            self._halt.set()
            self._changed.notify_all()

    def work(self) -> None:
        """Returns when the tree is finished or halted, and halts it in either case."""
        try:
            while task := self._take():
                self._follow(task)
                with self._lock:
                    self._busy_threads -= 1
                    self._changed.notify_all()
        except Halted:
            pass
        finally:
            self.halt()

    def _take(self) -> _Task | None:
        with self._lock:
            self._changed.wait_for(lambda: self._halt.is_set() or self._waiting or not self._busy_threads)
            if self._halt.is_set() or not self._waiting:
                return None
            self._busy_threads += 1
            return heapq.heappop(self._waiting)[2]

    def _follow(self, task: _Task) -> None:
        in_hand = [task]
        while in_hand:
            successors = self._advance(*in_hand.pop())
            with self._lock:
                diving = len(self._waiting) > _MOST_WAITING or self.incumbent.best is None
                for subproblem, relaxation in successors:
                    # Only bands pause midway: they are few, and each holds on to its linear program.
                    if subproblem.depth and (diving or relaxation):
                        in_hand.append((subproblem, relaxation))
                    else:
                        entry = (subproblem.bound, next(self._arrivals), (subproblem, relaxation))
                        heapq.heappush(self._waiting, entry)
                        self._changed.notify_all()

    def _advance(self, subproblem: Subproblem, relaxation: Relaxation | None) -> list[_Task]:
        children: list[Subproblem] | None = []
        if subproblem.bound < self.incumbent.cutoff:
            self._count_round()
            relaxation = relaxation or Relaxation(subproblem, self.incumbent, self._halt)
            try:
                children = relaxation.advance()
            except Unsolved:
                return []  # it stays open, so its bound still counts and nothing is called proven
        if children is None:
            return [(subproblem, relaxation)]
        with self._lock:
            self._open.update(children)
            self._open.remove(subproblem)
        return [(child, None) for child in children]

    def _count_round(self) -> None:
        with self._lock:
            if self._halt.is_set() or self.rounds >= self._most_rounds:
                raise Halted
            self.rounds += 1
