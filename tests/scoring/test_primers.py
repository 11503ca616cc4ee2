import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.sequence import Sequence
from msadb.pipeline.outliers import unrelated_rows
from tests.families import random_residues

DNA = Alphabet.NUCLEOTIDE


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.filterwarnings("ignore:.*strand")
def test_only_a_primer_that_fits_nowhere_is_unrelated(seed):
    rng = np.random.default_rng(seed)
    gene, other = random_residues(rng, 3000, DNA), random_residues(rng, 40, DNA)
    swapped = str.maketrans("ACGT", "TGCA")
    rows = {
        "gene": gene,
        "exact": gene[100:120],
        "mismatched": gene[500:508] + gene[508].translate(swapped) + gene[509:522],
        "degenerate": gene[900:910] + "N" + gene[911:920],
        "with adapter": other[25:] + gene[1500:1522],
        "reverse": gene[2000:2024].translate(swapped)[::-1],
        "stray": other[:22],
    }
    with pytest.warns(UserWarning, match="unrelated to the other sequences: 'stray'\\."):
        alignment = msadb.align([Sequence(*row) for row in rows.items()])
    assert unrelated_rows(alignment) == [6]
