"""The kernels that look for shared words, against Python's strings."""

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.kernels.anchors import ABSENT, find_words, index_words
from msadb.kernels.chain import drop_stranded_ends
from msadb.kernels.strands import visit_words
from tests.families import family_of, random_residues

DNA = Alphabet.NUCLEOTIDE


def words_of(string, size):
    return [string[start : start + size] for start in range(len(string) - size + 1)]


def two_strings(seed):
    rng = np.random.default_rng(seed)
    return [f"{random_residues(rng, 90, DNA)}N{random_residues(rng, 50, DNA)}" for _ in range(2)]


def test_anchors_are_the_words_that_the_query_has_once():
    query, target = two_strings(1)
    table, words = np.full(1 << 20, ABSENT, np.int32), np.empty(len(query), np.int64)
    index_words(DNA.to_codes(query), 4, 5, table, words)
    starts, columns = np.empty(len(target) + 1, np.int64), np.empty(len(target), np.int32)
    found = find_words(DNA.to_codes(target), 4, 5, table, words, starts, columns)
    own = words_of(query, 5)
    expected = [
        (start + 2, own.index(word) + 2)
        for start, word in enumerate(words_of(target, 5))
        if own.count(word) == 1 and "N" not in word
    ]
    assert expected
    assert list(zip(np.flatnonzero(np.diff(starts)), columns[:found], strict=True)) == expected


def test_words_are_counted_on_both_strands():
    family, (first, second) = family_of(two_strings(2), DNA)
    seen, hits = np.zeros(4**4, np.uint16), np.zeros((1, 2), np.int64)
    visit_words(family.codes, family.offsets[:2], 4, True, 1, seen, hits.copy())
    visit_words(family.codes, family.offsets[1:], 4, False, 0, seen, hits)
    known = {word for word in words_of(reverse_complement(first), 4) if "N" not in word}
    strands = second, reverse_complement(second)
    assert hits[0].tolist() == [sum(w in known for w in words_of(own, 4)) for own in strands]


def test_only_a_weak_end_across_a_gap_is_unlinked():
    partners = np.array([0, 1, *range(100, 110), 200, 201, 202], np.int32)
    scores = np.array([0.1, 0.1] + [1] * 10 + [0.9] * 3, np.float32)
    drop_stranded_ends(
        partners, scores, *(np.full((n, 1), 2, np.float32) for n in (15, 203)), 4.0, 0.2
    )
    assert partners.tolist() == [-1, -1, *range(100, 110), 200, 201, 202]
