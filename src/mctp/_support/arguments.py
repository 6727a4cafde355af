"""Turning a caller's arguments into checked values that share no memory with them."""

import math
import numbers
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mctp._support.errors import InputError
from mctp._support.types import Floats

# Squares and long sums of numbers up to this size stay finite.
LARGEST_NUMBER = 1e150

_Scalar = TypeVar("_Scalar", bound=np.generic)


def whole_number(value: Any, name: str, *, least: int, most: int = 2**31 - 1) -> int:
    if isinstance(value, np.generic):
        value = value.item()  # a narrow type would overflow on being compared with the limits
    is_number = isinstance(value, int | numbers.Real) and not isinstance(value, bool)
    if is_number and least <= value <= most and value == int(value):
        return int(value)
    mention_most = most < 2**31 - 1 or (is_number and value > most)
    limit = f"from {least} to {most:,}" if mention_most else f"of at least {least}"
    raise InputError(f"{name} must be a whole number {limit}, not {value!r}")


def finite_amount(value: object, name: str) -> float:
    """A finite number that is not negative."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            if 0 <= float(value) < math.inf:
                return float(value)
        except OverflowError:
            pass
    raise InputError(f"{name} must be a finite number of at least 0, not {value!r}")


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def number_array(values: object, name: str) -> Floats:
    """A private, contiguous copy as float64."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "iufO" and not np.ma.is_masked(values):
            return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must hold real numbers only, in rows of equal length")


def row_numbers(values: Any, name: str, count: int) -> list[int]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a list of row numbers, not {values!r}")
    if isinstance(values, range) and len(values[: count + 1]) > count:
        raise InputError(f"{name} has more row numbers than the {count} rows")
    return [whole_number(row, f"each row number in {name}", least=0, most=count - 1) for row in values]


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    array.flags.writeable = False
    return array


def is_missing(value: object) -> bool:
    """None, or what a data frame or an array puts in an empty cell."""
    if isinstance(value, float | np.floating | np.timedelta64):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def json_number(value: float) -> float | int | None:
    """Whole numbers without `.0`, and None for a missing one."""
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
