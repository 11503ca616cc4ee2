"""One branch of Felsenstein's peeling, in logs."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def peel_branch(partials: Array, transitions: Array, peeled: Array) -> None:
    """peeled[c, r, a] = log Σ_b transitions[r, a, b] · exp(partials[c, r, b]).

    The axes are columns, site rates and states. Each column and rate is scaled on its own.
    """
    columns, rates, states = partials.shape
    scaled = np.empty(states)
    for c in range(columns):
        for r in range(rates):
            top = -1e300  # Finite, so that a rate that is ruled out gives -inf and no NaN.
            for b in range(states):
                top = max(top, partials[c, r, b])
            for b in range(states):
                scaled[b] = np.exp(partials[c, r, b] - top)
            for a in range(states):
                total = 0.0
                for b in range(states):
                    total += transitions[r, a, b] * scaled[b]
                peeled[c, r, a] = top + np.log(total)
