"""Finding each sequence's reading frame along its length, from its relatives.

The most trustworthy sequences are read first, and guide the others. So the frames of a family
agree even where it cannot be told which of two sequences is the broken one.
"""

from collections.abc import Iterator

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.pipeline.coding.open_frames import OpenFrame, words_of
from msadb.pipeline.coding.reading import Match, Reader, Reading, amino_acids

_MOST_GUIDES, _TRIED_GUIDES = 64, 5
# In a larger family, whole open frames are taken as they are, and fewer guides are tried.
_SMALL_FAMILY, _TRIED_IN_LARGE = 200, 2
# A shorter sequence is often open in a wrong frame too.
_SURELY_OPEN = 600
# A guide that gives so many bits a codon leaves no doubt.
_CLEAR_BITS = 1.0
_PEPTIDE, _PEPTIDES = 4, 20**4
# So many shared peptides on one diagonal are no chance. The band reaches so far beyond those.
_LEAST_HITS, _MARGIN = 6, 40


class Guides:
    """Genes that have been read, with an index of their peptides."""

    def __init__(self, genetic_code: int) -> None:
        self.acids = amino_acids(genetic_code).astype(np.int32)
        self.genes: list[Array] = []
        self.peptides: list[Array] = []
        self.owners = np.zeros(_PEPTIDES + 1, np.uint64)

    def add(self, gene: Array) -> None:
        """Take a gene's codons as a guide."""
        peptides = self._peptides(gene, 1)
        self.owners[peptides[peptides < _PEPTIDES]] |= np.uint64(1 << len(self.genes))
        self.genes.append(gene)
        self.peptides.append(peptides)

    def best_match(self, reader: Reader, tries: int) -> Match:
        """The best reading against the likeliest guides, or without any, by itself."""
        best = None
        for gene, band in self._likeliest(reader, tries):
            match = reader.against(gene, band)
            best = match if best is None or match.bits > best.bits else best
            if _is_clear(best):
                break
        return best or reader.against(np.empty(0, np.int32))

    def close_match(self, reader: Reader) -> Match | None:
        """The reading against a close relative, if there is one."""
        for gene, band in self._likeliest(reader, 1):
            if band and _is_clear(match := reader.against(gene, band)):
                return match
        return None

    def _likeliest(
        self, reader: Reader, most: int
    ) -> Iterator[tuple[Array, tuple[int, int] | None]]:
        """The guides that share the most peptides with it, in any frame, and their bands."""
        peptides = self._peptides(reader.words[2, 3:], 3)
        owners = self.owners[peptides].astype("<u8").view(np.uint8).reshape(-1, 8)
        shared = np.unpackbits(owners, axis=1, bitorder="little").sum(axis=0, dtype=np.int64)
        for guide in np.argsort(-shared[: len(self.genes)], kind="stable")[:most].tolist():
            yield self.genes[guide], _band(peptides, self.peptides[guide])

    def _peptides(self, codons: Array, step: int) -> Array:
        count = max(len(codons) - step * (_PEPTIDE - 1), 0)
        acids = np.stack([self.acids[codons[step * at :][:count]] for at in range(_PEPTIDE)])
        return np.where(acids.max(axis=0) < 20, 20 ** np.arange(_PEPTIDE) @ acids, _PEPTIDES)


def _is_clear(match: Match) -> bool:
    return 3 * match.bits > _CLEAR_BITS * (match.reading.end - match.reading.start)


def _band(own: Array, theirs: Array) -> tuple[int, int] | None:
    """The diagonals between which two close relatives align, or None if they are not close."""
    known, places = np.unique(theirs, return_index=True)
    if not len(known):
        return None
    found = np.searchsorted(known, own).clip(max=len(known) - 1)
    hits = np.flatnonzero((known[found] == own) & (own < _PEPTIDES))
    diagonals, counts = np.unique(places[found[hits]] - hits // 3, return_counts=True)
    is_real = counts >= _LEAST_HITS
    # One peptide in ten is shared at 56% identity.
    if 10 * counts[is_real].sum() <= min(len(own) // 3, len(theirs)):
        return None
    return int(diagonals[is_real][0]) - _MARGIN, int(diagonals[is_real][-1]) + _MARGIN


def find_frames(family: Family, genetic_code: int, known: dict[int, Reading]) -> list[Reading]:
    """A reading for each member. The `known` ones keep theirs, and are the first guides."""
    first_copies, guides = family.first_copies.tolist(), Guides(genetic_code)
    readings = {first_copies[member]: known[member] for member in sorted(known, reverse=True)}
    for member in sorted(readings)[: _MOST_GUIDES // 2]:
        guides.add(readings[member].gene(family[member]))
    frames = {
        member: OpenFrame.longest(words_of(family[member], 3), genetic_code)
        for member in sorted(set(first_copies) - readings.keys())
    }
    is_small = len(frames) <= _SMALL_FAMILY
    expects_flanks = 2 * sum(frame.is_throughout for frame in frames.values()) < len(frames)
    for member in _most_trusted_first(frames):
        codes, frame = family[member], frames[member]
        match, is_sure = None, frame.is_whole and frame.size >= _SURELY_OPEN
        if (
            len(codes) >= 6
            and not (frame.is_whole and not guides.genes)
            and (is_small or not is_sure)
        ):
            reader = Reader(codes, genetic_code, expects_flanks and not frame.is_whole)
            if frame.is_whole and (is_sure or frame.is_only):
                # Two frameshifts may cancel out, but only a close relative can show that.
                match = guides.close_match(reader)
            else:
                match = guides.best_match(reader, _TRIED_GUIDES if is_small else _TRIED_IN_LARGE)
        readings[member] = match.reading if match else Reading.plain(len(codes))
        if len(guides.genes) < _MOST_GUIDES:
            guides.add(readings[member].gene(codes))
    return [known.get(member) or readings[first] for member, first in enumerate(first_copies)]


def _most_trusted_first(frames: dict[int, OpenFrame]) -> list[int]:
    """Open frames of a typical length first; among those, the whole ones.

    A frameshift cuts an open frame short, or lets it run on past the gene's end.
    """
    sizes = np.sort([frame.size for frame in frames.values()])
    typical = sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2, "right")] if sizes.any() else 0

    def distrust(member: int) -> tuple[bool, bool, int]:
        frame = frames[member]
        return 2 * frame.size < typical, not frame.is_whole, abs(frame.size - typical)

    return sorted(frames, key=distrust)
