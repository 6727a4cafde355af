"""Lists of lists as flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def starts_of(counts: NDArray[Any]) -> NDArray[np.intp]:
    """Where each list begins."""
    return np.asarray(np.cumsum(counts) - counts, dtype=np.intp)


def ranges(firsts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.intp]:
    """The ranges of these lengths from these numbers on, end to end."""
    return np.asarray(np.arange(counts.sum()) + np.repeat(firsts - starts_of(counts), counts), dtype=np.intp)


def first_alike(owners: NDArray[Any], items: NDArray[Any], count: int) -> NDArray[np.intp]:
    """Per owner, the first one that has just the same items. An owner without any is like no other."""
    # Sums of random 64-bit keys: among a million owners, a false match has one chance in 40 million.
    keys = np.random.default_rng(0).bit_generator.random_raw(int(items.max(initial=0)) + 1)
    sums = np.zeros(count, dtype=np.uint64)
    np.add.at(sums, owners, keys[items])
    _, firsts, group = np.unique(sums, return_index=True, return_inverse=True)
    return np.where(np.bincount(owners, minlength=count) > 0, firsts[group], np.arange(count))
