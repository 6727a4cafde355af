"""What counting and coverage show to be infeasible, with the cause and a remedy."""

import numpy as np

from mctp._errors import InfeasibleError, counted
from mctp._flat import FlatProblem
from mctp._places import Places


def refuse_if_infeasible(flat: FlatProblem) -> None:
    _refuse_uncovered_sites(flat.problem._places)


def _refuse_uncovered_sites(places: Places) -> None:
    bare = np.flatnonzero(places.coverage.coverer_counts() == 0)
    if len(bare):
        lines = [_why_uncovered(places, site) for site in places.coverage.sites[bare].tolist()]
        raise InfeasibleError(
            f"no place covers {counted(len(bare), 'watched site')}; widen the radius, add a place nearby, "
            "or leave them out (--skip-uncovered, or skip_uncovered=True in mctp.read):\n  "
            + "\n  ".join(lines)
        )


def _why_uncovered(places: Places, site: int) -> str:
    if site in places.covered_by:
        return f"{places.label(site)}: its list of covering places is empty"
    distances = places.sight(places.visitable, site)
    nearest = int(distances.argmin())
    return (
        f"{places.label(site)}: the nearest place is {places.label(places.visitable[nearest])}; "
        f"a radius of {distances[nearest] * (1 + 1e-4):.5g} would do"
    )
