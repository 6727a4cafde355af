"""A dispatch service that plans in a background thread, and plans again when the day changes."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import mctp


class Planner:
    """Solves in the background. Any thread may read `best` or call `stop`."""

    def __init__(self, pool: ThreadPoolExecutor, problem: mctp.Problem, start: mctp.Plan | None = None):
        self.best: mctp.Plan | None = None
        self._stopping = threading.Event()
        self.result = pool.submit(mctp.solve, problem, time_limit=30, start=start, callback=self._on_progress)

    def _on_progress(self, progress: mctp.Progress) -> bool:
        if self.best is None or progress.cost < self.best.cost:
            self.best = progress.plan()
        return self._stopping.is_set() and self.best is not None

    def stop(self) -> mctp.Plan:
        """The best plan so far, or the solve's error."""
        self._stopping.set()
        return self.result.result()


def main() -> None:
    town = mctp.read(Path(__file__).with_name("town.csv"), radius=150, vehicles=4)
    with ThreadPoolExecutor() as pool:
        planner = Planner(pool, town)
        for _ in range(3):
            wait([planner.result], timeout=0.1)  # the service's own work goes here
            print(f"best so far: {planner.best.cost:,.0f} m" if planner.best else "no plan yet")
        morning = planner.stop()
        print(f"\nMorning, four cars:\n{morning}")

        planner = Planner(pool, town.replace(vehicles=3), start=morning)
        wait([planner.result], timeout=0.2)
        print(f"\nAfternoon, one car in the workshop:\n{planner.stop()}")

    try:
        mctp.solve(town.replace(max_stops=2))
    except mctp.InfeasibleError as error:
        print(f"\nRefused: {error}")


if __name__ == "__main__":
    main()
