"""A family's proteins, the way back to its bases, and what is reported about its genes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.coding import codon_table
from msadb.core.layout import Layout
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import listed
from msadb.pipeline.coding.reading import Reading


@dataclass(frozen=True, eq=False)
class Translation:
    """A protein for each row, with a letter for every codon, partial ones included.

    Unless it `keeps_codons`, the translation is only a means, and the result no codon alignment.
    `grid` has the place of each of a parent's columns among whole codons' columns.
    """

    proteins: list[Sequence]
    readings: list[Reading]
    genetic_code: int
    keeps_codons: bool
    grid: Array | None = None

    @classmethod
    def of(
        cls,
        sequences: list[Sequence],
        readings: list[Reading],
        genetic_code: int,
        keeps_codons: bool,
        grid: Array | None,
    ) -> "Translation":
        """The sequences, translated as they were read."""
        table, proteins = codon_table(genetic_code), []
        for sequence, reading in zip(sequences, readings, strict=True):
            codons = reading.codons(Alphabet.NUCLEOTIDE.to_codes(sequence.residues))
            proteins.append(Sequence(sequence.name, table[tuple(codons.T)].tobytes().decode()))
        return cls(proteins, readings, genetic_code, keeps_codons, grid)

    @cached_property
    def offsets(self) -> Array:
        """Where each row starts among all bases."""
        return offsets_of([len(reading.slots) for reading in self.readings])

    @cached_property
    def has_flanks_to_align(self) -> bool:
        """Whether the flanks are to be aligned by their bases, once the genes are aligned."""
        return not self.keeps_codons and sum(reading.has_flanks for reading in self.readings) > 1

    def codon_of_bases(self) -> tuple[Array, Array]:
        """For each base, its residue among all the proteins', and its place in the codon."""
        firsts = 3 * offsets_of([len(protein) for protein in self.proteins])[:-1]
        slots = np.concatenate([reading.slots for reading in self.readings])
        return np.divmod(slots + firsts.repeat(np.diff(self.offsets)), 3)

    def protein_layout(self, parent: Layout) -> Layout:
        """The layout of the parent's proteins."""
        assert self.grid is not None
        codons = (self.grid[parent.columns] // 3).astype(np.int32)
        is_first = np.r_[True, codons[1:] != codons[:-1], True]
        is_first[parent.offsets] = True
        offsets = offsets_of(is_first)[parent.offsets]
        return Layout(codons[is_first[:-1]], offsets, int(self.grid[-1]) // 3 + 1)

    def protein_segments(self, segments: list[Segments]) -> list[Segments]:
        """Each row's segments, on the codons that they touch."""
        return [
            tuple(
                replace(s, start=int(slots[s.start]) // 3, end=int(slots[s.end - 1]) // 3 + 1)
                for s in spans
            )
            for spans, slots in zip(segments, (r.slots for r in self.readings), strict=True)
        ]

    def report(self, rows: list[int]) -> tuple[dict[str, Any], list[str]]:
        """The record's entry and the notices, about the genes of these rows."""
        shifts, stops, flanked = [], [], []
        for row in rows:
            reading, protein = self.readings[row], self.proteins[row]
            first, last = reading.slots[[reading.start, reading.end - 1]] // 3
            letters = np.frombuffer(protein.residues.encode(), np.uint8)[first:last]
            inner = np.searchsorted(
                reading.slots, 3 * (first + np.flatnonzero(letters == ord("*")))
            )
            shifts += [
                {"name": protein.name, "position": at + 1} for at in reading.frameshifts().tolist()
            ]
            stops += [{"name": protein.name, "position": at + 1} for at in inner.tolist()]
            if reading.has_flanks:
                flanked.append(
                    {"name": protein.name, "start": reading.start + 1, "end": reading.end}
                )
        found = {"frameshifts": shifts, "inner_stops": stops, "genes": flanked}
        notices = []
        if shifts:
            notices.append(
                f"The reading frame shifts in {_places(shifts)}. A gap of one or two bases "
                "restores it, and no base is lost. The run's record lists every place."
            )
        if stops:
            notices.append(
                f"Stop codons lie inside {_places(stops)}, which may mean a pseudogene or another "
                "genetic code (--set genetic_code=N). They are aligned as they stand."
            )
        if flanked and self.keeps_codons:
            notices.append(
                f"Untranslated flanks of {listed([str(gene['name']) for gene in flanked])} are "
                "aligned in threes too. The run's record says where each gene lies."
            )
        entry = {"genetic_code": self.genetic_code} | {
            key: own for key, own in found.items() if own
        }
        return entry, notices


def _places(events: list[dict[str, Any]]) -> str:
    names = list(dict.fromkeys(event["name"] for event in events))
    first = events[0]["position"]
    return f"{listed(names)} ({'first ' * (len(events) > 1)}at base {first:,})"
