"""Which strand of a nucleotide sequence has more of a family's words."""

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel


@kernel
def visit_words(
    codes: Array, offsets: Array, size: int, turned: bool, change: int, seen: Array, hits: Array
) -> None:
    """Count each sequence's words that `seen` has, as given and as reverse complements.

    Then `change` is added to `seen` for the words of its strand `turned`. `hits` is sequences × 2.
    """
    for member in range(len(offsets) - 1):
        for is_adding in range(1 + (change != 0)):
            word, opposite, run = 0, 0, 0
            for code in codes[offsets[member] : offsets[member + 1]]:
                word = (word << 2 | code & 3) & len(seen) - 1
                opposite = opposite >> 2 | 3 - (code & 3) << 2 * size - 2
                run = run + 1 if code < 4 else 0
                if run >= size and is_adding:
                    seen[opposite if turned else word] += change
                elif run >= size:
                    hits[member, 0] += seen[word] != 0
                    hits[member, 1] += seen[opposite] != 0
