"""Which sequences of a family look close enough to be tried against each other."""

from dataclasses import dataclass

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.methods.consistency.close.kernels.joining import is_close, is_enough
from msadb.methods.consistency.close.model import LIMITS, close_model
from msadb.pairwise.divergence import WORD_SIZE, word_identities
from msadb.pairwise.kernels.neighbours import (
    WordOwners,
    find_centre,
    find_nearest,
    find_neighbours,
    no_owners,
    rate_typicality,
)

_CANDIDATES = 6
_RESIDUES_PER_CALL = 2_000_000
# Identity along a chain of words falls short of an alignment's by up to this, where gaps are many.
_ROUGHNESS = {Alphabet.PROTEIN: 0.0, Alphabet.NUCLEOTIDE: 0.05}
# A sequence is a fragment of one that holds most of it, and is this much longer.
_FRAGMENT_RATIO, _HELD_SHARE = 1.3, 0.8
# A short sequence without any link is tried against so many of the longest.
_BLIND_TRIES, _MOST_SHORT = 3, 500
_CENTRE_CANDIDATES, _CENTRE_SAMPLE = 8, 24


@dataclass(frozen=True, eq=False)
class Links:
    """Link k joins `shorter[k]` to `longer[k]`, with a `strength` of matches less mismatches.

    `typical_first` has the members, those first that hold most of what the others share and least
    else. Among the alleles of a gene, the wild type leads.
    """

    typical_first: Array
    shorter: Array
    longer: Array
    strength: Array
    is_fragment: Array

    @classmethod
    def of(cls, family: Family, monitor: Monitor) -> "Links":
        """The links of a family of distinct sequences. They do not depend on names or order."""
        model, lengths = close_model(family.alphabet), family.lengths
        order = np.argsort(-lengths, kind="stable")
        found, typicality = _candidates(family, order, monitor)
        found = np.column_stack([order.repeat(_CANDIDATES), found.reshape(-1, 3)])
        shorter, longer, same, compared = np.vstack([found, *_sources_of_short(family)]).T
        kept = is_enough(same, lengths[shorter], LIMITS[family.alphabet])
        hoped = same + _ROUGHNESS[family.alphabet] * compared
        kept &= is_close(hoped, compared, lengths[longer], LIMITS[family.alphabet])
        shorter, longer, same, compared = (part[kept] for part in (shorter, longer, same, compared))
        is_held = compared >= _HELD_SHARE * lengths[shorter]
        is_fragment = np.zeros(len(family), bool)
        is_fragment[shorter[is_held & (lengths[longer] >= _FRAGMENT_RATIO * lengths[shorter])]] = 1

        unlinked = np.flatnonzero(lengths <= model.short)
        unlinked = unlinked[~np.isin(unlinked, shorter)]
        tried = order[:_BLIND_TRIES]
        rows, ranks = np.nonzero(order.argsort()[unlinked, None] > np.arange(len(tried)))
        is_fragment[unlinked[lengths[order[0]] >= _FRAGMENT_RATIO * lengths[unlinked]]] = True
        return cls(
            np.argsort(-typicality, kind="stable"),
            np.concatenate([shorter, unlinked[rows]]),
            np.concatenate([longer, tried[ranks]]),
            np.concatenate([2 * same - compared, -ranks]),
            is_fragment,
        )

    def by_member(self) -> "Neighbours":
        """The strength and the other end of each member's links."""
        found: Neighbours = {}
        columns = (part.tolist() for part in (self.shorter, self.longer, self.strength))
        for shorter, longer, strength in zip(*columns, strict=True):
            found.setdefault(shorter, []).append((strength, longer))
            found.setdefault(longer, []).append((strength, shorter))
        return found


Neighbours = dict[int, list[tuple[int, int]]]


def components(members: list[int], neighbours: Neighbours) -> list[list[int]]:
    """The sets of these members that links among them hold together, each in the given order."""
    firsts, unseen = {}, set(members)
    for member in members:
        reached = [member] if member in unseen else []
        unseen.discard(member)
        for node in reached:
            others = unseen.intersection(other for _, other in neighbours[node])
            unseen -= others
            reached += others
            firsts[node] = member
    found: dict[int, list[int]] = {}
    for member in members:
        found.setdefault(firsts[member], []).append(member)
    return list(found.values())


def has_remote_members(family: Family, links: Links) -> bool:
    """Whether most of a sample of the whole sequences are not close to the most typical one."""
    is_whole = ~links.is_fragment
    typical = int(links.typical_first[is_whole[links.typical_first].argmax()])
    sample = np.flatnonzero(is_whole)[:_CENTRE_SAMPLE]
    same, compared = word_identities(family, typical, sample)
    are_close = (compared > 0) & is_close(same, compared, 0, LIMITS[family.alphabet])
    return bool(2 * are_close.sum() <= len(sample))


def most_central(family: Family, members: list[int]) -> int:
    """Among the first few of these linked members, the one that explains the others best."""
    if len(members) < 3:
        return members[0]
    candidates = members[:_CENTRE_CANDIDATES]
    sample = np.array(sorted({*candidates, *sorted(members)[:_CENTRE_SAMPLE]}))
    words = len(family.alphabet.states), WORD_SIZE[family.alphabet]
    return candidates[
        find_centre(family.codes, family.offsets, np.array(candidates), sample, *words)
    ]


def nearest_by_words(family: Family, seekers: Array, others: Array) -> Array:
    """For each seeker, the one of `others` that shares most words with it, or -1."""
    # Mostly empty, or long sequences would win by collisions.
    residues, nearest = 512 * int(family.lengths[seekers].sum()), np.empty(len(seekers), np.int64)
    table = _empty_table(family, residues, len(seekers))
    find_nearest(family.codes, family.offsets, seekers, others, table, nearest)
    return nearest


def _sources_of_short(family: Family) -> list[list[int]]:
    """Links of primers and peptides to the sequences that hold them best.

    They have so few words that the sequence that they came from may own none.
    """
    is_short = family.lengths <= close_model(family.alphabet).short
    seekers = np.flatnonzero(is_short)[:_MOST_SHORT]
    if is_short.all() or not len(seekers):
        return []
    nearest = nearest_by_words(family, seekers, np.flatnonzero(~is_short))
    return [
        [seeker, source, *word_identities(family, seeker, np.array([source])).ravel()]
        for seeker, source in zip(seekers.tolist(), nearest.tolist(), strict=True)
        if source >= 0
    ]


def _candidates(family: Family, order: Array, monitor: Monitor) -> tuple[Array, Array]:
    """What `find_neighbours` finds for each member of `order`, and each member's typicality."""
    table = _empty_table(family, len(family.codes), len(family))
    found = np.zeros((len(family), _CANDIDATES, 3), np.int32)
    stride = max(1, _RESIDUES_PER_CALL * len(family) // len(family.codes))
    monitor.begin("Finding close sequences", len(family))
    for start in range(0, len(family), stride):
        rows = slice(start, start + stride)
        find_neighbours(family.codes, family.offsets, order[rows], table, found[rows])
        monitor.advance(len(order[rows]))
    typicality = np.empty(len(family), np.int64)
    rate_typicality(family.codes, family.offsets, table, typicality)
    return found, typicality


def _empty_table(family: Family, residues: int, sequences: int) -> WordOwners:
    return no_owners(len(family.alphabet.states), WORD_SIZE[family.alphabet], residues, sequences)
