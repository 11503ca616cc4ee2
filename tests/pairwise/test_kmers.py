"""The kernels that look for shared words, against Python's strings."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.pairwise.kernels.kmer_band import pair_band
from msadb.pairwise.kernels.kmer_chains import PROBES, identities, probe_words
from msadb.pairwise.kernels.neighbours import (
    find_centre,
    find_nearest,
    find_neighbours,
    no_owners,
    rate_typicality,
)
from msadb.pipeline.kernels import compare_strands, scan_strands
from tests.families import family_of, mutated, random_residues

DNA = Alphabet.NUCLEOTIDE
COMPLEMENTS = DNA.to_codes(reverse_complement(DNA.letters)[::-1])
SIZE = 7


def words_of(string):
    words = (string[start : start + SIZE] for start in range(len(string) - SIZE + 1))
    return [None if "N" in word else word for word in words]


def relatives(seed, count=2):
    rng = np.random.default_rng(seed)
    source = f"{random_residues(rng, 90, DNA)}N{random_residues(rng, 60, DNA)}"
    return [mutated(rng, source, DNA, 0.06, 0.01)[rng.integers(40) :] for _ in range(count)]


def slow_runs(query, target):
    sides = words_of(query), words_of(target)
    unique = [
        word for word in sides[0] if word and sides[0].count(word) == sides[1].count(word) == 1
    ]
    hits = [(sides[0].index(word), sides[1].index(word)) for word in unique]
    runs = []
    for row, column in hits:
        if (row - 1, column - 1) in hits:
            runs[-1][2] += 1
        else:
            runs.append([row, column, SIZE])
    return runs


def step_bits(earlier, run):
    rows, columns = (int(run[side] - earlier[side] - earlier[2]) for side in (0, 1))
    shift = (rows != columns) * (6 + 2.5 * abs(rows - columns).bit_length())
    overlap = max(-min(rows, columns), 0)
    cost = shift + max(min(rows, columns), 0).bit_length()
    return 2 * (run[2] - overlap) - cost if overlap < run[2] else -np.inf


def slow_chain_bits(query, target):
    runs, best = slow_runs(query, target), []
    for run in runs:
        steps = (bits + step_bits(earlier, run) for earlier, bits in zip(runs, best, strict=False))
        best.append(max([2 * run[2], *steps]))
    return max(best)


def slow_identity(chain, query, target):
    """Every place is tried for the one gap between two runs."""

    def tally(row, column, count):
        pairs = zip(query[row : row + count], target[column : column + count], strict=True)
        known = [one == two for one, two in pairs if "N" not in (one, two)]
        return np.array([sum(known), len(known)])

    lead = min(chain[0][:2])
    total = tally(chain[0][0] - lead, chain[0][1] - lead, lead)
    for (row, column, length), following in zip(chain, [*chain[1:], None], strict=True):
        row, column = row + length, column + length
        next_row, next_column, _ = following or (len(query), len(target), 0)
        count = min(next_row - row, next_column - column)
        same, known = tally(row, column, count)
        for back in range(count + 1 if following else 0):
            split = tally(row, column, count - back) + tally(
                next_row - back, next_column - back, back
            )
            same = max(same, split[0])
        total += length + np.array([min(same, known), known])
    return total.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_the_chain_is_the_best_and_its_band_holds_it(seed):
    query, target = relatives(seed)
    lows, highs, chain, *identity = pair_band(DNA.to_codes(query), DNA.to_codes(target), 4, SIZE)
    runs = chain.tolist()
    bits = 2 * runs[0][2] + sum(map(step_bits, runs, runs[1:]))
    assert bits == slow_chain_bits(query, target)
    assert identity == slow_identity(runs, query, target)
    assert (np.diff(lows) >= 0).all() and (np.diff(highs) >= 0).all()
    for row, column, length in runs:
        assert query[row : row + length] == target[column : column + length]
        rows, columns = row + np.arange(length + 1), column + np.arange(length + 1)
        assert ((lows[rows] <= columns) & (columns <= highs[rows])).all()


def roomy_table(family):
    """So large that no two words share a slot."""
    return no_owners(4, SIZE, 1 << 20, len(family))


def test_neighbours_are_the_first_holders_of_most_words():
    family, strings = family_of(relatives(1, 5) + relatives(2, 4), DNA)
    table, found = roomy_table(family), np.zeros((9, 2, 3), np.int32)
    find_neighbours(family.codes, family.offsets, np.arange(9), table, found)
    owners, holders = {}, Counter(word for string in strings for word in set(words_of(string)))
    for member, string in enumerate(strings):
        votes = Counter(owners.setdefault(word, member) for word in words_of(string) if word)
        expected = [owner for owner, count in votes.most_common() if owner != member and count > 1]
        assert [link[0] for link in found[member] if link[2]] == expected[:2]

    scores = np.empty(9, np.int64)
    rate_typicality(family.codes, family.offsets, table, scores)
    points = {word: 2 if count > 1 else -1 for word, count in holders.items()} | {None: 0}
    assert scores.tolist() == [sum(map(points.get, words_of(string))) for string in strings]


def test_the_nearest_has_most_of_a_seekers_words():
    family, strings = family_of(relatives(3, 6), DNA)
    nearest, wanted = np.empty(1, np.int64), set(words_of(strings[0])) - {None}
    members = np.arange(6)
    find_nearest(
        family.codes, family.offsets, members[:1], members[1:], roomy_table(family), nearest
    )
    shared = [sum(word in wanted for word in words_of(string)) for string in strings[1:]]
    assert nearest[0] == 1 + np.argmax(shared)


def test_the_centre_explains_the_sample_best():
    family, _ = family_of(relatives(6, 8), DNA)

    def loss(one, two):
        found = np.empty((1, 2), np.int64)
        identities(family.codes, family.offsets, one, np.array([two]), 4, SIZE, found)
        (same, compared), lengths = found[0], family.lengths
        return 32 * (compared - same) + 8 * (lengths[two] - compared) + lengths[one] - compared

    losses = [sum(loss(one, two) for two in range(8)) for one in range(2, 7)]
    centre = find_centre(family.codes, family.offsets, np.arange(2, 7), np.arange(8), 4, SIZE)
    assert centre == np.argmin(losses)


def test_probes_count_the_words_that_the_query_has_once():
    family, strings = family_of(relatives(7, 4), DNA)
    shares, held = np.empty(4), Counter(words_of(strings[0]))
    probe_words(family.codes, family.offsets, family[0], np.arange(4), 4, SIZE, shares)
    for words, share in zip(map(words_of, strings), shares, strict=True):
        probed = [words[probe * (len(words) - 1) // (PROBES - 1)] for probe in range(PROBES)]
        assert share == np.mean([held[word] == 1 for word in probed if word])


def test_chains_are_scored_on_both_strands():
    first, second = relatives(4)
    family, strings = family_of([first, reverse_complement(second)], DNA)
    found = np.zeros((2, 1, 3), np.int64)
    compare_strands(
        family.codes, family.offsets, np.arange(2), COMPLEMENTS, roomy_table(family), found
    )
    assert found[1, 0, 2] == int(slow_chain_bits(reverse_complement(strings[1]), strings[0]))
    assert found[1, 0, 1] < 30


def test_a_scan_finds_the_best_gapless_stretch():
    rng = np.random.default_rng(5)
    family, strings = family_of([random_residues(rng, length, DNA) for length in (12, 30)], DNA)
    scores, found = 5 * np.eye(len(DNA.letters)) - 3, np.empty((1, 2))
    scan_strands(family.codes, family.offsets, np.array([[0, 1]]), COMPLEMENTS, scores, found)
    for query, bits in zip((strings[0], reverse_complement(strings[0])), found[0], strict=True):
        stretches = (
            zip(query[row : row + length], strings[1][column:], strict=False)
            for row, column, length in product(range(30), repeat=3)
        )
        assert bits == max(sum(2 if a == b else -3 for a, b in pairs) for pairs in stretches)
