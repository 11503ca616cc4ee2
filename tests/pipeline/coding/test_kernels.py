from functools import cache

import numpy as np
import pytest

from msadb.pipeline.coding import kernels
from msadb.pipeline.coding.open_frames import OpenFrame, stop_table, words_of
from msadb.pipeline.coding.reading import Reader, amino_acids

IMPOSSIBLE = -np.inf


def slow_best_score(reader, guide, costs, low, high):
    """The recurrence of `best_reading`, from its docstring."""
    words, own, table = reader.words, reader.own, reader.table

    def unaligned(part, i):
        steps = [(size, own[i] if size == 3 else -costs.frameshift) for size in (1, 2, 3)]
        return [part(i - size) + score for size, score in steps if size <= i]

    def is_inside(i, j):
        return i >= 3 and max(1, i // 3 + low) <= j <= min(len(guide), i // 3 + high)

    @cache
    def head(i):
        return max([reader.starts[i], *unaligned(head, i)])

    @cache
    def inserted(i, j):
        if not is_inside(i, j):
            return IMPOSSIBLE
        opened = aligned(i - 3, j) - costs.gap_open
        return own[i] + max(opened, inserted(i - 3, j) - costs.gap_extend)

    @cache
    def deleted(i, j):
        if not is_inside(i, j):
            return IMPOSSIBLE
        return max(aligned(i, j - 1) - costs.gap_open, deleted(i, j - 1) - costs.gap_extend)

    @cache
    def aligned(i, j):
        if not is_inside(i, j):
            return IMPOSSIBLE
        pair = table[words[:, i], guide[j - 1]]
        before = max(aligned(i - 3, j - 1), head(i - 3) - costs.local * (j > 1))
        shifts = [aligned(i - size, j) for size in (1, 2)]
        shifts += [aligned(i - size, j - 1) + pair[size - 1] for size in (1, 2)]
        gaps = inserted(i, j), deleted(i, j)
        return max(before + own[i] + pair[2], max(shifts) - costs.frameshift, *gaps)

    @cache
    def tail(i):
        exits = [aligned(i, j) - costs.local * (j < len(guide)) for j in range(1, len(guide) + 1)]
        return max([head(i), *exits, *unaligned(tail, i)])

    return max(tail(i) + reader.ends[i] for i in range(len(own)))


def score_of(steps, reader, guide, costs):
    """The score of a path's steps, but for the gaps and ends that steps do not tell apart."""
    total = reader.starts[steps[0, 0] - steps[0, 1]] + reader.ends[steps[-1, 0]]
    for end, size, partner in steps:
        total += reader.own[end] if size == 3 else -costs.frameshift
        total += reader.table[reader.words[size - 1, end], guide[partner]] if partner >= 0 else 0
    return total


def random_case(seed):
    random = np.random.default_rng(seed)
    relative = random.integers(4, size=3 * random.integers(0, 22), dtype=np.uint8)
    codes = relative.copy()
    for _ in range(random.integers(1, 5)):
        at, lost = random.integers(len(codes) + 1), random.integers(7)
        new = random.integers(5, size=random.integers(7), dtype=np.uint8)
        codes = np.r_[codes[:at], new, codes[at + lost :]]
    codes = np.r_[codes, random.integers(4, size=6, dtype=np.uint8)]
    band = (-len(codes), len(relative)) if seed % 2 else (-random.integers(3), random.integers(3))
    return Reader(codes, 1, seed % 3 == 0), words_of(relative, 3)[::3].copy(), *map(int, band)


@pytest.mark.parametrize("costs", [(13, 6, 0.5, 6), (3, 2, 0.5, 2), (2, 0, 0, 0)])
def test_the_best_reading_is_that_of_the_recurrence(costs):
    is_free, costs = not costs[1], kernels.Costs(*np.array(costs, np.float32))
    for seed in range(60):
        reader, guide, low, high = random_case(seed)
        steps, bits = kernels.best_reading(
            reader.words, reader.own, reader.starts, reader.ends, guide, reader.table, costs,
            low, high,
        )  # fmt: skip
        assert bits == pytest.approx(slow_best_score(reader, guide, costs, low, high), abs=1e-3)
        if not len(steps := steps[::-1]):
            continue
        assert np.array_equal(np.diff(steps[:, 0]), steps[1:, 1])
        assert (np.diff(steps[steps[:, 2] >= 0, 2]) > 0).all()
        rescored = score_of(steps, reader, guide, costs)
        assert rescored == pytest.approx(bits, abs=1e-3) if is_free else rescored > bits - 1e-3


@pytest.mark.parametrize("code", [1, 2, 5, 6, 11])
def test_the_stops_are_those_of_the_genetic_code(code):
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    codons = ["".join("ACGT"[n >> shift & 3] for shift in (4, 2, 0)) for n in range(64)]
    stops = {codon for codon, is_stop in zip(codons, stop_table(code), strict=False) if is_stop}
    assert stops == set(unambiguous_dna_by_id[code].stop_codons)
    assert len(amino_acids(code)) == 65


def test_the_longest_open_frame_is_that_of_a_plain_search():
    random = np.random.default_rng(1)
    for _ in range(100):
        codes = random.integers(4, size=random.integers(6, 150), dtype=np.uint8)
        text, longest = "".join("ACGT"[code] for code in codes), 0
        for start in range(len(text)):
            for end in range(start + 3, len(text) + 1, 3):
                longest = max(longest, end - start)
                if text[end - 3 : end] in ("TAA", "TAG", "TGA"):
                    break
        assert OpenFrame.longest(words_of(codes, 3), 1).size == longest
