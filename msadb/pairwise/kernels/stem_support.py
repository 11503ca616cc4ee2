"""What two bases gain by a match if the bases that they pair with are matched too."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel
from msadb.pairwise.kernels.posterior_records import HEADER_WORDS, LEVELS, read_entry


@kernel
def add_stem_support(
    record: Array,
    query_starts: Array,
    target_starts: Array,
    spans: Array,
    roots: Array,
    weight: float,
    added: Array,
) -> None:
    """With P a sequence's pairing probabilities, and Q the posteriors of the record:

        added[i,j] += weight · Σ sqrt(P[i,k] · P[j,l] · Q[k,l])

    over the k and l that lie on the same side of i and j. A base's partners are those from its
    start to the next one: `spans` has their signed distances, and `roots` has sqrt(P).
    """
    query, target = len(query_starts) - 1, len(target_starts) - 1
    for word in record[HEADER_WORDS:]:
        query, target, level = read_entry(word, query, target)
        if not level:
            continue
        for one in range(target_starts[target], target_starts[target + 1]):
            scaled = np.float32(weight * level / LEVELS) * roots[one]
            for other in range(query_starts[query], query_starts[query + 1]):
                if (spans[one] > 0) == (spans[other] > 0):
                    added[target + spans[one], query + spans[other]] += scaled * roots[other]
