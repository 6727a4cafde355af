"""Lists of lists as flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_ITEMS_AT_ONCE = 1_000_000


def starts_of(counts: NDArray[Any]) -> NDArray[np.intp]:
    """Where each list begins."""
    return np.asarray(np.cumsum(counts) - counts, dtype=np.intp)


def ranges(firsts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.intp]:
    """The ranges of these lengths from these numbers on, end to end."""
    return np.asarray(np.arange(counts.sum()) + np.repeat(firsts - starts_of(counts), counts), dtype=np.intp)


def sums_by(keys: NDArray[Any], items: NDArray[Any], values: NDArray[Any], count: int) -> NDArray[Any]:
    """Per key, the sum of the values of its items. No array as long as the keys is made."""
    sums = np.zeros(count, dtype=values.dtype)
    for first in range(0, len(keys), _ITEMS_AT_ONCE):
        np.add.at(sums, keys[first : first + _ITEMS_AT_ONCE], values[items[first : first + _ITEMS_AT_ONCE]])
    return sums


def first_alike(owners: NDArray[Any], items: NDArray[Any], count: int) -> NDArray[np.intp]:
    """Per owner, the first one that has just the same items. An owner without any is like no other."""
    # Sums of random 64-bit keys: among a million owners, a false match has one chance in 40 million.
    keys = np.random.default_rng(0).bit_generator.random_raw(int(items.max(initial=0)) + 1)
    sums = sums_by(owners, items, keys, count)
    _, firsts, group = np.unique(sums, return_index=True, return_inverse=True)
    return np.where(sums != 0, firsts[group], np.arange(count))
