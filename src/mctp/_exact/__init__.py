"""The exact method: branch, cut and price on HiGHS. docs/exact.md gives the model."""

from mctp._errors import InputError
from mctp._exact.proof import prove, search_for_start
from mctp._exact.quick_bound import quick_bound
from mctp._extras import require
from mctp._reduce import without_implied_sites
from mctp._run import Run

MOST_NODES = 1000
_SEARCH_SHARE_OF_TIME = 0.25


def solve(run: Run) -> None:
    if run.flat.required_count < MOST_NODES:
        run.flat = without_implied_sites(run.flat)
    if run.flat.size > MOST_NODES:
        raise InputError(
            f"the problem is too large for method 'exact': {run.flat.size:,} places could be visited, and it "
            f"takes {MOST_NODES:,}; use method 'search', and mctp.lower_bound (--bound) to judge its plan"
        )
    require("highspy", extra="exact", purpose="method 'exact'")
    search_for_start(run, _SEARCH_SHARE_OF_TIME)
    run.lower_bound = quick_bound(run.flat)
    prove(run)
