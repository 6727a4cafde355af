"""A reduction beyond the paper's, for the methods that do not follow the paper step by step."""

from mctp._core.implied import implied_sites
from mctp._flat import FlatProblem


def without_implied_sites(flat: FlatProblem) -> FlatProblem:
    """Drop each site whose coverers include all those of another. Nodes may be dropped and renumbered.

    The feasible plans stay the same: whatever covers the other site covers this one, and a stop that alone
    covers this one alone covers the other too, so it does not turn into padding.
    """
    implied = implied_sites(flat.instance)
    return flat.keeping_sites(~implied) if implied.any() else flat
