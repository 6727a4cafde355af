"""The exact method: branch, cut and price on HiGHS. docs/exact.md gives the model."""

from mctp._solver.exact.proof import prove, search_for_start
from mctp._solver.exact.quick_bound import quick_bound
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.kerbs import with_kerbs
from mctp._solver.run import Run
from mctp._support.errors import InputError
from mctp._support.extras import require

MOST_NODES = 1000
_SEARCH_SHARE_OF_TIME = 0.25


def prepare(flat: FlatProblem) -> FlatProblem:
    if flat.required_count < MOST_NODES:
        flat = flat.without_implied_sites()
    if flat.size > MOST_NODES:
        raise InputError(
            f"the problem is too large for method 'exact': {flat.size:,} places could be visited, and it "
            f"takes {MOST_NODES:,}; use method 'search', and mctp.lower_bound (--bound) to judge its plan",
            rule="method",
        )
    return with_kerbs(flat).without_estimates()


def solve(run: Run) -> None:
    require("highspy", extra="exact", purpose="method 'exact'")
    search_for_start(run, _SEARCH_SHARE_OF_TIME)
    run.lower_bound = quick_bound(run.flat)
    with run.trying("proving"):
        prove(run)
