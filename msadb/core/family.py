"""The sequences of one job, in the canonical order in which every method sees them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, Codes, offsets_of, ragged_rows, ragged_take
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence

DIGEST_BYTES = 16
KEY_DTYPE = np.dtype(f"S{DIGEST_BYTES}")


def digest(content: bytes) -> bytes:
    """The short hash under which content is known."""
    return blake2b(content, digest_size=DIGEST_BYTES).digest()


def side_key(normalised: str, segments: Segments = ()) -> bytes:
    """What identifies one side of a pair.

    Annotations change only the second half, so editing them leaves the family's order alone.
    """
    content = digest(normalised.encode("ascii"))
    if not segments:
        return content
    described = repr([(s.start, s.end, s.type, float(s.weight)) for s in sorted(segments)])
    half = DIGEST_BYTES // 2
    return content[:half] + digest(content + described.encode())[:half]


class Descriptors(NamedTuple):
    """What a model says of each residue of some members, as a row of 16-bit words.

    Member i has the rows from `offsets[i]` to `offsets[i + 1]`: one for each residue, or none.
    """

    model: str
    words: Array
    offsets: Array

    def take(self, members: Array) -> "Descriptors":
        """Those of the given members."""
        rows, offsets = ragged_take(self.offsets, members)
        return Descriptors(self.model, self.words[rows], offsets)


@dataclass(frozen=True, eq=False)
class Family:
    """Encoded, non-empty sequences sorted by key. Identical sequences are neighbours.

    Sequence i is `codes[offsets[i]:offsets[i + 1]]`. `empty_names` are the input's records without
    residues, which a user's tree may still mention.
    """

    alphabet: Alphabet
    names: tuple[str, ...]
    keys: Array
    codes: Codes
    offsets: Array
    segments: tuple[Segments, ...]
    empty_names: tuple[str, ...] = ()
    descriptors: Descriptors | None = None

    @classmethod
    def of(
        cls,
        sequences: Iterable[Sequence],
        alphabet: Alphabet,
        segments: Iterable[Segments] | None = None,
    ) -> tuple["Family", Array]:
        """The family, and for each of its members the position that it had in `sequences`."""
        given = list(sequences)
        annotations = [tuple(sorted(row)) for row in segments] if segments else [()] * len(given)
        names, texts = [row.name for row in given], [row.residues for row in given]
        lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        keys = list(map(side_key, map(alphabet.normalise, texts), annotations))
        key_array = np.frombuffer(b"".join(keys), KEY_DTYPE)
        order = np.flatnonzero(lengths)
        leads = key_array.view(">u8")[::2]
        order = order[np.argsort(leads[order], kind="stable")]
        ties = np.flatnonzero(leads[order[1:]] == leads[order[:-1]])
        tied = np.union1d(ties, ties + 1)
        order[tied] = sorted(order[tied].tolist(), key=lambda row: (keys[row], names[row]))
        rows, offsets = order.tolist(), offsets_of(lengths[order])
        family = cls(
            alphabet,
            names=tuple([names[row] for row in rows]),
            keys=key_array[order],
            codes=alphabet.joined_codes([texts[row] for row in rows], offsets),
            offsets=offsets,
            segments=tuple([annotations[row] for row in rows]),
            empty_names=tuple(names[row] for row in np.flatnonzero(lengths == 0).tolist()),
        )
        return family, order

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, index: int) -> Codes:
        return self.codes[self.offsets[index] : self.offsets[index + 1]]

    @cached_property
    def lengths(self) -> Array:
        """Residues per sequence."""
        return np.diff(self.offsets)

    @cached_property
    def first_copies(self) -> Array:
        """For each sequence, the first one with the same key."""
        return np.searchsorted(self.keys, self.keys)

    @cached_property
    def is_described(self) -> Array:
        """Whether each sequence has descriptors."""
        if self.descriptors is None:
            return np.zeros(len(self), bool)
        return np.diff(self.descriptors.offsets) > 0

    def take(self, members: ArrayLike) -> "Family":
        """The family of the given members, which must be in rising order."""
        chosen = np.asarray(members, dtype=np.int64)
        return Family(
            self.alphabet,
            tuple(self.names[member] for member in chosen.tolist()),
            self.keys[chosen],
            ragged_rows(self.codes, self.offsets, chosen),
            offsets_of(self.lengths[chosen]),
            tuple(self.segments[member] for member in chosen.tolist()),
            self.empty_names,
            None if self.descriptors is None else self.descriptors.take(chosen),
        )
