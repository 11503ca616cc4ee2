"""Which families get embeddings or base pairs, and which of their members stand for the rest."""

from typing import Literal

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.units import format_bytes, format_seconds
from msadb.embeddings.catalogue import MODELS
from msadb.embeddings.weights import check_extra
from msadb.folding.partners import has_structure
from msadb.methods.consistency.anchoring import PairKind, is_alike
from msadb.methods.consistency.choices import Preset
from msadb.pairwise.descriptors import PAIRING, EmbeddingScheme
from msadb.trees.clustered import full_length

Embeddings = Literal["none", "esm2-35m", "esm2-150m"]

_REPRESENTATIVES: dict[Preset, int] = {"fast": 64, "default": 256, "accurate": 600}
# Shorter sequences hardly fold. In longer ones the prediction is poor and takes long.
_FOLDED_MEDIANS, _LONGEST_FOLDED = (25, 600), 1000
_LONGEST_WITH_STRUCTURE = 4000
# A language model makes little of peptides, and adds little where confidence is high.
_SHORTEST_ADVISED, _DOUBTFUL = 40, 0.75


def choose_model(
    family: Family, embeddings: Embeddings, pairing: bool | None, pairs: PairKind | None
) -> str | None:
    """The model whose descriptors inform the pairs, if any. `pairs` is the user's own choice."""
    if family.alphabet is Alphabet.PROTEIN:
        model: str | None = None if embeddings == "none" else embeddings
    elif embeddings != "none":
        raise InputError(
            "Embeddings are for proteins, and these sequences are DNA or RNA. If they are genes, "
            "add --set codons=true, so that their translations are embedded. Otherwise use "
            "--set embeddings=none."
        )
    elif pairing is None:
        return PAIRING if pairs != "anchored" and _pairing_pays(family) else None
    else:
        model = PAIRING if pairing else None
    if model and pairs == "anchored":
        option = "pairing" if model == PAIRING else "embeddings"
        raise InputError(f"The option {option} needs full pairs. Leave out pairs=anchored.")
    if model in MODELS:
        check_extra()
    return model


def embedding_advice(residue_confidence: Array, lengths: Array, threads: int) -> tuple[str, ...]:
    """What a language model would cost for sequences of these lengths, if it is worth trying."""
    # A residue that is aligned with no other has no confidence, and raises no doubt.
    aligned = np.count_nonzero(residue_confidence)
    if not aligned or np.median(lengths) < _SHORTEST_ADVISED:
        return ()
    if (mean := residue_confidence.sum() / aligned / FULL_CONFIDENCE) >= _DOUBTFUL:
        return ()
    model = next(iter(MODELS.values()))
    time = format_seconds(max(1.0, EmbeddingScheme(model.name).seconds(lengths, threads)))
    return (
        f"These proteins are remote: the mean confidence is {mean:.2f}. A language model aligns "
        f"such families better: --set embeddings={model.name} takes about {time} more, once, and "
        f"a download of {format_bytes(model.size)} at its first use.",
    )


def _pairing_pays(family: Family) -> bool:
    longest = family.lengths.max()
    if all(map(has_structure, family.segments)):
        return bool(longest <= _LONGEST_WITH_STRUCTURE)
    least, most = _FOLDED_MEDIANS
    if longest > _LONGEST_FOLDED or not least <= np.median(family.lengths) <= most:
        return False
    return any(map(has_structure, family.segments)) or not is_alike(family)


def representatives(
    family: Family, members: Array, landmarks: Array, preset: Preset, new: Array | None = None
) -> Array:
    """Those of the members that get descriptors: the landmarks, and a bounded number of others.

    Like the landmarks, they are the first by digest, with fragments last. Members that are `new`
    to an alignment go before those.
    """
    contents = np.unique(family.first_copies[members])
    is_new = np.isin(contents, family.first_copies[new] if new is not None else [])
    order = np.lexsort((~is_new, ~full_length(family.lengths[contents])))
    chosen = np.r_[contents[order[: _REPRESENTATIVES[preset]]], landmarks]
    return members[np.isin(family.first_copies[members], chosen)]
