"""Throughput of one worker and of two on `patrol`, start-up and files included."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mctp
from benchmarks.common import print_table, suite_files

TARGET = 1.8


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks batch", description=__doc__)
    # A count and not a time limit: under a time limit, workers that shared one core would look as fast.
    parser.add_argument("--iterations", type=int, default=50_000, help="effort per solve")
    parser.add_argument("--every", type=int, default=1, help="take every Nth instance")
    options = parser.parse_args(arguments)
    files = suite_files("patrol")[:: options.every]
    rows = []
    for name, run in (("solve_many", run_library), ("mctp batch", run_command)):
        seconds = []
        for workers in (1, 2):
            started = time.perf_counter()
            run(files, workers, options.iterations)
            seconds.append(time.perf_counter() - started)
        ratio = seconds[0] / seconds[1]
        rates = [f"{len(files) / taken:.2f}" for taken in seconds]
        rows.append([name, *rates, f"{ratio:.2f}", f"{TARGET}: {'met' if ratio >= TARGET else 'MISSED'}"])
    print(f"{len(files)} patrol instances, {options.iterations:,} iterations each\n")
    print_table(["through", "plans/s, 1 worker", "plans/s, 2 workers", "ratio", "target"], rows)


def run_library(files: list[Path], workers: int, iterations: int) -> None:
    for result in mctp.solve_many(map(mctp.read, files), workers=workers, iterations=iterations):
        if isinstance(result, Exception):
            raise result


def run_command(files: list[Path], workers: int, iterations: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--workers", str(workers), "--iterations", str(iterations), "-o", folder]
        subprocess.run(
            [sys.executable, "-m", "mctp", "batch", *files, *flags], check=True, capture_output=True
        )
