"""Fit the pair model of letters: `python -m fitting.pair_model protein SET... -o MODEL.json`.

Each SET is a folder with `ref/NAME.fa`. For proteins, a network that reads each residue's
neighbours is fitted with the scores and the gaps.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fitting.adam import Weights
from fitting.pair_loss import (
    REWARD,
    Slopes,
    letter_model,
    letter_weights,
    pair_loss,
    train,
    write_model,
)
from fitting.references import ReferencePair, load_references
from fitting.split import both_sides, spare_files
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array

CLASSES, HIDDEN, EMBEDDING, REACH = 4, 24, 6, 7
# Consistency averages over many pairs, and does better with scores a little sharper than one
# pair's best.
SHARPENING = 1.1
RATES = {"window": 0.005}
DECAY = {"window": 0.08, "output": 0.08}
NETWORK = ("embedding", "window", "hidden_bias", "output", "output_bias")


def network_weights(rng: np.random.Generator) -> Weights:
    """A network that says next to nothing."""
    return {
        "embedding": rng.normal(0, 0.5, (22, EMBEDDING)),
        "window": rng.normal(0, 0.05, ((2 * REACH + 1) * EMBEDDING, HIDDEN)),
        "hidden_bias": np.full(HIDDEN, 0.2),
        "output": rng.normal(0, 0.1, (HIDDEN, CLASSES + 1)),
        "output_bias": np.r_[np.full(CLASSES, CLASSES**-0.5 - CLASSES**0.5), 0.0],
    }


class Context:
    """The network's classes and gap weights for one sequence, and the way back to the weights."""

    def __init__(self, weights: Weights, codes: Array) -> None:
        self.weights, beyond = weights, len(weights["embedding"]) - 1
        self.padded = np.pad(np.minimum(codes, beyond - 1), REACH, constant_values=beyond)
        windows = sliding_window_view(self.padded, 2 * REACH + 1)
        self.inputs = weights["embedding"][windows].reshape(len(codes), -1)
        self.hidden = np.maximum(self.inputs @ weights["window"] + weights["hidden_bias"], 0)
        raw = self.hidden @ weights["output"] + weights["output_bias"]
        self.root = np.sqrt(raw**2 + 4)
        outputs = (raw + self.root) / 2
        self.classes, self.gaps = outputs[:, :-1], outputs[:, -1]

    def add_gradient(self, gradient: Weights, by_classes: Array, by_log_gaps: Array) -> None:
        """Add the derivatives that pass through this sequence."""
        by_raw = np.c_[by_classes * self.classes, by_log_gaps] / self.root
        by_hidden = by_raw @ self.weights["output"].T * (self.hidden > 0)
        gradient["output"] += self.hidden.T @ by_raw
        gradient["output_bias"] += by_raw.sum(axis=0)
        gradient["window"] += self.inputs.T @ by_hidden
        gradient["hidden_bias"] += by_hidden.sum(axis=0)
        by_inputs = (by_hidden @ self.weights["window"].T).reshape(len(by_raw), -1, EMBEDDING)
        by_padded = np.zeros((len(self.padded), EMBEDDING))
        for shift in range(2 * REACH + 1):
            by_padded[shift : shift + len(by_raw)] += by_inputs[:, shift]
        np.add.at(gradient["embedding"], self.padded, by_padded)


def loss_of(
    weights: Weights, pair: ReferencePair, gradient: Weights, reward: float = REWARD
) -> Slopes:
    """See `fitting.pair_loss.Loss`."""
    if "window" not in weights:
        gaps = np.ones(len(pair.first)), np.ones(len(pair.second))
        return pair_loss(weights, pair, np.outer(*gaps), gaps, gradient, reward)
    first, second = Context(weights, pair.first), Context(weights, pair.second)
    context = first.classes @ second.classes.T
    slopes = pair_loss(weights, pair, context, (first.gaps, second.gaps), gradient, reward)
    by_context = slopes.by_matches / context
    first.add_gradient(gradient, by_context @ second.classes, slopes.by_gaps[0])
    second.add_gradient(gradient, by_context.T @ first.classes, slopes.by_gaps[1])
    return slopes


def fit(fitting: list[Alignment], judging: list[Alignment], steps: int) -> Weights:
    """Weights fitted on some families, with a report on others."""
    weights, decay = letter_weights(fitting[0].alphabet), {}
    if fitting[0].alphabet is Alphabet.PROTEIN:
        weights, decay = weights | network_weights(np.random.default_rng(0)), DECAY
    train(weights, loss_of, fitting, judging, steps, RATES, decay)
    return weights


def as_model(weights: Weights) -> dict[str, Array]:
    """The weights as `msadb.pairwise.pair_model` reads them."""
    return letter_model(weights, SHARPENING) | {n: weights[n] for n in NETWORK if n in weights}


def main() -> None:
    """Fit, and write the model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("alphabet", type=Alphabet.named)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=1600)
    parser.add_argument("--with-relatives", action="store_true", help="Fit on all other families.")
    arguments = parser.parse_args()
    sides = both_sides(arguments.sets)
    if arguments.with_relatives:
        sides = [file for folder in arguments.sets for file in spare_files(folder)], sides[1]
    fitting, judging = (load_references(f, arguments.alphabet) for f in sides)
    write_model(as_model(fit(fitting, judging, arguments.steps)), arguments.output)


if __name__ == "__main__":
    main()
