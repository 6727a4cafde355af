"""Windows, shifts, the longest route and several bases, on one thread, beside PyVRP and VROOM."""

import argparse
import math
from statistics import fmean
from typing import NamedTuple

import mctp
from benchmarks.bench_search import cases, gap, mean_gap
from benchmarks.common import print_table


class Suite(NamedTuple):
    seconds: float
    target: float  # the mean gap, in percent
    peers: tuple[str, ...] = ()


SUITES = {
    "windows": Suite(1, 0.05, ("PyVRP", "VROOM")),
    "windows-fleet": Suite(1, 0.20, ("PyVRP", "VROOM")),
    "shift": Suite(2, -3.0, ("PyVRP", "VROOM")),
    "longest": Suite(5, 1.0),
    "bases": Suite(5, 1.5),
}


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks shifts", description=__doc__)
    parser.add_argument("--suite", action="append", choices=list(SUITES), help="default: all")
    parser.add_argument("--seeds", type=int, default=1, help="for mctp; a peer gets one")
    parser.add_argument("--peers", action="store_true", help="give each peer the same time")
    options = parser.parse_args(arguments)
    rows = [_row(name, options.seeds, options.peers) for name in options.suite or SUITES]
    print_table(("suite", "instances", "time", "mctp", "worst instance", "PyVRP", "VROOM", "target"), rows)


def _search(problem: mctp.Problem, seconds: float, seed: int) -> mctp.Plan | None:
    try:
        return mctp.solve(problem, time_limit=seconds, seed=seed)
    except mctp.NoPlanFoundError:
        return None


def _row(name: str, seeds: int, with_peers: bool) -> tuple[object, ...]:
    suite, sample = SUITES[name], list(cases(name))
    gaps = {
        case[0]: fmean(gap(_search, case, suite.seconds, seed) for seed in range(seeds)) for case in sample
    }
    theirs = dict.fromkeys(("PyVRP", "VROOM"), "")
    for peer in suite.peers if with_peers else ():
        from benchmarks.timed_peers import TIMED_PEERS

        theirs[peer] = mean_gap([gap(TIMED_PEERS[peer], case, suite.seconds, 0) for case in sample])
    worst, mean = max(gaps, key=gaps.__getitem__), fmean(gaps.values())
    verdict = f"{suite.target}%: {'met' if mean <= suite.target else 'MISSED'}"
    ours = f"{mean:.3f}%" if mean < math.inf else mean_gap(list(gaps.values()))
    return (
        name,
        len(sample),
        f"{suite.seconds:g} s",
        ours,
        f"{worst}: {gaps[worst]:.2f}%",
        *theirs.values(),
        verdict,
    )
