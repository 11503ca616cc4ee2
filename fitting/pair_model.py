"""Fit the pair model: `python -m fitting.pair_model protein SET... -o MODEL.json`.

Each SET is a folder with `ref/NAME.fa`, whose upper-case columns are trusted. Adam raises the
share of the partition function that lies on paths through the trusted residue pairs.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fitting.expectations import expectations
from fitting.references import ReferencePair, load_references, sample_pair
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.pairwise.matrices import load_matrix

Weights = dict[str, Array]

CLASSES, HIDDEN, EMBEDDING, REACH = 4, 24, 6, 7
OVERHANG_CLASSES = 8
# A path earns this much, in nats, for each trusted pair. It is finite, since references err.
REWARD = 1.0
LARGEST_TABLE = 250_000
# Closer pairs come out right under any model, and teach little.
HIGHEST_IDENTITY = {Alphabet.PROTEIN: 0.35, Alphabet.NUCLEOTIDE: 0.8}
PAIRS_PER_STEP = 8
RATE = 0.01
RATE_FACTORS = {"scores": 0.2, "window": 0.5, "flanks": 4, "opens": 2, "extends": 2}
# Beyond this many missed residue pairs, a pair's loss grows only as their logarithm.
DAMPING = 40.0
# Consistency averages over many pairs, and does better with scores a little sharper than one
# pair's best.
SHARPENING = 1.1
# The pull of each group of weights back to where it started.
WEIGHT_DECAY = {"scores": 0.2, "window": 0.08, "output": 0.08}


def starting_weights(alphabet: Alphabet, rng: np.random.Generator) -> Weights:
    """Published scores, plain gaps, and for proteins a network that says next to nothing."""
    weights = {
        "opens": np.log([0.01, 0.004]),
        "extends": np.array([-0.6, 2.2]),
        "flanks": np.tile(np.r_[0.0, np.full(OVERHANG_CLASSES - 1, -1.5)], (2, 1)),
        "offset": np.zeros(1),
        "sharpness": np.zeros(1),
    }
    if alphabet is Alphabet.NUCLEOTIDE:
        kinds = np.bitwise_xor.outer(np.arange(4), np.arange(4))
        return weights | {"scores": np.log([2.0, 0.55, 0.85, 0.55])[kinds]}
    return weights | {
        "scores": 0.23 * load_matrix("PFASUM31", alphabet)[:20, :20],
        "embedding": rng.normal(0, 0.5, (22, EMBEDDING)),
        "window": rng.normal(0, 0.05, ((2 * REACH + 1) * EMBEDDING, HIDDEN)),
        "hidden_bias": np.full(HIDDEN, 0.2),
        "output": rng.normal(0, 0.1, (HIDDEN, CLASSES + 1)),
        "output_bias": np.r_[np.full(CLASSES, CLASSES**-0.5 - CLASSES**0.5), 0.0],
    }


class SequenceFeatures:
    """One sequence's per-residue inputs to the model, and the way back to the weights."""

    def __init__(self, weights: Weights, codes: Array) -> None:
        self.weights, self.letters = weights, np.minimum(codes, len(weights["scores"]))
        self.overhang = np.minimum(np.frexp(np.arange(len(codes)))[1], OVERHANG_CLASSES - 1)
        self.outputs = np.ones((len(codes), 2))
        if "window" in weights:
            self.padded = np.pad(self.letters, REACH, constant_values=len(weights["embedding"]) - 1)
            windows = sliding_window_view(self.padded, 2 * REACH + 1)
            self.inputs = weights["embedding"][windows].reshape(len(codes), -1)
            self.hidden = np.maximum(self.inputs @ weights["window"] + weights["hidden_bias"], 0)
            raw = self.hidden @ weights["output"] + weights["output_bias"]
            self.root = np.sqrt(raw**2 + 4)
            self.outputs = (raw + self.root) / 2
        self.classes = self.outputs[:, :-1]
        begin, end = np.exp(weights["flanks"])
        self.table = np.c_[begin[self.overhang], end[self.overhang[::-1]], self.outputs[:, -1]]

    def add_gradient(self, gradient: Weights, counts: Array, by_classes: Array) -> None:
        """Add the derivatives that pass through this sequence."""
        np.add.at(gradient["flanks"][0], self.overhang, counts[:, 0])
        np.add.at(gradient["flanks"][1], self.overhang[::-1], counts[:, 1])
        if "window" not in gradient:
            return
        by_raw = np.c_[by_classes * self.classes, counts[:, 2]] / self.root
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


def log_odds(weights: Weights) -> Array:
    """Symmetric scores for the states, in nats."""
    scores = (weights["scores"] + weights["scores"].T) / 2
    return np.exp(weights["sharpness"]) * scores + weights["offset"]


def loss_of(weights: Weights, pair: ReferencePair, gradient: Weights) -> tuple[float, float]:
    """The loss and the trusted pairs' mean posterior. The loss's gradient is added in."""
    first, second = SequenceFeatures(weights, pair.first), SequenceFeatures(weights, pair.second)
    context = first.classes @ second.classes.T
    odds = np.exp(np.pad(log_odds(weights), (0, 1)))[first.letters][:, second.letters] * context
    rewarded = odds.copy()
    rewarded[pair.matched] *= np.exp(REWARD)
    extends = 1 / (1 + np.exp(-weights["extends"]))
    logs, counts = [], []
    for table in (odds, rewarded):
        expected = [np.zeros_like(odds), first.table * 0, second.table * 0, np.zeros((2, 2))]
        opens = np.exp(weights["opens"])
        logs.append(expectations(table, first.table, second.table, opens, extends, *expected))
        counts.append(expected)
    loss = (logs[0] - logs[1]) / REWARD + len(pair.matched[0])
    damping = 1 / REWARD / (1 + loss / DAMPING)
    by_odds, by_first, by_second, by_gaps = (
        damping * (plain_counts - rewarded_counts)
        for plain_counts, rewarded_counts in zip(*counts, strict=True)
    )
    states = np.eye(len(weights["scores"]) + 1)[:, :-1]
    by_scores = states[first.letters].T @ by_odds @ states[second.letters]
    gradient["scores"] += np.exp(weights["sharpness"]) * (by_scores + by_scores.T) / 2
    gradient["sharpness"] += (by_scores * (log_odds(weights) - weights["offset"])).sum()
    gradient["offset"] += by_scores.sum()
    gradient["opens"] += by_gaps[0]
    gradient["extends"] += by_gaps[1] * (1 - extends)
    by_context = by_odds / context
    first.add_gradient(gradient, by_first, by_context @ second.classes)
    second.add_gradient(gradient, by_second, by_context.T @ first.classes)
    return DAMPING * np.log1p(loss / DAMPING), counts[0][0][pair.matched].mean()


def draw_pairs(
    rng: np.random.Generator, references: list[Alignment], count: int
) -> list[ReferencePair]:
    """Pairs from random families, a family's chance growing with the root of its size."""
    chances = np.sqrt([min(len(reference), 30) for reference in references])
    pairs: list[ReferencePair] = []
    while len(pairs) < count:
        pair = sample_pair(rng, references[rng.choice(len(references), p=chances / chances.sum())])
        is_small = len(pair.first) * len(pair.second) <= LARGEST_TABLE
        identical = pair.first[pair.matched[0]] == pair.second[pair.matched[1]]
        if is_small and identical.sum() < HIGHEST_IDENTITY[references[0].alphabet] * len(identical):
            pairs.append(pair)
    return pairs


def fit(alphabet: Alphabet, folders: list[Path], steps: int) -> Weights:
    """Weights fitted on one side of the split, with reports on the other."""
    rng = np.random.default_rng(0)
    fitting, checking = (
        [family for folder in folders for family in load_references(folder, alphabet, held_out)]
        for held_out in (False, True)
    )
    print(f"{len(fitting)} families fit, {len(checking)} check")
    check_pairs = draw_pairs(rng, checking, 300)
    weights = starting_weights(alphabet, rng)
    anchors = {name: value * (name == "scores") for name, value in weights.items()}
    means, squares = _zeros_like(weights), _zeros_like(weights)
    for step in range(steps + 1):
        if step % (steps // 2) == 0:
            results = [loss_of(weights, pair, _zeros_like(weights)) for pair in check_pairs]
            loss, posterior = np.mean(results, axis=0)
            print(f"step {step}: held-out loss {loss:.2f}, posterior {posterior:.4f}", flush=True)
        gradient = _zeros_like(weights)
        for pair in draw_pairs(rng, fitting, PAIRS_PER_STEP):
            loss_of(weights, pair, gradient)
        for name, value in weights.items():
            slope = gradient[name] / PAIRS_PER_STEP + WEIGHT_DECAY.get(name, 0) * (
                value - anchors[name]
            )
            means[name] += 0.1 * (slope - means[name])
            squares[name] += max(0.01, 1 / (step + 1)) * (slope**2 - squares[name])
            rate = RATE * (1 - step / steps) * RATE_FACTORS.get(name, 1)
            value -= rate * means[name] / (np.sqrt(squares[name]) + 1e-6)
    return weights


def as_json(weights: Weights) -> dict[str, object]:
    """The weights as `msadb.pairwise.pair_model` reads them."""
    model = {
        "odds": np.exp(SHARPENING * log_odds(weights)),
        "opens": np.exp(weights["opens"]),
        "extends": 1 / (1 + np.exp(-weights["extends"])),
        "flanks": np.exp(weights["flanks"] - weights["flanks"][:, :1]),
    }
    network = ("embedding", "window", "hidden_bias", "output", "output_bias")
    model |= {name: weights[name] for name in network if name in weights}
    return {name: value.round(5).tolist() for name, value in model.items()}


def _zeros_like(weights: Weights) -> Weights:
    return {name: np.zeros_like(value) for name, value in weights.items()}


def main() -> None:
    """Fit, and write the model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("alphabet", type=Alphabet.named)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=1600)
    arguments = parser.parse_args()
    weights = fit(arguments.alphabet, arguments.sets, arguments.steps)
    arguments.output.write_text(json.dumps(as_json(weights), separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
