import os
import sys

import pytest

from tests.embedding.support import run_python

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS"),
    pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan reserves its address space"),
]

# The allowance grows until the solve fits.
SQUEEZE = """
import math, resource, sys
import scipy.spatial
import mctp
from tests.embedding.support import brief_solve, scattered

method, places = sys.argv[1], int(sys.argv[2])
small = brief_solve(scattered(24), method)
usual = resource.getrlimit(resource.RLIMIT_AS)
allowance = 20_000
while True:
    problem = scattered(places, vehicles=4)
    with open("/proc/self/statm", "rb") as file:
        in_use = int(file.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + allowance, usual[1]))
    try:
        mctp.solve(problem, method=method, callback=lambda progress: progress.cost < math.inf)
        break
    except MemoryError:
        allowance += allowance // 2
    finally:
        resource.setrlimit(resource.RLIMIT_AS, usual)
    print("MemoryError")
assert brief_solve(scattered(24), method) == small
"""


@pytest.mark.parametrize(("method", "places"), [("search", 1500), ("search", 9000), ("paper", 600)])
def test_a_failed_allocation_is_a_memory_error_and_the_next_solve_works(method, places):
    printed, complaints = run_python("-c", SQUEEZE, method, places)
    assert "MemoryError" in printed
    assert not complaints


SQUEEZE_THE_CORE = """
import resource
import numpy as np
from mctp._core.search.anneal import Annealer
from mctp._solver.flat.flatten import flatten
from tests.embedding.support import scattered

instance = flatten(scattered(30_000, padding=True, vehicles=None)).instance
neighbours, order = np.zeros((instance.size, 4), dtype=np.int32), np.arange(instance.size, dtype=np.int32)
with open("/proc/self/statm", "rb") as file:
    in_use = int(file.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 50_000_000, resource.getrlimit(resource.RLIMIT_AS)[1]))
annealers = []
try:
    for _ in range(1000):
        annealers.append(Annealer(instance, neighbours, order))
except MemoryError:
    annealers.clear()
    print("MemoryError")
"""


def test_a_failed_allocation_in_the_core_is_a_memory_error():
    assert run_python("-c", SQUEEZE_THE_CORE) == ("MemoryError\n", "")
