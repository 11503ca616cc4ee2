"""Variants as VCF spells them: never empty, as short as can be, and as far left as can be.

That is the normal form of Tan, Abecasis and Kang (2015). An allele that would reach the one before
it in the same row is joined with it, since a haploid genome cannot have two at one place.
"""

from typing import NamedTuple

from msadb.formats.variants.calling import Variant


class Allele(NamedTuple):
    """`letters` replace the reference from `start` to before `end`, and stand for `variants`."""

    start: int
    end: int
    letters: str
    variants: range


def alleles_of(variants: list[Variant], reference: str) -> list[Allele]:
    """A row's alleles, in order and without overlaps."""
    kept: list[tuple[Allele, Allele]] = []  # Each as it lies in the alignment, and normalised.
    for at, (start, end, letters, _) in enumerate(variants):
        given = Allele(start, end, letters, range(at, at + 1))
        while (normal := _normalised(given, reference)) and kept and normal.start < kept[-1][1].end:
            earlier, _ = kept.pop()
            letters = earlier.letters + reference[earlier.end : given.start] + given.letters
            given = Allele(earlier.start, end, letters, range(earlier.variants.start, at + 1))
        if normal:
            kept.append((given, normal))
    return [normal for _, normal in kept]


def _normalised(allele: Allele, reference: str) -> Allele | None:
    start, end, letters, variants = allele
    if reference[start:end] == letters:
        return None
    if end - start == len(letters) == 1:
        return allele
    while True:
        if start < end and letters and letters[-1] == reference[end - 1]:
            end, letters = end - 1, letters[:-1]
        elif start and not (start < end and letters):
            start, letters = start - 1, reference[start - 1] + letters
        else:
            break
    if not (start < end and letters):  # At the very start, the base after it is the anchor.
        end, letters = end + 1, letters + reference[end]
    while min(end - start, len(letters)) > 1 and letters[0] == reference[start]:
        start, letters = start + 1, letters[1:]
    return Allele(start, end, letters, variants)
