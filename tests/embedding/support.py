"""Problems for the embedding tests, and a way to run code in an interpreter of its own."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import mctp
from mctp._solver.solve import METHODS

ROOT = Path(__file__).parents[2]
# A solve by each of these is long on a problem of this many places, which the method still accepts.
LONG_SOLVE_PLACES = {method: 300 if method == "exact" else 6000 for method in METHODS}


def scattered(count, seed=0, **rules):
    """A third each of required, optional and watched places around a central base."""
    rng = np.random.default_rng(seed)
    third = count // 3
    stops = rng.uniform(-1, 1, (2 * third, 2)) * third**0.5
    sites = stops[third:] + rng.uniform(-0.4, 0.4, (third, 2))
    return mctp.Problem.from_points(
        np.concatenate([[[0, 0]], stops, sites]),
        required=range(1, third + 1),
        watched=range(2 * third + 1, 3 * third + 1),
        radius=0.7,
        # Fixed sectors cannot keep a balance.
        **{"vehicles": 2, "balance": None, **rules},
    )


def brief_solve(problem, method="search", **options):
    """A short solve that does not depend on the clock."""
    effort = {"iterations": 300} if method == "search" else {}
    return mctp.solve(problem, method=method, **effort, **options)


def long_solve(method, **options):
    effort = {"time_limit": 60} if method in ("search", "exact") else {}
    problem = scattered(LONG_SOLVE_PLACES[method], vehicles=4, balance=1 if method == "exact" else None)
    return mctp.solve(problem, method=method, **effort, **options)


def run_python(*arguments, cwd=ROOT):
    """Run Python to a successful end, and return its (stdout, stderr)."""
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-X", "faulthandler", *map(str, arguments)],
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr
