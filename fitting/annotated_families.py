"""Reference families with annotations, and seeded ways to make the annotations worse."""

import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.segment import HELIX, STRAND, Segments
from msadb.core.sequence import Sequence
from msadb.formats.annotations import bind_annotations, read_annotations
from msadb.formats.read import read_alignment, read_sequences

WRONG_SHARE = 0.2
LARGEST_SHIFT = 3
_OPPOSITE = {HELIX: STRAND, STRAND: HELIX}


@dataclass(frozen=True, eq=False)
class AnnotatedFamily:
    """`SET/in/NAME.fa`, `SET/ref/NAME.fa` and `SET/segments/NAME.gff3`."""

    name: str
    sequences: list[Sequence]
    segments: list[Segments]
    reference: Alignment

    @classmethod
    def load(cls, folder: Path, name: str) -> "AnnotatedFamily":
        """A family without a file of segments has none."""
        sequences = read_sequences(folder / "in" / f"{name}.fa").sequences
        file = folder / "segments" / f"{name}.gff3"
        entries = read_annotations(file).entries if file.exists() else []
        bound, _ = bind_annotations(entries, sequences)
        reference = read_alignment(folder / "ref" / f"{name}.fa", reference=True).alignment
        return cls(name, sequences, [bound.get(at, ()) for at in range(len(sequences))], reference)

    def bare(self) -> "AnnotatedFamily":
        """Without annotations."""
        return replace(self, segments=[()] * len(self.sequences))

    def renamed(self) -> "AnnotatedFamily":
        """With type names that msadb knows nothing about."""
        renamed = [tuple(replace(s, type=f"my {s.type}") for s in row) for row in self.segments]
        return replace(self, segments=renamed)

    def degraded(
        self, seed: int, wrong_share: float = WRONG_SHARE, shift: int = LARGEST_SHIFT
    ) -> "AnnotatedFamily":
        """Some helices called strands and the reverse, and every boundary moved at random."""
        rng, changed = self._generator(seed), []
        for sequence, row in zip(self.sequences, self.segments, strict=True):
            kept = []
            for segment in row:
                shifts = rng.integers(-shift, shift + 1, 2).tolist()
                start = min(max(segment.start + shifts[0], 0), len(sequence) - 1)
                end = min(max(segment.end + shifts[1], start + 1), len(sequence))
                kind = _OPPOSITE[segment.type] if rng.random() < wrong_share else segment.type
                kept.append(replace(segment, start=start, end=end, type=kind))
            changed.append(tuple(sorted(kept)))
        return replace(self, segments=changed)

    def reweighted(self, seed: int) -> "AnnotatedFamily":
        """With weights drawn evenly from 1 to 10."""
        rng = self._generator(seed)
        changed = [
            tuple(replace(segment, weight=float(rng.integers(1, 11))) for segment in row)
            for row in self.segments
        ]
        return replace(self, segments=changed)

    def _generator(self, seed: int) -> np.random.Generator:
        return np.random.default_rng([seed, zlib.crc32(self.name.encode())])
