"""This build beside another: whether the same seed and iterations give the same plans, and in what time."""

import argparse
import json
import os
import subprocess
import sys
from contextlib import ExitStack
from statistics import fmean, median
from typing import Any

from benchmarks.common import data_folder, print_table

TARGET_PERCENT = 3
# Each takes about a quarter of a second. Many short pairs of runs are steadier than a few long ones.
ITERATIONS = {
    "ha/A2-20-100-100-8": 60_000,
    "ha-length/B1-5-25-75-8-500": 60_000,
    "patrol/kroB200-t13-m5": 60_000,
    "city/rio-m5-r1": 60_000,
    "city/rio-roads-m5-r6": 60_000,
    "unit-vrp/X-n801-k40": 60_000,
    "x-cover/X-n266-k58-p5-mandatory": 60_000,
    "gtsp/157rat783": 60_000,
    "large/d18512-m25": 30_000,
    "windows-fleet/R211": 40_000,
    "shift/rio-shift": 30_000,
    "longest/rat783_10": 40_000,
    "bases/md11": 60_000,
    "partial/d657-gen2-50": 20_000,
}

# Only the public API, so that it runs on any release.
_SERVER = """
import functools, json, sys, time
import mctp

read = functools.cache(mctp.read)
for line in sys.stdin:
    path, iterations, seed = json.loads(line)
    problem, began = read(path), time.process_time()
    routes = mctp.solve(problem, iterations=iterations, seed=seed).routes
    print(json.dumps([time.process_time() - began, routes]), flush=True)
"""


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks beside", description=__doc__)
    parser.add_argument("folder", help="one that holds another built `mctp` package")
    parser.add_argument("--seeds", type=int, default=15)
    options = parser.parse_args(arguments)
    rows, changes = [], []
    with ExitStack() as stack:
        servers = [stack.enter_context(_server(path)) for path in ({"PYTHONPATH": options.folder}, {})]
        for name, iterations in ITERATIONS.items():
            path = str(data_folder() / "benchmarks" / f"{name}.json")
            pairs = [
                [_ask(server, path, iterations, seed) for server in servers] for seed in range(options.seeds)
            ]
            changes.append(100 * (median(own[0] / other[0] for other, own in pairs) - 1))
            same = sum(own[1] == other[1] for other, own in pairs)
            rows.append((name, f"{same} of {len(pairs)}", f"{changes[-1]:+.1f}%"))
    verdict = "met" if fmean(changes) <= TARGET_PERCENT else "MISSED"
    rows.append(("mean", "", f"{fmean(changes):+.1f}% ({TARGET_PERCENT}%: {verdict})"))
    print_table(("instance", "same plans", "time, median over the seeds"), rows)


def _server(environment: dict[str, str]) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
    )


def _ask(server: subprocess.Popen[str], *order: object) -> Any:
    assert server.stdin is not None and server.stdout is not None
    print(json.dumps(order), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())
