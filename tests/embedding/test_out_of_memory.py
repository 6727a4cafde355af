import os
import sys

import pytest

from tests.embedding.support import run_python

# The allowance grows until the solve fits, so that one allocation after another is the first to fail.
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
    with open("/proc/self/statm") as file:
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


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan reserves its address space early"
)
@pytest.mark.parametrize(("method", "places"), [("search", 1500), ("search", 9000), ("paper", 600)])
def test_a_failed_allocation_is_a_memory_error_and_the_next_solve_works(method, places):
    printed, complaints = run_python("-c", SQUEEZE, method, places)
    assert "MemoryError" in printed
    assert not complaints
