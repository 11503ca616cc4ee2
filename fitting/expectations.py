"""The pair model's partition function and its gradient, in plain double precision."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def expectations(
    odds: Array,
    first: Array,
    second: Array,
    opens: Array,
    extends: Array,
    posterior: Array,
    first_counts: Array,
    second_counts: Array,
    gap_counts: Array,
) -> float:
    """Return log Z, and fill in its derivatives by the logarithm of each input.

    The recurrence is that of `msadb.pairwise.kernels.pair_hmm`. `first` and `second` have a row per
    residue: the weight of beginning there, of ending there, and of a gap after it. `gap_counts`
    has a row for `opens` and one for `extends`.
    """
    n, m = odds.shape
    match, total = np.zeros((n + 1, m + 1)), np.zeros((n + 1, m + 1))
    down, right = np.zeros((n + 1, m + 1, 2)), np.zeros((n + 1, m + 1, 2))
    shrink, unit = np.ones(n + 2), np.ones(n + 1)
    partition, log_scale = 0.0, 0.0
    for i in range(1, n + 1):
        unit[i], partition = unit[i - 1] * shrink[i], partition * shrink[i]
        log_scale -= np.log(shrink[i])
        largest = unit[i]
        for j in range(1, m + 1):
            before = shrink[i] * total[i - 1, j - 1] + unit[i] * first[i - 1, 0] * second[j - 1, 0]
            match[i, j] = cell = odds[i - 1, j - 1] * before
            partition += cell * first[i - 1, 1] * second[j - 1, 1]
            for k in range(2):
                down[i, j, k] = shrink[i] * (match[i - 1, j] + extends[k] * down[i - 1, j, k])
                right[i, j, k] = match[i, j - 1] + extends[k] * right[i, j - 1, k]
                gaps = second[j - 1, 2] * down[i, j, k] + first[i - 1, 2] * right[i, j, k]
                cell += opens[k] * gaps
            total[i, j] = cell
            largest = max(largest, cell)
        shrink[i + 1] = 1 / max(largest, partition)

    by_total, by_down, by_right = np.zeros(m + 2), np.zeros((m + 1, 2)), np.zeros(2)
    by_partition = 1 / partition
    for i in range(n, 0, -1):
        by_right[:] = 0.0
        pending = 0.0
        for j in range(m, 0, -1):
            through = by_total[j]
            by_total[j] = pending
            ending = by_partition * first[i - 1, 1] * second[j - 1, 1]
            by_match = through + ending
            for k in range(2):
                by_match += by_down[j, k] + by_right[k]
                gap_counts[1, k] += extends[k] * (
                    by_down[j, k] * down[i, j, k] + by_right[k] * right[i, j, k]
                )
                closes_down = through * opens[k] * second[j - 1, 2]
                closes_right = through * opens[k] * first[i - 1, 2]
                second_counts[j - 1, 2] += closes_down * down[i, j, k]
                first_counts[i - 1, 2] += closes_right * right[i, j, k]
                gap_counts[0, k] += closes_down * down[i, j, k] + closes_right * right[i, j, k]
                by_down[j, k] = shrink[i] * (closes_down + extends[k] * by_down[j, k])
                by_right[k] = closes_right + extends[k] * by_right[k]
            posterior[i - 1, j - 1] = by_match * match[i, j]
            by_before = by_match * odds[i - 1, j - 1]
            begins = by_before * unit[i] * first[i - 1, 0] * second[j - 1, 0]
            first_counts[i - 1, 0] += begins
            second_counts[j - 1, 0] += begins
            first_counts[i - 1, 1] += ending * match[i, j]
            second_counts[j - 1, 1] += ending * match[i, j]
            pending = by_before * shrink[i]
        by_partition *= shrink[i]
    return np.log(partition) + log_scale
