"""Fit the pair model for RNA with base pairs: `python -m fitting.pairing RFAM -o MODEL.json`.

The pairing probabilities are those of the folding model that ships, so fit that first.
"""

import argparse
from functools import cache
from pathlib import Path

import numpy as np

from fitting.adam import Weights
from fitting.pair_loss import (
    Slopes,
    letter_model,
    letter_weights,
    pair_loss,
    posteriors,
    train,
    write_model,
)
from fitting.references import ReferencePair, load_references
from fitting.split import both_sides
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.folding.partners import BasePairs, predicted_partners
from msadb.pairwise.described_posteriors import FIRST_THRESHOLD
from msadb.pairwise.kernels.match_factors import LARGEST_EXPONENT, OCTET
from msadb.pairwise.residue_vectors import of_base_pairs

SHARPENING = 1.1
RATES = {"vector": 0.02, "stems": 0.02, "stem_gaps": 0.02}


@cache
def folded(codes: bytes) -> tuple[Array, Array, Array]:
    """A sequence's vectors, how far each gap lies within a stem, and its pairs' roots."""
    words = predicted_partners(np.frombuffer(codes, np.uint8))
    described, pairs = of_base_pairs(words, stem_gaps=0.0), BasePairs.of(words)
    roots = np.zeros((len(codes), len(codes)), np.float32)
    roots[pairs.opening, pairs.closing] = pairs.roots
    return described.vectors[:-1, :3].astype(float), 1.0 - described.gaps, roots


def loss_of(weights: Weights, pair: ReferencePair, gradient: Weights) -> Slopes:
    """See `fitting.pair_loss.Loss`. The first pass counts as given."""
    (first, one, up), (second, other, across) = map(folded, map(bytes, (pair.first, pair.second)))
    scores, stem_gaps = first * weights["vector"] @ second.T, np.exp(weights["stem_gaps"])
    gaps = 1 + (stem_gaps - 1) * one, 1 + (stem_gaps - 1) * other
    found = posteriors(weights, pair, np.exp(scores), gaps)[1][0].astype(np.float32)
    roots = np.sqrt(found * (found >= FIRST_THRESHOLD))
    support = up @ roots @ across.T + up.T @ roots @ across
    scores = np.minimum(scores + weights["stems"] * support, LARGEST_EXPONENT)
    slopes = pair_loss(weights, pair, np.exp(scores), gaps, gradient)
    gradient["vector"] += (slopes.by_matches @ second * first).sum(axis=0)
    gradient["stems"] += (slopes.by_matches * support).sum()
    for by_gaps, in_stem, factors in zip(slopes.by_gaps, (one, other), gaps, strict=True):
        gradient["stem_gaps"] += (by_gaps * stem_gaps * in_stem / factors).sum()
    return slopes


def fit(fitting: list[Alignment], judging: list[Alignment], steps: int) -> Weights:
    """Weights fitted on some families, with a report on others."""
    weights = letter_weights(Alphabet.NUCLEOTIDE) | {
        "vector": np.full(3, 0.5),
        "offset": np.array([-0.4]),
        "stems": np.array([0.7]),
        "stem_gaps": np.zeros(1),
    }
    train(weights, loss_of, fitting, judging, steps, RATES, {})
    return weights


def as_model(weights: Weights) -> dict[str, Array]:
    """The weights as `msadb.pairwise.pair_model` reads them."""
    vector = np.r_[weights["vector"], np.zeros(OCTET - 4), weights["offset"]]
    return letter_model(weights | {"offset": np.zeros(1)}, SHARPENING) | {
        "vector_weights": SHARPENING * vector,
        "stems": SHARPENING * weights["stems"].reshape(()),
        "stem_gaps": np.exp(weights["stem_gaps"]).reshape(()),
    }


def main() -> None:
    """Fit, and write the model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=600)
    arguments = parser.parse_args()
    fitting, judging = (load_references(f, Alphabet.NUCLEOTIDE) for f in both_sides(arguments.sets))
    write_model(as_model(fit(fitting, judging, arguments.steps)), arguments.output)


if __name__ == "__main__":
    main()
