"""Linear 64-bit hashes of sparse columns over GF(2): the hash of a sum is the sum of the hashes."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from bbforge.support.arrays import Ints

Prints = NDArray[np.uint64]


def fingerprints(matrix: csc_array) -> Prints:
    """The hash of each column."""
    return run_sums(row_keys(matrix.shape[0])[matrix.indices], matrix.indptr)


def row_keys(count: int) -> Prints:
    return np.asarray(np.random.PCG64(0).random_raw(count))


def run_sums(words: Prints, bounds: Ints) -> Prints:
    """The sum of the words from each of `bounds` to the next."""
    totals = np.concatenate([np.zeros(1, dtype=np.uint64), np.bitwise_xor.accumulate(words)])[bounds]
    return np.asarray(totals[1:] ^ totals[:-1])
