"""In a large family, a few words settle most strands, and the answer stays the same."""

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.pipeline import strands
from msadb.pipeline.strand_probes import sure_links
from tests.families import family_of, mutated, random_residues

DNA = Alphabet.NUCLEOTIDE


def test_probes_turn_what_the_whole_search_turns(monkeypatch):
    rng = np.random.default_rng(0)
    first, second = (random_residues(rng, 1500, DNA) for _ in range(2))
    texts = [mutated(rng, source, DNA, 0.02, 0.002) for source in [first, second] * 40]
    texts += [mutated(rng, first, DNA, 0.25, 0.01), first[300:340], first[:700] + "N" * 800]
    texts += [random_residues(rng, 1600, DNA)]
    turned = {3, 4, 10, 80, 81, 82}
    texts = [reverse_complement(t) if row in turned else t for row, t in enumerate(texts)]
    family, _ = family_of(texts, DNA)
    assert len(sure_links(family, np.arange(len(family)))) > 70
    whole = strands.reversed_members(family)
    monkeypatch.setattr(strands, "_MOST_CHAINED", 0)
    assert np.array_equal(strands.reversed_members(family), whole)
    assert whole.sum() == len(turned)


def test_repeats_and_hairpins_settle_nothing():
    rng = np.random.default_rng(1)
    tails = [random_residues(rng, 300, DNA) + base * 600 for base in "ATAT"]
    stem = random_residues(rng, 400, DNA)
    hairpins = [stem + loop + reverse_complement(stem) for loop in ("AAC", "GGTT", "CACAC")]
    for texts in tails, hairpins:
        family, _ = family_of(texts, DNA)
        assert not len(sure_links(family, np.arange(len(family))))
