"""The visits and the vehicles that an `Instance` is given. instance.pxd says what each column means."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.void]

# Each column with the value at which it asks for nothing, in the order of the struct's fields.
VISIT = {"opens": 0.0, "closes": np.inf, "stay": 0.0, "load": 0.0, "counts": 1, "needs": 0}
VEHICLE = {
    "start": 0,
    "end": 0,
    "quota": -1,
    "max_stops": 2**30,
    "made": 0,
    "first_break": 0,
    "break_count": 0,
    "idle_rule": 0,
    "profile": 0,
    "leaves": 0.0,
    "due": np.inf,
    "max_length": np.inf,
    "capacity": np.inf,
    "max_duration": np.inf,
    "handicap": 0.0,
}


# Bits, for `unfit`.
LACKS_A_SKILL, IS_NEW_TO_IT = 1, 2
# For "idle_rule".
NEEDS_A_STOP, NEEDS_A_VISIT, NEEDS_NOTHING = range(3)


def table(defaults: dict[str, Any], count: int, **columns: Any) -> Table:
    fields = [(name, np.intc if isinstance(value, int) else np.float64) for name, value in defaults.items()]
    rows = np.zeros(count, dtype=np.dtype(fields, align=True))
    for name, values in (defaults | columns).items():
        rows[name] = values
    return rows


def columns_in_use(visits: Table, fleet: Table) -> set[str]:
    """By name. One in which the vehicles differ is also listed as "own" and its name."""
    used = {name for name, default in VISIT.items() if (visits[name] != default).any()}
    used |= {name for name, default in VEHICLE.items() if (fleet[name] != default).any()}
    return used | {f"own {name}" for name in VEHICLE if (fleet[name] != fleet[name][0]).any()}
