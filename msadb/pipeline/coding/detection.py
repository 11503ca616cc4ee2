"""Noticing that a family is coding, and that its translation says more than its bases.

The cheap tests come first. Up to twelve sequences are searched for open frames that are too long
for chance, and for relatives that differ mostly at third positions. The bases are aligned if
neither is found, and also if:

- the sequences are over about 88% identical, where the bases place a gap more exactly;
- any has under 45 bases, like a primer, or over 20,000, like a genome;
- they are written with U, and are neither whole genes nor open for 600 bases;
- there are anchors or an RNA structure, which speak of bases;
- there is more than one frameshift in 200 bases, as in noisy reads.
"""

from itertools import combinations
from math import log

import numpy as np

from msadb.core.arrays import Array, Codes
from msadb.core.family import Family
from msadb.pipeline.coding.open_frames import (
    OpenFrame,
    codon_number,
    likely_code,
    stop_table,
    words_of,
)

_SAMPLED = 12
# Primers and short reads are placed better by their bases. Longer sequences are genomes.
_SHORTEST, _LONGEST = 45, 20_000
_LONGEST_ELEMENT = 600
# Those of vertebrate and of invertebrate mitochondria.
_OTHER_CODES = (2, 5)
# A fifth of the words of 12 bases are shared at 87.5% identity.
_WORD, _CLOSE_SHARE, _LEAST_SHARED = 12, 0.2, 10
_LEAST_REMOTE_PAIRS = 0.25
# Natural logarithms of the odds for a gene: to look closer, and to be sure.
_PROMISING, _SURE = 3.0, 12.0
_RELATED_BITS = 20
# How a gene's differences fall on the places of a codon, between remote and closer relatives.
_LOG_ODDS_BY_PLACE = np.log(3 * np.array([[0.31, 0.26, 0.43], [0.24, 0.16, 0.60]]))


def noticed_code(family: Family, given: int, is_rna: bool) -> int | None:
    """The genetic code by which to translate the family, or None to align its bases."""
    distinct = np.unique(family.first_copies)
    lengths = family.lengths[distinct]
    if len(distinct) < 2 or lengths.min() < _SHORTEST or lengths.max() > _LONGEST:
        return None
    members = np.union1d(distinct[: _SAMPLED - 1], distinct[lengths.argmax()])
    sample = sorted((family[member] for member in members), key=len, reverse=True)
    words = [_words(sample[0])]
    for codes in sample[1:]:
        words.append(_words(codes))
        if not _are_close(words[0], words[-1]):
            break
    else:
        return None
    codons = [words_of(codes, 3) for codes in sample]
    code = likely_code(codons, given, _OTHER_CODES)
    frames = [OpenFrame.longest(own, code) for own in codons]
    if 2 * sum(2 * frame.size >= frame.length for frame in frames) < len(frames):
        return None
    if is_rna and 2 * sum(map(_is_message, sample, frames)) < len(frames):
        return None
    words += map(_words, sample[len(words) :])
    if (odds := _open_frame_odds(sample, frames, words, code)) < _PROMISING:
        return None
    pairs = list(combinations(range(len(sample)), 2))
    remote = [(one, other) for one, other in pairs if not _are_close(words[one], words[other])]
    if len(remote) < _LEAST_REMOTE_PAIRS * len(pairs):
        return None
    # Without relatives, open frames may be reads from different parts of one gene.
    are_genes = 2 * sum(frame.is_whole for frame in frames) > len(frames)
    if are_genes and odds >= 2 * _SURE:
        return code
    related = _relatives_odds(sample, frames, remote, code)
    return code if (related or are_genes) and odds + sum(related) >= _SURE else None


def _is_message(codes: Codes, frame: OpenFrame) -> bool:
    """Whether an RNA is a gene or much of one, and not a folded element that lies inside one."""
    is_whole_gene = frame.is_whole and words_of(codes[:3], 3)[0] == codon_number("ATG")
    return is_whole_gene or frame.size >= _LONGEST_ELEMENT


def _words(codes: Codes) -> tuple[Array, Array, int]:
    """A sequence's distinct words, where each is first, and how many places there are."""
    words = words_of(codes, _WORD)
    known, places = np.unique(words, return_index=True)
    return known[known < 4**_WORD], places[known < 4**_WORD], len(words)


def _are_close(one: tuple[Array, Array, int], other: tuple[Array, Array, int]) -> bool:
    """Whether two sequences are nearly the same where they overlap."""
    _, firsts, seconds = np.intersect1d(one[0], other[0], assume_unique=True, return_indices=True)
    if len(firsts) < _LEAST_SHARED:
        return False
    ahead = int(np.median(one[1][firsts] - other[1][seconds]))
    overlap = min(one[2], other[2] + ahead) - max(ahead, 0)
    return len(firsts) >= _CLOSE_SHARE * min(overlap, len(one[0]), len(other[0]))


def _open_frame_odds(
    sample: list[Codes], frames: list[OpenFrame], words: list[tuple[Array, Array, int]], code: int
) -> float:
    """The log odds against open frames this long by chance, given each sequence's bases.

    What repeats an earlier sequence, or itself, is no new evidence.
    """
    seen, odds = np.empty(0, np.int32), 0.0
    for codes, frame, (known, _, places) in zip(sample, frames, words, strict=True):
        shares = np.bincount(codes, minlength=4)[:4] / len(codes)
        chance = np.einsum("i,j,k->ijk", shares, shares, shares).ravel() @ stop_table(code)[:-1]
        own = -log(1 - chance) * frame.size / 3
        if not frame.is_whole:
            own -= log(9) if frame.is_throughout else log(9 + chance * frame.length) + 1
        odds += own * len(np.setdiff1d(known, seen, assume_unique=True)) / places
        seen = np.union1d(seen, known)
    return odds


def _relatives_odds(
    sample: list[Codes], frames: list[OpenFrame], remote: list[tuple[int, int]], code: int
) -> list[float]:
    """For some pairs whose proteins are related, the log odds that third bases differ most."""
    from msadb.pipeline.coding.frames import Guides
    from msadb.pipeline.coding.reading import Reader, differences_by_place

    odds = []
    for pair in {later: (earlier, later) for earlier, later in reversed(remote)}.values():
        read, guiding = sorted(pair, key=lambda member: frames[member].size)
        guides, frame = Guides(code), frames[guiding]
        guides.add(words_of(sample[guiding][frame.start : frame.end], 3)[::3])
        reader = Reader(sample[read], code, not frames[read].is_throughout)
        match = guides.best_match(reader, 1)
        if match.bits - reader.against(np.empty(0, np.int32)).bits >= _RELATED_BITS:
            odds.append(float((_LOG_ODDS_BY_PLACE @ differences_by_place(match.pairs)).max()))
    return odds
