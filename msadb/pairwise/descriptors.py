"""What a model says of each residue of one sequence: its embedding, or its base pairs.

That depends on the sequence's letters alone. It is computed and cached like a pair, as the record
of the sequence with itself.
"""

import logging
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.family import KEY_DTYPE, Descriptors, Family, digest
from msadb.core.units import counted, format_seconds
from msadb.embeddings import embedder
from msadb.embeddings.catalogue import MODELS
from msadb.embeddings.projection import BYTES_PER_RESIDUE, projection
from msadb.embeddings.weights import weights_file
from msadb.folding import model as folding
from msadb.folding.partners import WORDS_PER_BASE, given_partners, has_structure, predicted_partners
from msadb.pairwise.executor import Threads
from msadb.pairwise.records import Batch, Packed
from msadb.pairwise.source import PairSource

PAIRING = "pairing"
# Raise it when the same weights would give other records.
_VERSION = 1
# Work is counted in cells of the pair-HMM.
_CELLS_PER_SECOND, _CELLS_PER_FOLDING_STEP = 1e9, 2


@dataclass(frozen=True)
class EmbeddingScheme:
    """A `PairScheme` for sequences with themselves: their projected embeddings."""

    model: str
    words_per_residue = BYTES_PER_RESIDUE // 2

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        head = f"embedding {_VERSION} {MODELS[self.model].sha256} {MODELS[self.model].layers} "
        return digest(head.encode() + projection(self.model).tobytes())

    @property
    def label(self) -> str:
        """See `PairScheme`."""
        return f"{self.model} embeddings, one for each sequence"

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`."""
        return family.lengths[first] * (_CELLS_PER_SECOND / MODELS[self.model].speed)

    def seconds(self, residues: Array, threads: int) -> float:
        """About how long sequences of these lengths take."""
        longest_thread = max(residues.sum() / threads, residues.max(initial=0))
        return float(longest_thread / MODELS[self.model].speed)

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        letters = np.frombuffer(family.alphabet.letters.encode(), np.uint8)[family[batch.query]]
        return _one_record(embedder.embedded(MODELS[self.model], letters.tobytes().decode()))


@dataclass(frozen=True)
class PairingScheme:
    """A `PairScheme` for sequences with themselves: each base's likeliest partners."""

    words_per_residue = WORDS_PER_BASE
    label = "base-pairing probabilities, one for each sequence"

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        return digest(f"pairing {_VERSION} ".encode() + folding.FITTED.read_bytes().strip())

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`."""
        lengths = family.lengths[first]
        return _CELLS_PER_FOLDING_STEP * lengths * np.minimum(lengths, folding.SPANS) ** 2

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        return _one_record(predicted_partners(family[batch.query]))


def _one_record(rows: Array) -> Packed:
    words = rows.view(np.uint16).ravel()
    return Packed(words, np.array([len(words)], np.uint32))


def letters_alone(family: Family, members: Array) -> tuple[Family, Array]:
    """These members, keyed without their annotations, and the place of each in that family."""
    keys = np.array([digest(family[member].tobytes()) for member in members.tolist()], KEY_DTYPE)
    distinct, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    chosen = members[firsts].tolist()
    codes = np.concatenate([family.codes[:0], *(family[member] for member in chosen)])
    names, offsets = tuple(family.names[m] for m in chosen), offsets_of(family.lengths[chosen])
    return Family(family.alphabet, names, distinct, codes, offsets, ((),) * len(chosen)), places


def described(family: Family, members: Array, model: str, pairs: PairSource) -> Family:
    """The family with descriptors for these members. A structure that the user gave is kept."""
    scheme = PairingScheme() if model == PAIRING else EmbeddingScheme(model)
    rows = {
        member: given_partners(family.segments[member], int(family.lengths[member]))
        for member in members.tolist()
        if model == PAIRING and has_structure(family.segments[member])
    }
    wanted = np.setdiff1d(members, list(rows))
    plain, places = letters_alone(family, wanted)
    # Its own source, since these are no pairs to count.
    source, stage = PairSource(pairs.monitor, pairs.executor, pairs.cache), "Folding"
    try:
        if isinstance(scheme, EmbeddingScheme):
            stage = _announce(scheme, plain, source)
        records = source.records(scheme, plain, places, places, stage)
    finally:
        embedder.unload()
    rows |= {member: records[place] for place, member in enumerate(wanted.tolist())}
    words = np.concatenate([rows[member].ravel() for member in members.tolist()])
    offsets = offsets_of(family.lengths * np.isin(np.arange(len(family)), members))
    found = Descriptors(model, words.reshape(-1, scheme.words_per_residue), offsets)
    return replace(family, descriptors=found)


def unembedded(scheme: EmbeddingScheme, plain: Family, source: PairSource) -> Array:
    """The lengths of those sequences of `letters_alone` that the cache lacks."""
    everyone = np.arange(len(plain))
    return plain.lengths[~source.are_stored(scheme, plain, everyone, everyone)]


def _announce(scheme: EmbeddingScheme, plain: Family, source: PairSource) -> str:
    """Fetch the model if it will run here, say how long it will take, and name the stage."""
    lengths = unembedded(scheme, plain, source)
    stage = f"Embedding {counted(len(lengths), 'sequence')} with {scheme.model}"
    if not len(lengths) or not isinstance(source.executor, Threads):
        return stage
    weights_file(MODELS[scheme.model], source.monitor)
    embedder.loaded(MODELS[scheme.model])
    time = format_seconds(max(1.0, scheme.seconds(lengths, source.executor.count)))
    logging.getLogger("msadb").info("%s will take about %s.", stage, time)
    return f"{stage} (about {time})"
