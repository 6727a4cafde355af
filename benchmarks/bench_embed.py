"""What a host program pays: import time, latency, the wait after Ctrl-C, and memory growth."""

import argparse
import contextlib
import gc
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import mctp
from benchmarks.common import print_table, suite_files
from mctp._input.generate import town
from mctp._solver.solve import METHODS

Row = tuple[str, str, str]  # what, measured, target
_LOADING = "from mctp import Problem, solve"


def import_time() -> Iterator[Row]:
    yield "`import mctp` after NumPy, median of 11", _import_time("import mctp"), "50 ms"
    yield "the same with `Problem` and `solve`, which load on first use", _import_time(_LOADING), ""


def _import_time(statement: str) -> str:
    code = f"import numpy, time; start = time.perf_counter(); {statement}; print(time.perf_counter() - start)"
    # An installed package has its bytecode cached, which a checkout may not.
    with tempfile.TemporaryDirectory() as cache:
        cached = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        seconds = [
            float(subprocess.check_output([sys.executable, "-c", code], env=cached)) for _ in range(11)
        ]
    return f"{1000 * statistics.median(seconds):.0f} ms"


def toy(seed: int) -> mctp.Problem:
    """20 places: the base, 7 required, 7 optional and 5 watched."""
    points = np.random.default_rng(seed).uniform(0, 100, (20, 2))
    points[15:] = points[10:15] + 5
    return mctp.Problem.from_points(
        points, required=range(1, 8), watched=range(15, 20), radius=20, vehicles=2
    )


def latency() -> Iterator[Row]:
    seconds = []
    for seed in range(200):
        start = time.perf_counter()
        mctp.solve(toy(seed))
        seconds.append(time.perf_counter() - start)
    median, high = 1000 * np.percentile(seconds, [50, 95])
    yield "build and solve 20 places, median of 200", f"{median:.1f} ms", "10 ms"
    yield "the same, 95th percentile", f"{high:.1f} ms", ""


def objects() -> Iterator[Row]:
    rng, count = np.random.default_rng(0), 100_000
    table = {
        "id": [f"p{row}" for row in range(count)],
        "role": ["base", *rng.choice(["required", "optional", "watched"], count - 1).tolist()],
        "x": rng.uniform(0, 50_000, count).tolist(),
        "y": rng.uniform(0, 50_000, count).tolist(),
    }
    table["stop_time"] = ["5min" if role == "required" else None for role in table["role"]]
    places = [mctp.Place(**dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)]

    def seconds(make: Callable[..., mctp.Problem], rows: object) -> float:
        start = time.perf_counter()
        make(rows, radius=300, speed=8)
        return time.perf_counter() - start

    pairs = [
        (seconds(mctp.Problem.from_places, places), seconds(mctp.Problem.from_table, table)) for _ in range(7)
    ]
    own, other = np.median(pairs, axis=0)
    yield "a problem from 100,000 `Place` objects, median of 7", f"{own:.2f} s", ""
    yield "that over `from_table` on the same rows", f"{own / other:.0%}", "200%"


def shared_streets() -> Iterator[Row]:
    def second_over_first() -> float:
        start = time.perf_counter()
        streets = mctp.read_streets(data / "osm/rio-governador.osm.pbf")
        mctp.read(data / "rio-places.csv", streets=streets, radius=150, vehicles=5)
        middle = time.perf_counter()
        mctp.read(data / "rio-places.csv", streets=streets, radius=140, vehicles=4)
        return (time.perf_counter() - middle) / (middle - start)

    data = Path(os.environ["MCTP_DATA"]) / "data"
    with warnings.catch_warnings(action="ignore"):
        share = statistics.median([second_over_first() for _ in range(8)][1:])  # the first one imports
    yield "a second problem on Rio's streets, over the first; median of 7", f"{share:.0%}", "50%"


def wait_after_ctrl_c(call: Callable[[], object], delay: float) -> float:
    """Seconds from when SIGINT is due to `KeyboardInterrupt`. A call that ends sooner is made again."""
    due = time.perf_counter() + delay
    timer = threading.Timer(delay, signal.raise_signal, [signal.SIGINT])
    try:
        timer.start()
        while True:
            with contextlib.suppress(mctp.NoPlanFoundError):
                call()
    except KeyboardInterrupt:
        return time.perf_counter() - due
    finally:
        timer.cancel()


def ctrl_c() -> Iterator[Row]:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rio = mctp.read(next(path for path in suite_files("city") if path.stem == "rio-m5-r6"))
    big = town(required=3000, optional=10_000, watched=3000, vehicles=10, balance=None)
    largest = mctp.read(max(suite_files("large"), key=lambda path: path.stat().st_size))
    waits = []
    for method in (*METHODS, "lower_bound"):
        problems = [rio] if method in ("exact", "lower_bound") else [rio, big, largest]
        solve = mctp.lower_bound if method == "lower_bound" else partial(mctp.solve, method=method)
        for problem in problems:
            with contextlib.suppress(mctp.InputError):  # too large for this method
                call = partial(solve, problem, time_limit=60)
                waits += [wait_after_ctrl_c(call, delay) for delay in (0.03, 0.1, 0.3, 0.9, 2.7)]
    yield f"Ctrl-C in any method, longest of {len(waits)}", f"{1000 * max(waits):.0f} ms", "200 ms"


def resident_megabytes() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def memory() -> Iterator[Row]:
    for method, count in (("search", 10_000), ("paper", 10_000), ("exact", 1000)):
        effort = {"iterations": 100} if method == "search" else {}
        for seed in range(count):
            if seed == count // 10:
                warm = resident_megabytes()
            mctp.solve(toy(seed), method=method, seed=seed, threads=1 + seed % 2, **effort)
        growth = resident_megabytes() - warm
        yield f"memory growth over {count:,} `{method}` solves", f"{growth:+.1f} MB", "flat"

    samples: dict[int, float] = {}

    def sample_each_second(progress: mctp.Progress) -> None:
        progress.plan()
        if int(progress.seconds) not in samples:
            samples[int(progress.seconds)] = resident_megabytes()

    mctp.solve(town(vehicles=4), time_limit=60, threads=2, callback=sample_each_second)
    warm, *rest = [megabytes for second, megabytes in samples.items() if second >= 6]
    yield "memory growth over one search of 60 s", f"{max(rest) - warm:+.1f} MB", "flat"


PARTS = {
    "import": import_time,
    "latency": latency,
    "objects": objects,
    "streets": shared_streets,
    "memory": memory,
    "ctrl-c": ctrl_c,
}


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks embed", description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="measure this part; may repeat")
    parts = parser.parse_args(arguments).only or PARTS
    print_table(["what", "measured", "target"], [row for part in parts for row in PARTS[part]()])
