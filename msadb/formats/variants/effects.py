"""What variants do to the proteins of the reference's genes, as in `S:D614G`.

A substitution is read with the row's other changes in its codon, and always in the reference's
frame. A gap of whole codons is named by the last residues that it can stand for, as HGVS does.
"""

from bisect import bisect_left
from collections import defaultdict

import numpy as np

from msadb.core.alignment import GAP
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.cds import Cds
from msadb.core.coding import codon_table
from msadb.core.edits import reverse_complement
from msadb.formats.variants.calling import Reference, Variant

_COMPLEMENTS = np.frombuffer(reverse_complement(bytes(range(128)).decode())[::-1].encode(), "B")

# A gene's name, and the change in its protein.
Effect = tuple[str, str]


class _Gene:
    """Bases count from the gene's first, in the order of reading."""

    def __init__(self, cds: Cds, reference: Reference) -> None:
        self.name, self.table = cds.name, codon_table(cds.genetic_code)
        positions, is_minus = cds.bases()
        whole = len(positions) // 3 * 3
        self.positions, self.is_minus = positions[:whole], is_minus[:whole]
        self.order = np.argsort(self.positions, kind="stable")
        self.rising = self.positions[self.order].tolist()
        self.protein = self.translated(self.read(reference.letters, 0, whole).tobytes().decode())

    def read(self, letters: Array, first: int, last: int) -> Array:
        """Some of the gene's bases, from a row that has a letter for each of the reference's."""
        found = letters[self.positions[first:last]]
        return np.where(self.is_minus[first:last], _COMPLEMENTS[found], found)

    def translated(self, bases: str) -> str:
        codons = Alphabet.NUCLEOTIDE.to_codes(bases).reshape(-1, 3)
        return self.table[tuple(codons.T)].tobytes().decode()

    def bases_in(self, start: int, end: int) -> list[int]:
        """The bases at these positions. Where ribosomes slip back, one position is two bases."""
        found = self.order[bisect_left(self.rising, start) : bisect_left(self.rising, end)]
        return sorted(found.tolist())

    def base_after(self, place: int) -> int | None:
        """The base that follows an insertion before this position, if that lies inside an exon."""
        left, right = self.bases_in(place - 1, place), self.bases_in(place, place + 1)
        return next((max(a, b) for a in left for b in right if abs(a - b) == 1), None)

    def changes(self, variants: dict[int, Variant], letters: Array) -> dict[int, list[str]]:
        """The changes in the protein, for each variant in the gene."""
        touched: list[tuple[int, int, int, int]] = []  # Codons from and to, gain in bases, key.
        inserted: dict[int, str] = defaultdict(str)
        for key, (start, end, added, _) in variants.items():
            if start == end and (base := self.base_after(start)) is not None:
                inserted[base] += reverse_complement(added) if self.is_minus[base] else added
                touched.append((base // 3, base // 3 + 1, len(added), key))
            elif added:
                touched += [(at // 3, at // 3 + 1, 0, key) for at in self.bases_in(start, end)]
            elif bases := self.bases_in(start, end):
                touched.append((bases[0] // 3, bases[-1] // 3 + 1, -len(bases), key))
        groups: list[list[tuple[int, int, int, int]]] = []
        reach = 0
        for item in sorted(touched):
            if item[0] >= reach:
                groups.append([])
            groups[-1].append(item)
            reach = max(reach, item[1])
        found: dict[int, list[str]] = defaultdict(list)
        for group in groups:
            first, last = group[0][0], max(item[1] for item in group)
            if sum(item[2] for item in group) % 3:
                changes = [f"{self.protein[first]}{first + 1}fs"]
            else:
                text = self.read(letters, 3 * first, 3 * last).tobytes().decode()
                for base in sorted(inserted, reverse=True):
                    if 0 <= (at := base - 3 * first) < 3 * (last - first):
                        text = text[:at] + inserted[base] + text[at:]
                changes = self._described(first, last, self.translated(text.replace(chr(GAP), "")))
            for *_, key in group:
                found[key] += changes
        return found

    def _described(self, first: int, last: int, new: str) -> list[str]:
        old = self.protein[first:last]
        if len(old) == len(new) == 1:
            return [f"{old}{first + 1}{new}"]
        shared = _shared_start(old, new)
        old, new, first = old[shared:], new[shared:], first + shared
        shared = _shared_start(old[::-1], new[::-1])
        old, new = old[: len(old) - shared], new[: len(new) - shared]
        pairs = enumerate(zip(old, new, strict=False), start=first + 1)
        changes = [f"{was}{number}{now}" for number, (was, now) in pairs if was != now]
        paired = min(len(old), len(new))
        rest, first = old[paired:] + new[paired:], first + paired
        skipped = len(rest) if len(old) > paired else 0
        while rest and not paired and self.protein[first + skipped :][:1] == rest[0]:
            rest, first = rest[1:] + rest[0], first + 1
        if skipped:
            changes.append(f"del{first + 1}" + f"-{first + skipped}" * (skipped > 1))
        elif rest:
            changes.append(f"ins{first}:{rest}")
        return changes or [f"{self.protein[last - 1]}{last}{self.protein[last - 1]}"]


def _shared_start(first: str, second: str) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((at for at, (one, other) in pairs if one != other), min(len(first), len(second)))


class Genes:
    """The reference's genes."""

    def __init__(self, reference: Reference) -> None:
        alignment, self._reference = reference.alignment, reference
        is_dna = alignment.alphabet is Alphabet.NUCLEOTIDE
        found = alignment.genes[reference.row] if alignment.genes and is_dna else ()
        genes = (_Gene(cds, reference) for cds in found)
        self._genes = [gene for gene in genes if gene.protein]
        bounds = [(gene.rising[0], gene.rising[-1] + 1) for gene in self._genes]
        self._starts, self._ends = np.array(bounds, np.int64).reshape(-1, 2).T

    def __bool__(self) -> bool:
        return bool(self._genes)

    def effects(self, variants: list[Variant], missing: Array) -> list[list[Effect]]:
        """For each of a row's variants, which are in order, its effects."""
        effects: list[list[Effect]] = [[] for _ in variants]
        if not (variants and self._genes):
            return effects
        letters = self._reference.with_variants(variants)
        is_unknown = missing & (letters == self._reference.letters)
        letters[is_unknown] = ord("N")
        lows = np.searchsorted([variant.end for variant in variants], self._starts)
        highs = np.searchsorted([variant.start for variant in variants], self._ends)
        for at in np.flatnonzero(lows < highs).tolist():
            gene, near = self._genes[at], {key: variants[key] for key in range(lows[at], highs[at])}
            for key, changes in gene.changes(near, letters).items():
                effects[key] += [(gene.name, change) for change in changes]
        return [list(dict.fromkeys(found)) for found in effects]
