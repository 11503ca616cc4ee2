"""What must come after what, in a graph without cycles."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def least_beyond(starts: Array, sources: Array, values: Array, least: Array) -> None:
    """For each node, lower `least` to the smallest value among the other nodes that it reaches.

        least[u] = min over edges u → v of min(values[v], least[v])

    The edges into node v come from `sources[starts[v]:starts[v + 1]]`. All arrays are int64.
    """
    waiting, ready = np.zeros(len(values), np.int64), np.empty(len(values), np.int64)
    for source in sources:
        waiting[source] += 1
    size = 0
    for node in range(len(values)):
        if waiting[node] == 0:
            ready[size], size = node, size + 1
    while size:
        size -= 1
        node = ready[size]
        for edge in range(starts[node], starts[node + 1]):
            source = sources[edge]
            least[source] = min(least[source], least[node], values[node])
            waiting[source] -= 1
            if waiting[source] == 0:
                ready[size], size = source, size + 1
