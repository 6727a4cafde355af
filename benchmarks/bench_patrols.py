"""The rule `partial`, hot spots and rotations, on one thread."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

import numpy as np

import mctp
from benchmarks.bench_search import cases
from benchmarks.common import data_folder, print_table
from mctp._model.plan.plan import priority_served
from mctp._model.plan.sightings import repeat_rate, sightings_of
from mctp._model.problem.problem import model_of

# The seconds, and the percent below the best known.
PARTIAL_TARGETS = {
    "partial": (5, 1.0),
    "partial-cover": (5, 0.5),
    "team": (3, 0.08),
    "team-windows": (3, 0.15),
}
ROTATION_TARGETS = {"rio-m5-r6": 7.0, "rio-roads-m5-r6": 12.0}  # percent of repeats, in 10 s
SLACKS = (0, 0.02, 0.05, 0.1, 0.2, 0.3)
INCIDENTS = 50_000

_FIRST_PLAN = """
import json, math, resource, sys, time
import mctp

table, shift, started = json.loads(sys.argv[1])
rules = {"vehicles": 5, "speed": "25km/h", "stop_time": "10min", "shift": shift, "partial": True}
mctp.solve(mctp.read(table, radius=150, **rules), callback=lambda progress: progress.cost < math.inf)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([time.time() - started, peak / 1e6]))
"""


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks patrols", description=__doc__)
    parser.add_argument("part", choices=["partial", "hot-spots", "rotate", "slack"])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--plot", type=Path, default=Path("repeats-against-slack.png"))
    options = parser.parse_args(arguments)
    if options.part == "partial":
        _partial(options.seeds)
    elif options.part == "hot-spots":
        _hot_spots()
    elif options.part == "rotate":
        _rotations(options.seeds)
    else:
        _plot_slack(options.plot)


def _verdict(value: float, target: float) -> str:
    return f"{target}%: {'met' if value <= target else 'MISSED'}"


def _partial(seeds: int) -> None:
    rows = []
    for suite, (seconds, target) in PARTIAL_TARGETS.items():
        gaps = {}
        for name, problem, reference in cases(suite):
            served = [
                priority_served(mctp.solve(problem, time_limit=seconds, seed=seed))[0]
                for seed in range(seeds)
            ]
            gaps[name] = 100 * (1 - fmean(served) / reference)
        mean, worst = fmean(gaps.values()), max(gaps, key=gaps.__getitem__)
        reached = sum(gap <= 1e-9 for gap in gaps.values())
        rows.append(
            (
                suite,
                f"{mean:.2f}%",
                f"{reached} of {len(gaps)}",
                f"{worst}: {gaps[worst]:.2f}%",
                _verdict(mean, target),
            )
        )
    print_table(("suite", "below the best known", "reached", "worst instance", "target"), rows)


def write_incidents(path: Path, *, in_bands: bool = False) -> None:
    """Baltimore's base and junctions, and made-up incidents: most in clusters, the rest anywhere."""
    rng = np.random.default_rng(0)
    town = mctp.read(data_folder() / "data/baltimore-places.csv", radius=150)
    points = model_of(town).places.coordinates
    junctions = points[list(town.optional)]
    sizes = rng.pareto(1.5, 150) + 1
    centres = rng.choice(rng.choice(junctions, len(sizes)), INCIDENTS * 4 // 5, p=sizes / sizes.sum())
    spots = np.vstack([centres, rng.choice(junctions, INCIDENTS // 5)]) + rng.normal(
        0, 0.0015, (INCIDENTS, 2)
    )
    roles = ["base", *["optional"] * len(junctions), *["watched"] * INCIDENTS]
    rows = zip(roles, np.vstack([points[town.base], junctions, spots]).tolist(), strict=True)
    lines = ["role,lat,lon", *(f"{role},{a:.6f},{b:.6f}" for role, (a, b) in rows)]
    if in_bands:
        bands = (f"{first:02}:00-{first + 3:02}:00" for first in 3 * rng.integers(8, size=INCIDENTS))
        hours = ["hours", *[""] * (1 + len(junctions)), *bands]
        lines = list(map(",".join, zip(lines, hours, strict=True)))
    path.write_text("\n".join(lines), "utf-8")


def first_plan_of_incidents(shift: str, *, in_bands: bool) -> tuple[float, float]:
    """The seconds from the start of Python, and the peak in MB."""
    with tempfile.TemporaryDirectory() as folder:
        write_incidents(table := Path(folder) / "incidents.csv", in_bands=in_bands)
        order = json.dumps([str(table), shift, time.time()])
        seconds, peak = json.loads(subprocess.check_output([sys.executable, "-c", _FIRST_PLAN, order]))
    return seconds, peak


def _hot_spots() -> None:
    seconds, peak = first_plan_of_incidents("6h", in_bands=False)
    verdict = f"3 s, 300 MB: {'met' if seconds <= 3 and peak <= 300 else 'MISSED'}"
    print_table(
        ("incidents", "first plan (s)", "peak (MB)", "target"),
        [(INCIDENTS, f"{seconds:.1f}", f"{peak:.0f}", verdict)],
    )


def _repeats(name: str, slack: float = 0.1, seed: int = 0) -> float:
    problem = mctp.read(data_folder() / f"benchmarks/city/{name}.json", speed="25km/h", stop_time="10min")
    plans = mctp.rotate(problem, 7, slack=slack, time_limit=10, seed=seed)
    return 100 * repeat_rate([sightings_of(plan) for plan in plans], 1800)


def _rotations(seeds: int) -> None:
    rates = {name: fmean(_repeats(name, seed=seed) for seed in range(seeds)) for name in ROTATION_TARGETS}
    rows = [(name, f"{rate:.1f}%", _verdict(rate, ROTATION_TARGETS[name])) for name, rate in rates.items()]
    print_table(("instance", "repeat rate", "target"), rows)


def _plot_slack(path: Path) -> None:
    from matplotlib.figure import Figure

    rates = {name: [_repeats(name, slack) for slack in SLACKS] for name in ROTATION_TARGETS}
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for label, style, values in zip(
        ("straight lines", "one-way roads"), ("o-", "s--"), rates.values(), strict=True
    ):
        axes.plot([100 * slack for slack in SLACKS], values, style, label=label)
    axes.set(xlabel="slack (%)", ylabel="repeat rate (%)", yscale="log", title="Seven days in Rio")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    figure.savefig(path, dpi=100)
    rows = [(name, *(f"{rate:.1f}%" for rate in values)) for name, values in rates.items()]
    print_table(("instance", *(f"{slack:.0%}" for slack in SLACKS)), rows)
