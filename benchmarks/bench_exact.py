"""Proofs by `method="exact"` and bounds by `lower_bound`, on one thread, against the best known costs."""

import argparse
import fnmatch
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import mctp
from benchmarks.common import best_known, print_table, suite_files

# The reference costs are rounded to six decimals.
ROUNDING = 1e-6
HEADER = ["part", "instances", "limit", "proven", "mean gap", "worst gap", "mean time", "mean CPU", "target"]


@dataclass(frozen=True)
class Result:
    name: str
    bound: float
    reference: float
    proven: bool
    seconds: float
    cpu_seconds: float

    @property
    def gap(self) -> float:
        return 100 * max(1 - self.bound / self.reference, 0)


def prove(problem: mctp.Problem, seconds: float) -> tuple[float, bool]:
    plan = mctp.solve(problem, method="exact", time_limit=seconds)
    return plan.lower_bound or 0.0, plan.status == "optimal"


def bound(problem: mctp.Problem, seconds: float) -> tuple[float, bool]:
    return mctp.lower_bound(problem, time_limit=seconds), False


@dataclass(frozen=True)
class Part:
    suite: str
    measure: Callable[[mctp.Problem, float], tuple[float, bool]]
    seconds: float
    target: str = ""
    visitable: int | None = None  # only the instances with this many places that are not watched


PARTS = {
    "proofs": Part("patrol", prove, 30, "45 proven", visitable=50),
    "patrol": Part("patrol", bound, 10, "mean gap 6%"),
    "city": Part("city", bound, 60, "mean gap 12%"),
    "ha": Part("ha", prove, 30),
    "ha-length": Part("ha-length", prove, 30),
    "unit-vrp": Part("unit-vrp", bound, 60),
    "large": Part("large", bound, 10),
}


def results(part: Part, match: str, every: int) -> Iterator[Result]:
    references = best_known(part.suite)
    paths = [path for path in suite_files(part.suite) if path.stem in references]
    problems = ((path.stem, mctp.read(path)) for path in paths if fnmatch.fnmatch(path.stem, match))
    chosen = [
        (name, problem)
        for name, problem in problems
        if part.visitable in (None, len(problem.ids) - len(problem.watched))
    ]
    for name, problem in chosen[::every]:
        started, cpu_started = time.perf_counter(), time.process_time()
        found, proven = part.measure(problem, part.seconds)
        seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
        result = Result(name, found, references[name], proven, seconds, cpu_seconds)
        verdict = "optimal" if proven else "bound"
        times = f"{seconds:.1f} s, {cpu_seconds:.1f} s of CPU"
        print(f"{name}: {verdict} {found:.6f}, gap {result.gap:.2f}%, {times}", file=sys.stderr)
        yield result


def summary(name: str, part: Part, found: list[Result]) -> list[object]:
    gaps = [result.gap for result in found]
    return [
        name,
        len(found),
        f"{part.seconds:g} s",
        sum(result.proven for result in found) if part.measure is not bound else "",
        f"{statistics.mean(gaps):.2f}%",
        f"{max(gaps):.2f}%",
        f"{statistics.mean(result.seconds for result in found):.1f} s",
        f"{statistics.mean(result.cpu_seconds for result in found):.1f} s",
        part.target,
    ]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks exact", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default those with a target")
    parser.add_argument("--match", default="*", help="only the instances whose names fit, such as 'rio-*'")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every N-th instance")
    parser.add_argument("--seconds", type=float, help="the time limit, instead of each part's own")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}")
    rows, too_high = [], []
    for name in options.parts or [name for name, part in PARTS.items() if part.target]:
        part = replace(PARTS[name], seconds=options.seconds or PARTS[name].seconds)
        if found := list(results(part, options.match, options.every)):
            rows.append(summary(name, part, found))
            too_high += [result.name for result in found if result.bound > result.reference + ROUNDING]
    print_table(HEADER, rows)
    if too_high:
        sys.exit(f"a bound is above the best known cost on {', '.join(too_high)}")
    print("No bound is above a best known cost.")
