"""Finding nucleotide sequences that were given on the other strand than their relatives.

A sequence is turned only on evidence that chance cannot explain: a match with another sequence
that is significant, and clearly better than on the strand as given.
"""

from functools import cache

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.edits import reverse_complement
from msadb.core.family import Family
from msadb.pairwise.kernels.neighbours import no_owners
from msadb.pipeline.kernels import compare_strands, scan_strands
from msadb.pipeline.strand_probes import sure_links

_CANDIDATES, _SETTLED_SAMPLE = 4, 200
# Past so many residues, members whose strand is plain stay out of the search, except for a few.
_MOST_CHAINED, _SURE_SAMPLE = 1_000_000, 16
# Short words find remoter relatives, until a family has most of them by chance.
_SHORT_WORD, _LONG_WORD, _RESIDUES_FOR_SHORT = 9, 11, 60_000
# Primers have few words, and degenerate ones none. They are tried at every place of the longest.
_PRIMER, _SCANNED = 50, 2
# The bits that a match needs beyond those that name its place, and more for each of its bases.
_MARGIN_BITS, _BITS_PER_BASE, _MOST_BASES = 6, 0.15, 150
# It needs so many times the bits of the strand as given.
_LEAD, _PRIMER_LEAD = 2, 1.3


def reversed_members(family: Family, settled: Array | None = None) -> Array:
    """A mask of the members to turn, so that they match the majority or the `settled` members."""
    fixed = np.empty(0, np.int64) if settled is None else np.unique(family.first_copies[settled])
    free = np.setdiff1d(family.first_copies, fixed)
    longest = fixed[np.argsort(-family.lengths[fixed], kind="stable")[:_SCANNED]]
    members = np.union1d(free, np.union1d(fixed[:_SETTLED_SAMPLE], longest))
    sure = np.empty((0, 3), np.int64)
    if family.lengths[members].sum() > _MOST_CHAINED:
        sure = sure_links(family, members)
        members = np.setdiff1d(members, sure[_SURE_SAMPLE:, 0])
    pairs, bits = _matches(family, members[np.argsort(-family.lengths[members], kind="stable")])
    shorter, longer = family.lengths[pairs].T
    chance = np.frexp(shorter * longer)[1] + _MARGIN_BITS
    least = chance + _BITS_PER_BASE * np.minimum(shorter, _MOST_BASES)
    lead = np.where(shorter <= _PRIMER, _PRIMER_LEAD, _LEAD)
    is_opposite = (bits[:, 1] > least) & (bits[:, 1] > lead * bits[:, 0])
    if not (is_opposite.any() or sure[:, 2].any()):
        return np.zeros(len(family), bool)
    kept = np.flatnonzero(is_opposite | (bits[:, 0] > chance))
    kept = kept[np.argsort(-bits[kept].max(axis=1), kind="stable")]
    links = [(fixed[0], member, False) for member in fixed[1:].tolist()]
    links += [(member, pivot, bool(turned)) for member, pivot, turned in sure.tolist()]
    links += zip(*pairs[kept].T.tolist(), is_opposite[kept].tolist(), strict=True)
    groups, strands = (part[family.first_copies] for part in _strands(len(family), links))
    is_turned = strands != _leading_strands(groups, strands, family.lengths)[groups]
    if len(fixed):
        with_fixed = groups == groups[fixed[0]]
        is_turned[with_fixed] = strands[with_fixed] != strands[fixed[0]]
    return is_turned


def _matches(family: Family, longest_first: Array) -> tuple[Array, Array]:
    """Pairs of a member and a longer one, and their bits on the same and on opposite strands."""
    residues, (complements, scores) = (family.codes, family.offsets), _letter_tables()
    total = int(family.lengths[longest_first].sum())
    size = _SHORT_WORD if total <= _RESIDUES_FOR_SHORT else _LONG_WORD
    found = np.zeros((len(longest_first), _CANDIDATES, 3), np.int64)
    table = no_owners(4, size, 2 * total, len(family))
    compare_strands(*residues, longest_first, complements, table, found)
    pairs = np.column_stack([longest_first.repeat(_CANDIDATES), found[:, :, 0].ravel()])
    bits = found[:, :, 1:].reshape(-1, 2)
    is_short = (family.lengths[longest_first] <= _PRIMER)[:, None]
    rows, ranks = np.nonzero(is_short & np.tri(len(longest_first), _SCANNED, -1, bool))
    if not len(rows):
        return pairs, bits
    primers, scanned = longest_first[np.column_stack([rows, ranks])], np.empty((len(rows), 2))
    scan_strands(*residues, primers, complements, scores, scanned)
    return np.concatenate([pairs, primers]), np.concatenate([bits, scanned])


def _strands(count: int, links: list[tuple[int, int, bool]]) -> tuple[Array, Array]:
    """Each member's group, and its strand within it. A link yields to the earlier ones."""
    groups, strands = list(range(count)), [False] * count
    members: dict[int, list[int]] = {}
    for first, second, is_opposite in links:
        if groups[first] != groups[second]:
            flips = strands[first] ^ strands[second] ^ is_opposite
            sides = (members.pop(groups[end], [end]) for end in (first, second))
            moved, kept = sorted(sides, key=len)
            for member in moved:
                groups[member], strands[member] = groups[kept[0]], strands[member] ^ flips
            kept += moved
            members[groups[first]] = kept
    return np.array(groups), np.array(strands)


def _leading_strands(groups: Array, strands: Array, lengths: Array) -> Array:
    """Each group's strand by majority. Reads have no vote beside their source."""
    order = np.argsort(-lengths, kind="stable")
    leaders = np.zeros(len(groups), np.int64)
    present, firsts = np.unique(groups[order], return_index=True)
    leaders[present] = order[firsts]
    # The longest breaks a tie.
    votes = (2 * lengths > lengths[leaders[groups]]) * np.where(strands, 1, -1)
    return np.bincount(groups, votes, len(groups)) + strands[leaders] - 0.5 > 0


@cache
def _letter_tables() -> tuple[Array, Array]:
    """Each code's complement, and the bits of each two codes."""
    alphabet = Alphabet.NUCLEOTIDE
    complements = alphabet.to_codes(reverse_complement(alphabet.letters)[::-1])
    sets = alphabet.state_sets()
    sizes = np.maximum.outer(sets.sum(axis=1), sets.sum(axis=1)).astype(int)
    return complements, np.where(sets @ sets.T > 0, np.array([0, 2, 1, 0.4, 0])[sizes], -3)
